// Package kuhn finds a maximum matching in a bipartite graph. Costs play no part.
//
// It is Kuhn's algorithm, the unweighted step of "The Hungarian method for the assignment problem" (1955): search
// depth first for an augmenting path from each free row in turn, which takes O(rows × entries).
//
// Invariant: a row or column that is matched stays matched. The matching is maximum once a whole round of searches
// finds no augmenting path.
//
// Departures:
//
//   - It starts from a greedy matching, which is in greedy.go.
//   - The searches of one round share their marks, and look for a free column before they go deeper (Pothen and Fan,
//     "Computing the block triangular form of a sparse matrix", 1990).
//   - The searches keep a stack of their own, and do not recurse.
//   - After √rows rounds they follow only shortest paths (Hopcroft and Karp, "An n^5/2 algorithm for maximum matchings
//     in bipartite graphs", 1973).
//
// Cost: a round takes O(entries), and the last departure bounds the whole by O(√rows × entries).
package kuhn

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// unreached is the depth of a row to which no alternating path leads from a free row.
const unreached = -1

// Matcher holds a matching of the rows that it was last given.
type Matcher[W number.Number] struct {
	// ColOfRow is each row's column, or lists.Free.
	ColOfRow []int32
	// RowOfCol is each column's row, or lists.Free.
	RowOfCol []int32
	// Unserved lists the rows that are left free.
	Unserved []int32

	// graph is the one being matched. It is packed, or else the caller's own matrix.
	graph graph
	// packed is the memory for a copy of shortlists.
	packed graph
	// round numbers the rounds of searches, from 1.
	round int32
	// visitedIn is the last round in which a search reached each column.
	visitedIn []int32
	// lookahead is how many of each row's first columns are known to be matched, and so need no second look.
	lookahead []int32
	// depth is each row's distance from the free rows, in the rounds that follow only shortest paths.
	depth []int32
	// stack is the path of the current search, from its root.
	stack []frame

	// demands serves the greedy start.
	demands []demand
	// queue holds columns for the greedy start, and later rows for the breadth-first search.
	queue []int32
}

// frame is a row on the path of a depth-first search.
type frame struct {
	row int32
	// tried is how many of the row's columns the search has tried.
	tried int32
}

// Match finds a maximum matching between the rows and that many columns.
func (m *Matcher[W]) Match(rows []lists.Row[W], cols int, on *machine.Machine) {
	pack(&m.packed, rows)
	m.matchGraph(m.packed, cols, on)
}

func (m *Matcher[W]) matchGraph(g graph, cols int, on *machine.Machine) {
	m.graph = g
	m.round = 0
	m.matchGreedily(cols)
	if len(m.Unserved) == 0 {
		return
	}

	m.visitedIn = slab.Fill(m.visitedIn, cols, 0)
	m.lookahead = slab.Fill(m.lookahead, g.rows(), 0)

	// Rounds that may follow any path are faster in practice. Those of shortest paths are only for the bound.
	anyPathRounds := int32(math.Sqrt(float64(g.rows())))
	for len(m.Unserved) > 0 {
		m.round++
		on.Team.Check()
		on.Work.Searches += len(m.Unserved)

		shortestOnly := m.round > anyPathRounds
		if m.searchRound(shortestOnly) == 0 {
			return
		}
	}
}

// Explain marks a Hall violator, if any row is unserved: all that alternating paths reach from the unserved rows,
// which is what the last round visited. The marked columns and the unmarked rows are a vertex cover of the matching's
// size, which proves that it is maximum.
func (m *Matcher[W]) Explain(c *answer.Conflict) {
	if len(m.Unserved) == 0 {
		return
	}
	c.Begin(m.graph.rows(), len(m.RowOfCol), len(m.Unserved))
	c.MarkReached(m.Unserved, m.RowOfCol, func(col int) bool { return m.visitedIn[col] == m.round })
}

// searchRound searches once from each unserved row, and returns how many of them it has matched.
func (m *Matcher[W]) searchRound(shortestOnly bool) int {
	if shortestOnly {
		m.findDepths()
	}

	stillUnserved := m.Unserved[:0]
	for _, row := range m.Unserved {
		if !m.augmentFrom(row, shortestOnly) {
			stillUnserved = append(stillUnserved, row)
		}
	}
	matched := len(m.Unserved) - len(stillUnserved)
	m.Unserved = stillUnserved
	return matched
}

// findDepths numbers the rows by their distance from the free ones, in a breadth-first search.
func (m *Matcher[W]) findDepths() {
	m.depth = slab.Fill(m.depth, m.graph.rows(), unreached)
	m.queue = append(m.queue[:0], m.Unserved...)
	for _, row := range m.queue {
		m.depth[row] = 0
	}

	for head := 0; head < len(m.queue); head++ {
		row := m.queue[head]
		for _, col := range m.graph.colsOf(row) {
			holder := m.RowOfCol[col]
			if holder >= 0 && m.depth[holder] < 0 {
				m.depth[holder] = m.depth[row] + 1
				m.queue = append(m.queue, holder)
			}
		}
	}
}

// augmentFrom searches depth first for an augmenting path from a free row, and reports whether it matched the row.
func (m *Matcher[W]) augmentFrom(root int32, shortestOnly bool) bool {
	m.stack = append(m.stack[:0], frame{row: root})
	for len(m.stack) > 0 {
		top := &m.stack[len(m.stack)-1]
		free := m.nextFreeColumn(top.row)
		if free >= 0 {
			m.visitedIn[free] = m.round
			m.flipPath(free)
			return true
		}

		deeper := m.descend(top, shortestOnly)
		if deeper >= 0 {
			m.stack = append(m.stack, frame{row: deeper})
		} else {
			m.stack = m.stack[:len(m.stack)-1]
		}
	}
	return false
}

// nextFreeColumn returns a free column of the row, which the caller must take, or lists.Free if it has none.
func (m *Matcher[W]) nextFreeColumn(row int32) int32 {
	cols := m.graph.colsOf(row)
	for k := m.lookahead[row]; int(k) < len(cols); k++ {
		if m.RowOfCol[cols[k]] < 0 {
			m.lookahead[row] = k + 1
			return cols[k]
		}
	}
	m.lookahead[row] = int32(len(cols))
	return lists.Free
}

// flipPath gives a free column to the last row on the stack, and each row before it the column that the next has left.
func (m *Matcher[W]) flipPath(col int32) {
	for k := len(m.stack) - 1; k >= 0; k-- {
		row := m.stack[k].row
		vacated := m.ColOfRow[row]
		m.RowOfCol[col] = row
		m.ColOfRow[row] = col
		col = vacated
	}
}

// descend visits a row's next unvisited column and returns the row that holds it, or lists.Free if none is left.
// Even rounds take the columns backwards, so that no order of the input is always the bad one.
func (m *Matcher[W]) descend(from *frame, shortestOnly bool) int32 {
	cols := m.graph.colsOf(from.row)
	for int(from.tried) < len(cols) {
		col := cols[from.tried]
		from.tried++
		if m.round%2 == 0 {
			col = cols[len(cols)-int(from.tried)]
		}
		if m.visitedIn[col] == m.round {
			continue
		}

		holder := m.RowOfCol[col]
		if !shortestOnly || m.depth[holder] == m.depth[from.row]+1 {
			m.visitedIn[col] = m.round
			return holder
		}
	}
	return lists.Free
}
