package kuhn

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

func (m *Matcher[W]) unmatchAll(cols int) {
	m.ColOfRow, m.RowOfCol = slab.Fill(m.ColOfRow, len(m.rows), lists.Free), slab.Fill(m.RowOfCol, cols, lists.Free)
	m.Unserved = m.Unserved[:0]
}

// fewSearches is how many rows the searches place in less time than a careful start takes.
const fewSearches = 8

// takeFirstFree is the cheapest start, and is all that a wide graph needs, or one that comes in a
// good order. It gives up if it leaves more than a few rows free.
func (m *Matcher[W]) takeFirstFree() bool {
	rowOfCol := m.RowOfCol
rows:
	for row := range m.rows {
		for _, col := range m.rows[row].Cols {
			if rowOfCol[col] < 0 {
				m.ColOfRow[row], rowOfCol[col] = col, int32(row)
				continue rows
			}
		}
		if m.Unserved = append(m.Unserved, int32(row)); len(m.Unserved) > fewSearches {
			return false
		}
	}
	return true
}

// demand is what a column knows of the rows that have not yet chosen.
type demand struct {
	// count has taken added once the column is matched. rows is their numbers, XORed together,
	// which is the row itself when only one is left.
	count, rows int32
}

const taken = 1 << 30

// takeLeastWanted makes forced choices first, after Karp and Sipser.
func (m *Matcher[W]) takeLeastWanted() {
	m.demands, m.queue = slab.Fill(m.demands, len(m.RowOfCol), demand{}), m.queue[:0]
	for row := range m.rows {
		for _, col := range m.rows[row].Cols {
			m.demands[col] = demand{m.demands[col].count + 1, m.demands[col].rows ^ int32(row)}
		}
	}
	for col, d := range m.demands {
		if d.count == 1 {
			m.queue = append(m.queue, int32(col))
		}
	}
	for _, forced := range [2]bool{true, false} {
		for row := range int32(len(m.rows)) {
			for len(m.queue) > 0 {
				d := m.demands[m.queue[len(m.queue)-1]]
				if m.queue = m.queue[:len(m.queue)-1]; d.count == 1 {
					m.choose(d.rows)
				}
			}
			if m.ColOfRow[row] < 0 && (len(m.rows[row].Cols) == 1) == forced {
				m.choose(row)
			}
		}
	}
}

// choose gives a row its least wanted free column, and queues those that one row is left to want.
func (m *Matcher[W]) choose(row int32) {
	least := int64(taken) << 32
	for _, col := range m.rows[row].Cols {
		d := &m.demands[col]
		least = min(least, int64(d.count)<<32|int64(col))
		if d.count, d.rows = d.count-1, d.rows^row; d.count == 1 {
			m.queue = append(m.queue, col)
		}
	}
	if col := int32(least); least>>32 < taken {
		m.ColOfRow[row], m.RowOfCol[col] = col, row
		m.demands[col].count += taken
	} else {
		m.Unserved = append(m.Unserved, row)
	}
}
