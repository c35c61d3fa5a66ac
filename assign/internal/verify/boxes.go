package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// smallestBox is the number of points whose distances are taken at once.
const smallestBox = 32

// boxes nests the columns' points, so that a walk can pass over most of them. It shares nothing with the engines' tree.
type boxes struct {
	*verifier
	cols []int
	laid kernel.Panels
	// nested lists each box before those inside it.
	nested []box
}

// box holds cols[from:to]. after is the next box that is not inside it, and top its greatest dual.
type box struct {
	from, to, after int
	top             float64
	low, high       []float64
}

// newBoxes takes the columns that are wanted. Either argument may be nil.
func (v *verifier) newBoxes(duals []float64, wanted func(col int) bool) *boxes {
	b := &boxes{verifier: v}
	for col := range v.matrix.Cols {
		if wanted == nil || wanted(col) {
			b.cols = append(b.cols, col)
		}
	}
	if len(b.cols) > 0 {
		b.nest(0, len(b.cols), -1, duals)
		b.laid.Lay(len(b.cols), v.clouds.Dimensions, func(k int) []float64 { return v.clouds.Point(colSide, b.cols[k]) })
	}
	return b
}

func (b *boxes) nest(from, to, sortedBy int, duals []float64) {
	b.team.Check()
	cols, first := b.cols[from:to], b.clouds.Point(colSide, b.cols[from])
	own, longest := box{from: from, to: to, top: math.Inf(-1), low: slices.Clone(first), high: slices.Clone(first)}, 0
	for _, col := range cols {
		for d, x := range b.clouds.Point(colSide, col) {
			own.low[d], own.high[d] = min(own.low[d], x), max(own.high[d], x)
		}
		if duals != nil {
			own.top = max(own.top, duals[col])
		}
	}
	for d := range first {
		if own.high[d]-own.low[d] > own.high[longest]-own.low[longest] {
			longest = d
		}
	}
	at := len(b.nested)
	if b.nested = append(b.nested, own); len(cols) > smallestBox {
		if longest != sortedBy {
			coordinates, step := b.clouds.Coordinates[colSide][longest:], len(first)
			slices.SortFunc(cols, func(x, y int) int { return cmp.Compare(coordinates[x*step], coordinates[y*step]) })
		}
		middle := from + (len(cols)/smallestBox+1)/2*smallestBox
		b.nest(from, middle, longest, duals)
		b.nest(middle, to, longest, duals)
	}
	b.nested[at].after = len(b.nested)
}

// walk asks of each box whether to enter it, given bounds on sign × its costs from a row's point.
// It visits the points of the smallest boxes that it enters.
func (b *boxes) walk(row int, enter func(own *box, least, most float64) bool, visit func(col int, cost float64)) {
	point := b.clouds.Point(rowSide, row)
	var costs [smallestBox]float64
	for at := 0; at < len(b.nested); at++ {
		own := &b.nested[at]
		if least, most := b.bounds(point, own); !enter(own, least, most) {
			at = own.after - 1
		} else if own.after == at+1 {
			b.table.Distances(b.clouds.Metric, point, &b.laid, own.from, (own.to-own.from+15)&^15, costs[:], 0)
			for k, col := range b.cols[own.from:own.to] {
				visit(col, costs[k])
			}
		}
	}
}

// bounds takes the same steps as a distance does, on the box's extremes. Rounding keeps their order.
func (b *boxes) bounds(point []float64, own *box) (least, most float64) {
	m := b.clouds.Metric
	for d, x := range point {
		near, far := own.low[d], own.high[d]
		if m == metric.Dot && x < 0 || m != metric.Dot && x-near > far-x {
			near, far = far, near
		}
		if m != metric.Dot && own.low[d] < x && x < own.high[d] {
			near = x
		}
		least, most = m.Sum().Add(least, x, near), m.Sum().Add(most, x, far)
	}
	if least, most = m.Finish(least), m.Finish(most); m == metric.Haversine {
		least, most = least*(1-gapTolerance), most*(1+gapTolerance) // asin may not keep it
	}
	if b.options.Maximize {
		return -most, -least
	}
	return least, most
}

// rowsJob shares the rows among the workers.
type rowsJob struct {
	*verifier
	do func(row int)
}

func (v *verifier) eachRow(do func(row int)) { v.team.Run(rowsJob{v, do}) }

func (j rowsJob) Do(worker int) {
	for row, to := shard.Share(j.matrix.Rows, worker, j.team.Size()); row < to; row++ {
		j.team.Check()
		j.do(row)
	}
}
