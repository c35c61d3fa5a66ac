package reduce

import (
	"slices"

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
	used         [2][]bool
}

// Thin keeps the pairs that cost at most limit, and makes the first pass meanwhile. It gives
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
		found := s.Below(t.zeros, limit)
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

// DropFillers is Thin for a one-to-one problem in which most costs are filler, the greatest. Taking
// one is an exit at that cost. It declines if a pair is forbidden, or costs more.
func (t *Thinner[W]) DropFillers(p *costs.Problem[W], m *machine.Machine, filler W, most int) (costs.Problem[W], answer.Outcome) {
	inner, outcome := t.Thin(p, m, number.JustUnder(min(filler, p.Exit)), most)
	if outcome == answer.Solved && (p.Forbids() || W(p.Range.MostFinite) != filler) {
		outcome = answer.Declined
	}
	inner.Exit, inner.Partial = min(filler, p.Exit), false
	return inner, outcome
}

// Refill is the inverse of DropFillers: it pairs the rows that exited with the free columns.
func (t *Thinner[W]) Refill(p, thinned *costs.Problem[W], inner, out *answer.Answer[W]) {
	if Relabelled(p, answer.Part{}, answer.Solved, inner, out); thinned.Exit == p.Exit {
		return
	}
	rows, cols := p.Shape()
	t.used = [2][]bool{slab.Fill(t.used[0], rows, false), slab.Fill(t.used[1], cols, false)}
	for _, pair := range out.Pairs {
		t.used[costs.RowSide][pair.Row], t.used[costs.ColSide][pair.Col] = true, true
	}
	for row, col := 0, 0; row < rows; row++ {
		if !t.used[costs.RowSide][row] {
			col += slices.Index(t.used[costs.ColSide][col:], false)
			out.Add(int32(row), int32(col), p.Cost(row, col))
			col++
		}
	}
}
