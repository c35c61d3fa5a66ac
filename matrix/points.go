package matrix

// Points stand in for a matrix: the cost of a pair is the distance of its two points.
type Points struct {
	// Rows and Cols hold the points' coordinates, one point after another.
	Rows, Cols Values
	// Dimensions is the number of coordinates of each point.
	Dimensions int
	// Metric is euclidean, which is the default, sqeuclidean, cityblock, chebyshev or cosine, as scipy
	// has them; dot, the inner product; or haversine, from latitude and longitude in degrees to kilometres.
	Metric string
}

// Between views two lists of points, each with that many coordinates, as the matrix of their distances.
func Between[E Element](rows, cols []E, dimensions int, metric string) Matrix {
	perPoint := max(1, dimensions) // Check reports a number below 1, so it must not panic here.
	return Matrix{
		Rows:   len(rows) / perPoint,
		Cols:   len(cols) / perPoint,
		Points: &Points{Rows: ValuesOf(rows), Cols: ValuesOf(cols), Dimensions: dimensions, Metric: metric},
	}
}
