// Package incremental keeps a one-to-one problem optimal while its rows, columns and costs change.
//
// Source: Toroslu and Üçoluk, Incremental assignment problem, 2007, for a new row and column; and Mills-Tettey, Stentz
// and Dias, The dynamic Hungarian algorithm for the assignment problem with changing costs, 2007.
//
// Invariant: every row that is not free satisfies complementary slackness. It holds a column of least value, where
// value is cost − price, or it has exited and has no value under the exit. An edit frees each row of which it would
// make that untrue. Repair places each free row by one shortest augmenting path, and then brings the free columns'
// prices back to 0. So an edit costs about one run of Dijkstra's algorithm, O(entries × log), and usually far less.
//
// Unlike the sources, it takes problems that are not square, are sparse, or have no full matching. A row that cannot
// be matched exits. If the problem has no exit of its own, one is made up, and raised just enough to bring back each
// row that can be matched after all. The result is the cheapest of the largest matchings.
package incremental

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/shortestpath"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

var inf = math.Inf(1)

// Entry is one allowed pair of a row or column. Slot is that of its other end.
type Entry struct {
	Slot int32
	Cost float64
}

// Slots lists the slots that are in use, of the rows and of the columns. An answer goes by positions in these lists.
type Slots [2][]int32

// Goal is what to minimize.
type Goal struct {
	// Exit is what a row pays for staying unmatched. +Inf asks for as many pairs as can be made.
	Exit float64
	// Whole says that the costs and the exit are integers, so the prices must be too.
	Whole      bool
	WantsDuals bool
}

// Engine holds the costs, a matching and its prices. Rows and columns are kept in slots, which the caller reuses.
// The costs are to be minimized, and +Inf forbids a pair.
type Engine struct {
	// In the state, the column of an empty slot has a price of -Inf, so that no row wants it.
	state shortestpath.State[float64]
	table table
	// rowInUse marks the slots that hold a row.
	rowInUse []bool
	// exitIsMadeUp says that the state's exit is no part of the objective.
	exitIsMadeUp bool
	// reached lists the columns that the unmatched rows can get to, when no more pairs can be made though a
	// column is free.
	reached []int32
	repairs int
	column  []float64
}

// New returns an engine with no rows or columns. A dense one suits rows that have most of their pairs.
func New(m *machine.Machine, isDense bool) *Engine {
	e := new(Engine)
	e.state.Machine = m
	e.state.Reset(0, 0)
	e.state.Clear()
	e.table = &sparseTable{lists: &e.state.Lists}
	if isDense {
		dense := &denseTable{lists: &e.state.Lists}
		e.table = dense
		e.state.Source = dense
	}
	return e
}

// The engine's memory for each row and each column, besides the table's.
const (
	rowBytes = 128
	colBytes = 64
)

// Bytes estimates the memory held.
func (e *Engine) Bytes() int {
	return e.table.bytes() + rowBytes*len(e.state.Rows) + colBytes*len(e.state.Price)
}

// Line appends the allowed pairs of the row or column in a slot, and reports whether the slot holds one.
func (e *Engine) Line(side int, slot int32, into []Entry) (entries []Entry, inUse bool) {
	if side == costs.RowSide {
		if int(slot) >= len(e.rowInUse) || !e.rowInUse[slot] {
			return into, false
		}
		return e.table.line(slot, into), true
	}
	if int(slot) >= len(e.state.Price) || e.state.Price[slot] == -inf {
		return into, false
	}
	for row, inUse := range e.rowInUse {
		if !inUse {
			continue
		}
		if cost := e.table.cell(int32(row), slot); cost < inf {
			into = append(into, Entry{Slot: int32(row), Cost: cost})
		}
	}
	return into, true
}

// Cell is the cost of one pair.
func (e *Engine) Cell(row, col int32) float64 { return e.table.cell(row, col) }

// SetLine puts a row or column in a slot, which may be the first that has never been used. If inUse is false, it
// empties the slot.
func (e *Engine) SetLine(side int, slot int32, entries []Entry, inUse bool) {
	if side == costs.RowSide {
		e.setRow(slot, entries, inUse)
	} else {
		e.setCol(slot, entries, inUse)
	}
}

func (e *Engine) setRow(row int32, entries []Entry, inUse bool) {
	if int(row) == len(e.state.Rows) {
		e.state.AddRow()
		e.rowInUse = append(e.rowInUse, false)
	}
	e.state.Release(row)
	e.rowInUse[row] = inUse
	e.table.setRow(row, entries)
}

// setCol frees the column's row, and gives it the highest price at which no other row would rather have it.
func (e *Engine) setCol(col int32, entries []Entry, inUse bool) {
	s := &e.state
	if int(col) == len(s.Price) {
		s.AddCol()
	}
	if row := s.RowOfCol[col]; row >= 0 {
		s.Release(row)
	}

	price := 0.0
	e.column = slab.Fill(e.column, len(s.Rows), inf)
	for _, entry := range entries {
		e.column[entry.Slot] = entry.Cost
		if s.ColOfRow[entry.Slot] != lists.Free {
			price = min(price, entry.Cost-s.Value(entry.Slot))
		}
	}
	if !inUse {
		price = -inf
	}
	s.Price[col] = price

	for row, cost := range e.column {
		if e.rowInUse[row] {
			e.table.setCell(int32(row), col, cost)
		}
	}
}

