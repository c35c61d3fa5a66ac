// Package incremental keeps a one-to-one problem optimal while its rows, columns and costs change.
//
// An edit frees what it makes untrue of package shortestpath's rules, and Repair searches to restore
// them. Toroslu and Üçoluk's incremental algorithm is the case of one new row and column.
//
// Rows and columns live in slots, which are reused. A row that cannot be matched exits; without
// an unmatched cost, Exit is then a level, which rises just enough to recall whom it can.
package incremental

import (
	"github.com/kmd-solver/kmd/assign/internal/engine/shortestpath"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// retightenEvery is the number of repairs after which rounding may have built up in the prices.
const retightenEvery = 64

// Problem is a live problem. Its costs are to be minimized, and +Inf forbids a pair.
type Problem struct {
	shortestpath.State[float64]
	// ExitCounts says that Exit is part of the objective, and not only a level.
	ExitCounts bool
	// InUse marks the slots that hold a row.
	InUse []bool
	// Reached lists the columns that the unmatched rows can get to, when no more pairs can be made
	// though a column is free.
	Reached []int32

	table   table
	repairs int
	scratch []float64
}

// Init makes an empty problem. Exit, ExitCounts, and Machine are for the caller to set.
func (p *Problem) Init(isDense bool) {
	p.Reset(0, 0)
	p.Clear()
	if p.InUse, p.table = nil, (&sparseTable{lists: &p.Lists}); isDense {
		table := &denseTable{lists: &p.Lists}
		p.table, p.Source = table, table
	}
}

// Bytes estimates the memory held.
func (p *Problem) Bytes() int { return p.table.bytes() + 128*len(p.Rows) + 64*len(p.Price) }

// Row appends a row's allowed pairs to into.
func (p *Problem) Row(row int32, into []Entry) []Entry { return p.table.line(row, into) }

// Col appends a column's allowed pairs to into.
func (p *Problem) Col(col int32, into []Entry) []Entry {
	for row, used := range p.InUse {
		if used {
			if cost := p.table.cell(int32(row), col); cost < inf {
				into = append(into, Entry{int32(row), cost})
			}
		}
	}
	return into
}

// Cell is the cost of one pair.
func (p *Problem) Cell(row, col int32) float64 { return p.table.cell(row, col) }

// SetRow puts a row in a slot, which may be the next new one. With used false it empties it.
func (p *Problem) SetRow(row int32, entries []Entry, used bool) {
	if int(row) == len(p.Rows) {
		p.AddRow()
		p.InUse = append(p.InUse, false)
	}
	p.Release(row)
	p.InUse[row] = used
	p.table.setRow(row, entries)
}

// SetCol is SetRow for a column. It gets the highest price at which it tempts no row away.
func (p *Problem) SetCol(col int32, entries []Entry, used bool) {
	if int(col) == len(p.Price) {
		p.AddCol()
	}
	if row := p.RowOfCol[col]; row >= 0 {
		p.Release(row)
	}
	p.scratch, p.Price[col] = slab.Fill(p.scratch, len(p.Rows), inf), 0
	for _, entry := range entries {
		if p.scratch[entry.Slot] = entry.Cost; p.ColOfRow[entry.Slot] != lists.Free {
			p.Price[col] = min(p.Price[col], entry.Cost-p.Value(entry.Slot))
		}
	}
	if !used {
		p.Price[col] = -inf
	}
	for row, cost := range p.scratch {
		if p.InUse[row] {
			p.table.setCell(int32(row), col, cost)
		}
	}
}

// SetCell changes one cost, and frees the row if it may now want to move.
func (p *Problem) SetCell(row, col int32, cost float64) {
	if p.ColOfRow[row] == col || p.ColOfRow[row] != lists.Free && cost-p.Price[col] < p.Value(row) {
		p.Release(row)
	}
	p.table.setCell(row, col, cost)
}

// Repair makes the matching optimal again, given the number of columns in use.
func (p *Problem) Repair(cols int) {
	if p.repairs++; p.repairs%retightenEvery == 0 {
		p.retighten()
	}
	for row, used := range p.InUse {
		if used && p.ColOfRow[row] == lists.Free && !p.Augment(int32(row)) {
			p.openExit()
			p.Augment(int32(row))
		}
	}
	p.LevelFreeColumns()
	p.Reached = p.Reached[:0]
	for recalled := true; recalled && !p.ExitCounts; {
		matched, exited := 0, 0
		for _, col := range p.ColOfRow {
			if col >= 0 {
				matched++
			} else if col == shortestpath.Exited {
				exited++
			}
		}
		if exited == 0 {
			p.Exit = inf
		}
		if recalled = exited > 0 && matched < cols; recalled {
			recalled, p.Reached = p.Recall(p.Reached)
		}
	}
}

// openExit sets Exit to the lowest level that keeps every matched row in its place.
func (p *Problem) openExit() {
	p.Exit = 0
	first := true
	for row, col := range p.ColOfRow {
		if col >= 0 && (first || p.Value(int32(row)) > p.Exit) {
			p.Exit, first = p.Value(int32(row)), false
		}
	}
}

// retighten frees the rows whose places are no longer their best, but for one rounding.
func (p *Problem) retighten() {
	for k, col := range p.ColOfRow {
		if row := int32(k); col != lists.Free {
			_, best, _ := p.Best(row)
			if value := p.Value(row); value-min(best, p.Exit) > 0x1p-50*number.Abs(value) {
				p.Release(row)
			}
		}
	}
}
