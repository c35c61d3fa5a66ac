package incremental

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/matrix"
)

// table owns the costs, and keeps the shortlists in step with them. A row's shortlist is its few best columns, with
// a bound that the values of all its others reach.
type table interface {
	// setRow replaces a row's entries, and its shortlist.
	setRow(row int32, entries []Entry)
	// setCell changes one cost, for a column whose price already suits it.
	setCell(row, col int32, cost float64)
	// line appends a row's entries.
	line(row int32, into []Entry) []Entry
	cell(row, col int32) float64
	bytes() int
}

// sparseTable keeps each row as a complete shortlist.
type sparseTable struct {
	lists   *lists.Lists[float64]
	entries int
}

func (t *sparseTable) setRow(row int32, entries []Entry) {
	list := lists.Row[float64]{Cols: make([]int32, len(entries)), Costs: make([]float64, len(entries)), Bound: inf}
	for k, entry := range entries {
		list.Cols[k] = entry.Slot
		list.Costs[k] = entry.Cost
	}
	t.entries += len(entries) - len(t.lists.Rows[row].Cols)
	t.lists.Rows[row] = list
}

func (t *sparseTable) setCell(row, col int32, cost float64) {
	list := &t.lists.Rows[row]
	t.entries -= len(list.Cols)
	unlist(list, col)
	if cost < inf {
		enlist(list, col, cost)
	}
	t.entries += len(list.Cols)
}

func (t *sparseTable) line(row int32, into []Entry) []Entry {
	list := &t.lists.Rows[row]
	for k, col := range list.Cols {
		into = append(into, Entry{Slot: col, Cost: list.Costs[k]})
	}
	return into
}

func (t *sparseTable) cell(row, col int32) float64 {
	if at := slices.Index(t.lists.Rows[row].Cols, col); at >= 0 {
		return t.lists.Rows[row].Costs[at]
	}
	return inf
}

// entryBytes is the memory of a listed pair: its column and its cost.
const entryBytes = 12

func (t *sparseTable) bytes() int { return entryBytes * t.entries }

func enlist(list *lists.Row[float64], col int32, cost float64) {
	list.Cols = append(list.Cols, col)
	list.Costs = append(list.Costs, cost)
}

// unlist takes a column out of a shortlist, if it is there.
func unlist(list *lists.Row[float64], col int32) {
	at := slices.Index(list.Cols, col)
	if at < 0 {
		return
	}
	last := len(list.Cols) - 1
	list.Cols[at] = list.Cols[last]
	list.Costs[at] = list.Costs[last]
	list.Cols = list.Cols[:last]
	list.Costs = list.Costs[:last]
}

// denseTable keeps each row in a slice of its own, so that rows come and go without a copy of
// the rest. Cells past the end of a slice are forbidden.
type denseTable struct {
	lists   *lists.Lists[float64]
	rows    [][]float64
	cells   int
	scanner lists.Lister[float64]
}

func (t *denseTable) setRow(row int32, entries []Entry) {
	if int(row) >= len(t.rows) {
		t.rows = append(t.rows, make([][]float64, int(row)+1-len(t.rows))...)
	}
	if len(entries) == 0 {
		t.cells -= cap(t.rows[row])
		t.rows[row] = nil
		t.lists.Rows[row] = lists.Row[float64]{Bound: inf}
		return
	}
	t.rows[row] = t.rows[row][:0]
	t.grow(row, len(t.lists.Price))
	for _, entry := range entries {
		t.rows[row][entry.Slot] = entry.Cost
	}
	// An empty shortlist with no bound makes the first search list the row.
	t.lists.Rows[row].Bound = -inf
	t.lists.Rows[row].Cols = t.lists.Rows[row].Cols[:0]
}

// grow extends a row to n cells. It leaves an eighth to spare, so copies are rare.
func (t *denseTable) grow(row int32, n int) {
	cells := t.rows[row]
	if n > cap(cells) {
		t.cells -= cap(cells)
		cells = append(make([]float64, 0, n+n/8+8), cells...)
		t.cells += cap(cells)
	}
	for len(cells) < n {
		cells = append(cells, inf)
	}
	t.rows[row] = cells
}

func (t *denseTable) setCell(row, col int32, cost float64) {
	if cost == t.cell(row, col) && cost == inf {
		return
	}
	t.grow(row, int(col)+1)
	t.rows[row][col] = cost
	list := &t.lists.Rows[row]
	unlist(list, col)
	// A value under the bound must be listed, or else lower the bound.
	if value := cost - t.lists.Price[col]; value < list.Bound {
		if len(list.Cols) < lists.MaxLength {
			enlist(list, col, cost)
		} else {
			list.Bound = value
		}
	}
}

func (t *denseTable) line(row int32, into []Entry) []Entry {
	for col, cost := range t.rows[row] {
		if cost < inf {
			into = append(into, Entry{Slot: int32(col), Cost: cost})
		}
	}
	return into
}

func (t *denseTable) cell(row, col int32) float64 {
	if int(col) < len(t.rows[row]) {
		return t.rows[row][col]
	}
	return inf
}

func (t *denseTable) bytes() int { return 8*t.cells + entryBytes*lists.MaxLength*len(t.rows) }

// read points the scanner at a row.
func (t *denseTable) read(row int32) {
	t.scanner.Use(t.lists.Kernel, 1)
	t.scanner.Line = matrix.ValuesOf(t.rows[row])
	t.scanner.Ahead = t.scanner.Line
}

// Relist implements lists.Source.
func (t *denseTable) Relist(rows []int32) {
	for _, row := range rows {
		if list := &t.lists.Rows[row]; len(t.rows[row]) == 0 {
			*list = lists.Row[float64]{Bound: inf}
		} else {
			t.read(row)
			t.scanner.List(list, t.lists.Price, t.lists.RowOfCol, int(row))
		}
	}
}

// ColumnsBelow implements lists.Source.
func (t *denseTable) ColumnsBelow(row int32, gate []float64, limit float64) lists.Row[float64] {
	t.read(row)
	return t.scanner.Below(gate, limit)
}
