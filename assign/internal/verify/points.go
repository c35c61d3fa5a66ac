// This file checks that no pair of points has a negative reduced cost. As in feasibility.go, only checkPair refuses a
// pair, and the rest skips those that are sure to pass.

package verify

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/metric"
)

// checkPointPairs walks a tree of the columns' bounding boxes from each row. No reduced cost in a box is under the
// box's least cost, less the row's dual and the greatest of its columns'.
func (d *dualProof[N]) checkPointPairs() {
	v := d.verifier
	duals := any(d.duals).([2][]float64) // Distances are never checked as integers.
	isCovered := [2][]bool{v.findCovered(rowSide, duals[rowSide]), nil}
	if v.isOnLine() {
		anySuspect := false
		for row, isSuspect := range d.screenLine() {
			isCovered[rowSide][row] = isCovered[rowSide][row] || !isSuspect
			anySuspect = anySuspect || isSuspect
		}
		if !anySuspect {
			return
		}
	}
	isCovered[colSide] = v.findCovered(colSide, duals[colSide])
	tree := v.newBoxTree(duals[colSide], func(col int) bool { return !isCovered[colSide][col] })
	hasPlanes := v.clouds.Metric == metric.SqEuclidean && !v.rules.Maximize
	if hasPlanes {
		tree.fitPlanes(duals[colSide])
	}

	v.eachRow(func(row int) {
		if isCovered[rowSide][row] {
			return
		}
		rowDual := duals[rowSide][row]
		point := v.clouds.Point(rowSide, row)
		mayViolate := func(b *box, leastCost, _ float64) bool {
			// As in screenDual, only part of the tolerance is granted, and the rest covers this sum's rounding.
			worstViolation := rowDual + b.greatestDual - leastCost
			terms := min(math.Abs(rowDual)+math.Abs(b.greatestDual), d.dualCap)
			if worstViolation <= screenTolerance*terms || !v.signedDistanceAllowed(leastCost) {
				return false
			}
			isUnderPlane := hasPlanes && rowDual <= b.leastValue(point)
			return !isUnderPlane
		}
		checkCol := func(col int, cost float64) {
			if v.rules.sign()*cost < rowDual+duals[colSide][col] {
				d.checkPair(row, col, pairCost{rounded: cost})
			}
		}
		tree.walk(row, mayViolate, checkCol)
	})
}

// If a side's first distinctPoints points all differ, it has too few copies for a search to pay.
const distinctPoints = 1 << 12

// findCovered marks the rows or columns that need no check, because another has the same point and no lower a dual.
// With limits it marks none, as a pair that is used may then have any reduced cost.
func (v *verifier) findCovered(side int, duals []float64) []bool {
	isCovered := make([]bool, len(duals))
	highestAt := map[string]int{}
	for k := 0; k < len(duals) && v.limits.oneToOne; k++ {
		if k == distinctPoints && len(highestAt) == k {
			break
		}
		point := v.clouds.Point(side, k)
		place := unsafe.String((*byte)(unsafe.Pointer(&point[0])), len(point)*int(unsafe.Sizeof(point[0])))
		highest, isKnown := highestAt[place]
		if isKnown && duals[k] <= duals[highest] {
			isCovered[k] = true
			continue
		}
		if isKnown {
			isCovered[highest] = true
		}
		highestAt[place] = k
	}
	return isCovered
}

// planeMargin is the share of its terms by which a bound from a plane is loosened, for each dimension. It is far more
// than the few operations of each can round away.
const planeMargin = 0x1p-46

// fitPlanes puts a plane over each box's duals. Where they slope, that bounds them far better than their greatest does.
// The slopes are a rough regression on each axis, and the height is then found from every column.
func (t *boxTree) fitPlanes(duals []float64) {
	clouds := t.verifier.clouds
	for k := range t.boxes {
		t.verifier.team.Check()
		b := &t.boxes[k]
		cols := t.cols[b.from:b.to]
		b.slopes = make([]float64, clouds.Dimensions)
		aboveSlopes := func(col int) (height, terms float64) {
			height = duals[col]
			terms = math.Abs(height)
			for d, y := range clouds.Point(colSide, col) {
				rise := b.slopes[d] * (y - b.low[d])
				height -= rise
				terms += math.Abs(rise)
			}
			return height, terms
		}

		for round := range fitRounds * clouds.Dimensions {
			d := round % clouds.Dimensions
			var fit regression
			for at := 0; at < len(cols); at += 1 + len(cols)/leafSize {
				height, _ := aboveSlopes(cols[at])
				fit.add(clouds.Point(colSide, cols[at])[d]-b.low[d], height-b.greatestDual)
			}
			b.slopes[d] += fit.slope()
		}

		b.height = math.Inf(-1)
		for _, col := range cols {
			height, terms := aboveSlopes(col)
			b.height = max(b.height, height+planeMargin*float64(clouds.Dimensions)*terms)
		}
	}
}

// fitRounds is how often each axis's slope is fitted to what the others leave.
const fitRounds = 2

// regression has the sums of a least-squares line.
type regression struct{ count, x, xx, y, xy float64 }

func (r *regression) add(x, y float64) {
	r.count++
	r.x += x
	r.xx += x * x
	r.y += y
	r.xy += x * y
}

// slope is 0 if the points hardly spread.
func (r *regression) slope() float64 {
	const leastSpread = 1e-9
	spread := r.count*r.xx - r.x*r.x
	if spread <= leastSpread*r.count*r.xx {
		return 0
	}
	return (r.count*r.xy - r.x*r.y) / spread
}

// leastValue bounds a point's squared distance to any column of the box, less that column's dual. Along each axis, the
// square less the plane is a parabola. The bound is NaN if it overflows.
func (b *box) leastValue(point []float64) float64 {
	value := -b.height
	terms := math.Abs(b.height)
	for d, x := range point {
		// These are measured from the box's low corner, as the plane is.
		from := x - b.low[d]
		width := b.high[d] - b.low[d]
		lowest := min(max(from+b.slopes[d]/2, 0), width)
		value += (lowest-from)*(lowest-from) - b.slopes[d]*lowest
		farthest := math.Abs(from) + width
		terms += farthest*farthest + math.Abs(b.slopes[d])*width
	}
	return value - planeMargin*float64(len(point))*terms
}
