// Package dinic finds as many pairs as can be made within the maxima, whatever they cost. It also finds the lowest
// threshold under which a given number can be made.
//
// Problem: a maximum flow from the rows to the columns, in which each pair carries at most 1.
//
// Source: Dinic, "Algorithm for solution of a problem of maximum flow in networks with power estimation" (1970).
//
// Invariant: the used pairs are within the maxima, and none costs more than the threshold. They are as many as can be
// when no allowed pair leads from a row that the short rows reach to a column that they do not. That is a minimum cut.
//
// Cost: a phase takes O(arcs), and a few phases are usual.
//
// Departures: only a sample of the allowed pairs are arcs. When no path is left among them, a pass over the costs
// adds a sample of those that cross the cut, so memory follows the pairs that are made. A phase takes paths to columns
// with room at every distance, and not only the nearest.
package dinic

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/pricing"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/shard"
)

// unreached is the depth of a row or column that no short row can get to.
const unreached = -1

// arcCells is how many dense cells take as long to read as an arc does in a phase.
const arcCells = 16

// Engine solves one problem at a time, and keeps its memory for the next. The zero value is ready to use.
type Engine[W number.Number] struct {
	machine *machine.Machine
	lines   pricing.Lines[W]
	// threshold is the most that a pair may cost.
	threshold W

	// arcs are the pairs that are known, and used marks those in the flow, which number size.
	arcs []answer.Pair[W]
	used []bool
	size int
	// arcsOf lists each row's arcs, and each column's.
	arcsOf [2]pricing.Index
	// room is how many more pairs each row and column may be in.
	room [2][]int32

	// depth is each one's distance from the short rows, and tried how many of its arcs have led nowhere in this phase.
	depth, tried [2][]int32
	queue, path  []int32

	sampler sampler[W]
}

// Solve gives the pairs of a maximum matching, and the conflict if it leaves any row under its maximum. The problem is
// unweighted, and not empty.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, out *answer.Answer[W]) answer.Outcome {
	e.open(p, m, [2][]int32{p.Limits[costs.RowSide].Max, p.Limits[costs.ColSide].Max})
	defer e.lines.Close()
	wanted := p.Places(costs.RowSide)
	reached := e.grow(wanted)
	for k, pair := range e.arcs {
		if e.used[k] {
			out.Add(pair.Row, pair.Col, 0)
		}
	}
	if reached {
		return answer.Solved
	}
	e.writeCut(wanted, &out.Conflict)
	return answer.Infeasible
}

// open starts with no pairs and no threshold. A side whose maxima are nil takes one pair each.
func (e *Engine[W]) open(p *costs.Problem[W], m *machine.Machine, maxima [2][]int32) {
	m.Team.Enter(shard.Matching)
	e.machine = m
	e.lines.Open(p, m)
	e.threshold = number.JustUnder(number.Inf[W]())
	e.arcs = e.arcs[:0]
	e.used = e.used[:0]
	e.size = 0
	rows, cols := p.Shape()
	for side, count := range [2]int{rows, cols} {
		e.room[side] = slab.Fill(e.room[side], count, 1)
		copy(e.room[side], maxima[side])
	}
	e.indexArcs()
}

func (e *Engine[W]) indexArcs() {
	rows := &e.arcsOf[costs.RowSide]
	cols := &e.arcsOf[costs.ColSide]
	rows.Reset(len(e.room[costs.RowSide]))
	cols.Reset(len(e.room[costs.ColSide]))
	for _, pair := range e.arcs {
		rows.Count(pair.Row)
		cols.Count(pair.Col)
	}
	rows.Allot()
	cols.Allot()
	for k, pair := range e.arcs {
		rows.Add(pair.Row, int32(k))
		cols.Add(pair.Col, int32(k))
	}
}

// grow adds pairs until there are as many as are wanted, and reports whether it could. If not, the depths mark a
// minimum cut, and the sampler has the least cost of an unused pair that crosses it.
func (e *Engine[W]) grow(wanted int) (reached bool) {
	for passes := 0; e.size < wanted; {
		if e.findDepths() {
			e.augmentAll(wanted)
			continue
		}
		added := e.sampleAcrossCut(wanted-e.size, passes)
		if added == 0 {
			return false
		}
		if len(e.arcs) > math.MaxInt32 || !e.machine.MayHold(max(e.size, len(e.arcs)/arcsPerPair-len(e.queue))) {
			shard.Abort(sysmem.ErrTooManyPairs)
		}
		e.indexArcs()
		passes++
	}
	return true
}

