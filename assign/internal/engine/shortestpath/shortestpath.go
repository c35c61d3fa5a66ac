// Package shortestpath solves one-to-one problems by shortest augmenting paths over shortlists.
//
// Problem: match every row to a column of its own, at the least total cost. There are no fewer columns than
// rows, unless rows may exit, which is to stay unmatched at the fixed cost Exit.
//
// Terms: a column's price is its dual variable, and its value to a row is cost − price. A row's dual is its
// least value, so a pair's reduced cost is its value less that dual. A shortlist holds a row's best few
// columns, and a bound that the values of all its other columns reach.
//
// Source: the successive shortest path method of Edmonds and Karp, "Theoretical improvements in algorithmic
// efficiency for network flow problems" (1972), in the form of Jonker and Volgenant, "A shortest augmenting
// path algorithm for dense and sparse linear assignment problems" (1987).
//
// Invariant: a matching is optimal when it meets these rules, which are complementary slackness.
//
//  1. Every matched row holds a column of least value, and that value is no more than Exit.
//  2. Every row that has exited has no value under Exit.
//  3. No price is above 0, and every free column's price is 0, unless none is free.
//
// Augment keeps rules 1 and 2 while it places one more row, and LevelFreeColumns then restores rule 3.
//
// Cost: each of those steps is a run of Dijkstra's algorithm, so a solve takes O(rows × entries × log) at
// worst. From good prices, such as package auction finds, the searches are few and short.
//
// Departures: a search reads past a row's shortlist only when it gets as far as the bound. It may start from
// any prices, which is why rule 3 has a step of its own. Searches that stay inside different shards run in
// parallel. Jonker and Volgenant's opening reductions are left out.
package shortestpath

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/kuhn"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Engine solves one problem at a time, and keeps its memory for the next. The zero value is ready to use.
//
// A solve is Load, Finish and Conclude. An auction sets the prices between the first two.
type Engine[W number.Number] struct {
	State[W]

	problem *costs.Problem[W]
	out     *answer.Answer[W]
	loader  lists.Loader[W]
	matcher kuhn.Matcher[W]

	// inDoubt says that the problem may be infeasible, and that no maximum matching has been made to find out.
	inDoubt bool
	// refuted says that a maximum matching has shown the problem to be infeasible.
	refuted bool
}

// Load makes a problem's shortlists at the first prices, or at zero prices if those are nil, with nothing
// matched. It reports false if it meets a cost that W cannot take. Forget must follow the solve in either case.
func (e *Engine[W]) Load(p *costs.Problem[W], m *machine.Machine, first []W, out *answer.Answer[W]) bool {
	e.problem = p
	e.out = out
	if !e.loader.Load(&e.Lists, p, m, first) {
		return false
	}

	e.Clear()
	if first != nil {
		e.CapPrices(0)
	}
	e.planShards(p)
	e.assignHomes()

	// A maximum matching settles whether a sparse problem is feasible. It waits for the first sign of trouble,
	// unless the caller has asked for a partial matching, and so expects some.
	sparse := e.Source == nil
	e.inDoubt = sparse && !p.HasExit() && !p.KnownFeasible && p.Sign != 0
	e.refuted = false
	if p.Partial {
		e.CheckFeasibility()
	}
	return true
}

// Forget lets go of the caller's matrix.
func (e *Engine[W]) Forget() {
	e.loader.Forget()
}

// Infeasible reports whether it has been shown that some row cannot be placed.
func (e *Engine[W]) Infeasible() bool {
	return e.refuted || len(e.Unserved) > 0
}

// FeasibilityInDoubt reports whether CheckFeasibility has anything to find out.
func (e *Engine[W]) FeasibilityInDoubt() bool {
	return e.inDoubt
}

// CheckFeasibility makes a maximum matching, if feasibility is still in doubt. If that leaves a row out, the
// answer gets the Hall violator that proves it, and Infeasible is true from then on.
func (e *Engine[W]) CheckFeasibility() {
	if !e.inDoubt {
		return
	}
	e.inDoubt = false

	// The check may interrupt an auction or the searches, which then go on under their own profile label.
	interrupted := e.Team.Phase()
	defer e.Team.Enter(interrupted)
	e.Team.Enter(shard.Matching)

	e.matcher.Match(e.Rows, len(e.Price), e.Machine)
	e.matcher.Explain(&e.out.Conflict)
	e.refuted = e.out.ShortBy != 0
}

// Conclude writes the answer: the pairs, and either their duals or the conflict that leaves rows unmatched.
func (e *Engine[W]) Conclude() answer.Outcome {
	out := e.out
	e.CountSearches()

	if len(e.Unserved) > 0 && out.ShortBy == 0 {
		e.writeConflict()
	}
	for row, col := range e.ColOfRow {
		if col >= 0 {
			out.Add(int32(row), col, e.HeldCost[row])
		}
	}
	if out.ShortBy > 0 {
		return answer.Infeasible
	}

	e.writeDuals()
	return answer.Solved
}

// writeConflict marks a Hall violator: the unserved rows, the columns that their searches reached, and the
// rows in those columns.
func (e *Engine[W]) writeConflict() {
	outOfPlay := func(col int) bool { return e.Price[col] == -number.Inf[W]() }
	e.out.Begin(len(e.Rows), len(e.Price), len(e.Unserved))
	e.out.MarkReached(e.Unserved, e.RowOfCol, outOfPlay)
}

// writeDuals writes the prices, and the rows' duals if they were asked for.
func (e *Engine[W]) writeDuals() {
	out := e.out
	out.LargestPrice = float64(e.LargestLift)
	out.SetPrices(e.Price)
	if !e.problem.WantsDuals {
		return
	}

	out.Duals[costs.RowSide] = slab.Resize(out.Duals[costs.RowSide], len(e.Rows))
	for row, dual := range e.RowDuals() {
		out.Duals[costs.RowSide][row] = dual
	}
	// Each search rounds the prices that it moves, and from a poor start there are many.
	if !e.Whole && !out.Approximate {
		out.MeasureSlack()
	}
}
