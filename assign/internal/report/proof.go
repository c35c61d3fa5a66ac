package report

import (
	"errors"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// bound sums the duals, which bounds any full matching's total as no price is above 0.
func (b *builder[W]) bound() {
	if b.Bound = b.Total; b.Exact != nil {
		b.Exact.Bound = b.Exact.Total
	}
	if !b.answer.Approximate {
		return
	}
	var bound number.Sum
	var exact W
	for _, duals := range b.answer.Duals {
		for _, dual := range duals {
			bound.Add(float64(dual))
			exact += dual
		}
	}
	if sign := float64(b.terms.Sign); b.Exact == nil {
		b.Bound = min(bound.Total(), b.Total*sign) / sign
	} else {
		b.Exact.Bound = int64(exact / b.terms.Sign)
		b.Bound = float64(b.Exact.Bound)
	}
}

func (b *builder[W]) proof() error {
	if b.terms.UnmatchedCost != nil {
		b.shareExit()
	}
	var exact [2][]int64
	for side := range b.duals {
		duals := b.answer.Duals[b.part.Side(side)]
		b.duals[side] = slab.Resize(b.duals[side], max(1, len(duals)))[:len(duals)] // never nil
		for k, dual := range duals {
			b.duals[side][k] = float64(dual)/float64(b.terms.Sign) + 0 // adding 0 turns -0 into 0
			if !(math.Abs(b.duals[side][k]) <= math.MaxFloat64) {
				return errors.New("the duals are too large for float64")
			}
			if b.Exact != nil {
				exact[side] = append(exact[side], int64(dual/b.terms.Sign))
			}
		}
	}
	if b.Duals = b.duals; b.Exact != nil {
		b.Exact.RowDuals, b.Exact.ColDuals = exact[costs.RowSide], exact[costs.ColSide]
	}
	return nil
}

// shareExit moves an amount from the rows' duals to the columns', so that an unused place has the same dual on
// either side: the unmatched cost, which is half the exit. If every place is used, it moves only as much as brings the
// rows' duals down to that, since a huge unmatched cost would round the duals away.
func (b *builder[W]) shareExit() {
	rows, cols := b.answer.Duals[costs.RowSide], b.answer.Duals[costs.ColSide]
	pairs := len(b.Pairs)
	unmatchedCost := b.terms.Exit / 2
	amount := unmatchedCost
	if len(rows) > 0 && len(cols) > 0 && pairs == b.terms.Places[costs.RowSide] && pairs == b.terms.Places[costs.ColSide] {
		amount = min(max(0, slices.Max(rows)-unmatchedCost), unmatchedCost-min(0, slices.Max(cols)))
	}
	for row, dual := range rows {
		rows[row] = answer.Shifted(dual, -amount, b.terms.Whole)
	}
	for col := range cols {
		cols[col] += amount
	}
}