// arcsPerPair is how many arcs take the memory that a solve is allowed for one pair.
const arcsPerPair = 8

// isOpen reports whether an arc is unused, and allowed.
func (e *Engine[W]) isOpen(k int32) bool { return !e.used[k] && e.arcs[k].Cost <= e.threshold }

// findDepths searches breadth first from the short rows: forwards along open arcs, and back along used ones. It reports
// whether it reached a column with room.
func (e *Engine[W]) findDepths() (foundRoom bool) {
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

	for next := 0; next < len(e.queue); next++ {
		row := e.queue[next]
		for _, k := range e.arcsOf[costs.RowSide].Of(row) {
			col := e.arcs[k].Col
			if colDepth[col] != unreached || !e.isOpen(k) {
				continue
			}
			colDepth[col] = rowDepth[row]
			foundRoom = foundRoom || e.room[costs.ColSide][col] > 0
			e.reachHolders(col)
		}
	}
	return foundRoom
}

// reachHolders queues the rows that use a column, one deeper than it.
func (e *Engine[W]) reachHolders(col int32) {
	rowDepth := e.depth[costs.RowSide]
	for _, k := range e.arcsOf[costs.ColSide].Of(col) {
		if !e.used[k] {
			continue
		}
		if holder := e.arcs[k].Row; rowDepth[holder] == unreached {
			rowDepth[holder] = e.depth[costs.ColSide][col] + 1
			e.queue = append(e.queue, holder)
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
			if augmented := e.augmentFrom(row); !augmented {
				break
			}
		}
	}
}

// augmentFrom searches depth first for a path from a short row to a column with room, and makes one more pair by it.
// The path's arcs go forwards and back in turn, so its length says which side its end is on.
func (e *Engine[W]) augmentFrom(start int32) bool {
	e.path = e.path[:0]
	for {
		side, end := costs.RowSide, start
		if length := len(e.path); length%2 == 1 {
			side, end = costs.ColSide, e.arcs[e.path[length-1]].Col
		} else if length > 0 {
			end = e.arcs[e.path[length-1]].Row
		}
		if side == costs.ColSide && e.room[side][end] > 0 {
			e.flipPath(start, end)
			return true
		}

		if k, found := e.nextArc(side, end); found {
			e.path = append(e.path, k)
		} else if len(e.path) == 0 {
			return false
		} else {
			e.path = e.path[:len(e.path)-1]
			e.depth[side][end] = unreached // It leads nowhere, so no later path should come to it.
		}
	}
}

// nextArc returns the first arc of a row or column that leads deeper.
func (e *Engine[W]) nextArc(side int, at int32) (k int32, found bool) {
	arcs, depth := e.arcsOf[side].Of(at), e.depth[side][at]
	for tried := &e.tried[side][at]; int(*tried) < len(arcs); *tried++ {
		k = arcs[*tried]
		if side == costs.RowSide && e.depth[costs.ColSide][e.arcs[k].Col] == depth && e.isOpen(k) {
			return k, true
		}
		if side == costs.ColSide && e.used[k] && e.depth[costs.RowSide][e.arcs[k].Row] == depth+1 {
			return k, true
		}
	}
	return 0, false
}

func (e *Engine[W]) flipPath(row, col int32) {
	e.machine.Spend(arcCells * len(e.path))
	for _, k := range e.path {
		e.used[k] = !e.used[k]
	}
	e.room[costs.RowSide][row]--
	e.room[costs.ColSide][col]--
	e.size++
}

// writeCut follows a grow that failed. It marks what the short rows can reach.
func (e *Engine[W]) writeCut(wanted int, cut *answer.Conflict) {
	cut.Begin(len(e.room[costs.RowSide]), len(e.room[costs.ColSide]), wanted-e.size)
	for side, depths := range e.depth {
		for k, depth := range depths {
			cut.Marked[side][k] = depth != unreached
		}
	}
}
