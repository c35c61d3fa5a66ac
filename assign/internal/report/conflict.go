package report

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
)

// those lists the matrix's rows or columns that are stuck, or those that are not.
func (b *builder[W]) those(marks *answer.Conflict, side int, stuck bool) []int {
	return answer.ListMarked[int](marks, b.part.Side(side), b.terms.Size[side], stuck)
}

func (b *builder[W]) conflict(marks *answer.Conflict) *Conflict {
	t := b.terms
	c := &Conflict{
		Rows: b.those(marks, costs.RowSide, true), Cols: b.those(marks, costs.ColSide, true), ShortBy: marks.ShortBy,
		ColsInNeed: b.part.Side(marks.NeedySide) == costs.ColSide, PairCount: [...]string{"", "too many", "too few"}[marks.Kind],
	}
	open := t.Partial || t.HasPairCount || t.UnmatchedCost != nil || marks != &b.answer.Conflict
	c.Minima = marks.Kind == answer.Unserved && (open || t.OnlyMinimaBind[b.part.Side(marks.NeedySide)])
	// In a square problem the columns that are not stuck lack as much, and may be the fewer.
	if n := t.Size[costs.RowSide]; t.OneToOne && n == t.Size[costs.ColSide] && len(c.Rows)+len(c.Cols) > n {
		c.Rows, c.Cols, c.ColsInNeed = b.those(marks, costs.RowSide, false), b.those(marks, costs.ColSide, false), !c.ColsInNeed
	}
	return c
}