// SetCell changes one cost, and frees the row if it may now want to move.
func (e *Engine) SetCell(row, col int32, cost float64) {
	s := &e.state
	held := s.ColOfRow[row]
	if held == col || held != lists.Free && cost-s.Price[col] < s.Value(row) {
		s.Release(row)
	}
	e.table.setCell(row, col, cost)
}

// Restart forgets the matching and the prices, and takes those of an optimum. Its duals are as a result has them,
// with half the exit on each side. If optimum is nil, every row is left free, at zero prices.
func (e *Engine) Restart(slots Slots, goal Goal, optimum *answer.Answer[float64]) {
	s := &e.state
	s.Clear()
	s.Exit = goal.Exit
	s.Whole = goal.Whole
	e.exitIsMadeUp = goal.Exit == inf
	slab.Fill(s.Price, len(s.Price), -inf)
	for _, col := range slots[costs.ColSide] {
		s.Price[col] = 0
	}
	if optimum != nil {
		e.adopt(slots, optimum)
	}
	if s.Source != nil {
		s.Relist(slots[costs.RowSide])
	}
	// This records the size of these prices, whose rounding later answers inherit.
	e.writePairs(slots, new(answer.Answer[float64]))
}

// adopt takes an optimum's pairs and prices, with the highest price brought to 0.
func (e *Engine) adopt(slots Slots, optimum *answer.Answer[float64]) {
	s := &e.state
	rows, cols := slots[costs.RowSide], slots[costs.ColSide]
	highest := -inf
	for _, price := range optimum.Duals[costs.ColSide] {
		highest = max(highest, price)
	}
	for position, col := range cols {
		s.Price[col] = optimum.Duals[costs.ColSide][position] - highest
	}
	for _, pair := range optimum.Pairs {
		s.Match(rows[pair.Row], cols[pair.Col], pair.Cost)
	}
	if !e.exitIsMadeUp && len(optimum.Pairs) < len(rows) {
		// The exit is measured from the price of a free column, even if none is free.
		s.LiftPrices(min(0, highest-s.Exit/2))
	}
	for position, row := range rows {
		if s.ColOfRow[row] != lists.Free {
			continue
		}
		s.ColOfRow[row] = shortestpath.Exited
		if e.exitIsMadeUp {
			s.Exit = min(s.Exit, optimum.Duals[costs.RowSide][position]+highest)
		}
	}
}

// Repair makes the matching optimal again, and writes it to out. With no exit, out also gets the conflict which shows
// that no more pairs can be made. The goal's exit must be that of the last Restart.
//
// It reports false if the prices have grown so large that their rounding may have spoilt the answer.
func (e *Engine) Repair(slots Slots, goal Goal, out *answer.Answer[float64]) (accurate bool) {
	e.state.Whole = goal.Whole
	e.restoreOptimality(len(slots[costs.ColSide]))
	if !e.writePairs(slots, out) {
		return false
	}
	if e.exitIsMadeUp && len(out.Pairs) < len(slots[costs.RowSide]) {
		e.writeConflict(slots, out)
	}
	if goal.WantsDuals {
		e.writeDuals(slots, out)
	}
	return goal.Whole || out.Tight()
}

// retightenEvery is the number of repairs after which rounding may have built up in the prices.
const retightenEvery = 64

// restoreOptimality places the free rows. cols is the number of columns in use.
func (e *Engine) restoreOptimality(cols int) {
	s := &e.state
	e.repairs++
	if e.repairs%retightenEvery == 0 {
		e.freeLooseRows()
	}
	for k, inUse := range e.rowInUse {
		row := int32(k)
		if !inUse || s.ColOfRow[row] != lists.Free {
			continue
		}
		if placed := s.Augment(row); !placed {
			e.makeUpExit()
			s.Augment(row)
		}
	}
	s.LevelFreeColumns(math.MaxInt)
	e.reached = e.reached[:0]
	if e.exitIsMadeUp {
		e.recallExitedRows(cols)
	}
}

// makeUpExit sets the lowest exit that keeps every matched row in its column.
func (e *Engine) makeUpExit() {
	s := &e.state
	exit := -inf
	for row, col := range s.ColOfRow {
		if col >= 0 {
			exit = max(exit, s.Value(int32(row)))
		}
	}
	if exit == -inf {
		exit = 0
	}
	s.Exit = exit
}

// recallExitedRows matches rows that have exited, for as long as one of them can get to a free column.
func (e *Engine) recallExitedRows(cols int) {
	s := &e.state
	matched, exited := 0, 0
	for _, col := range s.ColOfRow {
		if col >= 0 {
			matched++
		} else if col == shortestpath.Exited {
			exited++
		}
	}
	for exited > 0 && matched < cols {
		var recalled bool
		recalled, e.reached = s.Recall(e.reached)
		if !recalled {
			return
		}
		matched++
		exited--
	}
	if exited == 0 {
		s.Exit = inf
	}
}

// looseShare is how far from tight a pair may be, as a share of its value: a few roundings.
const looseShare = 4 * number.Rounding

// freeLooseRows frees the rows whose places are no longer their best, as rounding has moved the prices.
func (e *Engine) freeLooseRows() {
	s := &e.state
	for k, col := range s.ColOfRow {
		if col == lists.Free {
			continue
		}
		row := int32(k)
		_, best, _ := s.Best(row)
		if value := s.Value(row); value-min(best, s.Exit) > looseShare*math.Abs(value) {
			s.Release(row)
		}
	}
}
