// Package metric defines the cost of a pair of points, for the solver and the verifier alike.
//
// Every metric is three steps: embed each point, sum over the coordinates, and finish. Coordinates
// are subtracted before they are squared, so nothing is lost far from the origin.
//
// A cost has the same bits on every CPU. On some, Go fuses a multiplication with a later addition, even one in the
// caller, unless a conversion stands between them. So a product is converted to float64 or is fused by math.FMA.
package metric

import (
	"fmt"
	"math"
	"strings"
)

// Sum is the way in which a metric combines the coordinates of two points into one number.
type Sum uint8

// The sums.
const (
	Squares   Sum = iota // the sum of the squared differences
	Absolutes            // the sum of the absolute differences
	Greatest             // the greatest absolute difference
	Products             // the sum of the products
)

// Metric is one of those that Names lists.
type Metric uint8

// The metrics.
const (
	Euclidean Metric = iota
	SqEuclidean
	Cityblock
	Chebyshev
	Cosine
	Dot
	Haversine
)

// Names are the metrics' names, which are scipy's where it has the metric.
var Names = [...]string{"euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine", "dot", "haversine"}

const (
	// EarthRadius is the mean radius, in kilometres.
	EarthRadius = 6371.0088
	// maxCoordinate bounds a coordinate's magnitude. A squared difference is then at most 4e200, so a sum of
	// matrix.MaxSide of them is far below the largest float64, 1.8e308.
	maxCoordinate = 1e100
)

// Named finds a metric by its name. The empty name is Euclidean.
func Named(name string) (Metric, error) {
	if name == "" {
		return Euclidean, nil
	}
	for k, known := range Names {
		if name == known {
			return Metric(k), nil
		}
	}
	return 0, fmt.Errorf("`metric` is %.40q, but must be one of %s", name, strings.Join(Names[:], ", "))
}

// Sum is the metric's second step. On the unit sphere, both Cosine and Haversine follow from the squared distance.
func (m Metric) Sum() Sum {
	return [...]Sum{
		Euclidean:   Squares,
		SqEuclidean: Squares,
		Cityblock:   Absolutes,
		Chebyshev:   Greatest,
		Cosine:      Squares,
		Dot:         Products,
		Haversine:   Squares,
	}[m]
}

// IsLength reports whether the cost is a length, which doubles when a point moves twice as far along a shortest path.
func (m Metric) IsLength() bool { return m != SqEuclidean && m != Cosine && m != Dot }

// Embedded is the number of coordinates that Embed makes of a point's.
func (m Metric) Embedded(dimensions int) int {
	if m == Haversine {
		return 3
	}
	return dimensions
}

// Embed is the metric's first step. It appends a point in the form that the sum takes: on the unit sphere for Cosine
// and Haversine, and otherwise as it is. If the point's distances are undefined, problem says why, as in BadPoint.
func (m Metric) Embed(to, point []float64) (_ []float64, problem string) {
	for k, x := range point {
		if math.Abs(x) <= maxCoordinate {
			continue
		}
		if math.IsInf(x, 0) {
			return to, fmt.Sprintf("has a blank or an infinity as coordinate %d", k+1)
		}
		return to, fmt.Sprintf("has %v as coordinate %d, which must be a number within ±%g", x, k+1, maxCoordinate)
	}

	switch m {
	case Haversine:
		return embedPlace(to, point[0], point[1])
	case Cosine:
		return embedDirection(to, point)
	}
	return append(to, point...), ""
}

// embedPlace appends the unit vector of a place on the globe, which is given in degrees.
func embedPlace(to []float64, latitude, longitude float64) (_ []float64, problem string) {
	if math.Abs(latitude) > 90 {
		const format = "has a latitude of %v, past ±90; haversine takes latitude and then longitude, in degrees"
		return to, fmt.Sprintf(format, latitude)
	}
	sinLatitude, cosLatitude := sineAndCosine(latitude)
	sinLongitude, cosLongitude := sineAndCosine(math.Mod(longitude, 360))
	return append(to, cosLatitude*cosLongitude, cosLatitude*sinLongitude, sinLatitude), ""
}

// embedDirection appends point, scaled to length 1. It first divides by the largest magnitude among the
// coordinates, so that the squares of tiny ones do not underflow.
func embedDirection(to, point []float64) (_ []float64, problem string) {
	largest := 0.0
	for _, x := range point {
		largest = max(largest, math.Abs(x))
	}
	if largest == 0 {
		return to, "is all zeros, so it has no direction for cosine"
	}

	var squares float64
	for _, x := range point {
		squares = math.FMA(x/largest, x/largest, squares)
	}
	for _, x := range point {
		to = append(to, x/largest/math.Sqrt(squares))
	}
	return to, ""
}

// Add returns sum with one more coordinate of each point, a and b. The vector kernels round in the same way,
// so they give the same bits.
func (s Sum) Add(sum, a, b float64) float64 {
	switch s {
	case Squares:
		return math.FMA(a-b, a-b, sum)
	case Absolutes:
		return sum + math.Abs(a-b)
	case Greatest:
		return max(sum, math.Abs(a-b))
	}
	return math.FMA(a, b, sum)
}

// Finish is the metric's last step, which turns a sum into a cost. The cost never falls as the sum rises.
func (m Metric) Finish(sum float64) float64 {
	switch m {
	case Euclidean:
		return math.Sqrt(sum)
	case Cosine:
		// For unit vectors, |a − b|² = 2 − 2 cos θ.
		return float64(sum / 2)
	case Haversine:
		// The root of the sum is a chord of the unit sphere, and the cost is its arc on the globe.
		return float64(2 * EarthRadius * arcsine(min(1, math.Sqrt(sum)/2)))
	}
	return sum
}

// Slope is the derivative of Finish, for a metric that sums Squares.
func (m Metric) Slope(sum float64) float64 {
	switch m {
	case Euclidean:
		return 0.5 / math.Sqrt(sum)
	case Haversine:
		return EarthRadius / math.Sqrt(sum*(4-sum))
	}
	return m.Finish(1) // Finish is linear for the others.
}

// Distance is the cost of two embedded points.
func (m Metric) Distance(a, b []float64) float64 {
	kind := m.Sum()
	sum := 0.0
	for k, x := range a {
		sum = kind.Add(sum, x, b[k])
	}
	return m.Finish(sum)
}
