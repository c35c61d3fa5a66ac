// Package capacitypath solves problems with limits by searches alone. It is the slowest way, but needs
// no budget, works in both number types, and has the smallest prices that prove the answer.
//
// It is the method of successive shortest paths for minimum-cost flow (Ahuja, Magnanti and Orlin, "Network Flows",
// 1993, chapter 9). In the residual graph a used pair is closed to its row and open backwards, and a path may end at
// any column that is not full. A row has a unit for each pair that it is to make, and may exit, which is to leave a
// unit unmatched at the cost Exit.
//
// A state is optimal when it satisfies complementary slackness:
//
//  1. the reduced cost, cost − dual − price, is at least 0 on unused pairs, and at most 0 on used ones;
//  2. a column with room has a price of 0 or more, and one over its minimum 0 or less;
//  3. a row that may still exit has a dual of at most Exit, and one that has, at least Exit.
//
// Invariant: serve keeps those rules from prices of 0, while it places every unit. fillMinima then moves units to the
// columns that are under their minima.
//
// Cost: one run of Dijkstra's algorithm for each unit, and one for each round of fillMinima.
//
// Departures: a search reads a row's shortlist of its best columns first, and the rest only if it must. It does what
// the backtracking of Zhu and others is for ("Solving the Many to Many assignment problem by improving the
// Kuhn–Munkres algorithm with backtracking", 2016), without their expanded matrix.
package capacitypath

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/shard"
)

// held is the other end of a pair, with its cost.
type held[W number.Number] struct {
	Other int32
	Cost  W
}

// Engine holds a many-to-many assignment in progress.
type Engine[W number.Number] struct {
	lists.Lists[W]
	loader lists.Loader[W]
	// used lists each row's pairs.
	used [][]held[W]
	dual []W
	// short is the demand that no search could place.
	short int
	// pairs is the number in use.
	pairs int

	rows, cols costs.Limits
	holders    [][]held[W]
	exits      []int32
	search[W]
}

// Solve searches from zero prices. It declines if the rows can be served, but the columns' minima not met.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, out *answer.Answer[W]) answer.Outcome {
	defer e.loader.Forget()
	if !e.loader.Load(&e.Lists, p, m, nil) {
		return answer.UnexpectedCost
	}
	e.serve(p.Limits[costs.RowSide], p.Limits[costs.ColSide])
	if e.short == 0 && !e.fillMinima() {
		return answer.Declined
	}
	for row, used := range e.used {
		for _, pair := range used {
			out.Add(int32(row), pair.Other, pair.Cost)
		}
	}
	if e.short > 0 {
		e.explain(&out.Conflict)
		return answer.Infeasible
	}
	if p.WantsDuals {
		out.ZeroDuals(len(e.Rows), len(e.Price))
		for row := range e.Rows {
			out.Duals[costs.RowSide][row] = e.rowDual(int32(row))
		}
		out.SetPrices(e.Price)
	}
	return answer.Solved
}

// serve gives every row its maximum of pairs or exits, with at least its minimum of pairs.
// A row that falls short puts all that it can reach out of play.
func (e *Engine[W]) serve(rows, cols costs.Limits) {
	e.rows, e.cols = rows, cols
	e.short = 0
	e.pairs = 0
	e.used = emptied(e.used, len(e.Rows))
	e.holders = emptied(e.holders, len(e.Price))
	e.dual = slab.Fill(e.dual, len(e.Rows), 0)
	e.exits = slab.Fill(e.exits, len(e.Rows), 0)
	e.nodes = slab.Fill(e.nodes, len(e.Rows)+len(e.Price), node[W]{distance: number.Inf[W]()})
	e.touched = e.touched[:0]
	e.closed = e.closed[:0]
	e.mine = slab.Fill(e.mine, len(e.Price), false)
	for row, most := range rows.Max {
		// No search will set the dual of a row that takes no pair.
		_, best, _ := e.Best(int32(row))
		if most == 0 {
			e.dual[row] = min(0, best, e.Rows[row].Bound)
		}
	}
	e.Team.Enter(shard.Search)
	for row := range int32(len(e.Rows)) {
		if row%64 == 0 {
			e.Team.Report(float64(row) / float64(len(e.Rows)))
		}
		for need := rows.Max[row]; need > 0; {
			placed := e.place(row, need)
			if placed == 0 {
				e.short += int(need)
				break
			}
			need -= placed
		}
	}
}

