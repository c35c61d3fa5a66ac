package incremental

// This file reads the engine's state, which goes by slots, into an answer, which goes by positions.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/shard"
)

// writePairs starts the answer. It reports whether every price since the last restart was small enough beside the
// costs that are chosen now.
func (e *Engine) writePairs(slots Slots, out *answer.Answer[float64]) (accurate bool) {
	s := &e.state
	positionOf := shard.Inverse(slots[costs.ColSide], len(s.Price), nil)
	largestPrice := s.LargestLift
	out.Reset()
	for position, row := range slots[costs.RowSide] {
		if col := s.ColOfRow[row]; col >= 0 {
			out.Add(int32(position), positionOf[col], s.HeldCost[row])
			largestPrice = max(largestPrice, math.Abs(s.Price[col]))
		}
	}

	exited := len(slots[costs.RowSide]) - len(out.Pairs)
	paidForExits := 0.0
	switch {
	case exited == 0:
	case !e.exitIsMadeUp:
		paidForExits = math.Abs(s.Exit) * float64(exited)
	case s.Exit != inf:
		largestPrice = max(largestPrice, math.Abs(s.Exit))
	}
	out.LargestPrice = largestPrice

	// An edit may drop the costs that are chosen now, and their rounding will stay in the prices.
	meanPaid := (out.CostMagnitude() + paidForExits) / float64(len(s.Rows)+1)
	s.LargestLift = max(largestPrice, meanPaid)
	return out.Accurate(s.Whole, paidForExits)
}

// writeConflict marks the unmatched rows, the columns that they can get to, and the rows in those.
func (e *Engine) writeConflict(slots Slots, out *answer.Answer[float64]) {
	s := &e.state
	rows, cols := slots[costs.RowSide], slots[costs.ColSide]
	isReached := make([]bool, len(s.Price))
	for _, col := range e.reached {
		isReached[col] = true
	}
	// With no column free there was no search, and all of them may count as reached.
	allFull := len(out.Pairs) == len(cols)

	out.Begin(len(rows), len(cols), len(rows)-len(out.Pairs))
	for position, row := range rows {
		col := s.ColOfRow[row]
		out.Marked[costs.RowSide][position] = col < 0 || allFull || isReached[col]
	}
	for position, col := range cols {
		out.Marked[costs.ColSide][position] = allFull || isReached[col]
	}
}

// writeDuals adds the duals, and how far the pairs are from tight at them.
func (e *Engine) writeDuals(slots Slots, out *answer.Answer[float64]) {
	s := &e.state
	rows, cols := slots[costs.RowSide], slots[costs.ColSide]
	dualOf := make([]float64, len(s.Rows))
	for row, dual := range s.RowDuals() {
		dualOf[row] = dual
	}
	// If only rows are left over, and that costs nothing, they are the ones that must have a dual of 0.
	shift := 0.0
	if e.exitIsMadeUp && len(out.Pairs) == len(cols) && len(rows) > len(cols) {
		shift = s.Exit
	}

	out.ZeroDuals(len(rows), len(cols))
	rowDuals := out.Duals[costs.RowSide]
	prices := out.Duals[costs.ColSide]
	for position, row := range rows {
		rowDuals[position] = answer.Shifted(dualOf[row], -shift, s.Whole)
	}
	for position, col := range cols {
		prices[position] = s.Price[col] + shift
	}

	var slack, magnitude float64
	for _, pair := range out.Pairs {
		dual, price := rowDuals[pair.Row], prices[pair.Col]
		slack += max(0, pair.Cost-(dual+price))
		magnitude += math.Abs(pair.Cost) + math.Abs(dual) + math.Abs(price)
	}
	if slack > 0 {
		out.RelativeSlack = slack / magnitude
	}
}
