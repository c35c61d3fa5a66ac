package kdtree

import (
	"math"

	"github.com/kmd-solver/kmd/internal/metric"
)

// bound is a value that none of a node's points is under, for a point x.
func (t *Tree) bound(x, node []float64, enough float64) float64 {
	cost := t.leastCost(x, node[axesAt:])
	if cost > t.Ceiling {
		return math.Inf(1)
	} else if t.Unweighted {
		return -node[topAt]
	}
	bound := cost - node[topAt]
	if bound < enough && len(x) <= planeDimensions {
		if over := t.overPlane(x, node); over > bound {
			return over
		}
	}
	return bound
}

// leastCost is that of the box's best corner or face. It takes a distance's own steps, and as
// rounding keeps their order, it is exact for a box of one repeated point.
func (t *Tree) leastCost(x, axes []float64) float64 {
	sum, total := t.Metric.Sum(), 0.0
	for d, own := range x {
		axis := axes[axisSize*d:][:2]
		best := axis[lowAt]
		switch {
		case sum == metric.Products && own*t.Sign < 0, sum != metric.Products && t.Sign < 0 && axis[highAt]-own > own-best:
			best = axis[highAt]
		case sum != metric.Products && t.Sign > 0:
			best = min(max(own, best), axis[highAt])
		}
		total = sum.Add(total, own, best)
	}
	if t.Metric == metric.Haversine {
		return t.Sign*t.Metric.Finish(total) - rounding*math.Abs(t.Sign)*t.Metric.Finish(total) // asin may not keep it
	}
	return t.Sign * t.Metric.Finish(total)
}

// overPlane bounds the cost by its tangent at the box's middle, so that the value is bounded by the
// difference of two planes. It is NaN or -Inf where the cost bends the wrong way for that.
func (t *Tree) overPlane(x, node []float64) float64 {
	var apart, half [planeDimensions]float64
	sum, total, reach, axes := t.Metric.Sum(), 0.0, 0.0, node[axesAt:]
	for d, own := range x {
		axis := axes[axisSize*d:][:2]
		middle := (axis[lowAt] + axis[highAt]) / 2
		apart[d], half[d] = middle-own, max(middle-axis[lowAt], axis[highAt]-middle)
		total, reach = sum.Add(total, own, middle), reach+half[d]*half[d]
	}
	cost, steepness, bend := t.Sign*t.Metric.Finish(total), t.Sign, 0.0
	switch {
	case sum == metric.Products:
	case t.Sign < 0 && (sum != metric.Squares || t.Metric == metric.Haversine), t.Metric == metric.Haversine && total > 3.9:
		return math.Inf(-1)
	case sum == metric.Squares:
		if steepness *= t.Metric.Slope(total); t.Sign < 0 {
			cost += steepness * reach
		} else if t.Metric != metric.Euclidean && t.Metric != metric.Haversine {
			bend = steepness
		}
	}
	value, size := cost-node[heightAt], math.Abs(cost)+math.Abs(node[heightAt])
	for d, own := range x {
		var rise float64
		switch {
		case sum == metric.Squares:
			rise = 2 * steepness * apart[d]
		case sum == metric.Products:
			rise, size = steepness*own, size+math.Abs(steepness*own*(own+apart[d]))
		case sum == metric.Absolutes:
			rise = math.Copysign(steepness, apart[d])
		case math.Abs(apart[d]) == total:
			rise, total = math.Copysign(steepness, apart[d]), -1
		}
		slope := axes[axisSize*d+slopeAt]
		tilt, step := math.Abs(rise-slope), half[d]
		if tilt < 2*bend*step {
			step = tilt / (2 * bend)
		}
		value, size = value+step*(bend*step-tilt), size+half[d]*(math.Abs(rise)+math.Abs(slope))
	}
	return value - rounding*size
}
