package primaldual

// This file is the primal step: a maximum flow on the tight pairs, by Dinic's algorithm ("Algorithm for solution of a
// problem of maximum flow in a network with power estimation", 1970).

import (
	"math/bits"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
)

// noLayer is the layer of a row that has not been reached, or has led nowhere.
const noLayer = -1

// The flow's work is counted as the number of dense cells that take as long to read.
const (
	// cellsPerWord is the work of reading one word of a set of columns.
	cellsPerWord = 8
	// cellsPerMove is the work of moving a unit.
	cellsPerMove = 64
)

// flow is the layered graph of Dinic's algorithm. The rows with free units are layer 0. The rows of layer k reach the
// columns of layer k by tight pairs, and the rows that hold those columns are of layer k + 1.
//
// The level acts as one more row, which holds the columns' vacant places. It can give one of them up, and instead
// take the place of a unit in any column that is over its minimum.
type flow struct {
	// sinks has the columns that can take a unit without another unit leaving.
	sinks colSet
	// unreached has the columns that are in no layer.
	unreached colSet
	// layers has a set for each layer, of its columns that may still lead to a sink.
	layers     []uint64
	layerOfRow []int32
	// levelLayer is the level's layer as a row.
	levelLayer int32

	// nextHolder is each column's first unit that has not been tried yet: Dinic's "current arc".
	nextHolder []int32
	// nextLevelCol is the first column that the level may still move to.
	nextLevelCol int32

	// frontier lists the rows of the layer that is being built, and nextFrontier those of the one after.
	frontier, nextFrontier []int32
}

// maximizeFlow places free units until no augmenting path of tight pairs is left.
func (e *Engine[W]) maximizeFlow() {
	for e.unplaced > 0 {
		reachedSink := e.buildLayers()
		if !reachedSink {
			return
		}

		unplacedBefore := e.unplaced
		for row, free := range e.freeUnits {
			if free > 0 {
				e.placeFreeUnits(int32(row), 0)
			}
		}
		if e.unplaced == unplacedBefore {
			return
		}
	}
}

// isSink reports whether a column can take a unit without another leaving.
func (e *Engine[W]) isSink(col int32) bool {
	if e.underMinimum(col) {
		return true
	}
	return e.surplus > 0 && e.units.HasRoom(col) && e.atLevel(col)
}

func (e *Engine[W]) underMinimum(col int32) bool {
	return e.units.Count[col] < e.units.Min[col]
}

func (e *Engine[W]) findSinks() {
	e.flow.sinks = slab.Fill(e.flow.sinks, e.words, 0)
	for col := range e.units.ExitCol + 1 {
		if e.isSink(col) {
			e.flow.sinks.add(col)
		}
	}
}

// colsOfLayer is the set of a layer's columns that may still lead to a sink.
func (e *Engine[W]) colsOfLayer(layer int32) colSet {
	return e.flow.layers[int(layer)*e.words:][:e.words]
}

// buildLayers searches breadth first through all that the free units reach, and reports whether that has a sink.
func (e *Engine[W]) buildLayers() (reachedSink bool) {
	f := &e.flow
	e.beginLayers()
	for layer := int32(0); len(f.frontier) > 0 || f.levelLayer == layer; layer++ {
		e.machine.Spend(cellsPerWord * e.words * len(f.frontier))
		f.nextFrontier = f.nextFrontier[:0]

		cols := e.addLayer(layer)
		for k := range cols {
			// A column stays only in the first layer that reaches it.
			fresh := cols[k] & f.unreached[k]
			cols[k] = fresh
			f.unreached[k] &^= fresh
			if fresh&f.sinks[k] != 0 {
				reachedSink = true
			}
			for ; fresh != 0; fresh &= fresh - 1 {
				col := int32(wordBits*k + bits.TrailingZeros64(fresh))
				e.reachHolders(col, layer+1)
			}
		}
		f.frontier, f.nextFrontier = f.nextFrontier, f.frontier
	}
	return reachedSink
}

// beginLayers forgets the old layers, and makes the rows with free units the frontier.
func (e *Engine[W]) beginLayers() {
	f := &e.flow
	f.unreached = slab.Fill(f.unreached, e.words, ^uint64(0))
	f.layers = f.layers[:0]
	f.layerOfRow = slab.Fill(f.layerOfRow, len(e.rowDual), noLayer)
	f.levelLayer = noLayer
	f.nextHolder = slab.Resize(f.nextHolder, len(e.price))
	f.nextLevelCol = 0

	f.frontier = f.frontier[:0]
	for row, free := range e.freeUnits {
		if free > 0 {
			f.layerOfRow[row] = 0
			f.frontier = append(f.frontier, int32(row))
		}
	}
}

// addLayer appends the set of all the columns that the frontier reaches, and returns it.
func (e *Engine[W]) addLayer(layer int32) colSet {
	f := &e.flow
	f.layers = slices.Grow(f.layers, e.words)[:len(f.layers)+e.words]
	cols := e.colsOfLayer(layer)
	clear(cols)

	for _, row := range f.frontier {
		for k, word := range e.tightOf(row) {
			cols[k] |= word
		}
	}
	if f.levelLayer == layer {
		for col := range e.units.ExitCol + 1 {
			if e.units.OverMinimum(col) && e.atLevel(col) {
				cols.add(col)
			}
		}
	}
	return cols
}

