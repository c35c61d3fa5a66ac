// Package capacity solves many-to-many assignment, in which a row or column may be in several
// pairs and each pair is used at most once.
//
// It is the search of package core with capacities: a used pair is closed to its row and open
// backwards, and a column is an end until it is full. That gives what the backtracking of Zhu
// and others' KM_B is for, without its expanded matrix. A state is optimal when:
//
//  1. cost − dual − price is at least 0 on unused pairs, and at most 0 on used ones;
//  2. a column with room has a price of 0 or more, and one over its minimum 0 or less;
//  3. a row that may still exit has a dual of at most Exit, and one that has, at least Exit.
//
// Serve places every row's demand, one search a unit, from any prices of 0 or less. FillMinima then
// moves units to the columns that are under their minima, or have room at a price under 0.
package capacity

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/shard"
)

// Limits are the bounds on how many pairs each row or column of one side is in.
type Limits struct{ Min, Max []int32 }

// Engine holds a many-to-many assignment in progress.
type Engine[W core.Number] struct {
	*core.Lists[W]
	// Used lists each row's pairs.
	Used [][]core.Pair[W]
	Dual []W
	// Short is the demand that no search could place.
	Short int

	rows, cols Limits
	holders    [][]core.Pair[W]
	exits      []int32
	search[W]
}

// Serve gives every row its maximum of pairs or exits, with at least its minimum of pairs.
// A row that falls short puts all that it can reach out of play.
func (e *Engine[W]) Serve(lists *core.Lists[W], rows, cols Limits) {
	e.Lists, e.rows, e.cols, e.Short = lists, rows, cols, 0
	e.Used, e.holders = emptied(e.Used, len(e.Rows)), emptied(e.holders, len(e.Price))
	e.Dual, e.exits = core.Fill(e.Dual, len(e.Rows), 0), core.Fill(e.exits, len(e.Rows), 0)
	e.nodes = core.Fill(e.nodes, len(e.Rows)+len(e.Price), node[W]{distance: core.Inf[W]()})
	e.touched, e.closed, e.mine = e.touched[:0], e.closed[:0], core.Fill(e.mine, len(e.Price), false)
	for row, most := range rows.Max {
		// No search will set the dual of a row that takes no pair.
		if _, best, _ := e.Best(int32(row)); most == 0 {
			e.Dual[row] = min(0, best, e.Rows[row].Bound)
		}
	}
	e.Team.Enter(shard.Search)
	for row := range int32(len(e.Rows)) {
		if row%64 == 0 {
			e.Team.Report(float64(row) / float64(len(e.Rows)))
		}
		for need := rows.Max[row]; need > 0; need-- {
			if !e.place(row) {
				e.Short += int(need)
				break
			}
		}
	}
}

func emptied[T any](lists [][]T, n int) [][]T {
	lists = core.Resize(lists, n)
	for k := range lists {
		lists[k] = lists[k][:0]
	}
	return lists
}

// RowRetired and ColRetired report what the failed searches reached: those rows need Short
// more pairs than those columns, and their pairs with other columns, can give.
func (e *Engine[W]) RowRetired(row int) bool {
	return e.nodes[len(e.Price)+row].distance != core.Inf[W]()
}

// ColRetired is RowRetired for a column.
func (e *Engine[W]) ColRetired(col int) bool { return e.nodes[col].distance != core.Inf[W]() }

func (e *Engine[W]) place(row int32) bool {
	if e.RowRetired(int(row)) {
		return false
	}
	e.begin(false)
	e.reach(e.rowNode(row), 0, core.Free, 0)
	if e.run(); e.bound == core.Inf[W]() {
		for _, item := range e.closed {
			if int(item.ID) < len(e.Price) {
				e.Price[item.ID] = -core.Inf[W]()
			}
		}
		e.touched, e.closed = e.touched[:0], e.closed[:0]
		return false
	}
	e.reprice()
	if int(e.sink) >= len(e.Price) {
		e.exits[int(e.sink)-len(e.Price)]++
	}
	e.shift(e.sink)
	e.end()
	return true
}

// shift sends one unit along the path to a node.
func (e *Engine[W]) shift(id int32) {
	cols := int32(len(e.Price))
	for ; e.nodes[id].from >= 0; id = e.nodes[id].from {
		if n := &e.nodes[id]; id < cols {
			e.use(n.from-cols, id, n.cost)
		} else {
			e.drop(id-cols, n.from, n.cost)
		}
	}
	if e.filling && id >= cols {
		e.exits[id-cols]--
	}
}

func (e *Engine[W]) use(row, col int32, cost W) {
	e.Used[row], e.holders[col] = append(e.Used[row], core.Pair[W]{Other: col, Cost: cost}), append(e.holders[col], core.Pair[W]{Other: row, Cost: cost})
	if len(e.holders[col]) >= int(e.cols.Max[col]) {
		e.RowOfCol[col] = row // so that new shortlists prefer other columns among ties
	}
}

func (e *Engine[W]) drop(row, col int32, cost W) {
	e.Used[row], e.holders[col] = without(e.Used[row], col), without(e.holders[col], row)
	// A shortlist made while the pair was in use left it out, whatever its value.
	if list := &e.Rows[row]; e.Source != nil && !slices.Contains(list.Cols, col) {
		if len(list.Cols) < cap(list.Cols) {
			list.Cols, list.Costs = append(list.Cols, col), append(list.Costs, cost)
		} else {
			list.Bound = min(list.Bound, cost-e.Price[col])
		}
	}
}

func without[W core.Number](pairs []core.Pair[W], other int32) []core.Pair[W] {
	last := len(pairs) - 1
	for k := last; ; k-- {
		if pairs[k].Other == other {
			pairs[k] = pairs[last]
			return pairs[:last]
		}
	}
}
