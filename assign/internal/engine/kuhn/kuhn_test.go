package kuhn

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/lists"
)

func randomGraph(n int) []lists.Row[float64] {
	rng := rand.New(rand.NewPCG(1, 1))
	rows := make([]lists.Row[float64], n)
	for row := range rows {
		for range 3 {
			rows[row].Cols = append(rows[row].Cols, rng.Int32N(int32(n)))
		}
	}
	return rows
}

func TestTheConflictIsACoverOfTheMatchingsSize(t *testing.T) {
	var m Matcher[float64]
	var c answer.Conflict
	rows := randomGraph(5000)
	on := et.Machine(t)
	m.Match(rows, len(rows), on)
	m.Explain(&c)
	for row, list := range rows {
		col := m.ColOfRow[row]
		if col >= 0 && (!slices.Contains(list.Cols, col) || m.RowOfCol[col] != int32(row)) {
			t.Fatalf("row %d has column %d", row, col)
		}
		if c.Marked[0][row] && slices.ContainsFunc(list.Cols, func(col int32) bool { return !c.Marked[1][col] }) {
			t.Fatalf("row %d has a pair outside the cover", row)
		}
	}
	unmarkedRows := answer.ListMarked[int](&c, 0, len(rows), false)
	markedCols := answer.ListMarked[int](&c, 1, len(rows), true)
	cover := len(unmarkedRows) + len(markedCols)
	if cover != len(rows)-c.ShortBy || on.Work.Searches > 3*c.ShortBy {
		t.Errorf("a cover of %d, short by %d, after %+v", cover, c.ShortBy, on.Work)
	}
}

func BenchmarkMatch(b *testing.B) {
	var m Matcher[float64]
	rows := randomGraph(100_000)
	on := et.Machine(b)
	for b.Loop() {
		m.Match(rows, len(rows), on)
	}
}
