// Package reduce turns a problem into a smaller or plainer one, and that one's answer back.
// A reduction solves nothing: its caller does that in between.
package reduce

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/shard"
)

// Relabelled is the inverse of a reduction that only renumbers, reorders or drops unusable pairs.
func Relabelled[W number.Number](p *costs.Problem[W], part answer.Part, outcome answer.Outcome, inner, out *answer.Answer[W]) {
	rows, cols := p.Shape()
	duals := p.Proof && outcome == answer.Solved
	if duals {
		out.ZeroDuals(rows, cols)
	}
	out.Absorb(inner, part, duals)
	out.Conflict.Absorb(&inner.Conflict, part, rows, cols)
}

// Band puts a whole sparse view in band order. Its inverse is Relabelled.
func Band[W number.Number](p *costs.Problem[W], transposer *costs.Transposer, m *machine.Machine) (costs.Problem[W], answer.Part) {
	m.Team.Enter(shard.Ordering)
	order, inner := costs.BandOrder(p.Matrix, transposer, &m.Team), *p
	if inner.Rows, inner.Cols, inner.Layout = order.Rows, order.Cols, costs.Local; p.Flipped {
		inner.Rows, inner.Cols = order.Cols, order.Rows
	}
	return inner, answer.Part{Picked: [2][]int32{inner.Rows, inner.Cols}}
}

// Flip makes the columns of a problem with limits its rows. Their unused places become exits, at the
// same cost as the rows' or, if the rows must be full, at none.
func Flip[W number.Number](p *costs.Problem[W]) costs.Problem[W] {
	inner := p.Flip().Plain()
	if cols := &inner.Limits[costs.ColSide]; !p.HasExit() {
		inner.Exit, cols.Min = 0, cols.Max
	}
	return inner
}

// Unflip is the inverse of Flip.
func Unflip[W number.Number](p, flipped *costs.Problem[W], inner, out *answer.Answer[W]) {
	if Relabelled(p, answer.Part{Flipped: true}, answer.Solved, inner, out); p.Proof {
		shift(out.Duals[costs.RowSide], nil, flipped.Exit, p.Whole)
		shift(out.Duals[costs.ColSide], nil, -flipped.Exit, p.Whole)
	}
}

// shift adds an amount to the picked duals, or to all if picked is nil.
func shift[W number.Number](duals []W, picked []int32, by W, whole bool) {
	count := len(duals)
	if picked != nil {
		count = len(picked)
	}
	for k := range count {
		dual := &duals[costs.Pick(picked, k)]
		*dual = answer.Shifted(*dual, by, whole)
	}
}

// Unweighted asks only whether each row can have need pairs, within the columns' maxima.
// need is nil for a one-to-one problem. Its conflict is one of the problem too.
func Unweighted[W number.Number](p *costs.Problem[W], need []int32) costs.Problem[W] {
	inner := p.Plain()
	if inner.Sign, inner.Exit, inner.Whole, inner.Proof = 0, number.Inf[W](), true, false; need != nil {
		most := p.Limits[costs.ColSide].Max
		inner.Limits = [2]costs.Limits{{Min: need, Max: need}, {Min: make([]int32, len(most)), Max: most}}
	}
	return inner
}
