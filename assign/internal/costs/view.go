package costs

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/matrix"
)

// View is a matrix, or some of its rows and columns, turned the way round that an engine wants. It copies no cost.
//
// A dense matrix is stored as lines, which are its rows, or its columns if it is ColumnMajor. A view is fastest to read
// when its own rows are those lines.
type View struct {
	// Matrix is what is viewed. The solver never writes to it.
	Matrix *matrix.Matrix
	// Flipped says that the view's rows are the matrix's columns.
	Flipped bool
	// Rows holds the number in the matrix of each of the view's rows. It is nil if the view has them all, in order.
	Rows []int32
	// Cols is the same for the view's columns.
	Cols []int32
	// Clouds, if it is set, holds a point for each row and column, and the costs are computed from those.
	Clouds *metric.Clouds
	// HasMissingCost says that the pairs which a sparse matrix lacks are allowed, at Problem.MissingCost.
	HasMissingCost bool
}

// RowSide and ColSide index an array that has an element for each side. The side opposite to side is 1 − side.
const (
	RowSide = 0
	ColSide = 1
)

// SideNames are the sides as the names of options spell them.
var SideNames = [2]string{RowSide: "row", ColSide: "col"}

// sideNouns are the sides as a sentence spells them.
var sideNouns = [2]string{RowSide: "row", ColSide: "column"}

// Shape returns the number of the view's rows and columns.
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

// IsStored reports whether the matrix holds the cost of every allowed pair, as most methods need.
func (v *View) IsStored() bool { return v.Clouds == nil && !v.HasMissingCost }

// Strided reports whether the rows of a dense view run across the matrix's lines, and not along them.
func (v View) Strided() bool { return v.Flipped != v.Matrix.ColumnMajor }

// Contiguous reports whether each row of a dense view is one stretch of memory.
func (v View) Contiguous() bool { return !v.Strided() && v.Cols == nil }

// Flip returns the view with its rows and columns exchanged.
func (v View) Flip() View {
	v.Flipped = !v.Flipped
	v.Rows, v.Cols = v.Cols, v.Rows
	return v
}

// AlongLines returns a dense view turned so that its rows run along the matrix's lines.
func (v View) AlongLines() View {
	if v.Strided() {
		return v.Flip()
	}
	return v
}

// Select returns the view of some of this view's rows and columns. A nil slice keeps them all.
func (v View) Select(rows, cols []int32) View {
	v.Rows = composePicks(v.Rows, rows)
	v.Cols = composePicks(v.Cols, cols)
	return v
}

// composePicks returns the numbers in the matrix of what second picks from among what first picks.
func composePicks(first, second []int32) []int32 {
	switch {
	case first == nil:
		return second
	case second == nil:
		return first
	}
	composed := make([]int32, len(second))
	for k, at := range second {
		composed[k] = first[at]
	}
	return composed
}

// Pick returns picked[k], or k itself if picked is nil. Given a view's Rows or Cols, that is the number in the matrix
// of the view's row or column k.
func Pick(picked []int32, k int) int {
	if picked == nil {
		return k
	}
	return int(picked[k])
}

// Cell returns the row and the column that a pair of the view has in the matrix.
func (v *View) Cell(row, col int) (int, int) {
	row, col = Pick(v.Rows, row), Pick(v.Cols, col)
	if v.Flipped {
		return col, row
	}
	return row, col
}

// PositionOf returns the position of a pair's cost among the matrix's values. It is negative if a sparse matrix
// lacks the pair.
func (v *View) PositionOf(row, col int) int { return v.Matrix.Find(v.Cell(row, col)) }

// Float returns the cost of a pair, with no sign applied, in a view that is dense or of points.
func (v *View) Float(row, col int) float64 {
	if v.Clouds != nil {
		return v.Clouds.Cost(v.Cell(row, col))
	}
	return v.Matrix.Values.Float(v.PositionOf(row, col))
}

// Point returns the coordinates of a row, in a view of points.
func (v *View) Point(row int) []float64 {
	side := RowSide
	if v.Flipped {
		side = ColSide
	}
	return v.Clouds.Point(side, Pick(v.Rows, row))
}

// StoredLine returns the whole line of the matrix that holds a row, with any columns that the view leaves out.
// The view must be dense, and not Strided.
func (v *View) StoredLine(row int) matrix.Values {
	m := v.Matrix
	line := Pick(v.Rows, row)
	length := m.Cols
	if m.ColumnMajor {
		length = m.Rows
	}
	return m.Values.Slice(line*length, (line+1)*length)
}

// Row returns the costs of a row of a dense view. Unless the view is Contiguous they are gathered into room, which
// grows if it must.
func (v *View) Row(row int, room *[]int64) matrix.Values {
	if v.Contiguous() {
		return v.StoredLine(row)
	}
	_, cols := v.Shape()
	*room = slab.Resize(*room, cols)
	if !v.Strided() {
		return v.StoredLine(row).Gather(*room, v.Cols, 1)
	}

	// The row has one cell in each line, so its cells are the length of a line apart.
	stride := v.Matrix.Cols
	if v.Matrix.ColumnMajor {
		stride = v.Matrix.Rows
	}
	all := v.Matrix.Values
	return all.Slice(Pick(v.Rows, row), all.Len()).Gather(*room, v.Cols, stride)
}

// Cost returns sign × the cost at a position, or Inf if that product is +Inf or NaN, which mark a forbidden pair.
func Cost[W number.Number](values matrix.Values, at int, sign W) W {
	if !number.IsFloat[W]() && values.Type() == matrix.Int64 {
		return sign * W(values.Int(at))
	}
	// The test comes after the product, so it serves a sign of 0 too: 0 × an infinity is NaN, which fails it.
	cost := float64(sign) * values.Float(at)
	if cost < float64(number.Inf[W]()) {
		return W(cost)
	}
	return number.Inf[W]()
}

// Widen converts costs from their stored type to W. It sets each into[k] to the Cost at position Pick(picked, k).
func Widen[W number.Number](into []W, line matrix.Values, picked []int32, sign W) {
	switch {
	case !number.IsFloat[W]():
		for k := range into {
			into[k] = Cost(line, Pick(picked, k), sign)
		}
	case line.Type() == matrix.Float64:
		widenToFloats(number.Floats(into), matrix.SliceOf[float64](line), picked, float64(sign))
	case line.Type() == matrix.Float32:
		widenToFloats(number.Floats(into), matrix.SliceOf[float32](line), picked, float64(sign))
	case line.Type() == matrix.Int32:
		widenToFloats(number.Floats(into), matrix.SliceOf[int32](line), picked, float64(sign))
	default:
		widenToFloats(number.Floats(into), matrix.SliceOf[int64](line), picked, float64(sign))
	}
}

func widenToFloats[E matrix.Element](into []float64, line []E, picked []int32, sign float64) {
	for k := range into {
		into[k] = sign * float64(line[Pick(picked, k)])
		if math.IsNaN(into[k]) {
			into[k] = math.Inf(1)
		}
	}
}
