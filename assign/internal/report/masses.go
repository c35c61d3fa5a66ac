// This file reports the amounts of a problem with masses, and their total.

package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// setAmounts gives the sorted pairs their amounts, in the caller's units. unsorted is the answer's own list.
func (b *builder[W]) setAmounts(sorted, unsorted []answer.Pair[W]) {
	r, w := b.report, b.terms.Weights
	// Room for at least one keeps the list from being nil, which would mean that there are no masses.
	r.amountsMemory = slab.Resize(r.amountsMemory, max(1, len(sorted)))[:len(sorted)]
	r.Amounts = r.amountsMemory
	for k, pair := range unsorted {
		// The sort by row has left each row's position at the end of its pairs.
		first := int32(0)
		if pair.Row > 0 {
			first = r.sortPositions[pair.Row-1]
		}
		at, _ := slices.BinarySearchFunc(sorted[first:r.sortPositions[pair.Row]], pair.Col,
			func(p answer.Pair[W], col int32) int { return cmp.Compare(p.Col, col) })
		r.Amounts[int(first)+at] = amountOf(w, pair.Row, pair.Col, b.answer.Amounts[k])
	}
}

// amountOf converts a pair's grains. If they are all that its row or column has, the amount is that mass as it was
// given.
func amountOf(w *costs.Weights, row, col int32, grains int64) float64 {
	smallerMass := min(w.Given[costs.RowSide][row], w.Given[costs.ColSide][col])
	if grains == w.Of[costs.RowSide][row] || grains == w.Of[costs.ColSide][col] {
		return smallerMass
	}
	return min(float64(grains)*w.Grain, smallerMass)
}

// unmovedMass is what the answer leaves on both sides. Mere crumbs count as none, as an unmatched cost may be huge.
func (b *builder[W]) unmovedMass() float64 {
	w := b.terms.Weights
	moved := costs.TotalMass(b.answer.Amounts)
	unmoved := w.Unusable
	for _, masses := range w.Of {
		if left := costs.TotalMass(masses) - moved; left > w.Tolerance() {
			unmoved += float64(left) * w.Grain
		}
	}
	return unmoved
}

// shortMass is how much a conflict falls short by, from the masses as they were given.
func (b *builder[W]) shortMass(found *answer.Conflict) float64 {
	w := b.terms.Weights
	needySide := b.convertSide(found.NeedySide)
	var short number.Sum
	if found.Kind == answer.TooMany {
		short.Add(*b.terms.MovedMass)
	}
	for side, masses := range w.Given {
		for k, marked := range found.Marked[b.convertSide(side)] {
			switch {
			case side != needySide && marked, side == needySide && !marked && found.Kind == answer.TooMany:
				short.Add(-masses[k])
			case side == needySide && marked && found.Kind != answer.TooMany:
				short.Add(masses[k])
			}
		}
	}
	return math.Max(short.Total(), math.SmallestNonzeroFloat64)
}
