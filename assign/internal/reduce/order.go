// The reductions in this file only renumber the rows and columns. They change no cost, so an optimum of the
// inner problem is one of the outer, and Relabelled is the inverse of each.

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

// Band orders a sparse problem so that its pairs lie near the diagonal, where they can be cut into shards that
// are solved side by side. The problem's view must be of the whole matrix.
func Band[W number.Number](
	p *costs.Problem[W], transposer *costs.Transposer, m *machine.Machine,
) (costs.Problem[W], answer.Part) {
	m.Team.Enter(shard.Ordering)
	order := costs.BandOrder(p.Matrix, transposer, &m.Team)

	inner := *p
	inner.Layout = costs.Local
	inner.Rows, inner.Cols = order.Rows, order.Cols
	if p.Flipped {
		inner.Rows, inner.Cols = order.Cols, order.Rows
	}
	inner.Start = p.Start.Select(inner.Rows, inner.Cols)
	return inner, answer.Part{Picked: [2][]int32{inner.Rows, inner.Cols}}
}

// Order numbers each side's points in the order of a k-d tree, so that points which are close in space get
// numbers that are close. That holds down to the runs that a sample draws from.
func Order[W number.Number](p *costs.Problem[W], m *machine.Machine) (inner costs.Problem[W], part answer.Part) {
	m.Team.Enter(shard.Ordering)

	var tree kdtree.Tree
	for side, view := range [2]costs.View{p.View, p.View.Flip()} {
		count, _ := view.Shape()
		tree.SortFinely(count, view.Point, sampleStep, m)
		part.Picked[side] = tree.Order
		tree.Order = nil // The next Sort must not reuse this memory.
	}

	inner = renumbered(p, part)
	inner.Layout = costs.Local
	return inner, part
}

// Shuffle puts the rows and columns in a random order that depends only on the problem's seed. Engines break
// ties by that order, so the seed chooses among equal optima.
func Shuffle[W number.Number](p *costs.Problem[W]) (inner costs.Problem[W], part answer.Part) {
	key := sha256.Sum256(binary.LittleEndian.AppendUint64(nil, p.Seed))
	random := rand.New(rand.NewChaCha8(key))

	rows, cols := p.Shape()
	for side, size := range [2]int{rows, cols} {
		order := slab.Sequence(nil, size)
		random.Shuffle(size, func(a, b int) { order[a], order[b] = order[b], order[a] })
		part.Picked[side] = order
	}

	inner = renumbered(p, part)
	inner.HasSeed = false
	inner.Shuffled = true
	if p.Matrix.IsSparse() {
		inner.Layout = costs.Scattered
	}
	return inner, part
}

// renumbered is the problem with its rows and columns, and their limits, masses and start, in the part's order.
func renumbered[W number.Number](p *costs.Problem[W], part answer.Part) costs.Problem[W] {
	inner := *p
	inner.View = p.Select(part.Picked[costs.RowSide], part.Picked[costs.ColSide])
	inner.Start = p.Start.Select(part.Picked[costs.RowSide], part.Picked[costs.ColSide])
	for side, picked := range part.Picked {
		switch {
		case p.HasMasses() && picked != nil:
			inner.Masses.Of[side] = make([]int64, len(picked))
			for k, at := range picked {
				inner.Masses.Of[side][k] = p.Masses.Of[side][at]
			}
		case !p.HasMasses() && !p.OneToOne():
			inner.Limits[side] = pickLimits(p.Limits[side], picked)
		}
	}
	return inner
}
