package kuhn

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/shard"
)

// Engine runs a Matcher on a sparse one-to-one problem whose sign is 0, so that only which pairs are allowed matters.
type Engine[W number.Number] struct {
	matcher Matcher[W]
	lists   lists.Lists[W]
	loader  lists.Loader[W]
}

// Solve gives the pairs of a maximum matching. If those leave some rows free, it gives the conflict as well.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, out *answer.Answer[W]) answer.Outcome {
	rows, cols := p.Shape()
	if stored, ok := storedGraph(p); ok {
		m.Team.Enter(shard.Matching)
		e.matcher.matchGraph(stored, cols, m)
	} else {
		e.loader.Load(&e.lists, p, m, nil)
		m.Team.Enter(shard.Matching)
		e.matcher.Match(e.lists.Rows, cols, m)
	}

	out.Pairs = slices.Grow(out.Pairs, rows)
	for row, col := range e.matcher.ColOfRow {
		if col != lists.Free {
			out.Add(int32(row), col, 0)
		}
	}
	e.matcher.Explain(&out.Conflict)
	if out.ShortBy > 0 {
		return answer.Infeasible
	}
	return answer.Solved
}
