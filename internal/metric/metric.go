// Package metric defines the cost of a pair of points, for the solver and the verifier alike.
//
// Every metric is three steps: embed each point, sum over the coordinates, and finish. Coordinates
// are subtracted before they are squared, so nothing is lost far from the origin.
package metric

import (
	"fmt"
	"math"
	"strings"
)

// Sum is what is gathered over the coordinates.
type Sum uint8

// The sums: of squared differences, of absolute ones, the greatest of those, and of products.
const (
	Squares Sum = iota
	Absolutes
	Greatest
	Products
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

// Names are scipy's.
var Names = [...]string{"euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine", "dot", "haversine"}

// earthRadius is in kilometres, and farthest is the greatest coordinate, whose square can still be summed.
const earthRadius, farthest = 6371.0088, 1e100

// Named finds a metric. The default is Euclidean.
func Named(name string) (Metric, error) {
	for k, known := range Names {
		if name == known || name == "" {
			return Metric(k), nil
		}
	}
	return 0, fmt.Errorf("`metric` is %.40q, but must be one of %s", name, strings.Join(Names[:], ", "))
}

// Sum is the metric's second step.
func (m Metric) Sum() Sum {
	return [...]Sum{Squares, Squares, Absolutes, Greatest, Squares, Products, Squares}[m]
}

// IsLength reports whether the cost grows evenly along a line.
func (m Metric) IsLength() bool { return m != SqEuclidean && m != Cosine && m != Dot }

// Embedded is the number of coordinates that Embed makes of a point's.
func (m Metric) Embedded(dimensions int) int {
	if m == Haversine {
		return 3
	}
	return dimensions
}

// Embed appends a point as the sum takes it: on the unit sphere, for Cosine and Haversine.
// problem completes a sentence about a point that has no distance.
func (m Metric) Embed(to, point []float64) (_ []float64, problem string) {
	largest := 0.0
	for k, x := range point {
		if largest = max(largest, math.Abs(x)); math.IsInf(x, 0) {
			return to, fmt.Sprintf("has a blank or an infinity as coordinate %d", k+1)
		} else if !(largest <= farthest) {
			return to, fmt.Sprintf("has %v as coordinate %d, which must be a number within ±%g", x, k+1, farthest)
		}
	}
	switch {
	case m == Haversine && math.Abs(point[0]) > 90:
		return to, fmt.Sprintf("has a latitude of %v, past ±90; haversine takes latitude and then longitude, in degrees", point[0])
	case m == Haversine:
		up, level := math.Sincos(point[0] * (math.Pi / 180))
		east, front := math.Sincos(math.Mod(point[1], 360) * (math.Pi / 180))
		return append(to, level*front, level*east, up), ""
	case m != Cosine:
		return append(to, point...), ""
	case largest == 0:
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

// Add takes in one coordinate of each point. The kernels give the same bits.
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

// Finish turns a sum into a cost. It never falls as the sum rises.
func (m Metric) Finish(sum float64) float64 {
	switch m {
	case Euclidean:
		return math.Sqrt(sum)
	case Cosine:
		return sum / 2
	case Haversine:
		return 2 * earthRadius * math.Asin(min(1, math.Sqrt(sum)/2))
	}
	return sum
}

// Slope is the derivative of Finish, for a metric that sums Squares.
func (m Metric) Slope(sum float64) float64 {
	switch m {
	case Euclidean:
		return 0.5 / math.Sqrt(sum)
	case Haversine:
		return earthRadius / math.Sqrt(sum*(4-sum))
	}
	return m.Finish(1)
}

// Distance is the cost of two embedded points.
func (m Metric) Distance(a, b []float64) float64 {
	s, sum := m.Sum(), 0.0
	for k, x := range a {
		sum = s.Add(sum, x, b[k])
	}
	return m.Finish(sum)
}
