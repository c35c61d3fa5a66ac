// This file lets a check cover every pair of points without computing most of their distances. The columns' points
// are put in nested bounding boxes, as in a k-d tree. A box bounds the distances from a row's point to all the points
// in it, and a check that the bounds settle need not look inside. It shares no code with the engines' tree.

package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// leafSize is the most points in a box that is not split. Their distances are computed in one call.
	leafSize = 32
	// distanceBatch is the number that the kernel's count of points must be a multiple of. It divides leafSize.
	distanceBatch = 16
	// unsorted stands for no dimension, when points are not yet sorted along any.
	unsorted = -1
)

// boxTree is a tree of bounding boxes around some of the columns' points.
type boxTree struct {
	verifier *verifier
	// cols lists the columns, in an order that keeps each box's together.
	cols []int
	// panels has their points in that order, laid out for the kernel.
	panels kernel.Panels
	// boxes is the tree in preorder: each box comes just before those inside it.
	boxes []box
}

// box is the bounding box of the tree's cols[from:to].
type box struct {
	from, to int
	// next is the index of the first later box that is not inside this one.
	next int
	// greatestDual is the greatest of its columns' duals.
	greatestDual float64
	// low and high are its least and greatest coordinate in each dimension.
	low, high []float64
	// slopes and height give a plane over its columns' duals, once fitPlanes has run. The height is at the low corner.
	slopes []float64
	height float64
}

// newBoxTree builds a tree of the columns that are wanted, or of all if wanted is nil. colDuals may be nil too.
func (v *verifier) newBoxTree(colDuals []float64, wanted func(col int) bool) *boxTree {
	t := &boxTree{verifier: v}
	for col := range v.matrix.Cols {
		if wanted == nil || wanted(col) {
			t.cols = append(t.cols, col)
		}
	}
	if len(t.cols) == 0 {
		return t
	}

	t.addSubtree(0, len(t.cols), unsorted, colDuals)
	t.panels.Lay(len(t.cols), v.clouds.Dimensions, func(k int) []float64 { return v.clouds.Point(colSide, t.cols[k]) })
	return t
}

// addSubtree adds the box of cols[from:to], which are sorted along the dimension sortedBy, and the boxes inside it.
func (t *boxTree) addSubtree(from, to, sortedBy int, colDuals []float64) {
	t.verifier.team.Check()
	index := len(t.boxes)
	t.boxes = append(t.boxes, t.boundingBox(from, to, colDuals))

	if to-from > leafSize {
		widest := t.boxes[index].widestDimension()
		if widest != sortedBy {
			t.sortAlong(widest, t.cols[from:to])
		}
		// The cut is near the middle, at a multiple of leafSize, so every leaf starts on one of the kernel's batches.
		fullLeaves := (to - from) / leafSize
		middle := from + (fullLeaves+1)/2*leafSize
		t.addSubtree(from, middle, widest, colDuals)
		t.addSubtree(middle, to, widest, colDuals)
	}
	t.boxes[index].next = len(t.boxes)
}

func (t *boxTree) boundingBox(from, to int, colDuals []float64) box {
	clouds := t.verifier.clouds
	first := clouds.Point(colSide, t.cols[from])
	b := box{from: from, to: to, greatestDual: math.Inf(-1), low: slices.Clone(first), high: slices.Clone(first)}

	for _, col := range t.cols[from:to] {
		for d, x := range clouds.Point(colSide, col) {
			b.low[d] = min(b.low[d], x)
			b.high[d] = max(b.high[d], x)
		}
		if colDuals != nil {
			b.greatestDual = max(b.greatestDual, colDuals[col])
		}
	}
	return b
}

func (b *box) widestDimension() (widest int) {
	for d := range b.low {
		if b.high[d]-b.low[d] > b.high[widest]-b.low[widest] {
			widest = d
		}
	}
	return widest
}

// sortAlong sorts columns by one coordinate of their points.
func (t *boxTree) sortAlong(dimension int, cols []int) {
	clouds := t.verifier.clouds
	coordinates := clouds.Coordinates[colSide][dimension:]
	stride := clouds.Dimensions
	slices.SortFunc(cols, func(a, b int) int { return cmp.Compare(coordinates[a*stride], coordinates[b*stride]) })
}

// walk goes down the tree for one row. It gives enter each box that it meets, with bounds on sign × the row's costs
// in that box, and skips the box's contents if enter returns false. It gives visit each column of the leaves that it
// enters, with its cost.
func (t *boxTree) walk(row int, enter func(b *box, least, most float64) bool, visit func(col int, cost float64)) {
	v := t.verifier
	point := v.clouds.Point(rowSide, row)
	var costs [leafSize]float64

	index := 0
	for index < len(t.boxes) {
		b := &t.boxes[index]
		least, most := t.signedCostBounds(point, b)
		if !enter(b, least, most) {
			index = b.next
			continue
		}

		isLeaf := b.next == index+1
		if isLeaf {
			paddedCount := (b.to - b.from + distanceBatch - 1) / distanceBatch * distanceBatch
			v.kernels.Distances(v.clouds.Metric, point, &t.panels, b.from, paddedCount, costs[:], 0)
			for k, col := range t.cols[b.from:b.to] {
				visit(col, costs[k])
			}
		}
		index++
	}
}

// signedCostBounds bounds sign × the cost of pairing a point with any point in a box.
//
// It does the same arithmetic as a distance does, on the box's coordinates that give the least and the greatest
// term in each dimension. Rounding never reverses the order of two numbers, so the bounds hold for the rounded
// distances too.
func (t *boxTree) signedCostBounds(point []float64, b *box) (least, most float64) {
	m := t.verifier.clouds.Metric
	for d, x := range point {
		near, far := extremeCoordinates(m, x, b.low[d], b.high[d])
		least = m.Sum().Add(least, x, near)
		most = m.Sum().Add(most, x, far)
	}
	least = m.Finish(least)
	most = m.Finish(most)

	// The arcsine is not correctly rounded, so it might reverse an order. Widening the bounds only enters more boxes.
	if m == metric.Haversine {
		least *= 1 - gapTolerance
		most *= 1 + gapTolerance
	}

	if t.verifier.rules.Maximize {
		return -most, -least
	}
	return least, most
}

// extremeCoordinates returns the coordinates from low to high that make the least and the greatest term with x.
func extremeCoordinates(m metric.Metric, x, low, high float64) (near, far float64) {
	if m == metric.Dot {
		if x < 0 {
			return high, low
		}
		return low, high
	}

	near, far = low, high
	if x-low > high-x {
		near, far = far, near
	}
	if low < x && x < high {
		near = x
	}
	return near, far
}

// eachRow calls do for every row, on all the workers at once.
func (v *verifier) eachRow(do func(row int)) {
	v.team.Run(rowsJob{verifier: v, do: do})
}

// rowsJob is the parallel job of eachRow.
type rowsJob struct {
	verifier *verifier
	do       func(row int)
}

// Do takes a worker's share of the rows.
func (j rowsJob) Do(worker int) {
	team := &j.verifier.team
	from, to := shard.Share(j.verifier.matrix.Rows, worker, team.Size())
	for row := from; row < to; row++ {
		team.Check()
		j.do(row)
	}
}
