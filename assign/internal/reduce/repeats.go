package reduce

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Merger keeps one of each set of equal rows or columns, with their number as its maximum. Users
// write capacities that way, and the ties between copies slow every other method.
type Merger[W number.Number] struct {
	repeats     costs.Repeats
	side        int
	zeros, ones []int32
}

// Merge reports whether a side of a dense one-to-one problem is copies of at most that many.
func (g *Merger[W]) Merge(p *costs.Problem[W], m *machine.Machine, side, most int) (costs.Problem[W], bool) {
	inner, view := p.FullAndExact(), p.View
	if g.side = side; side == costs.ColSide {
		view = view.Flip()
	}
	if m.Team.Enter(shard.Reading); !g.repeats.Find(view, most, m) {
		return inner, false
	}
	size, others := view.Shape()
	var picked [2][]int32
	picked[side] = g.repeats.First
	inner.View = p.Select(picked[costs.RowSide], picked[costs.ColSide])
	g.zeros, g.ones = slab.Fill(g.zeros, max(size, others), 0), slab.Fill(g.ones, others, 1)
	inner.Limits[side] = costs.Limits{Min: g.zeros[:len(g.repeats.Count)], Max: g.repeats.Count}
	inner.Limits[1-side] = costs.Limits{Min: g.zeros[:others], Max: g.ones}
	return inner, true
}

// Unmerge is the inverse of Merge, for a problem that has been solved.
func (g *Merger[W]) Unmerge(p *costs.Problem[W], inner, out *answer.Answer[W]) {
	merged, single := g.side, 1-g.side
	if p.WantsDuals {
		out.ZeroDuals(p.Shape())
		copy(out.Duals[single], inner.Duals[single])
		for k, group := range g.repeats.Group {
			out.Duals[merged][k] = inner.Duals[merged][group]
		}
	}
	for _, pair := range inner.Pairs {
		at := [2]int32{pair.Row, pair.Col}
		at[merged] = int32(g.repeats.Take(at[merged]))
		// With limits a used pair may cost less than its duals; here the single side takes up the gap.
		if out.Add(at[costs.RowSide], at[costs.ColSide], pair.Cost); p.WantsDuals {
			dual := &out.Duals[single][at[single]]
			*dual = min(*dual, pair.Cost-out.Duals[merged][at[merged]])
		}
	}
}