// reachHolders puts the rows that could leave a column into a layer, unless they are in one already.
func (e *Engine[W]) reachHolders(col, layer int32) {
	f := &e.flow
	f.nextHolder[col] = e.units.Holder(col)
	for unit := e.units.Holder(col); unit != units.Free; unit = e.units.Next(unit) {
		row := e.units.Pairs[unit].Row
		if f.layerOfRow[row] == noLayer && e.holdsTightPair(unit) {
			f.layerOfRow[row] = layer
			f.nextFrontier = append(f.nextFrontier, row)
		}
	}

	// With no surplus, a column may go over its minimum only if another gives a unit up, by way of the level.
	needsLevel := f.levelLayer == noLayer && e.surplus == 0
	if needsLevel && e.units.HasRoom(col) && e.atLevel(col) {
		f.levelLayer = layer
	}
}

// placeFreeUnits places as many of a row's free units as it can. With noLayer it moves no other unit to do so.
func (e *Engine[W]) placeFreeUnits(row, layer int32) {
	for e.freeUnits[row] > 0 {
		col := e.findRoom(row, layer)
		if col == units.Free {
			return
		}
		firstFreeUnit := e.units.First[row+1] - e.freeUnits[row]
		e.move(firstFreeUnit, col)
		e.freeUnits[row]--
		e.unplaced--
	}
}

// findRoom returns a tight column with room for a unit of the row, which the caller must move there, or units.Free.
// It takes a sink if it can, and otherwise makes room by moving other units on through the layers.
func (e *Engine[W]) findRoom(row, layer int32) int32 {
	tight := e.tightOf(row)
	for k, word := range tight {
		sinks := word & e.flow.sinks[k]
		if sinks != 0 {
			col := int32(wordBits*k + bits.TrailingZeros64(sinks))
			if !e.underMinimum(col) {
				e.spendSurplus()
			}
			return col
		}
	}
	if layer == noLayer {
		return units.Free
	}

	e.machine.Spend(cellsPerWord * e.words)
	open := e.colsOfLayer(layer)
	for k := range tight {
		// A column that cannot be vacated leaves the open set, so this loop ends.
		for tight[k]&open[k] != 0 {
			col := int32(wordBits*k + bits.TrailingZeros64(tight[k]&open[k]))
			if e.vacate(col, layer) {
				return col
			}
		}
	}
	e.flow.layerOfRow[row] = noLayer
	return units.Free
}

// spendSurplus counts a unit that takes a column over its minimum. After the last, such columns are no longer sinks.
func (e *Engine[W]) spendSurplus() {
	e.surplus--
	if e.surplus == 0 {
		e.findSinks()
	}
}

// vacate makes room in a column of that layer. If it cannot, it takes the column out of the layer and returns false.
func (e *Engine[W]) vacate(col, layer int32) bool {
	f := &e.flow
	next := layer + 1
	for f.nextHolder[col] != units.Free {
		unit := f.nextHolder[col]
		f.nextHolder[col] = e.units.Next(unit)

		row := e.units.Pairs[unit].Row
		if f.layerOfRow[row] != next || !e.holdsTightPair(unit) {
			continue
		}
		to := e.findRoom(row, next)
		if to != units.Free {
			e.move(unit, to)
			return true
		}
	}

	if f.levelLayer == next && e.vacateThroughLevel(col) {
		return true
	}
	e.colsOfLayer(layer).remove(col)
	return false
}

// vacateThroughLevel lets a column grow by one unit, by making another shrink. It reports whether it could.
func (e *Engine[W]) vacateThroughLevel(col int32) bool {
	f := &e.flow
	mayGrow := e.units.HasRoom(col) && e.atLevel(col)
	if !mayGrow {
		return false
	}

	open := e.colsOfLayer(f.levelLayer)
	for f.nextLevelCol <= e.units.ExitCol {
		other := f.nextLevelCol
		mayShrink := open.has(other) && e.units.OverMinimum(other) && e.atLevel(other)
		if mayShrink && e.vacate(other, f.levelLayer) {
			return true
		}
		f.nextLevelCol++
	}
	return false
}

// move puts a unit in a column, and brings its row's tight columns and the sinks up to date.
func (e *Engine[W]) move(unit, col int32) {
	e.machine.Spend(cellsPerMove)
	row := e.units.Pairs[unit].Row
	vacated := e.units.Pairs[unit].Col
	cost := e.problem.Exit
	if col != e.units.ExitCol {
		cost = e.problem.Cost(int(row), int(col))
	}
	e.units.Move(unit, col, cost)

	tight := e.tightOf(row)
	if vacated != units.Free {
		tight.add(vacated)
	}
	tight.remove(col)
	if col == e.units.ExitCol {
		e.markExit(row)
	}
	if !e.isSink(col) {
		e.flow.sinks.remove(col)
	}
}
