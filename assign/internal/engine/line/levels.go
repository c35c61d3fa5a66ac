package line

// This file chooses the places that stay unused.
//
// Walk along the line, a step up for each place of a row, and a step down for each place of a column. A matching is
// then a second path, the base, which follows the walk where places are unused, and stays level elsewhere. The gap
// between the two is the number of pairs that pass over that spot.
//
//	        /\
//	   /\__/  \          the walk
//	--/--------\--       the base: three pairs, and then
//	            \_       a column that is unused
//
// A level is the strip between two heights. The total is a sum over the levels, each of whose terms depends only on
// where the base is above that level. So one level can be solved alone, by a sweep. Because the costs are Monge, the
// levels' solutions nest. Where the base is above the middle level only the higher ones are left to solve, and
// elsewhere only the lower. This is the bisection of Hochbaum, "An efficient algorithm for image segmentation, Markov
// random fields and related problems" (2001).

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// levels is the memory of the bisection. The walk has a step for each point, as long as its places.
type levels struct {
	// heights has the walk's height before each step, and at its end. rowsBefore has the rows that it has passed by then.
	heights    []int64
	rowsBefore []int32

	stretches []stretch
	crossings []crossing
}

// stretch is the steps from first to last, in which the base is known to stay between two heights.
type stretch struct {
	first, last int
	low, high   int64
	// entry and exit are the heights of the base at its two ends.
	entry, exit int64
}

// crossing is a step at which the walk passes through a level.
type crossing struct {
	step int
	// followed says that if the base is on the walk's side of the level after this step, it is best to have crossed here.
	followed bool
}

// sideOf says whether a step is a row or a column.
func (l *levels) sideOf(step int) int {
	if l.rowsBefore[step+1] > l.rowsBefore[step] {
		return costs.RowSide
	}
	return costs.ColSide
}

// passed is the number of a side's points that come before a step.
func (l *levels) passed(side, step int) int {
	if side == costs.RowSide {
		return int(l.rowsBefore[step])
	}
	return step - int(l.rowsBefore[step])
}

// chooseUnused reports false if the problem has no solution.
func (e *Engine[W]) chooseUnused() bool {
	l := &e.levels
	e.walk()
	steps := len(l.heights) - 1
	whole := stretch{last: steps - 1, low: l.heights[steps], exit: l.heights[steps]}
	if e.problem.HasExit() {
		whole.low = slices.Min(l.heights)
		whole.high = slices.Max(l.heights)
	} else if whole.exit > 0 {
		return false
	}

	l.stretches = append(l.stretches[:0], whole)
	for len(l.stretches) > 0 {
		s := l.stretches[len(l.stretches)-1]
		l.stretches = l.stretches[:len(l.stretches)-1]
		e.machine.Spend(pointCells * (s.last - s.first + 1))
		e.machine.Work.Visits += s.last - s.first + 1
		if !e.bisect(s) {
			return false
		}
	}
	return true
}

// walk merges the two sides.
func (e *Engine[W]) walk() {
	l := &e.levels
	rows := e.points[costs.RowSide]
	cols := e.points[costs.ColSide]
	l.heights = slab.Resize(l.heights, len(rows)+len(cols)+1)
	l.rowsBefore = slab.Resize(l.rowsBefore, len(l.heights))
	row, col := 0, 0
	for step := range l.heights {
		l.heights[step] = e.placesBefore[costs.RowSide][row] - e.placesBefore[costs.ColSide][col]
		l.rowsBefore[step] = int32(row)
		if col == len(cols) || row < len(rows) && rows[row].at <= cols[col].at {
			row++
		} else {
			col++
		}
	}
}

// bisect solves the middle level of a stretch, and adds the stretches that this leaves.
func (e *Engine[W]) bisect(s stretch) (feasible bool) {
	l := &e.levels
	heights := l.heights[s.first : s.last+2]
	s.low = max(s.low, slices.Min(heights))
	s.high = min(s.high, slices.Max(heights))
	if s.low >= s.high {
		return true
	}
	if s.first == s.last {
		rise := min(max(s.exit, s.low), s.high) - min(max(s.entry, s.low), s.high)
		e.leaveUnused(s.first, max(rise, -rise))
		return true
	}

	level := s.low + (s.high-s.low)/2
	if !e.sweep(s, level) {
		return false
	}

	// Go back over the crossings. The base changes sides at those that it follows, and each of these ends a stretch.
	isAbove := s.exit > level
	rest := s
	for _, c := range slices.Backward(l.crossings) {
		walkIsAbove := l.sideOf(c.step) == costs.RowSide
		if !c.followed || isAbove != walkIsAbove {
			continue
		}
		e.leaveUnused(c.step, 1)
		after := rest
		after.first = c.step
		after.entry = level // Whichever levels are left, this is next to them.
		l.addStretch(after, level, isAbove)
		rest.last = c.step
		rest.exit = level
		isAbove = !isAbove
	}
	l.addStretch(rest, level, isAbove)
	return isAbove == (s.entry > level)
}

