package kdtree

import (
	"math"

	"github.com/kmd-solver/kmd/internal/metric"
)

// bound is a value that none of a node's points is under, for a point x: the greater of two.
// One is the box's least cost less its highest price. For the other the cost's tangent at the box's
// middle is set against the prices' plane, if the cost bends the right way for that.
func (t *Tree) bound(x, node []float64) float64 {
	cost := t.leastCost(x, node[axesAt:])
	if cost > t.Threshold || node[topAt] == math.Inf(-1) {
		return math.Inf(1)
	} else if t.Unweighted {
		return -node[topAt]
	}
	bound := cost - node[topAt]
	if len(x) <= planeDimensions {
		if over := t.overPlane(x, node); over > bound {
			return over
		}
	}
	return bound
}

// leastCost is that of the box's best corner or face. It is exact for a box of one repeated point.
func (t *Tree) leastCost(x, axes []float64) float64 {
	sum, total := t.Metric.Sum(), 0.0
	for d, own := range x {
		middle, half := axes[axisSize*d+middleAt], axes[axisSize*d+halfAt]
		switch {
		case sum == metric.Products:
			total = sum.Add(total, own, middle-math.Copysign(half, own*t.Sign))
		case t.Sign > 0:
			total = sum.Add(total, max(math.Abs(middle-own)-half, 0), 0)
		default:
			total = sum.Add(total, math.Abs(middle-own)+half, 0)
		}
	}
	if t.Metric == metric.Haversine {
		return t.Sign*t.Metric.Finish(total) - rounding*math.Abs(t.Sign)*t.Metric.Finish(total) // asin may not keep the order
	}
	return t.Sign * t.Metric.Finish(total)
}

// overPlane is NaN or -Inf where the cost has no tangent under it.
func (t *Tree) overPlane(x, node []float64) float64 {
	sum, total, reach, axes := t.Metric.Sum(), 0.0, 0.0, node[axesAt:]
	for d, own := range x {
		half := axes[axisSize*d+halfAt]
		total, reach = sum.Add(total, own, axes[axisSize*d+middleAt]), reach+half*half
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
		axis := axes[axisSize*d:]
		var rise float64
		switch apart := axis[middleAt] - own; {
		case sum == metric.Squares:
			rise = 2 * steepness * apart
		case sum == metric.Products:
			rise, size = steepness*own, size+math.Abs(steepness*own*axis[middleAt])
		case sum == metric.Absolutes:
			rise = math.Copysign(steepness, apart)
		case math.Abs(apart) == total:
			rise, total = math.Copysign(steepness, apart), -1
		}
		tilt, step := math.Abs(rise-axis[slopeAt]), axis[halfAt]
		if tilt < 2*bend*step {
			step = tilt / (2 * bend)
		}
		value, size = value+step*(bend*step-tilt), size+axis[halfAt]*(math.Abs(rise)+math.Abs(axis[slopeAt]))
	}
	return value - rounding*size
}
