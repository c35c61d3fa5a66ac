package primaldual

// This file keeps track of the tight pairs: those whose reduced cost is 0, but for rounding.

import (
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/units"
)

const (
	// tolerance is how far from tight a pair of floats may be, as a share of the duals' magnitude.
	tolerance = 4 * number.Rounding
	// wordBits is the number of columns in one word of a colSet.
	wordBits = 64
)

// colSet is a set of columns, with a bit for each.
type colSet []uint64

func (s colSet) has(col int32) bool {
	return s[uint32(col)/wordBits]&bitOf(col) != 0
}

func (s colSet) add(col int32) {
	s[uint32(col)/wordBits] |= bitOf(col)
}

func (s colSet) remove(col int32) {
	s[uint32(col)/wordBits] &^= bitOf(col)
}

// bitOf is a column's bit within its word.
func bitOf(col int32) uint64 {
	return 1 << (uint32(col) % wordBits)
}

// margin is the reduced cost that still counts as 0, in a row with that dual. Nothing has been rounded if the costs
// are integers, or if no price has moved.
func (e *Engine[W]) margin(dual W) W {
	if e.problem.Whole || e.largestPrice == 0 {
		return 0
	}
	return W(tolerance * float64(number.Abs(dual)+e.largestPrice))
}

// tightLimit is the greatest value, cost − price, at which an unused pair of the row is tight.
func (e *Engine[W]) tightLimit(row int32) W {
	return e.rowDual[row] + e.margin(e.rowDual[row])
}

// holdsTightPair reports whether the pair that a unit is in is tight, so that the unit may leave it.
func (e *Engine[W]) holdsTightPair(unit int32) bool {
	pair := &e.units.Pairs[unit]
	dual := e.rowDual[pair.Row]
	return pair.Cost-e.price[pair.Col] >= dual-e.margin(dual)
}

// atLevel reports whether a column's price is the level, so that it may gain or lose units within its limits.
func (e *Engine[W]) atLevel(col int32) bool {
	return number.Abs(e.price[col]-e.level) <= e.margin(0)
}

// tightOf is the set of columns with which a row has a tight pair that is not in use.
func (e *Engine[W]) tightOf(row int32) colSet {
	return e.tight[int(row)*e.words:][:e.words]
}

// markTight finds a row's tight columns afresh. The scanner must have read that row.
func (e *Engine[W]) markTight(row int32) {
	e.machine.CountRows(1, int(e.units.ExitCol))
	e.scanner.Mark(e.price, e.tightLimit(row))

	tight := e.tightOf(row)
	tight[e.words-1] = 0 // The scanner's masks lack this word if the exit is alone in it.
	copy(tight, e.scanner.Masks)
	for _, pair := range e.units.Of(row) {
		if pair.Col != units.Free {
			tight.remove(pair.Col)
		}
	}
	e.markExit(row)
}

// markExit brings the exit's bit among a row's tight columns up to date. A row may use the exit several times, so
// being in use does not rule it out.
func (e *Engine[W]) markExit(row int32) {
	exit := e.units.ExitCol
	mayExit := e.units.ExitsLeft[row] > 0
	if mayExit && e.problem.Exit-e.price[exit] <= e.tightLimit(row) {
		e.tightOf(row).add(exit)
	} else {
		e.tightOf(row).remove(exit)
	}
}
