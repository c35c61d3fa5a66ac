// Package kdtree finds a row's columns of least value when the costs are distances between points, without visiting
// the other columns. The value of a column to a row is the pair's cost less the column's price.
//
// It is the k-d tree of Bentley ("Multidimensional binary search trees used for associative searching", 1975), with
// the branch-and-bound search of Friedman, Bentley and Finkel ("An algorithm for finding best matches in logarithmic
// expected time", 1977). It departs from them in two ways:
//
//   - The points have prices. So besides the box around its points, each node has two ceilings over their prices: the
//     highest price, and a sloping plane. Where the rows' and the columns' clouds differ in shape, the prices slope
//     steeply, and only the plane keeps a search near its answer.
//   - A node has eight children and a leaf has sixteen points, so that one call to a vector kernel takes them all.
//
// Invariant: no price is above the ceilings of the nodes that hold its point. The engines only lower prices, so that
// stays true without the tree being told, although the ceilings grow loose.
//
// Cost: Reprice makes the ceilings tight again in O(n log n) for n points. In d dimensions a search visits about 2^d
// leaves.
//
// This file has the tree's layout. build.go builds it, prices.go sets the ceilings, bound.go bounds the values in a
// node, search.go searches, and sift.go reads whole runs of points.
package kdtree

import (
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// leafPoints is the number of points in a leaf, which is what one call to the distance kernel takes.
	leafPoints = 16
	// fanOut is the number of children of a node, which is what one call to the kernel for bounds takes.
	fanOut = kernel.Boxes
	// familyPoints is the number of points in a family of leaves.
	familyPoints = fanOut * leafPoints
	// fanOutBits is the base-2 logarithm of fanOut.
	fanOutBits = 3
)

// Tree holds the points of one side. It has no pointers between nodes: the points are put in an order in which each
// node has a run of them, and level 0 is the leaves. Node k of a level has the k-th run of pointsPerNode(level) points.
type Tree struct {
	// Costs must be set before Build.
	Costs
	// InOrder may be set before Build too. It says that points which are near each other already have numbers that are.
	InOrder bool
	// Order lists the points' numbers, leaf by leaf.
	Order []int32

	dimensions int
	// isFlat says that the tree has no nodes, as they would prune too little.
	isFlat bool
	// coordinates and prices are those of the points, in that order.
	coordinates []float64
	prices      []float64
	// panels has the coordinates again, as the distance kernel takes them.
	panels kernel.Panels
	// levels holds the nodes of each level, laid out as topPriceAt describes.
	levels [][]float64
	// kernelCanBound says that the costs are distances just as they are, and that a vector kernel gives their bounds.
	kernelCanBound bool
	// The bounds come from the distances by boundMetric, times scale, less margin. The tree holds its prices divided by
	// scale. That is for the metrics on the sphere, whose chords are quicker to bound. Otherwise scale is 1, and
	// margin is 0.
	boundMetric   metric.Metric
	scale, margin float64

	machine *machine.Machine
	workers int
	// unsorted holds the runs of points that the workers share in Sort.
	unsorted []run
}

// Costs says how the distances between points become costs.
type Costs struct {
	// Metric gives the distance.
	Metric metric.Metric
	// Sign multiplies it. It is negative to maximize.
	Sign float64
	// Threshold forbids the pairs for which that product is above it. It is +Inf to forbid none.
	Threshold float64
	// Unweighted says that every allowed pair costs 0.
	Unweighted bool
}

// A node is a few numbers. A family of fanOut siblings is stored interleaved, as kernel.Table.Bounds takes it, so each
// number of a node is fanOut after the one before. These are their offsets from the node's first.
const (
	// topPriceAt has the highest price of the node's points, or -Inf if none is in play.
	topPriceAt = 0
	// heightAt has the height of the plane over the prices, at the middle of the box.
	heightAt = fanOut
	// axesAt is where the numbers of the first axis begin. Those of each further axis are axisSize later.
	axesAt   = 2 * fanOut
	axisSize = 3 * fanOut
)

// These are the offsets of an axis's numbers from its first.
const (
	// middleAt has the middle of the box.
	middleAt = 0
	// halfWidthAt has half the width of the box.
	halfWidthAt = fanOut
	// slopeAt has the slope of the plane.
	slopeAt = 2 * fanOut
)

// pointsPerNode returns how many points each node of a level has. The last node may have fewer.
func pointsPerNode(level int) int { return leafPoints << (fanOutBits * level) }

// nodesFor returns how many nodes of a level it takes to hold that many points, which must be at least one.
func nodesFor(points, level int) int { return (points-1)/pointsPerNode(level) + 1 }

// familySize returns how many numbers a family of siblings takes.
func (t *Tree) familySize() int { return axesAt + axisSize*t.dimensions }

// node returns a slice that begins at the first number of node k of a level.
func (t *Tree) node(level, k int) []float64 {
	return t.levels[level][k/fanOut*t.familySize()+k%fanOut:]
}

// point returns the coordinates of the point at position k of Order.
func (t *Tree) point(k int) []float64 { return t.coordinates[k*t.dimensions:][:t.dimensions] }

// eachNode calls visit with one worker's share of the nodes, and with the run of points, [from, to), that each has.
func (t *Tree) eachNode(worker int, visit func(node []float64, from, to int)) {
	points := len(t.Order)
	for level := range t.levels {
		t.machine.Team.Check()
		size := pointsPerNode(level)
		firstNode, endNode := shard.Share(nodesFor(points, level), worker, t.workers)
		for k := firstNode; k < endNode; k++ {
			visit(t.node(level, k), k*size, min((k+1)*size, points))
		}
	}
}
