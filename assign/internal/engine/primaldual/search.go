package primaldual

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/matrix"
)

// search is Dijkstra's algorithm from all the free units at once. It closes all the columns at one
// distance together, so the kernels do both its scans and its choices.
type search[W number.Number] struct {
	// least is each column's price + distance so far. gate is its price, or -Inf once it is closed.
	least, gate []W
	// distance has the columns', then the rows', then the level's, and is Inf for what is open.
	distance []W
	rows     number.Heap[W]
	chooser  costs.Scanner[W]
	// wanting counts the columns under their minima that are still open, and the level if it wants units.
	wanting int
	moved   []uint64
}

// reprice makes a tight path to all that wants a unit, and reports whether there is any path.
func (e *Engine[W]) reprice() bool {
	e.machine.Work.Searches++
	e.open()
	cols, inf := len(e.price), number.Inf[W]()
	var reach W
	for e.wanting > 0 {
		for len(e.rows) > 0 && e.rows[0].Key <= reach && e.wanting > 0 {
			if row := e.rows.Pop().ID; e.distance[cols+int(row)] == inf {
				e.scan(row, reach)
			}
		}
		e.machine.CountRows(1, cols)
		if found := e.chooser.Below(e.gate, reach).Cols; len(found) > 0 {
			for _, col := range found {
				e.closeColumn(col, reach)
			}
		} else if e.wanting > 0 {
			next := e.chooser.Least(e.gate)
			if len(e.rows) > 0 {
				next = min(next, e.rows[0].Key)
			}
			if reach = next; !number.Finite(reach) {
				return false
			}
		}
	}
	e.shiftPrices(reach)
	return true
}

func (e *Engine[W]) open() {
	cols, inf := len(e.price), number.Inf[W]()
	e.least, e.gate = slab.Fill(e.least, cols, inf), append(e.gate[:0], e.price...)
	e.distance, e.rows, e.wanting = slab.Fill(e.distance, cols+len(e.dual)+1, inf), e.rows[:0], number.Bit(e.optional > 0)
	e.chooser.Use(e.machine.Kernel, 1)
	e.chooser.Line, e.chooser.Ahead = matrix.ValuesOf(e.least), matrix.ValuesOf(e.least)
	for col := range e.price {
		e.wanting += number.Bit(e.Count[col] < e.Min[col])
	}
	for row, free := range e.free {
		if free > 0 {
			e.rows.Push(0, int32(row))
		}
	}
}

// scan reaches out from a row, or from the level, which is numbered after them.
func (e *Engine[W]) scan(row int32, distance W) {
	if e.distance[len(e.price)+int(row)] = distance; int(row) == len(e.dual) {
		e.wanting -= number.Bit(e.optional > 0)
		for col := range e.ExitCol + 1 {
			if e.OverMinimum(col) {
				e.least[col] = min(e.least[col], e.level+distance)
			}
		}
		return
	}
	base := e.dual[row] - distance
	e.machine.CountRows(1, int(e.ExitCol))
	e.scanner.Read(&e.problem.View, int(row))
	e.WithHeldHidden(row, e.least, 0, func() { e.scanner.Lower(base, e.least) })
	if e.ExitsLeft[row] > 0 {
		e.least[e.ExitCol] = min(e.least[e.ExitCol], e.problem.Exit-base)
	}
}

func (e *Engine[W]) closeColumn(col int32, distance W) {
	e.gate[col], e.distance[col] = -number.Inf[W](), distance
	if e.wanting -= number.Bit(e.Count[col] < e.Min[col]); e.Min[col] < e.Max[col] && e.HasRoom(col) {
		e.rows.Push(distance+(e.price[col]-e.level), int32(len(e.dual)))
	}
	for unit := e.Holder(col); unit != units.Free; unit = e.Next(unit) {
		if pair := &e.Pairs[unit]; e.distance[len(e.price)+int(pair.Row)] == number.Inf[W]() {
			e.rows.Push(distance+(e.dual[pair.Row]-(pair.Cost-e.price[col])), pair.Row)
		}
	}
}

// shiftPrices moves all that is nearer than reach by the difference, and finds the tight pairs anew.
func (e *Engine[W]) shiftPrices(reach W) {
	e.moved = slab.Fill(e.moved, e.words, 0)
	e.level -= max(0, reach-e.distance[len(e.distance)-1])
	for col, distance := range e.distance[:len(e.price)] {
		if distance < reach {
			e.price[col] -= reach - distance
			set(e.moved, int32(col), true)
		}
		e.peak = max(e.peak, -e.price[col])
	}
	e.peak = max(e.peak, reach)
	for k, distance := range e.distance[len(e.price):][:len(e.dual)] {
		if row := int32(k); distance < reach {
			e.dual[row], e.raised[row] = e.dual[row]+(reach-distance), true
			e.scanner.ReadBefore(&e.problem.View, k, min(k+1, len(e.dual)-1))
			e.markTight(row)
		} else {
			for word, tight := 0, e.tightOf(row); word < len(tight); word++ {
				tight[word] &^= e.moved[word]
			}
		}
	}
	e.findEnds()
}