func emptied[T any](all [][]T, n int) [][]T {
	all = slab.Resize(all, n)
	for k := range all {
		all[k] = all[k][:0]
	}
	return all
}

// retired reports whether a failed search has reached a node.
func (e *Engine[W]) retired(id int32) bool { return e.nodes[id].distance != number.Inf[W]() }

func (e *Engine[W]) explain(c *answer.Conflict) {
	c.Begin(len(e.Rows), len(e.Price), e.short)
	for row := range int32(len(e.Rows)) {
		c.Marked[costs.RowSide][row] = e.retired(e.rowNode(row))
	}
	for col := range int32(len(e.Price)) {
		c.Marked[costs.ColSide][col] = e.retired(col)
	}
}

// place finds a pair or an exit for a row's next unit, and returns how many of the need it has placed.
func (e *Engine[W]) place(row, need int32) (placed int32) {
	if e.retired(e.rowNode(row)) {
		return 0
	}
	e.begin(false)
	e.reach(e.rowNode(row), 0, lists.Free, 0)
	e.run()
	if e.bound == number.Inf[W]() {
		for _, item := range e.closed {
			if int(item.ID) < len(e.Price) {
				e.Price[item.ID] = -number.Inf[W]()
			}
		}
		e.touched = e.touched[:0]
		e.closed = e.closed[:0]
		return 0
	}
	e.reprice()
	placed = 1
	if e.sink == e.rowNode(row) {
		// The exit is the row's best choice, and stays so for the rest of its units.
		placed = min(need, e.rows.Max[row]-e.rows.Min[row]-e.exits[row])
	}
	if int(e.sink) >= len(e.Price) {
		e.exits[int(e.sink)-len(e.Price)] += placed
	}
	e.shift(e.sink)
	e.end()
	return placed
}

// shift sends one unit along the path to a node.
func (e *Engine[W]) shift(id int32) {
	cols := int32(len(e.Price))
	for steps := 0; e.nodes[id].from >= 0; id, steps = e.nodes[id].from, steps+1 {
		machine.CheckPath(steps, len(e.nodes))
		if n := &e.nodes[id]; id < cols {
			e.use(n.from-cols, id, n.cost)
		} else {
			e.drop(id-cols, n.from, n.cost)
		}
	}
	if e.filling && id >= cols {
		e.exits[id-cols]--
	}
	if !e.MayHold(e.pairs) {
		shard.Abort(sysmem.ErrTooManyPairs)
	}
}

func (e *Engine[W]) use(row, col int32, cost W) {
	e.pairs++
	e.used[row] = append(e.used[row], held[W]{Other: col, Cost: cost})
	e.holders[col] = append(e.holders[col], held[W]{Other: row, Cost: cost})
	if len(e.holders[col]) >= int(e.cols.Max[col]) {
		e.RowOfCol[col] = row // so that new shortlists prefer other columns among ties
	}
}

func (e *Engine[W]) drop(row, col int32, cost W) {
	e.pairs--
	e.used[row] = without(e.used[row], col)
	e.holders[col] = without(e.holders[col], row)
	e.Restore(row, col, cost)
}

func without[W number.Number](pairs []held[W], other int32) []held[W] {
	last := len(pairs) - 1
	for k := last; ; k-- {
		if pairs[k].Other == other {
			pairs[k] = pairs[last]
			return pairs[:last]
		}
	}
}
