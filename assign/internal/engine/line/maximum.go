package line

// This file finds a maximum matching, when only the threshold matters. Each row in turn takes the first columns within
// its reach that have room (Glover, "Maximum matching in a convex bipartite graph", 1967).

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
)

func (e *Engine[W]) matchMost(out *answer.Answer[W]) answer.Outcome {
	rows := e.points[costs.RowSide]
	cols := e.points[costs.ColSide]
	for side, unused := range e.unused {
		for k := range unused {
			unused[k] = e.places(side, k)
		}
	}
	lacking := e.unused[costs.RowSide]
	room := e.unused[costs.ColSide]

	e.pairs = e.pairs[:0]
	col := 0
	for row := range rows {
		e.machine.Spend(pointCells)
		for lacking[row] > 0 && col < len(cols) {
			isAllowed := e.isAllowed(rows[row].at, cols[col].at)
			if !isAllowed && cols[col].at > rows[row].at {
				break
			}
			if !isAllowed || room[col] == 0 {
				col++
				continue
			}
			amount := min(lacking[row], room[col])
			e.pairs = append(e.pairs, pair{ends: [2]int32{int32(row), int32(col)}, amount: amount})
			lacking[row] -= amount
			room[col] -= amount
		}
	}
	e.writePairs(out)

	shortBy := costs.TotalMass(lacking)
	if shortBy == 0 {
		return answer.Solved
	}
	out.Begin(len(rows), len(cols), int(shortBy))
	e.markConflict(&out.Conflict)
	return answer.Infeasible
}

// markConflict marks the rows that are short, the columns within their reach, the rows that hold those, and so on. All
// of these lie further back, so one sweep from the end finds them.
func (e *Engine[W]) markConflict(conflict *answer.Conflict) {
	rows := e.points[costs.RowSide]
	cols := e.points[costs.ColSide]
	at := len(e.pairs) - 1
	// The columns from col + 1 on have been looked at, and firstMarked is the first of them that is marked.
	col := len(cols) - 1
	firstMarked := math.MaxInt32
	for row, point := range slices.Backward(rows) {
		isMarked := e.unused[costs.RowSide][row] > 0
		for ; at >= 0 && int(e.pairs[at].ends[costs.RowSide]) == row; at-- {
			isMarked = isMarked || int(e.pairs[at].ends[costs.ColSide]) >= firstMarked
		}
		if !isMarked {
			continue
		}

		conflict.Marked[costs.RowSide][point.id] = true
		for ; col >= 0; col-- {
			if e.isAllowed(point.at, cols[col].at) {
				conflict.Marked[costs.ColSide][cols[col].id] = true
				firstMarked = col
			} else if cols[col].at < point.at {
				break
			}
		}
	}
}
