// This file screens the duals of points on a line, where the cost is the plain distance. Nearly every pair may be tight
// there, so bounding boxes settle little.
//
// For a column at y that is not beyond a row at x, the reduced cost is (x − u) − (y + v). So a sweep along the line
// needs only the greatest y + v that is within reach. A second sweep, on the mirror image, takes the other columns.

package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/internal/metric"
)

// placed is a row or column, with its point and its dual as screenDual gives it.
type placed struct {
	at, dual float64
	number   int
}

// isOnLine reports whether the least total of distances is wanted, between points that have one coordinate.
func (v *verifier) isOnLine() bool {
	return v.clouds.Dimensions == 1 && v.clouds.Metric.IsLength() && !v.rules.Maximize
}

// screenLine marks the rows for which it cannot rule out a pair that checkPair would refuse.
func (d *dualProof[N]) screenLine() (suspects []bool) {
	var sides [2][]placed
	for side, duals := range d.duals {
		sides[side] = make([]placed, len(duals))
		for k, dual := range duals {
			sides[side][k] = placed{at: d.verifier.clouds.Point(side, k)[0], dual: d.screenDual(dual), number: k}
		}
	}
	d.verifier.team.Run(sortJob{sides: sides, workers: d.verifier.team.Size()})

	suspects = make([]bool, len(sides[rowSide]))
	d.verifier.sweep(sides, suspects)
	for _, points := range sides {
		slices.Reverse(points)
		for k := range points {
			points[k].at = -points[k].at
		}
	}
	d.verifier.sweep(sides, suspects)
	return suspects
}

// sortJob puts each side in the order of the line.
type sortJob struct {
	sides   [2][]placed
	workers int
}

// Do sorts a worker's share of the sides.
func (j sortJob) Do(worker int) {
	for side := worker; side < len(j.sides); side += j.workers {
		slices.SortFunc(j.sides[side], func(a, b placed) int { return cmp.Compare(a.at, b.at) })
	}
}

// sweep marks the rows that may have a negative reduced cost with a column that is not beyond them.
func (v *verifier) sweep(sides [2][]placed, suspects []bool) {
	v.team.Check()
	cols := sides[colSide]
	// leaders are the columns so far whose y + v no later one's reaches. So the first that is within reach is the
	// greatest.
	var leaders []placed
	for _, row := range sides[rowSide] {
		for ; len(cols) > 0 && cols[0].at <= row.at; cols = cols[1:] {
			col := cols[0]
			if math.IsNaN(col.dual) {
				col.dual = math.MaxFloat64 / 2 // It is too large to be screened.
			}
			for len(leaders) > 0 && sumIsAtMost(leaders[len(leaders)-1], col) {
				leaders = leaders[:len(leaders)-1]
			}
			leaders = append(leaders, col)
		}
		for len(leaders) > 0 && !v.isWithinReach(v.clouds.Metric, row.at, leaders[0].at) {
			leaders = leaders[1:]
		}
		if len(leaders) > 0 && !sumIsAtMost(leaders[0], placed{at: row.at, dual: -row.dual}) {
			suspects[row.number] = true
		}
	}
}

func (v *verifier) isWithinReach(m metric.Metric, x, y float64) bool {
	return v.signedDistanceAllowed(m.Distance([]float64{x}, []float64{y}))
}

// sumIsAtMost compares the sums of two points with their duals, exactly. It is false if one is NaN.
func sumIsAtMost(a, b placed) bool {
	first := carefulSum{value: a.at}
	first.add(a.dual)
	second := carefulSum{value: b.at}
	second.add(b.dual)
	return first.value < second.value || first.value == second.value && first.lost <= second.lost
}
