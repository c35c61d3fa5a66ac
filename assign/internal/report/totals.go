// This file gives the pairs their costs in the caller's sign and scale, and sums them.

package report

import (
	"errors"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// maxExactTotal bounds a total that is given as an int64. It is tested on the same sum in floats, which cannot wrap
// around. It is half of int64's range, which leaves a wide margin for that sum's rounding.
const maxExactTotal = 0x1p62

var (
	errIntegerOverflow = errors.New("the optimal total is too large for int64; use floats")
	errFloatOverflow   = errors.New("the optimal total is too large for float64")
)

// setTotals sets the report's costs, total and objective. A report of a conflict pays no unmatched cost.
func (b *builder[W]) setTotals(sorted []answer.Pair[W]) error {
	r := b.report
	r.Costs = slab.Resize(r.Costs, len(sorted))

	if b.terms.Sign == 0 {
		slab.Fill(r.Costs, len(sorted), 1)
		r.Total = float64(len(sorted))
	} else {
		// Sign is a power of two or its negative, so multiplying by its inverse is exact.
		inverseSign := 1 / float64(b.terms.Sign)
		pairCosts := r.Costs
		var total number.Sum
		for k := range sorted {
			pairCosts[k] = float64(sorted[k].Cost) * inverseSign
			total.Add(pairCosts[k] * r.amountOf(k))
		}
		r.Total = total.Total()
	}

	if r.Exact != nil {
		if err := b.setExactTotal(sorted); err != nil {
			return err
		}
	}

	r.Objective = r.Total
	if b.terms.UnmatchedCost != nil && r.Conflict == nil {
		if err := b.addUnmatchedCost(); err != nil {
			return err
		}
	}
	if !isFinite(r.Objective) {
		return errFloatOverflow
	}
	return nil
}

// setExactTotal sums the costs again as integers, and replaces the total in floats by that sum.
func (b *builder[W]) setExactTotal(sorted []answer.Pair[W]) error {
	r := b.report
	if math.Abs(r.Total) > maxExactTotal {
		return errIntegerOverflow
	}

	if b.terms.Sign != 0 {
		for k := range sorted {
			cost := int64(sorted[k].Cost / b.terms.Sign)
			r.Exact.Costs = append(r.Exact.Costs, cost)
			r.Exact.Total += cost * int64(r.amountOf(k))
		}
	}
	r.Exact.Objective = r.Exact.Total
	r.Total = float64(r.Exact.Total)
	return nil
}

// addUnmatchedCost adds the cost of the unused places to the objective. A place is one of the pairs that a row or
// column may be in, so each pair uses two.
func (b *builder[W]) addUnmatchedCost() error {
	r := b.report
	unmatchedCost := *b.terms.UnmatchedCost
	unused := b.unused()
	r.Objective += unmatchedCost * unused
	if r.Exact == nil {
		return nil
	}

	if math.Abs(r.Objective) > maxExactTotal {
		return errIntegerOverflow
	}
	// The unmatched cost may have a fraction. Its multiple is split again, into a carry and what is left.
	whole, fraction := math.Modf(unmatchedCost)
	carry, leftOver := math.Modf(fraction * unused)
	r.Exact.Objective += int64(whole)*int64(unused) + int64(carry)
	r.Exact.Fraction = leftOver
	return nil
}

// unused is the number of places, or the mass, that the answer leaves on both sides.
func (b *builder[W]) unused() float64 {
	if b.terms.Weights != nil {
		return b.unmovedMass()
	}
	return float64(b.terms.Places[costs.RowSide] + b.terms.Places[costs.ColSide] - 2*len(b.report.Pairs))
}

// amountOf is what pair k carries, which is 1 if there are no masses.
func (r *Report) amountOf(k int) float64 {
	if r.Amounts == nil {
		return 1
	}
	return r.Amounts[k]
}

// isFinite is false for either infinity, and for NaN.
func isFinite(x float64) bool {
	return math.Abs(x) <= math.MaxFloat64
}
