package incremental

// This file makes the edits. Each changes the arcs of one line, and then gives that line a dual and pairs that satisfy
// the invariant. Its partners gain and lose pairs by that, and are left for Repair to balance.

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Entry is one allowed pair of a line. Slot is that of its other end.
type Entry struct {
	Slot int32
	Cost float64
}

// Line appends the allowed pairs of the line in a slot.
func (e *Engine) Line(side int, slot int32, into []Entry) []Entry {
	x := line{side: side, slot: slot}
	if int(slot) >= len(e.sides[side].dual) {
		return into
	}
	if e.table != nil {
		for partner, cost := range e.table.line(x) {
			if cost < inf {
				into = append(into, Entry{Slot: int32(partner), Cost: cost})
			}
		}
		return into
	}
	for _, used := range [2]bool{true, false} {
		for _, a := range *e.list(x, used) {
			if a.cost < inf {
				into = append(into, Entry{Slot: a.partner, Cost: a.cost})
			}
		}
	}
	return into
}

// LimitsOf returns the limits of the line in a slot.
func (e *Engine) LimitsOf(side int, slot int32) Limits {
	if int(slot) >= len(e.sides[side].limits) {
		return Limits{}
	}
	return e.sides[side].limits[slot]
}

// Cell is the cost of one pair.
func (e *Engine) Cell(row, col int32) float64 {
	if e.table != nil {
		return e.table.cell(row, col)
	}
	if a, _, found := e.find(line{side: rowSide, slot: row}, col); found {
		return a.cost
	}
	return inf
}

// SetLine puts a line in a slot, which may be the first that has never been used, or changes the one that is there.
func (e *Engine) SetLine(side int, slot int32, entries []Entry, limits Limits) {
	x := line{side: side, slot: slot}
	s := &e.sides[side]
	if int(slot) == len(s.dual) {
		s.addSlot()
		if e.table != nil && side == rowSide {
			e.table.rows = append(e.table.rows, nil)
		}
	}
	s.limits[slot] = limits
	e.forgetCeiling(x)

	costOf := e.spread(x, entries)
	if e.table != nil {
		e.table.setLine(x, costOf, len(entries) == 0)
	}
	e.replaceArcs(x, costOf)
	partnerIsComplete := e.sides[1-side].isComplete
	for _, entry := range entries {
		if partnerIsComplete[entry.Slot] && costOf[entry.Slot] < inf {
			e.link(x, arc{partner: entry.Slot, cost: entry.Cost}, false)
		}
		costOf[entry.Slot] = inf
	}
	e.seat(x)
}

// spread returns a line's costs by its partners' slots. The caller must set them all back to +Inf.
func (e *Engine) spread(x line, entries []Entry) []float64 {
	partners := len(e.sides[1-x.side].dual)
	if partners > len(e.costByPartner) {
		e.costByPartner = slab.Fill(e.costByPartner, 2*partners, inf)
	}
	costOf := e.costByPartner[:partners]
	for _, entry := range entries {
		costOf[entry.Slot] = entry.Cost
	}
	return costOf
}

// replaceArcs gives a line's new costs to the arcs that are used, or were, and sets those costs to +Inf in costOf. It
// drops the other arcs.
func (e *Engine) replaceArcs(x line, costOf []float64) {
	for _, used := range [2]bool{false, true} {
		for _, a := range slices.Backward(*e.list(x, used)) {
			e.unlink(x, a, used)
			if used || a.wasUsed {
				a.cost = costOf[a.partner]
				costOf[a.partner] = inf
				e.relink(x, a, used)
				e.unbalanced.add(x.partnerOf(a))
			}
		}
	}
}

// RemoveLine empties a slot.
func (e *Engine) RemoveLine(side int, slot int32) {
	e.SetLine(side, slot, nil, Limits{})

	// The slot's next line is another, so it inherits no pairs.
	x := line{side: side, slot: slot}
	for _, a := range slices.Backward(*e.list(x, false)) {
		e.unlink(x, a, false)
	}
}

// SetCell changes one cost.
func (e *Engine) SetCell(row, col int32, cost float64) {
	if e.table != nil {
		e.table.setCell(row, col, cost)
	}
	x := line{side: rowSide, slot: row}
	a, used, found := e.find(x, col)
	if found {
		e.unlink(x, a, used)
	}
	e.relink(x, arc{partner: col, wasUsed: a.wasUsed, cost: cost}, used)
	e.unbalanced.add(line{side: colSide, slot: col})
	e.seat(x)
}

// SetLimits changes a line's limits.
func (e *Engine) SetLimits(side int, slot int32, limits Limits) {
	e.sides[side].limits[slot] = limits
	e.seat(line{side: side, slot: slot})
}

// seat gives a line the dual at which it is balanced, and uses just those of its pairs that are then worth it.
func (e *Engine) seat(x line) {
	if !e.started {
		return
	}
	s := &e.sides[x.side]
	dual := e.balancedDual(x)
	for !s.isComplete[x.slot] && dual > s.ceiling[x.slot] {
		e.widen(x)
		dual = e.balancedDual(x)
	}
	e.setDual(&s.dual[x.slot], dual)
	e.unbalanced.add(x)

	for _, used := range [2]bool{true, false} {
		for _, a := range slices.Backward(*e.list(x, used)) {
			if value := e.valueOf(x, a); used && value > dual || !used && value < dual {
				e.flip(x, a.partner)
				e.unbalanced.add(x.partnerOf(a))
			}
		}
	}
}

// valueOf is an arc's cost less the dual of a line's partner.
func (e *Engine) valueOf(x line, a arc) int64 {
	return e.scale.ofArc(a) - e.sides[1-x.side].dual[a.partner]
}

// balancedDual is a dual that as many of a line's arcs are under as it wants pairs. That is the level, unless the
// line's limits forbid it.
func (e *Engine) balancedDual(x line) int64 {
	s := &e.sides[x.side]
	limits := s.limits[x.slot]
	values := e.values[:0]
	underLevel := int32(0)
	for _, used := range [2]bool{true, false} {
		for _, a := range *e.list(x, used) {
			if a.cost < inf {
				value := e.valueOf(x, a)
				values = append(values, value)
				underLevel += int32(number.Bit(value < s.level))
			}
		}
	}
	e.values = values
	e.spend(len(values))

	switch {
	case underLevel < limits.Min && len(values) < int(limits.Min):
		// The line may have more pairs than are arcs, and a dual past the ceiling finds out.
		return e.dualOfShortLine(x, values)
	case underLevel < limits.Min:
		return number.Select(values, int(limits.Min)-1)
	case underLevel <= limits.Max:
		return s.level
	}
	firstUnwanted := number.Select(values, int(limits.Max))
	if limits.Max == 0 {
		return firstUnwanted
	}
	// A dual between the two keeps searches from passing through a line that is far from changing its pairs.
	lastWanted := slices.Max(values[:limits.Max])
	return lastWanted + min(firstUnwanted/2-lastWanted/2, e.core.margin)
}

// dualOfShortLine is for a line that has fewer arcs than its minimum.
func (e *Engine) dualOfShortLine(x line, values []int64) int64 {
	s := &e.sides[x.side]
	dual := s.level
	if !s.isComplete[x.slot] {
		dual = max(dual, s.ceiling[x.slot]+1)
	}
	for _, value := range values {
		dual = max(dual, value)
	}
	return dual
}
