package core

import "github.com/kmd-solver/kmd/matrix"

// View is a matrix, or some of its rows and columns, the way round that an engine wants it.
type View struct {
	Matrix *matrix.Matrix
	// Flipped says that the view's rows are the matrix's columns.
	Flipped bool
	// Rows and Cols pick the view's rows and columns; nil picks all.
	Rows, Cols []int32
}

// Flip exchanges rows and columns.
func (v View) Flip() View { return View{v.Matrix, !v.Flipped, v.Cols, v.Rows} }

// Shape is the number of rows and columns.
func (v View) Shape() (rows, cols int) {
	rows, cols = v.Matrix.Rows, v.Matrix.Cols
	if v.Flipped {
		rows, cols = cols, rows
	}
	if v.Rows != nil {
		rows = len(v.Rows)
	}
	if v.Cols != nil {
		cols = len(v.Cols)
	}
	return rows, cols
}

// Pick returns the number that the k-th of a view's Rows or Cols has in the matrix.
func Pick(picked []int32, k int) int {
	if picked == nil {
		return k
	}
	return int(picked[k])
}

// Cell returns a pair's row and column in the matrix.
func (v *View) Cell(row, col int) (int, int) {
	row, col = Pick(v.Rows, row), Pick(v.Cols, col)
	if v.Flipped {
		return col, row
	}
	return row, col
}

// Cost returns sign × a stored cost, or Inf if that is +Inf or NaN.
func Cost[W Number](values matrix.Values, at int, sign W) W {
	if !IsFloat[W]() && values.Type() == matrix.Int64 {
		return sign * W(values.Int(at))
	}
	// Multiplying first lets a sign of 0 keep every allowed pair and no other.
	if cost := float64(sign) * values.Float(at); cost < float64(Inf[W]()) {
		return W(cost)
	}
	return Inf[W]()
}
