package matrix

import "fmt"

// Points stand in for a matrix: the cost of a pair is the distance of its two points.
type Points struct {
	// Rows and Cols hold the points' coordinates, one point after another.
	Rows, Cols Values
	Dimensions int
	// Metric is euclidean, which is the default, sqeuclidean, cityblock, chebyshev or cosine, as scipy
	// has them; dot, the inner product; or haversine, from latitude and longitude in degrees to kilometres.
	Metric string
}

// Between views two lists of points, each with that many coordinates, as the matrix of their distances.
func Between[E Element](rows, cols []E, dimensions int, metric string) Matrix {
	each := max(1, dimensions)
	return Matrix{Rows: len(rows) / each, Cols: len(cols) / each, Points: &Points{ValuesOf(rows), ValuesOf(cols), dimensions, metric}}
}

func (m *Matrix) checkPoints() error {
	p := m.Points
	switch {
	case m.IsSparse() || m.Values.n > 0 || m.ColumnMajor || m.Whole || m.Boolean || m.Values.kind != Float64:
		return fmt.Errorf("give costs or points, not both")
	case p.Dimensions < 1 || p.Dimensions > MaxSide:
		return fmt.Errorf("the points have %d coordinates, but need from 1 to %d", p.Dimensions, MaxSide)
	case p.Rows.n != m.Rows*p.Dimensions || p.Cols.n != m.Cols*p.Dimensions:
		return fmt.Errorf("%d and %d points with %d coordinates each cannot have %d and %d in all", m.Rows, m.Cols, p.Dimensions, p.Rows.n, p.Cols.n)
	}
	return nil
}
