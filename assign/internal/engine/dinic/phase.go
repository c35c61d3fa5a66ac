package dinic

// This file is one phase: a search for the depths, and then a blocking flow along them.

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// findDepths searches breadth first from the short rows: forwards along open arcs, and back along used ones. It
// reports whether it reached a column with room. It stops once it has reached as many as there are pairs missing.
func (e *Engine[W]) findDepths(missing int) (foundRoom bool) {
	e.machine.Spend(arcCells * len(e.arcs))
	e.machine.Work.Searches++
	for side, room := range e.room {
		e.depth[side] = slab.Fill(e.depth[side], len(room), unreached)
	}
	rowDepth := e.depth[costs.RowSide]
	colDepth := e.depth[costs.ColSide]
	e.queue = e.queue[:0]
	for row, room := range e.room[costs.RowSide] {
		if room > 0 {
			rowDepth[row] = 0
			e.queue = append(e.queue, int32(row))
		}
	}

	reached, withRoom := 0, 0
	for next := 0; next < len(e.queue) && withRoom < missing && reached < len(colDepth); next++ {
		row := e.queue[next]
		for _, l := range e.links[costs.RowSide].Of(row) {
			if colDepth[l.other] != unreached || e.state[l.arc]&open == 0 {
				continue
			}
			colDepth[l.other] = rowDepth[row]
			reached++
			if e.room[costs.ColSide][l.other] > 0 {
				withRoom++
			}
			e.reachHolders(l.other)
		}
	}
	return withRoom > 0
}

// reachHolders queues the rows that use a column, one deeper than it.
func (e *Engine[W]) reachHolders(col int32) {
	rowDepth := e.depth[costs.RowSide]
	if len(e.queue) == len(rowDepth) {
		return
	}
	for _, l := range e.links[costs.ColSide].Of(col) {
		if rowDepth[l.other] == unreached && e.state[l.arc]&used != 0 {
			rowDepth[l.other] = e.depth[costs.ColSide][col] + 1
			e.queue = append(e.queue, l.other)
		}
	}
}

// augmentAll finds a blocking flow: it augments until every path that follows the depths is blocked.
func (e *Engine[W]) augmentAll(wanted int) {
	for side, room := range e.room {
		e.tried[side] = slab.Fill(e.tried[side], len(room), 0)
	}
	for row := range int32(len(e.room[costs.RowSide])) {
		for e.room[costs.RowSide][row] > 0 && e.size < wanted {
			if augmented := e.augmentFrom(row, wanted); !augmented {
				break
			}
		}
	}
}

// augmentFrom searches depth first for a path from a short row to a column with room, and augments along it.
// The path's arcs go forwards and back in turn, so its length says which side its end is on.
func (e *Engine[W]) augmentFrom(start int32, wanted int) bool {
	e.path = append(e.path[:0], link{other: start})
	for len(e.path) > 0 {
		last := len(e.path) - 1
		side := last % 2
		end := e.path[last].other
		if side == costs.ColSide && e.room[side][end] > 0 {
			e.augment(start, end, int64(wanted-e.size))
			return true
		}

		if l, found := e.nextLink(side, end); found {
			e.path = append(e.path, l)
		} else {
			e.path = e.path[:last]
			e.depth[side][end] = unreached // It leads nowhere, so no later path should come to it.
		}
	}
	return false
}

// nextLink returns the first arc of a row or column that leads deeper.
func (e *Engine[W]) nextLink(side int, at int32) (next link, found bool) {
	wantedDepth := e.depth[side][at]
	wantedState := open
	if side == costs.ColSide {
		wantedDepth++
		wantedState = used
	}
	links := e.links[side].Of(at)
	otherDepth := e.depth[1-side]
	for k := int(e.tried[side][at]); k < len(links); k++ {
		if l := links[k]; otherDepth[l.other] == wantedDepth && e.state[l.arc]&wantedState != 0 {
			e.tried[side][at] = int32(k)
			return l, true
		}
	}
	return link{}, false
}

// augment sends as much as it can along the path, up to a limit. The links at odd positions go forwards.
func (e *Engine[W]) augment(row, col int32, limit int64) {
	e.machine.Spend(arcCells * len(e.path))
	amount := int64(1)
	stateWithFlow := used
	if e.hasMasses {
		stateWithFlow = open | used
		amount = min(limit, e.room[costs.RowSide][row], e.room[costs.ColSide][col])
		for at := 2; at < len(e.path); at += 2 {
			amount = min(amount, e.flow[e.path[at].arc])
		}
	}

	change := amount
	for _, l := range e.path[1:] {
		e.flow[l.arc] += change
		e.state[l.arc] = stateWithFlow
		if e.flow[l.arc] == 0 {
			e.state[l.arc] = open
		}
		change = -change
	}
	e.room[costs.RowSide][row] -= amount
	e.room[costs.ColSide][col] -= amount
	e.size += int(amount)
}
