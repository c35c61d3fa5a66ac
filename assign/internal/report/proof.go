// This file reports what lets a caller check a result: its duals, its cover, and the bound of an approximate one.

package report

import (
	"errors"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

var errDualOverflow = errors.New("the duals are too large for float64")

// setBound sets a total that the optimum cannot be better than. For an exact answer that is its own total. For an
// approximate one it is the sum of the duals, by weak duality: no full matching costs less than the duals of its
// rows and columns, and those of the columns that it leaves free are 0 or less.
func (b *builder[W]) setBound() {
	r := b.report
	if !b.answer.Approximate {
		r.Bound = r.Total
		if r.Exact != nil {
			r.Exact.Bound = r.Exact.Total
		}
		return
	}

	var floatSum number.Sum
	var integerSum W
	for _, duals := range b.answer.Duals {
		for _, dual := range duals {
			floatSum.Add(float64(dual))
			integerSum += dual
		}
	}

	if r.Exact != nil {
		r.Exact.Bound = int64(integerSum / b.terms.Sign)
		r.Bound = float64(r.Exact.Bound)
		return
	}
	// Rounding must not carry the bound past the total.
	sign := float64(b.terms.Sign)
	r.Bound = min(floatSum.Total(), r.Total*sign) / sign
}

// setProof sets a cover if the number of pairs was to be the greatest, and duals if the costs matter.
func (b *builder[W]) setProof() error {
	costsMatter := b.terms.Sign != 0
	if b.terms.Partial || !costsMatter {
		b.report.Cover = b.cover()
	}
	if costsMatter {
		return b.setDuals()
	}
	return nil
}

// setDuals gives the duals the matrix's sides, and the caller's sign and scale.
func (b *builder[W]) setDuals() error {
	if b.terms.UnmatchedCost != nil {
		b.splitExit()
	}

	r := b.report
	var exact [2][]int64
	for side := range r.dualsMemory {
		found := b.answer.Duals[b.convertSide(side)]
		// Room for at least one keeps the list from being nil, which would mean that there is no proof.
		duals := slab.Resize(r.dualsMemory[side], max(1, len(found)))[:len(found)]
		r.dualsMemory[side] = duals

		for k, dual := range found {
			duals[k] = withoutNegativeZero(float64(dual) / float64(b.terms.Sign))
			if !isFinite(duals[k]) {
				return errDualOverflow
			}
			if r.Exact != nil {
				exact[side] = append(exact[side], int64(dual/b.terms.Sign))
			}
		}
	}

	r.Duals = r.dualsMemory
	if r.Exact != nil {
		r.Exact.RowDuals = exact[costs.RowSide]
		r.Exact.ColDuals = exact[costs.ColSide]
	}
	return nil
}

// splitExit restates the duals in terms of the unmatched cost, which the caller pays on both sides.
//
// The solver charges it all to the rows, as an exit of twice that cost. So an unmatched row has the exit as its dual,
// and an unmatched column has 0. Moving half the exit from the rows' duals to the columns' gives both the unmatched
// cost, and changes no reduced cost.
func (b *builder[W]) splitExit() {
	rowDuals := b.answer.Duals[costs.RowSide]
	colDuals := b.answer.Duals[costs.ColSide]
	halfExit := b.terms.Exit / 2
	amount := halfExit

	// If every place is used, only as much is moved as brings the rows' duals down to half the exit, because a huge
	// unmatched cost would round the duals away.
	if b.unused() == 0 && len(rowDuals) > 0 && len(colDuals) > 0 {
		leastAmount := slices.Max(rowDuals) - halfExit
		greatestAmount := halfExit
		if b.terms.OneToOne {
			greatestAmount -= slices.Max(colDuals)
		}
		amount = min(max(0, leastAmount), greatestAmount)
	}

	for row, dual := range rowDuals {
		rowDuals[row] = answer.Shifted(dual, -amount, b.terms.Whole)
	}
	for col := range colDuals {
		colDuals[col] += amount
	}
}
