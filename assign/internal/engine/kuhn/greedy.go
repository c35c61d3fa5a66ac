package kuhn

// This file makes the greedy matching that the searches start from.

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

const (
	// fewSearches is how many rows the searches can place in less time than takeLeastWanted would take.
	fewSearches = 8
	// matchedMark is added to a matched column's count of rows, so that it compares as more wanted than any free
	// column. That holds, and the sum fits in an int32, while fewer than 2^30 rows want one column.
	matchedMark = 1 << 30
)

// demand describes the rows that want a column: those that may be paired with it, and have not chosen yet.
type demand struct {
	// count is their number, plus matchedMark once the column is matched.
	count int32
	// rowsXOR is the exclusive or of their indices. When only one row is left, it is that row.
	rowsXOR int32
}

// matchGreedily tries the cheapest start, and replaces it with a careful one if it leaves many rows free.
func (m *Matcher[W]) matchGreedily(cols int) {
	m.unmatchAll(cols)
	if m.takeFirstFree() {
		return
	}
	m.unmatchAll(cols)
	m.takeLeastWanted()
}

func (m *Matcher[W]) unmatchAll(cols int) {
	m.ColOfRow = slab.Fill(m.ColOfRow, m.graph.rows(), lists.Free)
	m.RowOfCol = slab.Fill(m.RowOfCol, cols, lists.Free)
	m.Unserved = m.Unserved[:0]
}

// takeFirstFree gives each row its first free column. That is all that a graph needs if it is wide, or comes in a
// good order. It gives up, and returns false, once it has left more than a few rows free.
func (m *Matcher[W]) takeFirstFree() bool {
	rowOfCol := m.RowOfCol
nextRow:
	for row := range int32(m.graph.rows()) {
		for _, col := range m.graph.colsOf(row) {
			if rowOfCol[col] < 0 {
				m.ColOfRow[row] = col
				rowOfCol[col] = row
				continue nextRow
			}
		}

		m.Unserved = append(m.Unserved, row)
		if len(m.Unserved) > fewSearches {
			return false
		}
	}
	return true
}

// takeLeastWanted gives each row the free column that the fewest others want. Forced choices come first, as in Karp
// and Sipser ("Maximum matchings in sparse random graphs", 1981): a row that has one column, and a column that only
// one row still wants.
func (m *Matcher[W]) takeLeastWanted() {
	m.countDemands()
	for _, forcedRowsTurn := range [2]bool{true, false} {
		for row := range int32(m.graph.rows()) {
			if len(m.queue) > 0 {
				m.serveForcedColumns()
			}
			if m.ColOfRow[row] >= 0 {
				continue
			}
			forced := len(m.graph.colsOf(row)) == 1
			if forced == forcedRowsTurn {
				m.choose(row)
			}
		}
	}
}

// countDemands finds each column's demand, and queues the columns that only one row wants.
func (m *Matcher[W]) countDemands() {
	m.demands = slab.Fill(m.demands, len(m.RowOfCol), demand{})
	for row := range int32(m.graph.rows()) {
		for _, col := range m.graph.colsOf(row) {
			wanted := &m.demands[col]
			wanted.count++
			wanted.rowsXOR ^= row
		}
	}

	m.queue = m.queue[:0]
	for col, wanted := range m.demands {
		if wanted.count == 1 {
			m.queue = append(m.queue, int32(col))
		}
	}
}

// serveForcedColumns empties the queue. If a column in it is still free and wanted by one row, that row chooses.
func (m *Matcher[W]) serveForcedColumns() {
	for len(m.queue) > 0 {
		last := len(m.queue) - 1
		wanted := m.demands[m.queue[last]]
		m.queue = m.queue[:last]
		if wanted.count == 1 {
			m.choose(wanted.rowsXOR)
		}
	}
}

// choose gives a row its least wanted free column, or lists it as unserved. It takes the row out of its columns'
// demands, and queues those that only one row still wants.
func (m *Matcher[W]) choose(row int32) {
	// A key has a count in its high half and the column in its low half, so that min finds both without a branch.
	const countShift = 32
	leastKey := int64(matchedMark) << countShift
	for _, col := range m.graph.colsOf(row) {
		wanted := &m.demands[col]
		leastKey = min(leastKey, int64(wanted.count)<<countShift|int64(col))
		wanted.count--
		wanted.rowsXOR ^= row
		if wanted.count == 1 {
			m.queue = append(m.queue, col)
		}
	}

	if leastKey>>countShift >= matchedMark {
		m.Unserved = append(m.Unserved, row)
		return
	}
	col := int32(leastKey)
	m.ColOfRow[row] = col
	m.RowOfCol[col] = row
	m.demands[col].count += matchedMark
}
