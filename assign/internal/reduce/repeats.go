package reduce

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Merger turns a problem with repeated rows or columns, which CouldBeMasses, into a smaller problem with masses. Each
// group of equal ones becomes a single one, whose mass is all their places. Users often write a capacity as copies,
// points on a lattice repeat, and the ties between the copies slow every other method.
//
// The copies are interchangeable. So dealing a group's amounts out to its copies turns any inner solution into
// an outer one of the same total, every outer solution arises in that way, and an optimum maps to an optimum.
type Merger[W number.Number] struct {
	repeats [2]costs.Repeats
	masses  [2][]int64
	// copies has the copy of each group that is being dealt to.
	copies [2][]dealtCopy
}

// dealtCopy is a row or column, and the places that it has left.
type dealtCopy struct {
	number int32
	left   int64
}

// Merge merges the copies on each side that has at most maxGroups different ones. It reports false if neither has.
func (g *Merger[W]) Merge(p *costs.Problem[W], m *machine.Machine, maxGroups [2]int) (costs.Problem[W], bool) {
	m.Team.Enter(shard.Reading)
	inner := *p
	var picked [2][]int32
	for side, view := range [2]costs.View{p.View, p.View.Flip()} {
		repeats := &g.repeats[side]
		count, _ := view.Shape()
		if maxGroups[side] > 0 && repeats.Find(view, maxGroups[side], m) {
			picked[side] = repeats.First
		} else {
			repeats.KeepApart(count)
		}

		g.masses[side] = slab.Fill(g.masses[side], len(repeats.First), 0)
		for k, group := range repeats.Group {
			g.masses[side][group] += p.MaxOf(side, int32(k))
		}
	}

	inner.View = p.Select(picked[costs.RowSide], picked[costs.ColSide])
	inner.Start = p.Start.Select(picked[costs.RowSide], picked[costs.ColSide])
	inner.Limits = [2]costs.Limits{}
	inner.Masses.Of = g.masses
	inner.Approximate = false
	return inner, picked[costs.RowSide] != nil || picked[costs.ColSide] != nil
}

// Unmerge is the inverse of Merge. Each copy takes its group's dual, and its mark in a conflict. A group's amounts go
// to its copies in turn.
func (g *Merger[W]) Unmerge(p *costs.Problem[W], outcome answer.Outcome, inner, out *answer.Answer[W]) {
	rows, cols := p.Shape()
	hasDuals := p.WantsDuals && outcome == answer.Solved
	if hasDuals {
		out.ZeroDuals(rows, cols)
	}
	if inner.ShortBy > 0 {
		out.Begin(rows, cols, inner.ShortBy)
	}
	for side := range g.repeats {
		for k, group := range g.repeats[side].Group {
			if hasDuals {
				out.Duals[side][k] = inner.Duals[side][group]
			}
			if inner.ShortBy > 0 {
				out.Marked[side][k] = inner.Marked[side][group]
			}
		}
		g.copies[side] = slab.Fill(g.copies[side], len(g.masses[side]), dealtCopy{})
	}

	for k, pair := range inner.Pairs {
		for left := inner.Amounts[k]; left > 0; {
			row := g.copyWithRoom(p, costs.RowSide, pair.Row)
			col := g.copyWithRoom(p, costs.ColSide, pair.Col)
			amount := min(left, row.left, col.left)
			out.Add(row.number, col.number, pair.Cost)
			if p.HasMasses() {
				out.Amounts = append(out.Amounts, amount)
			}
			left -= amount
			row.left -= amount
			col.left -= amount
		}
	}
}

func (g *Merger[W]) copyWithRoom(p *costs.Problem[W], side int, group int32) *dealtCopy {
	dealt := &g.copies[side][group]
	for dealt.left == 0 {
		dealt.number = int32(g.repeats[side].Take(group))
		dealt.left = p.MaxOf(side, dealt.number)
	}
	return dealt
}
