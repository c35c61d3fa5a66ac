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

// Copier copies a dense view so that each of its rows is one stretch of memory.
type Copier struct {
	copy    matrix.Matrix
	room    []int64
	from    View
	machine *machine.Machine
	workers int
	// rounded is set by a worker that meets a cost which float32 does not hold.
	rounded atomic.Bool
}

// Fits reports whether there is memory for a copy of a view.
func Fits(view View, m *machine.Machine) bool {
	rows, cols := view.Shape()
	return rows*cols*view.Matrix.Values.Type().Size() <= m.Spare
}

// Copy returns the copy, which lasts until the next call. It has the same costs, as float32 if that holds them.
func (c *Copier) Copy(view View, m *machine.Machine) View {
	if kind := view.Matrix.Values.Type(); !c.copyAs(matrix.Float32, view, m) {
		c.copyAs(kind, view, m)
	}
	return View{Matrix: &c.copy}
}

// Narrow is Copy, but gives up early, and returns the view itself, unless float32 holds the costs.
func (c *Copier) Narrow(view View, m *machine.Machine) View {
	if view.Matrix.Values.Type().Size() == 8 && c.copyAs(matrix.Float32, view, m) {
		return View{Matrix: &c.copy}
	}
	return view
}

func (c *Copier) copyAs(kind matrix.Type, view View, m *machine.Machine) bool {
	rows, cols := view.Shape()
	c.room = slab.Resize(c.room, (rows*cols*kind.Size()+7)/8)
	c.copy = matrix.Matrix{Rows: rows, Cols: cols, Values: asValues(c.room, kind, rows*cols), Whole: view.Matrix.IsInteger()}
	c.from, c.machine, c.workers = view, m, m.Workers(rows*cols)
	c.rounded.Store(false)
	if m.Run(c, c.workers); !c.rounded.Load() {
		m.Read(rows, cols)
	}
	c.from = View{}
	return !c.rounded.Load()
}

func asValues(room []int64, kind matrix.Type, n int) matrix.Values {
	start := unsafe.Pointer(unsafe.SliceData(room))
	switch kind {
	case matrix.Float64:
		return matrix.ValuesOf(unsafe.Slice((*float64)(start), n))
	case matrix.Float32:
		return matrix.ValuesOf(unsafe.Slice((*float32)(start), n))
	case matrix.Int32:
		return matrix.ValuesOf(unsafe.Slice((*int32)(start), n))
	}
	return matrix.ValuesOf(room)
}

// Do copies a worker's share of the lines.
func (c *Copier) Do(worker int) {
	switch c.from.Matrix.Values.Type() {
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

func copyFrom[E matrix.Element](c *Copier, worker int) {
	if narrow := matrix.SliceOf[float32](c.copy.Values); narrow != nil {
		copyLines[E](c, worker, narrow)
	} else {
		copyLines[E](c, worker, matrix.SliceOf[E](c.copy.Values))
	}
}

// A transposition takes tileLines lines at a time, so that it writes whole cache lines.
const tileLines = 16

func copyLines[From, To matrix.Element](c *Copier, worker int, into []To) {
	source, across := c.from.Lines(), c.from.Across()
	lines, length := source.Shape()
	var tile [tileLines][]From
	for first, last := shard.Share(lines, worker, c.workers); first < last && !c.rounded.Load(); first += tileLines {
		c.machine.Pace(first/tileLines, tileLines*length)
		some, exact := tile[:min(tileLines, last-first)], true
		for k := range some {
			if some[k] = matrix.SliceOf[From](source.Stored(first + k)); !across {
				exact = copyLine(into[(first+k)*length:][:length], some[k], source.Cols) && exact
			}
		}
		for cell := 0; cell < length && across; cell++ {
			exact = copyCells(into[cell*lines+first:], some, Pick(source.Cols, cell)) && exact
		}
		if !exact {
			c.rounded.Store(true)
		}
	}
}

// holds reports whether a copy has the cost's value, or is NaN as it is.
func holds[From, To matrix.Element](copied To, cost From) bool {
	return From(copied) == cost || math.IsNaN(float64(cost))
}

func copyLine[From, To matrix.Element](into []To, line []From, picked []int32) bool {
	for k := range into {
		cost := line[Pick(picked, k)]
		if into[k] = To(cost); !holds(into[k], cost) {
			return false
		}
	}
	return true
}

func copyCells[From, To matrix.Element](into []To, lines [][]From, at int) bool {
	into = into[:len(lines)]
	for k, line := range lines {
		if into[k] = To(line[at]); !holds(into[k], line[at]) {
			return false
		}
	}
	return true
}
