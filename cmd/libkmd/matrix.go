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

// This file makes a matrix.Matrix of the caller's kmd_matrix, with no copy where it can.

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
	// As an unsigned number, a negative one is too large.
	if uint64(c.rows) > matrix.MaxSide || uint64(c.cols) > matrix.MaxSide {
		return m, m.Check()
	}
	if uint32(c._type) > C.KMD_INT64 {
		return m, fmt.Errorf("the matrix's type is %d, which kmd.h does not name", c._type)
	}
	kind := matrix.Type(c._type)
	if c.metric != nil {
		return viewPoints(m, kind, c)
	}

	count := m.Rows * m.Cols
	isSparse := c.offsets != nil
	if isSparse {
		if c.entries < 0 || c.entries > 0 && c.indices == nil {
			return m, errors.New("a sparse matrix needs its number of entries, and their indices")
		}
		count = int(c.entries)
		m.Offsets = unsafe.Slice((*int64)(c.offsets), m.Rows+1)
		m.Indices = unsafe.Slice((*int32)(c.indices), count)
	}
	if count > 0 && c.values == nil {
		return m, errors.New("the matrix has no values")
	}
	if c.strided != 0 && !isSparse && count > 0 {
		return w.viewStrided(m, kind, c)
	}
	m.Values = valuesAt(c.values, kind, count)
	return m, nil
}

// viewPoints completes a matrix whose costs are the distances between points.
func viewPoints(m matrix.Matrix, kind matrix.Type, c *C.kmd_matrix) (matrix.Matrix, error) {
	m.Points = &matrix.Points{Dimensions: int(c.dimensions), Metric: C.GoString(c.metric)}
	if uint64(c.dimensions) > matrix.MaxSide {
		return m, m.Check()
	}
	rowCoordinates := m.Rows * m.Points.Dimensions
	colCoordinates := m.Cols * m.Points.Dimensions
	if rowCoordinates > 0 && c.values == nil || colCoordinates > 0 && c.col_points == nil {
		return m, errors.New("the points have no coordinates")
	}
	m.Points.Rows = valuesAt(c.values, kind, rowCoordinates)
	m.Points.Cols = valuesAt(c.col_points, kind, colCoordinates)
	return m, nil
}

// strides is how a dense matrix lies in memory, as lines of cells. A line is a row, or a column if
// the matrix is stored by columns.
type strides struct {
	lines, cellsPerLine int
	// lineStep and cellStep are the bytes from one line, or cell, to the next. They may be negative.
	lineStep, cellStep int
	cellBytes          int
}

// stridesOf takes the lines to run the way in which the cells are closer together.
func stridesOf(c *C.kmd_matrix, kind matrix.Type) (s strides, columnMajor bool) {
	rows, cols := int(c.rows), int(c.cols)
	rowStep, colStep := int(c.row_step), int(c.col_step)
	if rows > 1 && cols > 1 && abs(rowStep) < abs(colStep) {
		columnMajor = true
		rows, cols = cols, rows
		rowStep, colStep = colStep, rowStep
	}
	s = strides{lines: rows, cellsPerLine: cols, lineStep: rowStep, cellStep: colStep, cellBytes: kind.Size()}
	return s, columnMajor
}

func abs(n int) int { return max(n, -n) }

func (s strides) lineBytes() int { return s.cellsPerLine * s.cellBytes }

// isContiguous reports whether the cells follow one another, forwards and with no gaps.
func (s strides) isContiguous() bool {
	cellsAdjoin := s.cellStep == s.cellBytes || s.cellsPerLine == 1
	linesAdjoin := s.lineStep == s.lineBytes() || s.lines == 1
	return cellsAdjoin && linesAdjoin
}

// viewStrided completes a dense matrix that has steps of its own. It copies one that is not contiguous.
func (w *worker) viewStrided(m matrix.Matrix, kind matrix.Type, c *C.kmd_matrix) (_ matrix.Matrix, err error) {
	s, columnMajor := stridesOf(c, kind)
	m.ColumnMajor = columnMajor
	start := c.values
	if !s.isContiguous() {
		start, err = w.copyContiguous(c.values, s)
		if err != nil {
			return m, err
		}
	}
	m.Values = valuesAt(start, kind, m.Rows*m.Cols)
	return m, nil
}

// copyContiguous copies a matrix into the worker's memory, without its gaps, and returns the copy's start.
func (w *worker) copyContiguous(values unsafe.Pointer, s strides) (start unsafe.Pointer, err error) {
	size := s.lines * s.lineBytes()
	if int64(size) > sysmem.Total()/2 {
		return nil, fmt.Errorf(
			"the matrix has gaps between its cells, and a copy of %d bytes is too large; store it without them", size)
	}
	// The values may be in a mapped file that has shrunk.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = shard.Explain(cause)
		}
	}()

	const wordBytes = 8
	w.gathered = slices.Grow(w.gathered[:0], size/wordBytes+1)
	start = unsafe.Pointer(unsafe.SliceData(w.gathered))
	for line := range s.lines {
		from := unsafe.Add(values, line*s.lineStep)
		to := unsafe.Add(start, line*s.lineBytes())
		if s.cellBytes == wordBytes {
			gather(unsafe.Slice((*uint64)(to), s.cellsPerLine), from, s.cellStep)
		} else {
			gather(unsafe.Slice((*uint32)(to), s.cellsPerLine), from, s.cellStep)
		}
	}
	return start, nil
}

// gather fills a line from cells that are step bytes apart.
func gather[Bits uint32 | uint64](into []Bits, from unsafe.Pointer, step int) {
	if step == int(unsafe.Sizeof(into[0])) {
		copy(into, unsafe.Slice((*Bits)(from), len(into)))
		return
	}
	for k := range into {
		into[k] = *(*Bits)(unsafe.Add(from, k*step))
	}
}

// valuesAt gives count values of that type, in place.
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
