// Package reduce turns a problem into a smaller or plainer one, and that one's answer back.
// A reduction solves nothing: its caller does that in between.
package reduce

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Relabelled is the inverse of a reduction that only renumbers, reorders or drops unusable pairs.
func Relabelled[W number.Number](p *costs.Problem[W], part answer.Part, outcome answer.Outcome, inner, out *answer.Answer[W]) {
	rows, cols := p.Shape()
	duals := p.WantsDuals && outcome == answer.Solved
	if duals {
		out.ZeroDuals(rows, cols)
	}
	out.Absorb(inner, part, duals)
	out.Conflict.Absorb(&inner.Conflict, part, rows, cols)
	out.NoBetter.Absorb(&inner.NoBetter, part, rows, cols)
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

// Order puts points that are near one another next to one another. Its inverse is Relabelled.
func Order[W number.Number](p *costs.Problem[W], m *machine.Machine) (inner costs.Problem[W], part answer.Part) {
	m.Team.Enter(shard.Ordering)
	var tree kdtree.Tree
	for side, view := range [2]costs.View{p.View, p.View.Flip()} {
		count, _ := view.Shape()
		tree.Sort(count, view.Point, m)
		part.Picked[side], tree.Order = tree.Order, nil
	}
	inner = picked(p, part)
	inner.Layout = costs.Local
	return inner, part
}

// shuffledCells is the size past which a dense matrix's columns keep their order, as reading them in
// another takes longer than most solves.
const shuffledCells = 1 << 20

// Shuffle draws the order of the rows and columns by lot. Its inverse is Relabelled.
func Shuffle[W number.Number](p *costs.Problem[W]) (inner costs.Problem[W], part answer.Part) {
	rows, cols := p.Shape()
	lot := rand.NewChaCha8(sha256.Sum256(binary.LittleEndian.AppendUint64(nil, p.Seed)))
	for side, size := range [2]int{rows, cols} {
		if side == number.Bit(p.Flipped) || p.Matrix.IsSparse() || p.Matrix.Values.Len() <= shuffledCells {
			order := slab.Sequence(nil, size)
			rand.New(lot).Shuffle(size, func(a, b int) { order[a], order[b] = order[b], order[a] })
			part.Picked[side] = order
		}
	}
	if inner = picked(p, part); p.Matrix.IsSparse() {
		inner.Layout = costs.Scattered
	}
	inner.HasSeed, inner.Shuffled = false, true
	return inner, part
}

func picked[W number.Number](p *costs.Problem[W], part answer.Part) costs.Problem[W] {
	inner := *p
	inner.View = p.Select(part.Picked[costs.RowSide], part.Picked[costs.ColSide])
	for side := 0; side < 2 && !p.OneToOne(); side++ {
		inner.Limits[side] = pickLimits(p.Limits[side], part.Picked[side])
	}
	return inner
}

// Flip makes the columns of a problem with limits its rows. Their unused places become exits, at the
// same cost as the rows' or, if the rows must be full, at none.
func Flip[W number.Number](p *costs.Problem[W]) costs.Problem[W] {
	inner := p.Flip().FullAndExact()
	if cols := &inner.Limits[costs.ColSide]; !p.HasExit() {
		inner.Exit, cols.Min = 0, cols.Max
	}
	return inner
}

// Unflip is the inverse of Flip.
func Unflip[W number.Number](p, flipped *costs.Problem[W], inner, out *answer.Answer[W]) {
	if Relabelled(p, answer.Part{Flipped: true}, answer.Solved, inner, out); p.WantsDuals {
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
	inner := p.FullAndExact()
	inner.Goals = costs.Goals{}
	if inner.Sign, inner.Exit, inner.Whole, inner.WantsDuals = 0, number.Inf[W](), true, false; need != nil {
		most := p.Limits[costs.ColSide].Max
		inner.Limits = [2]costs.Limits{{Min: need, Max: need}, {Min: make([]int32, len(most)), Max: most}}
	}
	return inner
}
