// This file turns an answer's marks into lists of the matrix's rows and columns: a conflict, or a cover.

package report

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
)

// pairCountWords are the values of Conflict.PairCount.
var pairCountWords = [...]string{
	answer.Unserved: "",
	answer.TooMany:  "too many",
	answer.TooFew:   "too few",
}

// listMarked lists the matrix's rows or columns that are marked or, if marked is false, those that are not.
func (b *builder[W]) listMarked(found *answer.Conflict, side int, marked bool) []int {
	return answer.ListMarked[int](found, b.convertSide(side), b.terms.Size[side], marked)
}

// conflict puts one of the answer's two conflicts in the caller's terms.
func (b *builder[W]) conflict(found *answer.Conflict) *Conflict {
	t := b.terms
	needySide := b.convertSide(found.NeedySide)

	// If no side has to be full, it is only minima that rows or columns can fall short of. That holds for a
	// bottleneck's conflict too, which is about a fixed number of pairs.
	ofBottleneck := found == &b.answer.NoBetter
	noSideMustBeFull := t.Partial || t.HasPairCount || t.UnmatchedCost != nil || ofBottleneck

	c := &Conflict{
		Rows:       b.listMarked(found, costs.RowSide, true),
		Cols:       b.listMarked(found, costs.ColSide, true),
		ShortBy:    found.ShortBy,
		ColsInNeed: needySide == costs.ColSide,
		Minima:     found.Kind == answer.Unserved && (noSideMustBeFull || t.OnlyMinimaBind[needySide]),
		PairCount:  pairCountWords[found.Kind],
	}

	if t.Weights != nil {
		return &Conflict{
			Rows: c.Rows, Cols: c.Cols, ColsInNeed: c.ColsInNeed,
			ShortMass: b.shortMass(found), MovedMass: found.Kind == answer.TooMany,
		}
	}

	// In a square one-to-one problem the unmarked rows and columns are a conflict too, of the other side, and short
	// by as much. The smaller of the two is the easier to understand.
	size := t.Size[costs.RowSide]
	square := t.OneToOne && size == t.Size[costs.ColSide]
	if square && len(c.Rows)+len(c.Cols) > size {
		c.Rows = b.listMarked(found, costs.RowSide, false)
		c.Cols = b.listMarked(found, costs.ColSide, false)
		c.ColsInNeed = !c.ColsInNeed
	}
	return c
}

// cover is the minimum vertex cover of König's theorem: the answer's rows that are not marked, with its columns
// that are. The marks are on what alternating paths reach from the rows that a maximum matching leaves short.
func (b *builder[W]) cover() *Cover {
	matrixRowsAreAnswerCols := b.terms.Flipped
	return &Cover{
		Rows: b.listMarked(&b.answer.Conflict, costs.RowSide, matrixRowsAreAnswerCols),
		Cols: b.listMarked(&b.answer.Conflict, costs.ColSide, !matrixRowsAreAnswerCols),
	}
}
