// Package kuhn finds a maximum matching in a bipartite graph, by Kuhn's augmenting paths.
//
// Kuhn's method searches depth first from each free row in turn, in O(rows × entries).
// This one departs from it in four ways. It starts from a greedy matching. The searches of one
// round share their marks, and look for a free neighbour before going deeper, as in Pothen and Fan.
// They keep their own stack. And once the rounds are many, they follow only shortest paths, as in
// Hopcroft and Karp.
package kuhn

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Matcher holds a matching of the rows that it was last given.
type Matcher[W number.Number] struct {
	ColOfRow, RowOfCol []int32
	// Unserved lists the rows that are left free.
	Unserved []int32

	rows  []lists.Row[W]
	round int32
	// visited is the last round to reach each column, and looked how far each row has looked
	// for a free one; a column that is matched stays so.
	visited, looked []int32
	depth           []int32
	demands         []demand
	queue           []int32
	stack           []frame
}

type frame struct{ row, next int32 }

// Match finds a maximum matching.
func (m *Matcher[W]) Match(rows []lists.Row[W], cols int, on *machine.Machine) {
	m.rows, m.round = rows, 0
	if m.unmatchAll(cols); !m.takeFirstFree() {
		m.unmatchAll(cols)
		m.takeLeastWanted()
	}
	if len(m.Unserved) == 0 {
		return
	}
	m.visited, m.looked = slab.Fill(m.visited, cols, 0), slab.Fill(m.looked, len(rows), 0)
	// Free rounds are the faster in practice. Past √rows of them, rounds of shortest paths alone
	// bound the whole by O(√rows × entries).
	for free := int32(math.Sqrt(float64(len(rows)))); len(m.Unserved) > 0; {
		m.round++
		on.Team.Check()
		on.Work.Searches += len(m.Unserved)
		before, layered := len(m.Unserved), m.round > free
		if layered {
			m.layer()
		}
		kept := m.Unserved[:0]
		for _, row := range m.Unserved {
			if !m.augment(row, layered) {
				kept = append(kept, row)
			}
		}
		if m.Unserved = kept; len(kept) == before {
			break
		}
	}
}

// Explain marks what the unserved rows can get to by moving others along. Those columns and the
// rows that are not marked are a vertex cover of the matching's size.
func (m *Matcher[W]) Explain(c *answer.Conflict) {
	if len(m.Unserved) > 0 {
		c.Begin(len(m.rows), len(m.RowOfCol), len(m.Unserved))
		c.MarkReached(m.Unserved, m.RowOfCol, func(col int) bool { return m.visited[col] == m.round })
	}
}

// Engine finds the maximum matching of a sparse one-to-one problem whose sign is 0.
type Engine[W number.Number] struct {
	matcher Matcher[W]
	lists   lists.Lists[W]
	loader  lists.Loader[W]
}

// Solve gives the pairs even if some rows are stuck.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, out *answer.Answer[W]) answer.Outcome {
	e.loader.Load(&e.lists, p, m, nil)
	m.Team.Enter(shard.Matching)
	e.matcher.Match(e.lists.Rows, len(e.lists.Price), m)
	for row, col := range e.matcher.ColOfRow {
		if col >= 0 {
			out.Add(int32(row), col, 0)
		}
	}
	if e.matcher.Explain(&out.Conflict); out.ShortBy > 0 {
		return answer.Infeasible
	}
	return answer.Solved
}

// layer numbers the rows by their distance from the free ones.
func (m *Matcher[W]) layer() {
	m.depth, m.queue = slab.Fill(m.depth, len(m.rows), -1), append(m.queue[:0], m.Unserved...)
	for _, row := range m.queue {
		m.depth[row] = 0
	}
	for k := 0; k < len(m.queue); k++ {
		row := m.queue[k]
		for _, col := range m.rows[row].Cols {
			if holder := m.RowOfCol[col]; holder >= 0 && m.depth[holder] < 0 {
				m.depth[holder], m.queue = m.depth[row]+1, append(m.queue, holder)
			}
		}
	}
}

// freeNeighbour returns a free column of the row, or Free.
func (m *Matcher[W]) freeNeighbour(row int32) int32 {
	cols := m.rows[row].Cols
	for k := m.looked[row]; int(k) < len(cols); k++ {
		if m.RowOfCol[cols[k]] < 0 {
			m.looked[row] = k + 1
			return cols[k]
		}
	}
	m.looked[row] = int32(len(cols))
	return lists.Free
}

func (m *Matcher[W]) augment(root int32, layered bool) bool {
	m.stack = append(m.stack[:0], frame{row: root})
	for len(m.stack) > 0 {
		top := &m.stack[len(m.stack)-1]
		if col := m.freeNeighbour(top.row); col >= 0 {
			m.visited[col] = m.round
			for k := len(m.stack) - 1; k >= 0; k-- {
				row := m.stack[k].row
				m.RowOfCol[col], m.ColOfRow[row], col = row, col, m.ColOfRow[row]
			}
			return true
		}
		if deeper := m.descend(top, layered); deeper >= 0 {
			m.stack = append(m.stack, frame{row: deeper})
		} else {
			m.stack = m.stack[:len(m.stack)-1]
		}
	}
	return false
}

// descend returns the holder of a row's next unvisited column. Rounds take the columns in
// opposite orders, so that no order of the input is always the bad one.
func (m *Matcher[W]) descend(f *frame, layered bool) int32 {
	cols := m.rows[f.row].Cols
	for int(f.next) < len(cols) {
		col := cols[f.next]
		if f.next++; m.round&1 == 0 {
			col = cols[len(cols)-int(f.next)]
		}
		if m.visited[col] != m.round && (!layered || m.depth[m.RowOfCol[col]] == m.depth[f.row]+1) {
			m.visited[col] = m.round
			return m.RowOfCol[col]
		}
	}
	return lists.Free
}
