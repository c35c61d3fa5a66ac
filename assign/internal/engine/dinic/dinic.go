// Package dinic finds as many pairs as can be made within the maxima, whatever they cost. It also finds the lowest
// threshold under which a given number can be made.
//
// Problem: a maximum flow from the rows to the columns, in which each pair carries at most 1, or any amount if there
// are masses.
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

// arcState says whether an arc can carry flow, and which way.
type arcState uint8

const (
	// A barred arc costs more than the threshold.
	barred arcState = 0
	// An open arc can carry more, and a used one less. Only with masses can an arc be both.
	open arcState = 1
	used arcState = 2
)

// link is an arc as one of its ends sees it. It repeats the other end, so that a search reads its memory in order.
type link struct {
	arc, other int32
}

// Engine solves one problem at a time, and keeps its memory for the next. The zero value is ready to use.
type Engine[W number.Number] struct {
	machine *machine.Machine
	lines   pricing.Lines[W]
	// threshold is the most that a pair may cost.
	threshold W

	// hasMasses says that a pair may carry any amount.
	hasMasses bool

	// arcs are the pairs that are known, flow what each carries, and state says what each is. size is the flow in all.
	arcs  []answer.Pair[W]
	flow  []int64
	state []arcState
	size  int
	// links lists each row's arcs, and each column's.
	links [2]pricing.Index[link]
	// room is how many more pairs each row and column may be in.
	room [2][]int64

	// depth is each one's distance from the short rows, and tried how many of its arcs have led nowhere in this phase.
	depth, tried [2][]int32
	queue        []int32
	path         []link

	sampler sampler[W]
}

// Solve gives the pairs of a maximum matching, and the conflict if it leaves any row under its maximum. The problem is
// unweighted, and not empty.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, out *answer.Answer[W]) answer.Outcome {
	e.begin(p, m, [2][]int32{p.Limits[costs.RowSide].Max, p.Limits[costs.ColSide].Max})
	defer e.lines.Close()
	wanted := p.Places(costs.RowSide)
	reached := e.grow(wanted)
	for k, pair := range e.arcs {
		if e.state[k] == used {
			out.Add(pair.Row, pair.Col, 0)
		}
	}
	if reached {
		return answer.Solved
	}
	e.writeCut(wanted, &out.Conflict)
	return answer.Infeasible
}

// Room is what the last flow has left of each maximum, or mass, on one side.
func (e *Engine[W]) Room(side int) []int64 { return e.room[side] }

// begin starts with no pairs and no threshold. A side whose maxima are nil takes one pair each, or its masses.
func (e *Engine[W]) begin(p *costs.Problem[W], m *machine.Machine, maxima [2][]int32) {
	m.Team.Enter(shard.Matching)
	e.machine = m
	e.lines.Open(p, m)
	e.threshold = number.JustUnder(number.Inf[W]())
	e.arcs = e.arcs[:0]
	e.flow = e.flow[:0]
	e.state = e.state[:0]
	e.hasMasses = p.HasMasses()
	e.size = 0
	rows, cols := p.Shape()
	for side, count := range [2]int{rows, cols} {
		e.room[side] = slab.Fill(e.room[side], count, 1)
		copy(e.room[side], p.Masses.Of[side])
		for k, most := range maxima[side] {
			e.room[side][k] = int64(most)
		}
	}
	e.indexArcs()
}

func (e *Engine[W]) indexArcs() {
	rows := &e.links[costs.RowSide]
	cols := &e.links[costs.ColSide]
	rows.Reset(len(e.room[costs.RowSide]))
	cols.Reset(len(e.room[costs.ColSide]))
	for _, pair := range e.arcs {
		rows.Count(pair.Row)
		cols.Count(pair.Col)
	}
	rows.Allot()
	cols.Allot()
	for k, pair := range e.arcs {
		rows.Add(pair.Row, link{arc: int32(k), other: pair.Col})
		cols.Add(pair.Col, link{arc: int32(k), other: pair.Row})
	}
}

// grow adds pairs until there are as many as are wanted, and reports whether it could. If not, the depths mark a
// minimum cut, and the sampler has the least cost of an unused pair that crosses it.
func (e *Engine[W]) grow(wanted int) (reached bool) {
	for passes := 0; e.size < wanted; {
		if e.findDepths(wanted - e.size) {
			e.augmentAll(wanted)
			continue
		}
		added := e.sampleAcrossCut(wanted-e.size, passes)
		if added == 0 {
			return false
		}
		pairs := min(e.size, len(e.arcs)*number.Bit(!e.hasMasses))
		if len(e.arcs) > math.MaxInt32 || !e.machine.MayHold(max(pairs, len(e.arcs)/arcsPerPair-len(e.queue))) {
			shard.Abort(sysmem.ErrTooManyPairs)
		}
		e.indexArcs()
		passes++
	}
	return true
}

// arcsPerPair is how many arcs take the memory that a solve is allowed for one pair.
const arcsPerPair = 8

// writeCut follows a grow that failed. It marks what the short rows can reach.
func (e *Engine[W]) writeCut(wanted int, cut *answer.Conflict) {
	cut.Begin(len(e.room[costs.RowSide]), len(e.room[costs.ColSide]), wanted-e.size)
	for side, depths := range e.depth {
		for k, depth := range depths {
			cut.Marked[side][k] = depth != unreached
		}
	}
}
