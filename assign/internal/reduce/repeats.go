package reduce

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Merger turns a dense one-to-one problem with repeated rows, or repeated columns, into a smaller problem with
// limits. Each group of equal ones becomes a single one, whose maximum of pairs is the size of the group.
// Users often write a capacity as copies, and the ties between the copies slow every other method.
//
// The copies are interchangeable. So dealing a group's pairs out to its copies turns any inner matching into
// an outer one of the same total, every outer matching arises in that way, and an optimum maps to an optimum.
type Merger[W number.Number] struct {
	repeats    costs.Repeats
	mergedSide int
	// zeros and ones are memory for the inner problem's limits.
	zeros, ones []int32
}

// Merge merges the copies on one side. It reports false if that side has more than maxGroups different ones.
func (g *Merger[W]) Merge(p *costs.Problem[W], m *machine.Machine, side, maxGroups int) (costs.Problem[W], bool) {
	inner := p.FullAndExact()
	g.mergedSide = side

	// Find compares a view's rows.
	view := p.View
	if side == costs.ColSide {
		view = view.Flip()
	}
	m.Team.Enter(shard.Reading)
	if !g.repeats.Find(view, maxGroups, m) {
		return inner, false
	}

	var picked [2][]int32
	picked[side] = g.repeats.First
	inner.View = p.Select(picked[costs.RowSide], picked[costs.ColSide])

	size, otherSize := view.Shape()
	g.zeros = slab.Fill(g.zeros, max(size, otherSize), 0)
	g.ones = slab.Fill(g.ones, otherSize, 1)
	inner.Limits[side] = costs.Limits{Min: g.zeros[:len(g.repeats.Count)], Max: g.repeats.Count}
	inner.Limits[1-side] = costs.Limits{Min: g.zeros[:otherSize], Max: g.ones}
	return inner, true
}

// Unmerge is the inverse of Merge, for an inner problem that has been solved. Each copy takes its group's dual,
// and each of a group's pairs goes to the next copy that has none.
func (g *Merger[W]) Unmerge(p *costs.Problem[W], inner, out *answer.Answer[W]) {
	merged := g.mergedSide
	other := 1 - merged

	if p.WantsDuals {
		out.ZeroDuals(p.Shape())
		copy(out.Duals[other], inner.Duals[other])
		for k, group := range g.repeats.Group {
			out.Duals[merged][k] = inner.Duals[merged][group]
		}
	}

	for _, pair := range inner.Pairs {
		ends := [2]int32{pair.Row, pair.Col}
		ends[merged] = int32(g.repeats.Take(ends[merged]))
		out.Add(ends[costs.RowSide], ends[costs.ColSide], pair.Cost)
	}
	if p.WantsDuals {
		out.Tighten(other)
	}
}
