// Package incremental keeps a problem optimal while its rows, columns, costs and limits change.
//
// Problem: the linear programme of costs.Problem, with the two sides treated alike. Each row and column, which is here
// called a line, has a dual, and each side has a level. The levels sum to the exit at most.
//
// Source: the successive shortest path method (Ahuja, Magnanti and Orlin, "Network Flows", 1993, chapter 9). Toroslu
// and Üçoluk, "Incremental assignment problem" (2007), apply it to a new row and column, and Mills-Tettey, Stentz and
// Dias, "The dynamic Hungarian algorithm for the assignment problem with changing costs" (2007), to changed costs.
//
// Invariant: no unused pair has a negative reduced cost, and no used pair a positive one. A line is balanced if its
// number of pairs is within its limits, is its maximum if its dual is under the level, and is its minimum if its dual
// is over it. An edit keeps the invariant, and may unbalance some lines (edit.go). Repair balances them by shortest
// paths, and then makes more pairs for as long as that pays (search.go).
//
// Cost: a search for each pair that an edit breaks. One is O(arcs × log) at worst, and usually reaches few lines.
//
// Departures:
//
//   - A search runs from both ends of its path.
//   - Only the pairs of low reduced cost are arcs, and a search adds others when it needs them (core.go).
//   - Costs are integers on a fine scale, so that no rounding builds up. The pairs of the last answer cost a little
//     less on it, so they stay unless something is to be gained (scale.go).
package incremental

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

const rowSide, colSide = costs.RowSide, costs.ColSide

var inf = math.Inf(1)

// Goal is what to minimize, and what is known of the costs.
type Goal struct {
	// Exit is what each pair saves. +Inf asks for as many pairs as can be made.
	Exit float64
	// Places is the sum of each side's maxima, none of which counts for more than the other side's size.
	Places [2]int
	// Whole says that the costs and the exit are integers. MustBeExact says that the duals must then be, too.
	Whole, MustBeExact bool
	// Least and Largest are a bound under the costs, and one on their magnitudes.
	Least, Largest float64
}

// Outcome is how a repair has ended.
type Outcome uint8

const (
	// Optimal says that no more pairs can be made at a gain, and that the pairs have the least total for their number.
	Optimal Outcome = iota
	// MinimaUnmet says that no matching is within the limits.
	MinimaUnmet
	// NeedsRestart says that the scale no longer fits the problem, or that a fresh solve would be faster.
	NeedsRestart
)

// Engine holds the costs, a matching and its duals. Lines are kept in slots, which the caller reuses.
// The costs are to be minimized, and +Inf forbids a pair.
type Engine struct {
	machine *machine.Machine
	goal    Goal
	graph
	// table has every cost of a dense problem. A sparse one has none, as all its pairs are arcs.
	table *table
	scale scale
	core  core

	// started says that the duals mean something, which they do from a Restart until they leave the scale's range.
	started bool
	// unbalanced has every line that is not balanced, and perhaps others.
	unbalanced lineSet
	// cut marks the lines that the rows in need can reach, if the last repair has left any in need.
	cut answer.Conflict

	// work counts the present repair's arcs and cells.
	work      int
	near, far wave
	// lastLength is that of the last path, and so a guess at the next.
	lastLength int64
	// values and costByPartner are scratch memory.
	values        []int64
	costByPartner []float64
	candidates    number.Heap[int64]
}

// New returns an engine with no lines. A dense one suits lines that have most of their pairs.
func New(m *machine.Machine, isDense bool) *Engine {
	e := &Engine{machine: m}
	if isDense {
		e.table = new(table)
	}
	return e
}

const (
	// lineBytes is the memory of a line, besides its arcs and its cells.
	lineBytes = 160
	// arcBytes is that of an arc at both its ends, with the room that their lists keep for more.
	arcBytes = 48
)

// Bytes estimates the memory held.
func (e *Engine) Bytes() int {
	bytes := arcBytes*e.arcs + lineBytes*e.slots()
	if e.table != nil {
		bytes += 8 * e.table.cells
	}
	return bytes
}

// A repair gives up if it is on course to do budgetPasses times the work of reading every pair, and leastBudget more. A
// fresh solve and a restart take about that long. The course is judged once 1/trialShare of that has been spent.
const (
	budgetPasses = 8
	leastBudget  = 1 << 16
	trialShare   = 16
)

// Repair makes the matching optimal again. The goal's exit must be that of the last Restart.
func (e *Engine) Repair(goal Goal) Outcome {
	e.goal = goal
	if !e.started || !e.scale.suits(goal, len(e.sides[colSide].dual)) {
		return NeedsRestart
	}
	pairs := e.arcs
	if e.table != nil {
		pairs = e.table.cells
	}
	return e.repair(budgetPasses*pairs + leastBudget)
}

func (e *Engine) repair(budget int) Outcome {
	e.work = 0
	e.cut.ShortBy = 0
	e.pruneCore()
	e.recentre()

	needed := e.countSearchesNeeded()
	for done := 0; len(e.unbalanced.lines) > 0; {
		x := e.unbalanced.last()
		rising, searches := e.imbalance(x)
		if searches == 0 {
			e.unbalanced.dropLast()
			continue
		}
		// A search often balances two lines.
		isOffCourse := e.work > budget/trialShare && e.work/max(1, done)*needed/2 > budget
		if !e.started || isOffCourse || e.work > budget {
			return NeedsRestart
		}
		balanced := e.balance(x, rising)
		if !balanced {
			e.cutAtMinima()
			return MinimaUnmet
		}
		done++
	}

	for mayGrow := true; mayGrow && e.pairs < min(e.goal.Places[rowSide], e.goal.Places[colSide]); {
		if !e.started || e.work > budget {
			return NeedsRestart
		}
		mayGrow = e.addPair()
	}
	if !e.started {
		return NeedsRestart
	}
	e.cutAtMaxima()
	return Optimal
}

func (e *Engine) countSearchesNeeded() (needed int) {
	for _, x := range e.unbalanced.lines {
		_, searches := e.imbalance(x)
		needed += searches
	}
	return needed
}

// imbalance returns about how many searches a line needs, which is 0 if it is balanced, and which side's duals must
// then rise. That is its own side if it wants more pairs, and the other if it wants fewer.
func (e *Engine) imbalance(x line) (rising, searches int) {
	s := &e.sides[x.side]
	load := s.load(x.slot)
	limits := s.limits[x.slot]
	dual := s.dual[x.slot]
	switch {
	case load < limits.Min || load < limits.Max && dual < s.level:
		return x.side, int(max(1, limits.Min-load))
	case load > limits.Max || load > limits.Min && dual > s.level:
		return 1 - x.side, int(max(1, load-limits.Max))
	}
	return 0, 0
}

// arcCells is how many cells of a dense matrix take as long to read as an arc does.
const arcCells = 4

// spend counts work in arcs, and now and then checks whether to stop.
func (e *Engine) spend(arcs int) {
	e.work += arcs
	e.machine.Spend(arcCells * arcs)
}
