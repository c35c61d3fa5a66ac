package incremental

// This file reads the engine's state: its pairs, and what proves them.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Slots lists the slots that are in use, of the rows and of the columns. An answer goes by positions in these lists.
type Slots [2][]int32

// Slots is the number of a side's slots, empty or not.
func (e *Engine) Slots(side int) int { return len(e.sides[side].dual) }

// Pairs is the number of pairs.
func (e *Engine) Pairs() int { return e.pairs }

// IsMatched reports whether a line is in any pair.
func (e *Engine) IsMatched(side int, slot int32) bool { return e.sides[side].load(slot) > 0 }

// ChangedRows lists the slots of the rows whose pairs, or the costs of those, may have changed since Keep.
func (e *Engine) ChangedRows() (slots []int32) {
	for _, row := range e.changedRows.lines {
		slots = append(slots, row.slot)
	}
	return slots
}

// PairsOf appends a row's pairs.
func (e *Engine) PairsOf(row int32, into []Entry) []Entry {
	for _, a := range e.sides[rowSide].used[row] {
		into = append(into, Entry{Slot: a.partner, Cost: a.cost})
	}
	return into
}

// cutAtMinima records the conflict of a line that could not be balanced.
func (e *Engine) cutAtMinima() {
	needy := e.near.rising
	e.markCut(needy)
	e.cut.NeedySide = needy
	for side, marks := range e.cut.Marked {
		s := &e.sides[side]
		for slot, marked := range marks {
			switch load := s.load(int32(slot)); {
			case marked && side == needy:
				e.cut.ShortBy += int(s.limits[slot].Min - load)
			case marked:
				e.cut.ShortBy += int(load - s.limits[slot].Max)
			}
		}
	}
}

// cutAtMaxima records why the rows have no more pairs, if they have room for more and the exit is not the reason.
func (e *Engine) cutAtMaxima() {
	shortBy := e.goal.Places[rowSide] - e.pairs
	switch {
	case shortBy == 0 || e.goal.Exit < inf:
	case e.pairs == e.goal.Places[colSide]:
		e.cut.Begin(len(e.sides[rowSide].dual), len(e.sides[colSide].dual), 0)
		e.cut.BlameColumns(shortBy) // This marks every line.
		e.cut.NeedySide = rowSide
	default:
		e.markCut(rowSide)
		e.cut.ShortBy = shortBy
	}
}

// markCut marks what the needy side reaches, once a wave has run out. A wave of the other side gives the rest.
func (e *Engine) markCut(needy int) {
	exhausted := &e.near
	if !exhausted.isExhausted() {
		exhausted = &e.far
	}
	e.cut.Begin(len(e.sides[rowSide].dual), len(e.sides[colSide].dual), 0)
	for side, marks := range e.cut.Marked {
		for slot := range marks {
			isReached := exhausted.labels[side][slot].distance != unreached
			marks[slot] = isReached == (exhausted.rising == needy)
		}
	}
}

// WriteConflict gives the answer the last repair's conflict, if it had one. Unless the minima are unmet, that is the
// rows' conflict of a maximum matching.
func (e *Engine) WriteConflict(slots Slots, out *answer.Answer[float64]) {
	if e.cut.ShortBy == 0 {
		return
	}
	out.Begin(len(slots[rowSide]), len(slots[colSide]), e.cut.ShortBy)
	out.NeedySide = e.cut.NeedySide
	for side := range slots {
		for position, slot := range slots[side] {
			out.Marked[side][position] = e.cut.Marked[side][slot]
		}
	}
}

// hasFullColumns reports whether only rows have room, so that their level is the one that a proof measures from.
func (e *Engine) hasFullColumns() bool {
	return e.pairs == e.goal.Places[colSide] && e.pairs < e.goal.Places[rowSide]
}

// origin is the price that a proof takes as 0.
func (e *Engine) origin() int64 {
	cols := &e.sides[colSide]
	switch {
	case e.hasFullColumns():
		return -e.sides[rowSide].level
	case e.pairs < e.goal.Places[colSide] || e.pairs == 0:
		return cols.level
	}
	// Neither level binds, and both may have been left far above the duals.
	highest := int64(-tooFar)
	for slot, dual := range cols.dual {
		if len(cols.used[slot]) > 0 {
			highest = max(highest, dual)
		}
	}
	return min(highest, cols.level)
}

