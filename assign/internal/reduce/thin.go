package reduce

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Thinner copies the usable pairs of a dense view to sparse form. W must be float64.
type Thinner[W number.Number] struct {
	// lines has a row for each of the matrix's lines.
	lines        matrix.Matrix
	scanner      costs.Scanner[W]
	zeros, costs []W
}

// Thin keeps the pairs that cost less than limit, and makes the first pass meanwhile. It gives
// up, early, past most of them. Its inverse is Relabelled.
func (t *Thinner[W]) Thin(p *costs.Problem[W], m *machine.Machine, limit W, most int) (costs.Problem[W], answer.Outcome) {
	defer t.scanner.Forget()
	m.Team.Enter(shard.Reading)
	view, s, seen := p.Lines(), &t.scanner, kernel.EmptyRange()
	lines, length := view.Shape()
	s.Use(m.Kernel, p.Sign)
	t.zeros, t.costs = slab.Fill(t.zeros, length, 0), t.costs[:0]
	offsets, indices := append(t.lines.Offsets[:0], 0), t.lines.Indices[:0]
	for k := range lines {
		if m.Read(1, length); k%64 == 0 {
			m.Team.Report(float64(k) / float64(lines))
		}
		s.ReadBefore(&view, k, min(k+1, lines-1))
		seen.Add(s.Survey())
		found := s.Below(t.zeros, number.JustUnder(limit))
		if indices, t.costs = append(indices, found.Cols...), append(t.costs, found.Costs...); len(indices) > most {
			return *p, answer.Declined
		}
		offsets = append(offsets, int64(len(indices)))
	}
	if t.lines = matrix.Sparse(lines, length, offsets, indices, t.costs); !p.Admit(seen) {
		return *p, answer.Unfit
	}
	inner := *p
	inner.View, inner.Sign, inner.Layout = costs.View{Matrix: &t.lines, Flipped: p.Across()}, 1, costs.Unseen
	s.Use(m.Kernel, 1)
	s.Line = t.lines.Values
	inner.Range = s.Survey()
	return inner, answer.Solved
}
