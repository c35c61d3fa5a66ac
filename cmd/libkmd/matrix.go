package main

// #include "kmd.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// entryWork is about how many dense cells take as long as one sparse entry.
const entryWork = 8

// workOf is a problem's size, in dense cells.
func workOf(c *C.kmd_matrix) int {
	if c.offsets != nil {
		return entryWork * int(c.entries+c.rows+c.cols)
	}
	return int(c.rows*c.cols + (c.rows+c.cols)*max(1, c.dimensions))
}

// view gives a matrix in the caller's memory, or in the worker's if it has gaps.
func (w *worker) view(c *C.kmd_matrix) (matrix.Matrix, error) {
	m := matrix.Matrix{Rows: int(c.rows), Cols: int(c.cols), Boolean: c.boolean != 0}
	kind, count := matrix.Type(c._type), m.Rows*m.Cols
	switch {
	case uint64(c.rows) > matrix.MaxSide || uint64(c.cols) > matrix.MaxSide:
		return m, m.Check()
	case uint32(c._type) > C.KMD_INT64:
		return m, fmt.Errorf("the matrix's type is %d, which kmd.h does not name", c._type)
	case c.metric != nil:
		return viewPoints(m, kind, c)
	case c.offsets != nil && (c.entries < 0 || c.entries > 0 && c.indices == nil):
		return m, errors.New("a sparse matrix needs its number of entries, and their indices")
	case c.offsets != nil:
		count = int(c.entries)
		m.Offsets, m.Indices = unsafe.Slice((*int64)(c.offsets), m.Rows+1), unsafe.Slice((*int32)(c.indices), count)
	}
	if count > 0 && c.values == nil {
		return m, errors.New("the matrix has no values")
	}
	if c.strided != 0 && c.offsets == nil && count > 0 {
		return w.viewStrided(m, kind, c)
	}
	m.Values = valuesAt(c.values, kind, count)
	return m, nil
}

func viewPoints(m matrix.Matrix, kind matrix.Type, c *C.kmd_matrix) (matrix.Matrix, error) {
	m.Points = &matrix.Points{Dimensions: int(c.dimensions), Metric: C.GoString(c.metric)}
	if uint64(c.dimensions) > matrix.MaxSide {
		return m, m.Check()
	} else if c.dimensions > 0 && (m.Rows > 0 && c.values == nil || m.Cols > 0 && c.col_points == nil) {
		return m, errors.New("the points have no coordinates")
	}
	m.Points.Rows, m.Points.Cols = valuesAt(c.values, kind, m.Rows*m.Points.Dimensions), valuesAt(c.col_points, kind, m.Cols*m.Points.Dimensions)
	return m, nil
}

func (w *worker) viewStrided(m matrix.Matrix, kind matrix.Type, c *C.kmd_matrix) (_ matrix.Matrix, err error) {
	lines, length, lineStep, step, size := m.Rows, m.Cols, int(c.row_step), int(c.col_step), kind.Size()
	if m.ColumnMajor = length > 1 && lines > 1 && max(lineStep, -lineStep) < max(step, -step); m.ColumnMajor {
		lines, length, lineStep, step = length, lines, step, lineStep
	}
	if (step == size || length == 1) && (lineStep == length*size || lines == 1) {
		m.Values = valuesAt(c.values, kind, lines*length)
		return m, nil
	}
	bytes := lines * length * size
	if int64(bytes) > sysmem.Total()/2 {
		return m, fmt.Errorf("the matrix has gaps between its cells, and a copy of %d bytes is too large; store it without them", bytes)
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true)) // it may be a file that has shrunk
	defer func() {
		if cause := recover(); cause != nil {
			err = shard.Explain(cause)
		}
	}()
	w.gathered = slices.Grow(w.gathered[:0], bytes/8+1)
	into := unsafe.Pointer(unsafe.SliceData(w.gathered))
	for line := range lines {
		from, to := unsafe.Add(c.values, line*lineStep), unsafe.Add(into, line*length*size)
		if size == 4 {
			gather(unsafe.Slice((*uint32)(to), length), from, step)
		} else {
			gather(unsafe.Slice((*uint64)(to), length), from, step)
		}
	}
	m.Values = valuesAt(into, kind, lines*length)
	return m, nil
}

func gather[Bits uint32 | uint64](into []Bits, from unsafe.Pointer, step int) {
	if step == int(unsafe.Sizeof(into[0])) {
		copy(into, unsafe.Slice((*Bits)(from), len(into)))
		return
	}
	for k := range into {
		into[k] = *(*Bits)(unsafe.Add(from, k*step))
	}
}

func valuesAt(start unsafe.Pointer, kind matrix.Type, count int) matrix.Values {
	switch kind {
	case matrix.Float64:
		return matrix.ValuesOf(unsafe.Slice((*float64)(start), count))
	case matrix.Float32:
		return matrix.ValuesOf(unsafe.Slice((*float32)(start), count))
	case matrix.Int32:
		return matrix.ValuesOf(unsafe.Slice((*int32)(start), count))
	}
	return matrix.ValuesOf(unsafe.Slice((*int64)(start), count))
}
