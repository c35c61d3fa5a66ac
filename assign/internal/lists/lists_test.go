package lists_test

import (
	"slices"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/lists"
)

// A row with many pairs may give up more of them than its shortlist has room for.
func TestAShortlistStaysTrueAsPairsAreRestored(t *testing.T) {
	const cols = 300
	p := et.ProblemOf(et.Points(1, cols, 1, "euclidean"))
	var l lists.Lists[float64]
	new(lists.Loader[float64]).Load(&l, p, et.Machine(t), nil)

	// The row takes its best columns, and is listed again without them.
	var held []int32
	for len(held) < cols/2 {
		at, _, _ := l.Best(0)
		held = append(held, l.Rows[0].Cols[at])
		l.Price[l.Rows[0].Cols[at]] = -1e9
		l.RelistOne(0)
	}
	for _, given := range held {
		l.Price[given] = 0
		l.Restore(0, given, p.Cost(0, int(given)))
		for col, price := range l.Price {
			value := p.Cost(0, col) - price
			if value < l.Rows[0].Bound && !slices.Contains(l.Rows[0].Cols, int32(col)) {
				t.Fatalf("column %d is left out at %v, under the bound %v", col, value, l.Rows[0].Bound)
			}
		}
	}
}
