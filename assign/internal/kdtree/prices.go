package kdtree

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/slab"
)

const (
	// Past planeDimensions a box has too few points for a plane to say anything.
	planeDimensions = 8
	// A plane is fitted to at most fittedPoints of a node's, an axis at a time, fitRounds times over.
	fittedPoints, fitRounds = 32, 2
	// rounding is a share of a bound's terms that is far above what rounding does to it.
	rounding = 0x1p-46
)

// Reprice sets the ceilings from the points' prices, by their numbers. A price of -Inf puts a point out of play.
func (t *Tree) Reprice(price []float64) {
	t.prices = slab.Resize(t.prices, len(t.Order))
	for k, number := range t.Order {
		t.prices[k] = price[number]
	}
	t.machine.Run((*repriceJob)(t), t.workers)
}

type repriceJob Tree

func (j *repriceJob) Do(worker int) {
	t := (*Tree)(j)
	t.eachNode(worker, func(node []float64, from, to int) {
		if node[topAt] = slices.Max(t.prices[from:to]); t.dimensions <= planeDimensions && node[topAt] > math.Inf(-1) {
			t.fit(node, from, to)
			node[heightAt] = t.height(node[axesAt:], from, to)
		}
	})
}

// fit sets the slopes by least squares.
func (t *Tree) fit(node []float64, from, to int) {
	var picked [fittedPoints]int
	var left [fittedPoints]float64
	count := 0
	for k, step := from, (to-from+fittedPoints-1)/fittedPoints; k < to; k += step {
		if t.prices[k] > math.Inf(-1) {
			picked[count], left[count] = k*t.dimensions, t.prices[k]-node[topAt]
			count++
		}
	}
	for round := range fitRounds * t.dimensions {
		d := round % t.dimensions
		axis := node[axesAt+axisSize*d:]
		var sumX, sumXX, sumP, sumXP, change float64
		for k, at := range picked[:count] {
			x := t.points[at+d] - axis[middleAt]
			sumX, sumXX, sumP, sumXP = sumX+x, sumXX+x*x, sumP+left[k], sumXP+x*left[k]
		}
		if spread := float64(count)*sumXX - sumX*sumX; spread > 1e-9*axis[halfAt]*axis[halfAt]+1e-200 {
			change = (float64(count)*sumXP - sumX*sumP) / spread
		}
		if round < t.dimensions {
			axis[slopeAt] = 0
		}
		axis[slopeAt] += change
		for k, at := range picked[:count] {
			left[k] -= change * (t.points[at+d] - axis[middleAt])
		}
	}
}

// height is the least that puts the plane over every price.
func (t *Tree) height(axes []float64, from, to int) float64 {
	var middle, slope [planeDimensions]float64
	for d := range t.dimensions {
		middle[d], slope[d] = axes[axisSize*d+middleAt], axes[axisSize*d+slopeAt]
	}
	height, points := math.Inf(-1), t.points[from*t.dimensions:]
	for k, above := range t.prices[from:to] {
		for d, x := range points[k*t.dimensions:][:t.dimensions] {
			above -= slope[d%planeDimensions] * (x - middle[d%planeDimensions])
		}
		if above > height {
			height = above
		}
	}
	return height
}

// Lift follows the prices, which have all had the same amount added.
func (t *Tree) Lift(by float64) {
	for level := range t.levels {
		for k := range (len(t.Order)-1)/size(level) + 1 {
			node := t.node(level, k)
			node[topAt], node[heightAt] = node[topAt]+by, node[heightAt]+by+rounding*(math.Abs(node[heightAt])+math.Abs(by))
		}
	}
}
