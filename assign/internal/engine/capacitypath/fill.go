package capacitypath

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/shard"
)

// fillMinima brings every column up to its minimum, and reports whether that can be done.
// Each round is one search from all that can spare a unit, and serves all the columns whose
// paths do not meet.
func (e *Engine[W]) fillMinima() bool {
	rounds := len(e.Price) // each one serves a unit, or mends a price
	for _, most := range e.cols.Max {
		rounds += 2 * int(most)
	}
	for ; e.seed(); rounds-- {
		if rounds < 0 {
			shard.Abort(machine.ErrCostsChanged)
		}
		e.run()
		if e.wanting > 0 {
			return false
		}
		for _, item := range e.closed {
			if e.lacks(item.ID) && e.nodes[item.ID].from >= 0 && e.claim(item.ID) {
				e.shift(item.ID)
			}
			// Rounding can end the search just short of a source, whose price would then rise.
			if int(item.ID) < len(e.Price) && e.nodes[item.ID].from < 0 {
				e.bound = max(e.bound, -e.Price[item.ID])
			}
		}
		e.reprice()
		for _, item := range e.closed {
			if int(item.ID) < len(e.Price) && e.nodes[item.ID].from < 0 {
				e.Price[item.ID] = -e.bound // so that it is lifted to 0 exactly
			}
		}
		e.end()
		e.LiftPrices(e.bound)
		for row := range e.dual {
			e.dual[row] -= e.bound
		}
	}
	for col, holders := range e.holders {
		if len(holders) == 0 {
			e.Price[col] = min(0, e.Price[col])
		}
		// A column that takes no pair may have a huge price, whose rounding must not reach a row's dual.
		if e.cols.Max[col] == 0 && !e.Whole {
			e.Price[col] += W(0x1p-40 * float64(e.Price[col]))
		}
	}
	return true
}

func (e *Engine[W]) lacks(id int32) bool {
	return int(id) < len(e.Price) && (len(e.holders[id]) < int(e.cols.Min[id]) || e.underpriced(id))
}

// underpriced reports a column that breaks rule 2 though it has its minimum. It is mended by a
// unit from elsewhere or, being a source as well, by a price of 0.
func (e *Engine[W]) underpriced(col int32) bool {
	held := int32(len(e.holders[col]))
	return e.Price[col] < 0 && held >= e.cols.Min[col] && held < e.cols.Max[col]
}

func (e *Engine[W]) spares(id int32) bool {
	if int(id) >= len(e.Price) {
		return e.exits[int(id)-len(e.Price)] > 0
	}
	return len(e.holders[id]) > int(e.cols.Min[id])
}

func (e *Engine[W]) seed() bool {
	e.begin(true)
	for col := range int32(len(e.Price)) {
		if e.lacks(col) {
			e.wanting++
		}
	}
	for id := int32(0); int(id) < len(e.nodes) && e.wanting > 0; id++ {
		if row := int(id) - len(e.Price); e.spares(id) && row >= 0 {
			e.reach(id, e.dual[row]-e.Exit, lists.Free, 0)
		} else if row < 0 && (e.spares(id) || e.underpriced(id)) {
			e.reach(id, -e.Price[id], lists.Free, 0)
		}
	}
	return e.wanting > 0
}

// claim marks the path to a column, and reports whether it can still carry a unit.
func (e *Engine[W]) claim(id int32) bool {
	for ; e.nodes[id].from >= 0; id = e.nodes[id].from {
		if e.nodes[id].spent {
			return false
		}
		e.nodes[id].spent = true
	}
	return e.spares(id)
}
