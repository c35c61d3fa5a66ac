package primaldual

// This file is the dual step: Dijkstra's algorithm on the reduced costs of the residual graph, from all the free units
// at once, and the change of duals that makes its shortest paths tight.

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/matrix"
)

// search is the state of Dijkstra's algorithm. An open column's distance is label − openPrice, which has the form
// of a cost less a price. So the kernels that scan a row also find the nearest columns, which are closed together.
type search[W number.Number] struct {
	// label is each column's price plus its least distance so far.
	label []W
	// openPrice is each column's price, or -Inf once it is closed, which puts it at an infinite distance.
	openPrice []W
	// labelScanner runs the kernels on the labels.
	labelScanner costs.Scanner[W]
	// reachedRows is a heap of rows by distance. A row may be in it several times.
	reachedRows number.Heap[W]

	// colDistance and rowDistance are Inf for what is still open. The level counts as one more row, after the others.
	colDistance, rowDistance []W
	// distances is the memory of those two.
	distances []W

	// targets counts what the search has yet to close: the columns under their minima, and the level if there is a
	// surplus of units.
	targets int
	// repriced has the columns whose prices the last search lowered.
	repriced colSet
}

// levelRow is the level's number among the search's rows.
func (e *Engine[W]) levelRow() int32 {
	return int32(len(e.rowDual))
}

// shortestPaths searches until it has closed all its targets, and returns the distance of the furthest.
// It reports whether it could reach them all.
func (e *Engine[W]) shortestPaths() (distance W, found bool) {
	s := &e.search
	e.machine.Work.Searches++
	e.beginSearch()

	for s.targets > 0 {
		e.closeRowsWithin(distance)

		e.machine.CountRows(1, len(e.price))
		nearest := s.labelScanner.Below(s.openPrice, distance).Cols
		for _, col := range nearest {
			e.closeColumn(col, distance)
		}

		if len(nearest) == 0 && s.targets > 0 {
			distance = s.nextDistance()
			if !number.Finite(distance) {
				return distance, false
			}
		}
	}
	return distance, true
}

// beginSearch opens every row and column, counts the targets, and reaches the rows that have free units.
func (e *Engine[W]) beginSearch() {
	s := &e.search
	cols := len(e.price)
	s.label = slab.Fill(s.label, cols, number.Inf[W]())
	s.openPrice = append(s.openPrice[:0], e.price...)
	s.labelScanner.Use(e.machine.Kernel, 1)
	s.labelScanner.Line = matrix.ValuesOf(s.label)
	s.labelScanner.Ahead = s.labelScanner.Line

	s.distances = slab.Fill(s.distances, cols+len(e.rowDual)+1, number.Inf[W]())
	s.colDistance = s.distances[:cols]
	s.rowDistance = s.distances[cols:]

	s.targets = 0
	if e.surplus > 0 {
		s.targets++
	}
	for col := range int32(cols) {
		if e.underMinimum(col) {
			s.targets++
		}
	}

	s.reachedRows = s.reachedRows[:0]
	for row, free := range e.freeUnits {
		if free > 0 {
			s.reachedRows.Push(0, int32(row))
		}
	}
}

// nextDistance is the least distance of an open column, or of a row in the heap.
func (s *search[W]) nextDistance() W {
	next := s.labelScanner.Least(s.openPrice)
	if len(s.reachedRows) > 0 {
		next = min(next, s.reachedRows[0].Key)
	}
	return next
}

// closeRowsWithin closes and scans the rows that have been reached within that distance, while any target is left.
func (e *Engine[W]) closeRowsWithin(distance W) {
	s := &e.search
	for s.targets > 0 && len(s.reachedRows) > 0 && s.reachedRows[0].Key <= distance {
		row := s.reachedRows.Pop().ID
		if s.rowDistance[row] != number.Inf[W]() {
			continue
		}

		s.rowDistance[row] = distance
		if row == e.levelRow() {
			e.scanLevel(distance)
		} else {
			e.scanRow(row, distance)
		}
	}
}

// scanRow relaxes a row's unused pairs, and its exit.
func (e *Engine[W]) scanRow(row int32, distance W) {
	label := e.search.label
	exit := e.units.ExitCol
	base := e.rowDual[row] - distance

	e.machine.CountRows(1, int(exit))
	e.scanner.Read(&e.problem.View, int(row))
	e.units.WithHeldHidden(row, label, 0, func() { e.scanner.Lower(base, label) })
	if e.units.ExitsLeft[row] > 0 {
		label[exit] = min(label[exit], e.problem.Exit-base)
	}
}

// scanLevel reaches the columns that are over their minima, any of which could give a unit up.
func (e *Engine[W]) scanLevel(distance W) {
	s := &e.search
	if e.surplus > 0 {
		s.targets--
	}
	for col := range e.units.ExitCol + 1 {
		if e.units.OverMinimum(col) {
			s.label[col] = min(s.label[col], e.level+distance)
		}
	}
}

// closeColumn fixes a column's distance. It reaches the rows that hold the column, and the level if there is room.
func (e *Engine[W]) closeColumn(col int32, distance W) {
	s := &e.search
	s.openPrice[col] = -number.Inf[W]()
	s.colDistance[col] = distance
	if e.underMinimum(col) {
		s.targets--
	}

	sizeMayVary := e.units.Min[col] < e.units.Max[col]
	if sizeMayVary && e.units.HasRoom(col) {
		s.reachedRows.Push(distance+(e.price[col]-e.level), e.levelRow())
	}
	for unit := e.units.Holder(col); unit != units.Free; unit = e.units.Next(unit) {
		pair := &e.units.Pairs[unit]
		if s.rowDistance[pair.Row] == number.Inf[W]() {
			// A used pair is followed backwards, at the negative of its reduced cost.
			length := e.rowDual[pair.Row] - (pair.Cost - e.price[col])
			s.reachedRows.Push(distance+length, pair.Row)
		}
	}
}

// updateDuals moves the dual of all that is nearer than the furthest target by the difference in distance. That makes
// every shortest path tight. It then finds the tight pairs and the sinks again.
func (e *Engine[W]) updateDuals(furthest W) {
	e.lowerPrices(furthest)

	s := &e.search
	rows := len(e.rowDual)
	for row, distance := range s.rowDistance[:rows] {
		if distance < furthest {
			e.rowDual[row] += furthest - distance
			e.raised[row] = true
			e.scanner.ReadBefore(&e.problem.View, row, min(row+1, rows-1))
			e.markTight(int32(row))
			continue
		}

		// A row whose dual stays gains no tight pair, so it need not be read. It loses the repriced columns.
		tight := e.tightOf(int32(row))
		for k := range tight {
			tight[k] &^= s.repriced[k]
		}
	}
	e.findSinks()
}

// lowerPrices is the part of updateDuals that is for the columns and the level.
func (e *Engine[W]) lowerPrices(furthest W) {
	s := &e.search
	e.level -= max(0, furthest-s.rowDistance[e.levelRow()])

	s.repriced = slab.Fill(s.repriced, e.words, 0)
	for col, distance := range s.colDistance {
		if distance < furthest {
			e.price[col] -= furthest - distance
			s.repriced.add(int32(col))
		}
		e.largestPrice = max(e.largestPrice, -e.price[col])
	}
	e.largestPrice = max(e.largestPrice, furthest)
}
