package kdtree

// This file sets each node's two ceilings over the prices of its points: the highest price, and a plane.
//
// The plane's slopes are fitted roughly, to a sample. Its height is then set from all the points, so a poor fit makes
// a search slower, but never wrong.

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/slab"
)

const (
	// maxPlaneDimensions is the most dimensions in which nodes have planes. In more, a box has too few points for a
	// plane to say anything.
	maxPlaneDimensions = 8
	// A plane is fitted to at most fittedPoints of a node's points, in fitRounds rounds over the axes. Both trade the
	// time of repricing against how closely the plane follows the prices.
	fittedPoints = 32
	fitRounds    = 2
	// No slope is fitted along an axis on which the sample hardly spreads, as that would divide by nearly 0. The
	// spread must be above minRelativeSpread × the square of the box's half width, plus minSpread.
	minRelativeSpread = 1e-9
	minSpread         = 1e-200
)

// Reprice makes the ceilings tight for these prices, which are indexed by the points' numbers. A price of -Inf puts a
// point out of play.
func (t *Tree) Reprice(price []float64) {
	t.prices = slab.Resize(t.prices, len(t.Order))
	largest := 0.0
	for k, point := range t.Order {
		t.prices[k] = price[point] / t.scale
		if magnitude := math.Abs(price[point]); magnitude > largest && !math.IsInf(magnitude, 0) {
			largest = magnitude
		}
	}
	t.margin = 0
	if t.boundMetric != t.Metric {
		const diameter = 2
		t.margin = roundingMargin * (largest + diameter*t.scale)
	}
	t.machine.Run((*repriceJob)(t), t.workers)
}

// repriceJob sets the ceilings of every node.
type repriceJob Tree

// Do sets the ceilings of one worker's share of the nodes.
func (j *repriceJob) Do(worker int) {
	t := (*Tree)(j)
	t.eachNode(worker, func(node []float64, from, to int) {
		node[topPriceAt] = slices.Max(t.prices[from:to])
		inPlay := node[topPriceAt] > math.Inf(-1)
		if inPlay && t.dimensions <= maxPlaneDimensions {
			t.fitSlopes(node, from, to)
			node[heightAt] = t.planeHeight(node[axesAt:], from, to)
		}
	})
}

// fitSlopes sets the slopes of a node's plane by least squares, an axis at a time. Each step regresses what the slopes
// so far leave of the prices on one coordinate, which is known as backfitting.
func (t *Tree) fitSlopes(node []float64, from, to int) {
	var starts [fittedPoints]int // where the coordinates of each sampled point begin
	var residuals [fittedPoints]float64
	count := 0
	stride := (to - from + fittedPoints - 1) / fittedPoints
	for k := from; k < to; k += stride {
		if t.prices[k] > math.Inf(-1) {
			starts[count] = k * t.dimensions
			residuals[count] = t.prices[k] - node[topPriceAt]
			count++
		}
	}

	for round := range fitRounds {
		for d := range t.dimensions {
			axis := node[axesAt+axisSize*d:]
			if round == 0 {
				axis[slopeAt] = 0
			}

			// These are the sums of a simple linear regression of the residual, y, on the coordinate, x.
			var sumX, sumXX, sumY, sumXY float64
			for k, start := range starts[:count] {
				x := t.coordinates[start+d] - axis[middleAt]
				sumX += x
				sumXX += x * x
				sumY += residuals[k]
				sumXY += x * residuals[k]
			}
			var slope float64
			spread := float64(count)*sumXX - sumX*sumX
			if spread > minRelativeSpread*axis[halfWidthAt]*axis[halfWidthAt]+minSpread {
				slope = (float64(count)*sumXY - sumX*sumY) / spread
			}

			axis[slopeAt] += slope
			for k, start := range starts[:count] {
				residuals[k] -= slope * (t.coordinates[start+d] - axis[middleAt])
			}
		}
	}
}

// planeHeight returns the least height, at the middle of a node's box, that puts its plane over all its prices.
func (t *Tree) planeHeight(axes []float64, from, to int) float64 {
	var middle, slope [maxPlaneDimensions]float64
	for d := range t.dimensions {
		middle[d] = axes[axisSize*d+middleAt]
		slope[d] = axes[axisSize*d+slopeAt]
	}

	height := math.Inf(-1)
	coordinates := t.coordinates[from*t.dimensions:]
	for k, price := range t.prices[from:to] {
		needed := price
		for d, x := range coordinates[k*t.dimensions:][:t.dimensions] {
			// The remainders are d itself, but they save the bounds checks.
			needed -= slope[d%maxPlaneDimensions] * (x - middle[d%maxPlaneDimensions])
		}
		if needed > height {
			height = needed
		}
	}
	return height
}

// Lift moves the ceilings after the same amount has been added to every price.
func (t *Tree) Lift(by float64) {
	if t.boundMetric != t.Metric {
		t.margin += roundingMargin * math.Abs(by)
	}
	by /= t.scale
	for level := range t.levels {
		for k := range nodesFor(len(t.Order), level) {
			node := t.node(level, k)
			height := node[heightAt]
			node[topPriceAt] += by
			terms := math.Abs(height) + math.Abs(by)
			for d := range min(t.dimensions, maxPlaneDimensions) {
				axis := node[axesAt+axisSize*d:]
				terms += math.Abs(axis[slopeAt]) * axis[halfWidthAt]
			}
			node[heightAt] = height + by + roundingMargin*terms
		}
	}
}
