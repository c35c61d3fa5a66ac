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
	t.reprice(t.root(), t.parts[0].id)
}

type repriceJob Tree

func (j *repriceJob) Do(worker int) {
	for k := worker; k < len(j.parts); k += j.workers {
		(*Tree)(j).reprice(j.parts[k], math.MaxInt)
	}
}

// reprice does a subtree's nodes that are numbered under done.
func (t *Tree) reprice(s span, done int) {
	if s.id >= done {
		return
	}
	node := t.node(s.id)
	if s.isLeaf() {
		node[topAt] = slices.Max(t.prices[s.from:s.to])
	} else {
		left, right := s.halves()
		t.reprice(left, done)
		t.reprice(right, done)
		node[topAt] = max(t.node(left.id)[topAt], t.node(right.id)[topAt])
	}
	if t.dimensions <= planeDimensions && node[topAt] > math.Inf(-1) {
		t.fit(s, node[axesAt:])
		node[heightAt] = t.height(s, node[axesAt:])
	}
}

// fit sets the slopes by least squares.
func (t *Tree) fit(s span, axes []float64) {
	var picked [fittedPoints]int
	var left [fittedPoints]float64
	count := 0
	for k, step := s.from, (s.to-s.from+fittedPoints-1)/fittedPoints; k < s.to; k += step {
		if t.prices[k] > math.Inf(-1) {
			picked[count], left[count] = k*t.dimensions, t.prices[k]-t.node(s.id)[topAt]
			count++
		}
	}
	for round := range fitRounds * t.dimensions {
		d := round % t.dimensions
		axis := axes[axisSize*d:]
		var sumX, sumXX, sumP, sumXP, change float64
		for k, at := range picked[:count] {
			x := t.points[at+d] - axis[lowAt]
			sumX, sumXX, sumP, sumXP = sumX+x, sumXX+x*x, sumP+left[k], sumXP+x*left[k]
		}
		if spread := float64(count)*sumXX - sumX*sumX; spread > 1e-9*sumX*sumX+1e-200 {
			change = (float64(count)*sumXP - sumX*sumP) / spread
		}
		if round < t.dimensions {
			axis[slopeAt] = 0
		}
		axis[slopeAt] += change
		for k, at := range picked[:count] {
			left[k] -= change * (t.points[at+d] - axis[lowAt])
		}
	}
}

// height is the least that puts the plane over every price.
func (t *Tree) height(s span, axes []float64) float64 {
	var middle, slope [planeDimensions]float64
	for d := range t.dimensions {
		middle[d], slope[d] = (axes[axisSize*d+lowAt]+axes[axisSize*d+highAt])/2, axes[axisSize*d+slopeAt]
	}
	height, points := math.Inf(-1), t.points[s.from*t.dimensions:]
	for k, above := range t.prices[s.from:s.to] {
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
	for at := 0; at < len(t.nodes); at += axesAt + axisSize*t.dimensions {
		height := &t.nodes[at+heightAt]
		t.nodes[at+topAt], *height = t.nodes[at+topAt]+by, *height+by+rounding*(math.Abs(*height)+math.Abs(by))
	}
}
