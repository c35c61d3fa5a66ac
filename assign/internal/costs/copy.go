package costs

import (
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Copier copies a dense view so that each of its rows is one stretch of memory. That transposes a strided view, and
// gathers one that has only some of the columns.
type Copier struct {
	result matrix.Matrix
	// memory holds the result's costs, whatever their type.
	memory  []int64
	source  View
	machine *machine.Machine
	workers int
	// rounded is set by a worker that meets a cost which the result's type cannot hold exactly.
	rounded atomic.Bool
}

// CopyFits reports whether there is memory for a copy of a dense view, in its own type.
func CopyFits(view View, m *machine.Machine) bool {
	rows, cols := view.Shape()
	return rows*cols*view.Matrix.Values.Type().Size() <= m.SpareBytes
}

// Copy returns a view of the copy, which lasts until the next call.
func (c *Copier) Copy(view View, m *machine.Machine) View {
	c.copyAs(view.Matrix.Values.Type(), view, m)
	return View{Matrix: &c.result}
}

// Narrow is Copy from a type of eight bytes to float32, which is read twice as fast. If the costs are narrow already,
// or as soon as one would be rounded, it returns the view that it was given, and false.
func (c *Copier) Narrow(view View, m *machine.Machine) (View, bool) {
	if view.Matrix.Values.Type().Size() != 8 {
		return view, false
	}
	exact := c.copyAs(matrix.Float32, view, m)
	if !exact {
		return view, false
	}
	return View{Matrix: &c.result}, true
}

// copyAs copies a view into the result, and reports whether the given type held every cost exactly.
func (c *Copier) copyAs(elementType matrix.Type, view View, m *machine.Machine) bool {
	rows, cols := view.Shape()
	bytes := rows * cols * elementType.Size()
	c.memory = slab.Resize(c.memory, (bytes+7)/8)
	c.result = matrix.Matrix{
		Rows:   rows,
		Cols:   cols,
		Values: asValues(c.memory, elementType, rows*cols),
		Whole:  view.Matrix.IsInteger(),
	}

	c.source = view
	c.machine = m
	c.workers = m.Workers(rows * cols)
	c.rounded.Store(false)
	m.Run(c, c.workers)
	c.source = View{} // The caller's matrix may be unmapped after the solve.

	if c.rounded.Load() {
		return false
	}
	m.CountRows(rows, cols)
	return true
}

// asValues returns some memory as n values of the given type.
func asValues(memory []int64, elementType matrix.Type, n int) matrix.Values {
	start := unsafe.Pointer(unsafe.SliceData(memory))
	switch elementType {
	case matrix.Float64:
		return matrix.ValuesOf(unsafe.Slice((*float64)(start), n))
	case matrix.Float32:
		return matrix.ValuesOf(unsafe.Slice((*float32)(start), n))
	case matrix.Int32:
		return matrix.ValuesOf(unsafe.Slice((*int32)(start), n))
	}
	return matrix.ValuesOf(memory)
}

// Do copies one worker's share of the lines. It implements shard.Job.
func (c *Copier) Do(worker int) {
	switch c.source.Matrix.Values.Type() {
	case matrix.Float64:
		copyFrom[float64](c, worker)
	case matrix.Float32:
		copyFrom[float32](c, worker)
	case matrix.Int32:
		copyFrom[int32](c, worker)
	default:
		copyFrom[int64](c, worker)
	}
}

// copyFrom is Do for a source of type From. The result is either float32 or of that same type.
func copyFrom[From matrix.Element](c *Copier, worker int) {
	if c.result.Values.Type() == matrix.Float32 {
		copyShare[From](c, worker, matrix.SliceOf[float32](c.result.Values))
	} else {
		copyShare[From](c, worker, matrix.SliceOf[From](c.result.Values))
	}
}

// A transposition goes through a tile that stays in the cache. So both its reads and its writes are runs of memory,
// which the hardware fetches ahead.
const (
	// tileLines is how many lines of the source a tile holds, and tileCells how many cells of each.
	tileLines = 64
	tileCells = 128
	// tilePadding lengthens a tile's lines, so that the cells of one column fall in different sets of the cache.
	tilePadding = 8
)

type tile[E matrix.Element] [tileLines][tileCells + tilePadding]E

// copyShare copies a worker's lines, tileLines at a time. It stops early once any worker has had to round a cost.
func copyShare[From, To matrix.Element](c *Copier, worker int, into []To) {
	source := c.source.AlongLines()
	lines, length := source.Shape()
	from, to := shard.Share(lines, worker, c.workers)
	var buffer tile[To]

	for first := from; first < to; first += tileLines {
		if c.rounded.Load() {
			return
		}
		c.machine.Pace(first/tileLines, tileLines*length)

		count := min(tileLines, to-first)
		var exact bool
		if c.source.Strided() {
			exact = transposeLines[From](into, &source, first, count, &buffer)
		} else {
			exact = copyLines[From](into, &source, first, count)
		}
		if !exact {
			c.rounded.Store(true)
		}
	}
}

// copyLines copies count lines, from first on, to the same rows of into. It reports whether no cost was rounded.
func copyLines[From, To matrix.Element](into []To, source *View, first, count int) bool {
	_, length := source.Shape()
	for k := first; k < first+count; k++ {
		line := matrix.SliceOf[From](source.StoredLine(k))
		exact := copyCells(into[k*length:][:length], line, source.Cols, 0)
		if !exact {
			return false
		}
	}
	return true
}

// transposeLines copies count lines, from first on, to columns of into. It reports whether no cost was rounded.
func transposeLines[From, To matrix.Element](into []To, source *View, first, count int, buffer *tile[To]) bool {
	lines, length := source.Shape()
	for from := 0; from < length; from += tileCells {
		width := min(tileCells, length-from)
		for k := range count {
			line := matrix.SliceOf[From](source.StoredLine(first + k))
			exact := copyCells(buffer[k][:width], line, source.Cols, from)
			if !exact {
				return false
			}
		}

		for cell := range width {
			run := into[(from+cell)*lines+first:][:count]
			for k := range run {
				run[k] = buffer[k%tileLines][cell] // The remainder is k itself, but it saves a bounds check.
			}
		}
	}
	return true
}

// copyCells fills into with the picked cells of a line, starting at position from among them. A nil picked means all.
// It reports whether no cost was rounded.
func copyCells[From, To matrix.Element](into []To, line []From, picked []int32, from int) bool {
	if sameType, ok := any(&line).(*[]To); ok && picked == nil {
		copy(into, (*sameType)[from:])
		return true
	}
	for k := range into {
		cost := line[Pick(picked, from+k)]
		into[k] = To(cost)
		if From(into[k]) != cost && !math.IsNaN(float64(cost)) {
			return false
		}
	}
	return true
}
