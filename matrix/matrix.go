// Package matrix describes dense and sparse cost matrices whose memory someone else owns.
// Nothing in kmd writes to that memory.
package matrix

import (
	"fmt"
	"math"
)

// MaxSide is the largest number of rows, or of columns.
const MaxSide = 1 << 28

// Matrix is a view of rows × cols costs.
//
// It is dense if Offsets is nil, and Values then holds every cell. Otherwise it is in
// compressed sparse row form: the entries of row i are Offsets[i] up to Offsets[i+1] of
// Indices and Values, in any order, and a pair with no entry is forbidden.
type Matrix struct {
	Rows, Cols int
	Values     Values
	// ColumnMajor says that a dense matrix is stored column by column.
	ColumnMajor bool
	Offsets     []int64
	Indices     []int32
	// Whole says that float Values stand for integers, and are floats only so that they can
	// hold infinities. They are then solved exactly, as integers are.
	Whole bool
	// Boolean says that the values stand for false and true. As costs they are 0 and 1, and to a
	// maximum matching false is no pair.
	Boolean bool
	// Points, if set, give the costs, and there are no Values.
	Points *Points
}

// Dense views values as a matrix stored row by row.
func Dense[E Element](rows, cols int, values []E) Matrix {
	return Matrix{Rows: rows, Cols: cols, Values: ValuesOf(values)}
}

// Sparse views three slices as a matrix in compressed sparse row form.
func Sparse[E Element](rows, cols int, offsets []int64, indices []int32, values []E) Matrix {
	return Matrix{Rows: rows, Cols: cols, Offsets: offsets, Indices: indices, Values: ValuesOf(values)}
}

// IsSparse reports whether m is in compressed sparse row form.
func (m *Matrix) IsSparse() bool { return m.Offsets != nil }

// IsInteger reports whether the costs are integers.
func (m *Matrix) IsInteger() bool {
	return m.Whole || m.Values.kind == Int32 || m.Values.kind == Int64
}

// Find returns the position of a pair's cost in Values, or -1 if it is not stored.
func (m *Matrix) Find(row, col int) int {
	switch {
	case m.Points != nil:
		return -1
	case m.IsSparse():
		for at := m.Offsets[row]; at < m.Offsets[row+1]; at++ {
			if int(m.Indices[at]) == col {
				return int(at)
			}
		}
		return -1
	case m.ColumnMajor:
		return col*m.Rows + row
	}
	return row*m.Cols + col
}

// Each calls visit for every stored cell, in the order of Values, until it returns false.
func (m *Matrix) Each(visit func(row, col, at int) bool) {
	if m.IsSparse() {
		for row := range m.Rows {
			for at := m.Offsets[row]; at < m.Offsets[row+1]; at++ {
				if !visit(row, int(m.Indices[at]), int(at)) {
					return
				}
			}
		}
		return
	}
	var row, col int
	fast, slow, length := &col, &row, m.Cols
	if m.ColumnMajor {
		fast, slow, length = &row, &col, m.Rows
	}
	for at := 0; at < m.Values.n && visit(row, col, at); at++ {
		if *fast++; *fast == length {
			*fast, *slow = 0, *slow+1
		}
	}
}

// Check reports a shape, offset or index that is out of place. It does not read the costs.
func (m *Matrix) Check() error {
	if m.Rows < 0 || m.Cols < 0 || m.Rows > MaxSide || m.Cols > MaxSide {
		return fmt.Errorf("the shape is %d x %d, but each side must be from 0 to %d", m.Rows, m.Cols, MaxSide)
	}
	if m.Points != nil {
		return m.checkPoints()
	}
	if m.IsSparse() {
		return m.checkSparse()
	}
	if m.Rows*m.Cols != m.Values.n {
		return fmt.Errorf("a %d x %d matrix needs %d costs, but has %d", m.Rows, m.Cols, m.Rows*m.Cols, m.Values.n)
	}
	return nil
}

func (m *Matrix) checkSparse() error {
	entries := len(m.Indices)
	switch {
	case m.ColumnMajor:
		return fmt.Errorf("a sparse matrix cannot be column-major")
	case len(m.Offsets) != m.Rows+1:
		return fmt.Errorf("%d rows need %d offsets, but there are %d", m.Rows, m.Rows+1, len(m.Offsets))
	case entries != m.Values.n:
		return fmt.Errorf("there are %d indices but %d costs", entries, m.Values.n)
	case entries > math.MaxInt32:
		return fmt.Errorf("there are %d entries, and the limit is %d", entries, math.MaxInt32)
	case m.Offsets[0] != 0 || m.Offsets[m.Rows] != int64(entries):
		return fmt.Errorf("the offsets run from %d to %d, but must run from 0 to the entry count, %d",
			m.Offsets[0], m.Offsets[m.Rows], entries)
	}
	for row := range m.Rows {
		if m.Offsets[row] > m.Offsets[row+1] {
			return fmt.Errorf("row %d: the offsets go backwards, from %d to %d", row, m.Offsets[row], m.Offsets[row+1])
		}
	}
	sound := soundPrefix(m.Indices, m.Cols)
	for k, col := range m.Indices[sound:] {
		if at := sound + k; uint32(col) >= uint32(m.Cols) {
			row := 0
			for m.Offsets[row+1] <= int64(at) {
				row++
			}
			return fmt.Errorf("row %d: column %d is out of range for %d columns", row, col, m.Cols)
		}
	}
	return nil
}

// soundPrefix counts indices that are in range, eight at a time.
func soundPrefix(indices []int32, cols int) (n int) {
	for ; n+8 <= len(indices); n += 8 {
		c := (*[8]int32)(indices[n:])
		if max(uint32(c[0]), uint32(c[1]), uint32(c[2]), uint32(c[3]), uint32(c[4]), uint32(c[5]), uint32(c[6]), uint32(c[7])) >= uint32(cols) {
			break
		}
	}
	return n
}
