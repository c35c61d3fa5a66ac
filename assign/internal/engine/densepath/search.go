package densepath

// This file finds one shortest augmenting path, and moves the rows along it.

import (
	"math/bits"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
)

// search is the state of Dijkstra's algorithm. An open column's distance is label − openPrice, which has the form
// of a cost less a price. So the kernels that find a row's best column find the nearest open column too.
type search[W number.Number] struct {
	// label is each column's price plus its least distance so far.
	label []W
	// openPrice is each column's price, or -Inf once it is closed, which puts it at an infinite distance.
	openPrice []W
	// labelScanner runs the kernels on the labels.
	labelScanner costs.Scanner[W]
	// steps lists the rows that have been scanned, from the root on.
	steps []step[W]
}

// step is the scan of one row, which lowers each column's label to at most its cost − base.
type step[W number.Number] struct {
	row int32
	// base is the value of the row's own pair, less its distance. Both are 0 for the root.
	base     W
	distance W
}

// pathEnd is the last move of an augmenting path: the row of a step takes col, or exits if col is none.
type pathEnd[W number.Number] struct {
	step     int
	col      int32
	distance W
}

// begin opens every column, at an infinite distance.
func (s *search[W]) begin(price []W) {
	s.label = slab.Fill(s.label, len(price), number.Inf[W]())
	s.openPrice = append(s.openPrice[:0], price...)
	s.steps = s.steps[:0]
	s.labelScanner.Line = matrix.ValuesOf(s.label)
	s.labelScanner.Ahead = s.labelScanner.Line
}

// shortestPath searches from a free row until it reaches a free column or an exit, if it can.
func (e *Engine[W]) shortestPath(root int32) (end pathEnd[W], found bool) {
	e.machine.Work.Searches++
	s := &e.search
	s.labelScanner.Use(e.machine.Kernel, 1)
	s.begin(e.price)

	inf := number.Inf[W]()
	nearestExit := pathEnd[W]{col: none, distance: inf}
	current := step[W]{row: root}
	for {
		e.scan(current)
		exitDistance := e.problem.Exit - current.base
		if exitDistance < nearestExit.distance {
			nearestExit.step = len(s.steps) - 1
			nearestExit.distance = exitDistance
		}

		nearest := s.labelScanner.Least(s.openPrice)
		if nearestExit.distance <= nearest {
			return nearestExit, nearestExit.distance < inf
		}

		// If any of the nearest columns is free, the path ends there.
		s.labelScanner.Mark(s.openPrice, nearest)
		free := e.firstFree(s.labelScanner.Masks)
		if free != none {
			return pathEnd[W]{step: e.predecessor(free, len(s.steps)), col: free, distance: nearest}, true
		}

		// Otherwise close the first of them, and go on from the row that holds it.
		col := firstBit(s.labelScanner.Masks)
		s.openPrice[col] = -inf
		row := e.rowOfCol[col]
		current = step[W]{row: row, base: e.heldCost[row] - e.price[col] - nearest, distance: nearest}
	}
}

// scan relaxes all the pairs of a step's row, and records the step.
func (e *Engine[W]) scan(current step[W]) {
	e.machine.CountRows(1, len(e.price))
	e.scanner.Read(&e.problem.View, int(current.row))
	e.scanner.Lower(current.base, e.search.label)
	e.search.steps = append(e.search.steps, current)
	e.scanned[current.row] = true
}

// firstBit returns the first member of a bit set that is not empty.
func firstBit(words []uint64) int {
	k := slices.IndexFunc(words, func(word uint64) bool { return word != 0 })
	return wordBits*k + bits.TrailingZeros64(words[k])
}

// predecessor returns which of the first count steps gave a column its label. The kernels record no predecessors, so
// it works out again what each scan offered.
func (e *Engine[W]) predecessor(col int32, count int) int {
	best := 0
	least := number.Inf[W]()
	for k, earlier := range e.search.steps[:count] {
		offered := e.problem.Cost(int(earlier.row), int(col)) - earlier.base
		if offered < least {
			best = k
			least = offered
			if offered == e.search.label[col] {
				break
			}
		}
	}
	return best
}

// lowerPrices lowers each closed column's price by how much nearer it is than the path's end, so that the path
// becomes tight. Each step but the root's came through a closed column, which its row still holds.
func (e *Engine[W]) lowerPrices(endDistance W) {
	for _, closed := range e.search.steps[1:] {
		e.price[e.colOfRow[closed.row]] -= max(0, endDistance-closed.distance)
	}
}

// augment walks a path back from its end, and gives each row the column that the row after it has left.
func (e *Engine[W]) augment(end pathEnd[W]) {
	k := end.step
	col := end.col
	for {
		row := e.search.steps[k].row
		vacated := e.colOfRow[row]
		if col == none {
			e.colOfRow[row] = none
		} else {
			e.match(row, col, e.problem.Cost(int(row), int(col)))
		}
		if k == 0 {
			return
		}
		k = e.predecessor(vacated, k)
		col = vacated
	}
}
