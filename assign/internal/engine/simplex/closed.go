package simplex

// This file deals with the rows and columns that are closed: their maximum, or their mass, is 0. They get no arcs,
// since their duals may have to be far larger than any that matter, and would then set the scale. They get their
// duals at the end.

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/pricing"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

func (e *Engine[W]) isClosed(side, k int) bool { return e.problem.MaxOf(side, int32(k)) == 0 }

func (e *Engine[W]) hasClosed(side int) bool {
	return slices.Contains(e.problem.Limits[side].Max, 0) || slices.Contains(e.problem.Masses.Of[side], 0)
}

// hideClosed gives the closed ones of a side a price at which nothing wants them.
func (e *Engine[W]) hideClosed(side int, prices []W) {
	for k := range prices {
		if e.isClosed(side, k) {
			prices[k] = -number.Inf[W]()
		}
	}
}

// firstPrices are the start's prices, which may be nil, with the closed columns hidden.
func (e *Engine[W]) firstPrices(given []W) []W {
	if !e.hasClosed(costs.ColSide) {
		return given
	}
	prices := make([]W, e.count[costs.ColSide])
	copy(prices, given)
	e.hideClosed(costs.ColSide, prices)
	return prices
}

// priceClosed lowers the closed ones' duals until none of their pairs has a negative reduced cost.
func (e *Engine[W]) priceClosed(out *answer.Answer[W]) {
	lines := &e.generator.lines
	v := closedVisitor[W]{duals: out.Duals[lines.Side], prices: out.Duals[1-lines.Side]}
	var open, closed []int32
	for line := range lines.Count {
		if e.isClosed(lines.Side, line) {
			closed = append(closed, int32(line))
		} else {
			open = append(open, int32(line))
		}
	}

	if e.hasClosed(1 - lines.Side) {
		v.closedPrices = slab.Fill(nil, lines.Partners, -number.Inf[W]())
		for partner, price := range v.prices {
			if e.isClosed(1-lines.Side, partner) {
				v.closedPrices[partner] = price
			}
		}
		v.lowered = make([][]W, e.machine.Team.Size())
		workers := lines.Pass(open, v.closedPrices, &v)
		for _, lowered := range v.lowered[:workers] {
			for partner, price := range lowered {
				if number.Finite(price) {
					v.prices[partner] = min(v.prices[partner], price)
				}
			}
		}
	}
	v.closedPrices = nil
	lines.Pass(closed, v.prices, &v)
}

// closedVisitor makes the two passes of priceClosed. The first has closedPrices, and lowers those from the open lines.
// The second lowers the duals of the closed lines.
type closedVisitor[W number.Number] struct {
	duals, prices []W
	// closedPrices hides the partners that are open. Each worker lowers a copy of it.
	closedPrices []W
	lowered      [][]W
}

// Begin implements pricing.Visitor.
func (v *closedVisitor[W]) Begin(worker int) {
	if v.closedPrices != nil {
		v.lowered[worker] = slices.Clone(v.closedPrices)
	}
}

// Visit implements pricing.Visitor.
func (v *closedVisitor[W]) Visit(worker int, line int32, r *pricing.Reader[W]) {
	if v.closedPrices == nil {
		v.duals[line] = min(v.duals[line], r.Least(v.prices))
		return
	}
	lowered := v.lowered[worker]
	violated := r.Some(lowered, v.duals[line], len(lowered))
	for k, partner := range violated.Cols {
		lowered[partner] = min(lowered[partner], violated.Costs[k]-v.duals[line])
	}
}
