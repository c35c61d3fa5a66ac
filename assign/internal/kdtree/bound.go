package kdtree

// This file gives a lower bound on the values, cost − price, that the points of a node have to a query point.
// kernel.Table.Bounds does the same with vectors for the commonest costs, and this code serves all the others.

import (
	"math"

	"github.com/kmd-solver/kmd/internal/metric"
)

const (
	// roundingMargin is the share of its terms by which a bound is loosened. It is 64 times float64's rounding, and so
	// far above what the few operations of a bound can lose.
	roundingMargin = 0x1p-46
	// nearlyAntipodal is the squared chord of the unit sphere past which the haversine's tangent is not used. Its slope
	// is infinite at 4, which is the chord between opposite points.
	nearlyAntipodal = 3.9
)

// lowerBound returns a number that no value of the node's points is under. It is the greater of two bounds, one from
// each of the node's ceilings over the prices, or +Inf if the node has no allowed point in play.
func (t *Tree) lowerBound(query, node []float64) float64 {
	cost := t.leastCost(query, node[axesAt:])
	topPrice := node[topPriceAt]
	if cost > t.Threshold || topPrice == math.Inf(-1) {
		return math.Inf(1)
	}
	if t.Unweighted {
		return -topPrice
	}

	bound := cost - topPrice
	if len(query) <= maxPlaneDimensions {
		// This is not max, because a NaN must be ignored.
		fromPlane := t.planeBound(query, node)
		if fromPlane > bound {
			return fromPlane
		}
	}
	return bound
}

// leastCost returns the least cost from the query to anywhere in a node's box. It is exact for a box of one repeated
// point.
func (t *Tree) leastCost(query, axes []float64) float64 {
	sum := t.Metric.Sum()
	total := 0.0
	for d, x := range query {
		middle := axes[axisSize*d+middleAt]
		halfWidth := axes[axisSize*d+halfWidthAt]
		switch {
		case sum == metric.Products:
			bestFace := middle - math.Copysign(halfWidth, x*t.Sign)
			total = sum.Add(total, x, bestFace)
		case t.Sign > 0:
			nearest := min(max(x, middle-halfWidth), middle+halfWidth)
			total = sum.Add(total, x, nearest)
		default:
			farthest := middle + math.Copysign(halfWidth, middle-x)
			total = sum.Add(total, x, farthest)
		}
	}

	distance := t.Metric.Finish(total)
	if t.Metric == metric.Haversine {
		// The rounded arcsine may fall where its argument rises.
		return t.Sign*distance - roundingMargin*math.Abs(t.Sign)*distance
	}
	return t.Sign * distance
}

// planeBound sets the tangent of the cost, at the middle of the node's box, against the plane over the prices.
//
// A convex cost is nowhere under its tangent, and no price is over the plane. So no value is under the tangent less
// the plane, and the least of that within the box can be found an axis at a time. The result is NaN or -Inf where the
// cost has no such tangent.
func (t *Tree) planeBound(query, node []float64) float64 {
	sum := t.Metric.Sum()
	axes := node[axesAt:]
	total := 0.0 // the metric's sum from the query to the middle of the box
	squaredRadius := 0.0
	for d, x := range query {
		halfWidth := axes[axisSize*d+halfWidthAt]
		total = sum.Add(total, x, axes[axisSize*d+middleAt])
		squaredRadius += halfWidth * halfWidth
	}
	if !t.hasTangent(sum, total) {
		return math.Inf(-1)
	}

	cost := t.Sign * t.Metric.Finish(total)
	steepness := t.Sign // how fast the cost rises with that sum
	curvature := 0.0    // the cost is at least this × the squared distance from the middle above its tangent
	if sum == metric.Squares {
		steepness *= t.Metric.Slope(total)
		if t.Sign < 0 {
			// The cost is concave, so its tangent is lowered by the most that it can fall away within the box.
			cost += steepness * squaredRadius
		} else if t.Metric != metric.Euclidean && t.Metric != metric.Haversine {
			curvature = steepness
		}
	}

	bound := cost - node[heightAt]
	magnitude := math.Abs(cost) + math.Abs(node[heightAt]) // of the bound's terms, for the rounding margin
	foundGreatest := false
	for d, x := range query {
		axis := axes[axisSize*d:]
		offset := axis[middleAt] - x

		// gradient is the slope of the tangent along this axis.
		var gradient float64
		switch {
		case sum == metric.Squares:
			gradient = 2 * steepness * offset
		case sum == metric.Products:
			gradient = steepness * x
			magnitude += math.Abs(gradient * axis[middleAt])
		case sum == metric.Absolutes:
			gradient = math.Copysign(steepness, offset)
		case math.Abs(offset) == total && !foundGreatest:
			// The Chebyshev distance rises only along one axis of greatest offset.
			gradient = math.Copysign(steepness, offset)
			foundGreatest = true
		}

		// Go downhill from the middle, as far as the box's face, or to the bottom of the parabola if that comes first.
		descent := math.Abs(gradient - axis[slopeAt])
		step := axis[halfWidthAt]
		if descent < 2*curvature*step {
			step = descent / (2 * curvature)
		}
		bound += step * (curvature*step - descent)
		magnitude += axis[halfWidthAt] * (math.Abs(gradient) + math.Abs(axis[slopeAt]))
	}
	return bound - roundingMargin*magnitude
}

// hasTangent reports whether planeBound can put a plane under the cost, at a point where the metric's sum is total.
func (t *Tree) hasTangent(sum metric.Sum, total float64) bool {
	switch {
	case t.Metric == metric.Haversine:
		return t.Sign > 0 && total <= nearlyAntipodal
	case t.Sign < 0:
		// A negated distance is concave. Only for a sum of squares is it known how far it falls under its tangent.
		// A dot product is linear, with either sign.
		return sum == metric.Squares || sum == metric.Products
	}
	return true
}
