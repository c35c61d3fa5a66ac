// Package matrix describes dense and sparse cost matrices whose memory someone else owns.
// Nothing in kmd writes to that memory.
package matrix

// MaxSide is the largest number of rows, or of columns. A number of cells is then at most 2^56, and fits an int64.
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
	// Offsets has, for a sparse matrix, the start of each row's entries, and then their total.
	Offsets []int64
	// Indices has the column of each entry of a sparse matrix.
	Indices []int32
	// Whole says that float Values stand for integers, and are floats only so that they can
	// hold infinities. They are then solved exactly, as integers are.
	Whole bool
	// Boolean says that the values stand for false and true. As costs they are 0 and 1. In a
	// maximum matching, false forbids the pair.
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
// The cell's cost is at that position in Values.
func (m *Matrix) Each(visit func(row, col, at int) bool) {
	if m.IsSparse() {
		m.eachSparse(visit)
	} else {
		m.eachDense(visit)
	}
}

func (m *Matrix) eachSparse(visit func(row, col, at int) bool) {
	for row := range m.Rows {
		for at := m.Offsets[row]; at < m.Offsets[row+1]; at++ {
			if !visit(row, int(m.Indices[at]), int(at)) {
				return
			}
		}
	}
}

func (m *Matrix) eachDense(visit func(row, col, at int) bool) {
	// The inner index runs along a stored line, and the outer one counts the lines.
	var row, col int
	inner, outer := &col, &row
	lineLength := m.Cols
	if m.ColumnMajor {
		inner, outer = &row, &col
		lineLength = m.Rows
	}

	for at := range m.Values.n {
		if !visit(row, col, at) {
			return
		}
		*inner++
		if *inner == lineLength {
			*inner = 0
			*outer++
		}
	}
}