// costsNothing reports whether the pairs, whose costs have that total magnitude, are optimal at duals of 0.
func (e *Engine) costsNothing(magnitude float64) bool {
	isFull := e.pairs == min(e.goal.Places[rowSide], e.goal.Places[colSide])
	return magnitude == 0 && e.goal.Least >= 0 && (e.goal.Exit == inf || e.goal.Exit >= 0 && isFull)
}

// IsAccurate reports whether the scale is still fine enough for the pairs, whose costs have that total magnitude. If
// not, the engine needs a restart.
func (e *Engine) IsAccurate(magnitude float64) bool {
	if e.scale.isExact || e.costsNothing(magnitude) {
		return true
	}
	paidForExits := 0.0
	if unmade := min(e.goal.Places[rowSide], e.goal.Places[colSide]) - e.pairs; e.goal.Exit < inf {
		paidForExits = math.Abs(e.goal.Exit) * float64(unmade)
	}

	cols, origin := &e.sides[colSide], e.origin()
	var prices float64
	var largestPrice int64
	for slot, dual := range cols.dual {
		if load := len(cols.used[slot]); load > 0 {
			price := number.Abs(dual - origin)
			prices += float64(load) * float64(price)
			largestPrice = max(largestPrice, price)
		}
	}

	// Each pair may be off by its bonus, and by the rounding of its cost and of the exit.
	slack := float64(e.pairs) * e.scale.toFloat(e.scale.bonus+2)
	terms := magnitude + prices/e.scale.factor + paidForExits
	return slack == 0 || answer.IsAccurate(e.scale.toFloat(largestPrice), magnitude+paidForExits, slack/terms)
}

// WriteDuals gives the answer duals as a solve has them: the columns' level is 0, and the rows' is the exit. If there
// is no exit and only rows have room, the rows' level is 0. magnitude is as for IsAccurate.
func (e *Engine) WriteDuals(slots Slots, magnitude float64, out *answer.Answer[float64]) {
	out.ZeroDuals(len(slots[rowSide]), len(slots[colSide]))
	if e.scale.isExact || !e.costsNothing(magnitude) {
		e.convertDuals(slots, out)
	}
	if e.goal.Exit == inf {
		return
	}

	rows := &e.sides[rowSide]
	for position, slot := range slots[rowSide] {
		dual := &out.Duals[rowSide][position]
		if e.hasFullColumns() {
			*dual = answer.Shifted(*dual, e.goal.Exit, e.scale.isExact)
		}
		if rows.dual[slot] <= rows.level {
			*dual = min(*dual, e.goal.Exit)
		}
	}
	if e.hasFullColumns() {
		for position, price := range out.Duals[colSide] {
			out.Duals[colSide][position] = answer.Shifted(price, -e.goal.Exit, e.scale.isExact)
		}
	}
}

func (e *Engine) convertDuals(slots Slots, out *answer.Answer[float64]) {
	origin := e.origin()
	convert := e.scale.toFloat
	if e.scale.isExact {
		offset := e.roundingOffset(origin)
		convert = func(potential int64) float64 { return float64((potential + offset) >> e.scale.exponent) }
	}
	// A row's potential is its dual, and a column's is minus its price.
	for position, slot := range slots[rowSide] {
		out.Duals[rowSide][position] = convert(e.sides[rowSide].dual[slot] + origin)
	}
	for position, slot := range slots[colSide] {
		out.Duals[colSide][position] = -convert(origin - e.sides[colSide].dual[slot])
	}
}

// roundingOffset is what to add to each potential on an exact scale, so that rounding it down gives whole duals.
//
// That keeps every difference of potentials on the same side of any whole cost. A kept pair's reduced cost may be 1
// over 0, by its bonus. Rounding mends that too, unless it splits the two potentials, which it does only if the
// column's is then a whole number. The scale has more offsets than there are columns to rule one out.
func (e *Engine) roundingOffset(origin int64) int64 {
	prices := e.sides[colSide].dual
	ruledOut := make([]bool, len(prices)+1)
	for _, price := range prices {
		if offset := (price - origin) & (1<<e.scale.exponent - 1); offset < int64(len(ruledOut)) {
			ruledOut[offset] = true
		}
	}
	offset := 0
	for ruledOut[offset] {
		offset++
	}
	return int64(offset)
}
