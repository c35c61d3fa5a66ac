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

// CopyFits reports whether there is memory for a copy of a view.
func CopyFits(view View, m *machine.Machine) bool {
	rows, cols := view.Shape()
	return rows*cols*view.Matrix.Values.Type().Size() <= m.SpareBytes
}

// Copy returns the copy, which lasts until the next call.
func (c *Copier) Copy(view View, m *machine.Machine) View {
	c.copyAs(view.Matrix.Values.Type(), view, m)
	return View{Matrix: &c.copy}
}

// Narrow is Copy to float32, which is read twice as fast. It gives up, early, if that would round a cost.
func (c *Copier) Narrow(view View, m *machine.Machine) (View, bool) {
	if view.Matrix.Values.Type().Size() == 8 && c.copyAs(matrix.Float32, view, m) {
		return View{Matrix: &c.copy}, true
	}
	return view, false
}

func (c *Copier) copyAs(kind matrix.Type, view View, m *machine.Machine) bool {
	rows, cols := view.Shape()
	c.room = slab.Resize(c.room, (rows*cols*kind.Size()+7)/8)
	c.copy = matrix.Matrix{Rows: rows, Cols: cols, Values: asValues(c.room, kind, rows*cols), Whole: view.Matrix.IsInteger()}
	c.from, c.machine, c.workers = view, m, m.Workers(rows*cols)
	c.rounded.Store(false)
	if m.Run(c, c.workers); !c.rounded.Load() {
		m.CountRows(rows, cols)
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

// A transposition takes tileLines lines at a time, tileCells of each, and lays them out in a tile that
// stays in the cache. So both its reads and its writes are runs that the hardware fetches ahead.
const tileLines, tileCells = 64, 128

func copyLines[From, To matrix.Element](c *Copier, worker int, into []To) {
	source, across := c.from.AlongLines(), c.from.Strided()
	lines, length := source.Shape()
	var tile [tileLines][tileCells + 8]To // the padding spreads a column over the cache's sets
	for first, last := shard.Share(lines, worker, c.workers); first < last && !c.rounded.Load(); first += tileLines {
		c.machine.Pace(first/tileLines, tileLines*length)
		count, exact := min(tileLines, last-first), true
		for k := 0; k < count && !across; k++ {
			exact = exact && copyLine(into[(first+k)*length:][:length], matrix.SliceOf[From](source.StoredLine(first+k)), source.Cols, 0)
		}
		for from := 0; from < length && across && exact; from += tileCells {
			width := min(tileCells, length-from)
			for k := range count {
				exact = exact && copyLine(tile[k][:width], matrix.SliceOf[From](source.StoredLine(first+k)), source.Cols, from)
			}
			for cell := range width {
				run := into[(from+cell)*lines+first:][:count]
				for k := range run {
					run[k] = tile[k%tileLines][cell]
				}
			}
		}
		if !exact {
			c.rounded.Store(true)
		}
	}
}

// copyLine copies from a position on, and reports whether every copy has its cost's value.
func copyLine[From, To matrix.Element](into []To, line []From, picked []int32, from int) bool {
	if same, ok := any(&line).(*[]To); ok && picked == nil {
		copy(into, (*same)[from:])
		return true
	}
	for k := range into {
		cost := line[Pick(picked, from+k)]
		if into[k] = To(cost); From(into[k]) != cost && !math.IsNaN(float64(cost)) {
			return false
		}
	}
	return true
}
