package costs

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/matrix"
)

// View is a matrix, or some of its rows and columns, the way round that an engine wants it.
type View struct {
	Matrix *matrix.Matrix
	// Flipped says that the view's rows are the matrix's columns.
	Flipped bool
	// Rows and Cols pick the view's rows and columns; nil picks all.
	Rows, Cols []int32
	// Clouds, if set, give the costs. Filled says that the pairs which a sparse matrix lacks cost Problem.Missing.
	Clouds         *metric.Clouds
	HasMissingCost bool
}

// IsStored reports whether every allowed pair's cost is in the matrix, as most methods need.
func (v *View) IsStored() bool { return v.Clouds == nil && !v.HasMissingCost }

// Point is a row's coordinates.
func (v *View) Point(row int) []float64 {
	return v.Clouds.Point(number.Bit(v.Flipped), Pick(v.Rows, row))
}

// Float is the cost of a pair in a view that is dense, or of points.
func (v *View) Float(row, col int) float64 {
	if v.Clouds != nil {
		return v.Clouds.Cost(v.Cell(row, col))
	}
	return v.Matrix.Values.Float(v.At(row, col))
}

// The two sides of a view or a matrix, as indices.
const RowSide, ColSide = 0, 1

// SideNames are the sides as options spell them.
var SideNames = [2]string{"row", "col"}

// Strided reports whether the rows of a dense view run across the matrix's lines, not along them.
func (v View) Strided() bool { return v.Flipped != v.Matrix.ColumnMajor }

// Contiguous reports whether each row of a dense view is one stretch of memory.
func (v View) Contiguous() bool { return !v.Strided() && v.Cols == nil }

// AlongLines is a dense view the way round in which its rows run along the memory.
func (v View) AlongLines() View {
	if v.Strided() {
		return v.Flip()
	}
	return v
}

// StoredLine returns the matrix's whole line that holds a row of a view which is not Across.
func (v *View) StoredLine(row int) matrix.Values {
	m, line := v.Matrix, Pick(v.Rows, row)
	length := m.Cols
	if m.ColumnMajor {
		length = m.Rows
	}
	return m.Values.Slice(line*length, (line+1)*length)
}

// Row returns a row of a dense view. Unless that is Direct, it is gathered into room.
func (v *View) Row(row int, room *[]int64) matrix.Values {
	if v.Contiguous() {
		return v.StoredLine(row)
	}
	_, cols := v.Shape()
	if *room = slab.Resize(*room, cols); !v.Strided() {
		return v.StoredLine(row).Gather(*room, v.Cols, 1)
	}
	lines, all := View{Matrix: v.Matrix}, v.Matrix.Values
	return all.Slice(Pick(v.Rows, row), all.Len()).Gather(*room, v.Cols, lines.StoredLine(0).Len())
}

// At is the position of a pair's cost among the matrix's values.
func (v *View) At(row, col int) int { return v.Matrix.Find(v.Cell(row, col)) }

// Select narrows the view to some of its rows and columns; nil keeps all.
func (v View) Select(rows, cols []int32) View {
	v.Rows, v.Cols = pickAgain(v.Rows, rows), pickAgain(v.Cols, cols)
	return v
}

func pickAgain(first, second []int32) []int32 {
	switch {
	case first == nil:
		return second
	case second == nil:
		return first
	}
	both := make([]int32, len(second))
	for k, at := range second {
		both[k] = first[at]
	}
	return both
}

// Flip exchanges rows and columns.
func (v View) Flip() View {
	v.Flipped, v.Rows, v.Cols = !v.Flipped, v.Cols, v.Rows
	return v
}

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
func Cost[W number.Number](values matrix.Values, at int, sign W) W {
	if !number.IsFloat[W]() && values.Type() == matrix.Int64 {
		return sign * W(values.Int(at))
	}
	// Multiplying first lets a sign of 0 keep every allowed pair and no other.
	if cost := float64(sign) * values.Float(at); cost < float64(number.Inf[W]()) {
		return W(cost)
	}
	return number.Inf[W]()
}

// Widen is Cost for each of the picked elements of a line, or for its first ones if picked is nil.
func Widen[W number.Number](into []W, line matrix.Values, picked []int32, sign W) {
	switch {
	case !number.IsFloat[W]():
		for k := range into {
			into[k] = Cost(line, Pick(picked, k), sign)
		}
	case line.Type() == matrix.Float64:
		widen(number.Floats(into), matrix.SliceOf[float64](line), picked, float64(sign))
	case line.Type() == matrix.Float32:
		widen(number.Floats(into), matrix.SliceOf[float32](line), picked, float64(sign))
	case line.Type() == matrix.Int32:
		widen(number.Floats(into), matrix.SliceOf[int32](line), picked, float64(sign))
	default:
		widen(number.Floats(into), matrix.SliceOf[int64](line), picked, float64(sign))
	}
}

func widen[E matrix.Element](into []float64, line []E, picked []int32, sign float64) {
	for k := range into {
		if into[k] = sign * float64(line[Pick(picked, k)]); math.IsNaN(into[k]) {
			into[k] = math.Inf(1)
		}
	}
}
