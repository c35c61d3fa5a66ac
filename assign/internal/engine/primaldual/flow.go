package primaldual

import (
	"math/bits"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
)

// noLayer is the layer of a row that has not been reached, or has led nowhere.
const noLayer = -1

// flow is Dinic's maximum flow on the tight pairs. Rows of layer k reach the columns of layer k,
// whose holders are of layer k + 1. The level is one more row: it holds the vacant places, and
// can take the place of a unit in any column that spares one.
type flow struct {
	// ends has the columns that can take a unit without another moving.
	ends, unseen []uint64
	// layers has each layer's columns that may still lead to an end.
	layers               []uint64
	layerOf              []int32
	levelLayer, levelCol int32
	// cursor is each column's first holder that may still move on.
	cursor         []int32
	frontier, next []int32
}

func (e *Engine[W]) atLevel(col int32) bool { return number.Abs(e.price[col]-e.level) <= e.margin(0) }

func (e *Engine[W]) isEnd(col int32) bool {
	return e.Count[col] < e.Min[col] || e.optional > 0 && e.HasRoom(col) && e.atLevel(col)
}

func (e *Engine[W]) findEnds() {
	e.ends = slab.Fill(e.ends, e.words, 0)
	for col := range e.ExitCol + 1 {
		set(e.ends, col, e.isEnd(col))
	}
}

// mayLeave reports whether a unit's pair is tight.
func (e *Engine[W]) mayLeave(unit int32) bool {
	pair := &e.Pairs[unit]
	return pair.Cost-e.price[pair.Col] >= e.dual[pair.Row]-e.margin(e.dual[pair.Row])
}

// placeOnTight places free units until no path of tight pairs is left.
func (e *Engine[W]) placeOnTight() {
	for before := -1; e.unplaced > 0 && e.unplaced != before && e.layer(); {
		before = e.unplaced
		for row, free := range e.free {
			if free > 0 {
				e.placeFree(int32(row), 0)
			}
		}
	}
}

// layer numbers all that the free units reach, and reports whether that includes an end.
func (e *Engine[W]) layer() (ends bool) {
	e.unseen, e.layerOf = slab.Fill(e.unseen, e.words, ^uint64(0)), slab.Fill(e.layerOf, len(e.dual), noLayer)
	e.cursor, e.layers, e.frontier = slab.Resize(e.cursor, len(e.price)), e.layers[:0], e.frontier[:0]
	e.levelLayer, e.levelCol = noLayer, 0
	for row, free := range e.free {
		if free > 0 {
			e.layerOf[row], e.frontier = 0, append(e.frontier, int32(row))
		}
	}
	for layer := int32(0); len(e.frontier) > 0 || e.levelLayer == layer; layer++ {
		e.machine.Spend(8 * e.words * len(e.frontier))
		reached := e.reachFromFrontier(layer)
		for k, word := range reached {
			word &= e.unseen[k]
			reached[k], e.unseen[k], ends = word, e.unseen[k]&^word, ends || word&e.ends[k] != 0
			for ; word != 0; word &= word - 1 {
				e.reachHolders(int32(64*k+bits.TrailingZeros64(word)), layer+1)
			}
		}
		e.frontier, e.next = e.next, e.frontier
	}
	return ends
}

func (e *Engine[W]) reachFromFrontier(layer int32) []uint64 {
	e.layers, e.next = slices.Grow(e.layers, e.words)[:len(e.layers)+e.words], e.next[:0]
	reached := e.layers[len(e.layers)-e.words:]
	clear(reached)
	for _, row := range e.frontier {
		for k, word := range e.tightOf(row) {
			reached[k] |= word
		}
	}
	for col := int32(0); col <= e.ExitCol && e.levelLayer == layer; col++ {
		if e.OverMinimum(col) && e.atLevel(col) {
			set(reached, col, true)
		}
	}
	return reached
}

func (e *Engine[W]) reachHolders(col, layer int32) {
	e.cursor[col] = e.Holder(col)
	for unit := e.Holder(col); unit != units.Free; unit = e.Next(unit) {
		if row := e.Pairs[unit].Row; e.layerOf[row] == noLayer && e.mayLeave(unit) {
			e.layerOf[row], e.next = layer, append(e.next, row)
		}
	}
	if e.levelLayer == noLayer && e.optional == 0 && e.HasRoom(col) && e.atLevel(col) {
		e.levelLayer = layer
	}
}

func (e *Engine[W]) placeFree(row, layer int32) {
	for e.free[row] > 0 {
		col := e.outlet(row, layer)
		if col == units.Free {
			return
		}
		e.move(e.First[row+1]-e.free[row], col)
		e.free[row]--
		e.unplaced--
	}
}

// outlet returns a column in which it has made room for a unit of the row, or Free.
func (e *Engine[W]) outlet(row, layer int32) int32 {
	tight := e.tightOf(row)
	for k, word := range tight {
		if word &= e.ends[k]; word != 0 {
			col := int32(64*k + bits.TrailingZeros64(word))
			if e.Count[col] >= e.Min[col] {
				if e.optional--; e.optional == 0 {
					e.findEnds()
				}
			}
			return col
		}
	}
	if layer == noLayer {
		return units.Free
	}
	e.machine.Spend(8 * e.words)
	for k, open := 0, e.layers[int(layer)*e.words:]; k < len(tight); k++ {
		for tight[k]&open[k] != 0 {
			if col := int32(64*k + bits.TrailingZeros64(tight[k]&open[k])); e.vacate(col, layer) {
				return col
			}
		}
	}
	e.layerOf[row] = noLayer
	return units.Free
}

// vacate makes room in a column of that layer, or takes it out of the layer.
func (e *Engine[W]) vacate(col, layer int32) bool {
	for unit := e.cursor[col]; unit != units.Free; unit = e.cursor[col] {
		e.cursor[col] = e.Next(unit)
		if row := e.Pairs[unit].Row; e.layerOf[row] == layer+1 && e.mayLeave(unit) {
			if to := e.outlet(row, layer+1); to != units.Free {
				e.move(unit, to)
				return true
			}
		}
	}
	for ; e.levelLayer == layer+1 && e.levelCol <= e.ExitCol && e.HasRoom(col) && e.atLevel(col); e.levelCol++ {
		if other := e.levelCol; has(e.layers[int(layer+1)*e.words:], other) && e.OverMinimum(other) && e.atLevel(other) && e.vacate(other, layer+1) {
			return true
		}
	}
	set(e.layers[int(layer)*e.words:], col, false)
	return false
}

// moveCells is how many dense cells take as long to read as a move does.
const moveCells = 64

func (e *Engine[W]) move(unit, col int32) {
	e.machine.Spend(moveCells)
	row, left, cost := e.Pairs[unit].Row, e.Pairs[unit].Col, e.problem.Exit
	if col != e.ExitCol {
		cost = e.problem.Cost(int(row), int(col))
	}
	if e.Move(unit, col, cost); left != units.Free {
		set(e.tightOf(row), left, true)
	}
	if set(e.tightOf(row), col, false); col == e.ExitCol {
		e.markExit(row)
	}
	if !e.isEnd(col) {
		set(e.ends, col, false)
	}
}