// addStretch adds one in which the base is known to be on one side of a level.
func (l *levels) addStretch(s stretch, level int64, isAbove bool) {
	if isAbove {
		s.low = level + 1
	} else {
		s.high = level
	}
	if s.low < s.high {
		l.stretches = append(l.stretches, s)
	}
}

func (e *Engine[W]) leaveUnused(step int, places int64) {
	side := e.levels.sideOf(step)
	e.unused[side][e.levels.passed(side, step)] += places
}

// sweep lists a level's crossings. It keeps the lead: how much more the best base that is above the level has cost so
// far than the best that is below. The base may follow the walk up through the level for an exit, and down for
// nothing.
func (e *Engine[W]) sweep(s stretch, level int64) (feasible bool) {
	l := &e.levels
	l.crossings = l.crossings[:0]
	lead := boundless{infinite: 1}
	if s.entry > level {
		lead.infinite = -1
	}
	exit := e.problem.ExitCost()

	for step := s.first; step <= s.last; step++ {
		rises := l.heights[step+1] > level
		if rises == (l.heights[step] > level) {
			continue
		}
		if len(l.crossings) > 0 && !e.addExcursion(&lead, l.crossings[len(l.crossings)-1].step, step, level) {
			return false
		}
		c := crossing{step: step}
		if rises && lead.minus(exit) > 0 {
			c.followed = true
			lead = finite(exit)
		} else if !rises && lead.minus(0) < 0 {
			c.followed = true
			lead = finite(0)
		}
		l.crossings = append(l.crossings, c)
	}
	return true
}

// boundless is a sum that may be infinite, with that sign.
type boundless struct {
	sum      number.Sum
	infinite int
}

func finite(x float64) (b boundless) {
	b.sum.Add(x)
	return b
}

// minus is NaN if both are infinite.
func (b boundless) minus(x float64) float64 {
	if b.infinite != 0 {
		return math.Inf(b.infinite) - x
	}
	if math.IsInf(x, 1) {
		return -x
	}
	b.sum.Add(-x)
	return b.sum.Total()
}

// addExcursion charges the base that stays behind while the walk is beyond a level, from one crossing to the next. That
// base makes one more pair there. The charge is the cost of the augmenting path, which goes by a staircase of pairs
// from the first crossing's point to the last one's. It reports false if neither base is possible any more.
func (e *Engine[W]) addExcursion(lead *boundless, from, to int, level int64) (feasible bool) {
	l := &e.levels
	own := l.sideOf(from)
	other := 1 - own
	sign, shift := -1, level
	if own == costs.ColSide {
		sign, shift = 1, -level-1
	}
	points, partners := e.points[own], e.points[other]
	ownEnds := e.placesBefore[own][1:]
	otherEnds := e.placesBefore[other][1:]
	k, lastK := l.passed(own, from), l.passed(own, to)-1
	partner := l.passed(other, from)
	lastPartner := l.passed(other, to)

	// The path's longest pairs are its first, and those that come just after a step to the next partner.
	isAllowed := e.isAllowed(points[k].at, partners[partner].at)
	e.addCost(&lead.sum, float64(sign), points[k].at, partners[partner].at)
	for ; partner < lastPartner && isAllowed; partner++ {
		for k < lastK && ownEnds[k] <= otherEnds[partner]+shift {
			k++
		}
		isAllowed = e.isAllowed(points[k].at, partners[partner+1].at)
		e.addCost(&lead.sum, float64(sign), points[k].at, partners[partner+1].at)
		e.addCost(&lead.sum, -float64(sign), points[k].at, partners[partner].at)
	}
	if isAllowed {
		return true
	}
	feasible = lead.infinite != -sign
	lead.infinite = sign
	return feasible
}
