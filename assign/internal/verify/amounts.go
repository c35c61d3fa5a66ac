// This file checks the amounts of a claim about masses: that they keep within the masses, that they move as much as
// they should, and that no more could be moved where a cover or a conflict says so.

package verify

import (
	"math"
	"math/big"
)

// amount is what the claim's pair k carries, which is 1 if there are no masses.
func (v *verifier) amount(k int) float64 {
	if v.masses == nil {
		return 1
	}
	return v.claim.Amounts[k]
}

// checkAmounts checks that the amounts are above 0, and that no row's or column's sum to more than its mass.
func (v *verifier) checkAmounts() {
	c, m := v.claim, v.masses
	if len(c.Amounts) != len(c.Pairs) {
		refute("the result has %d amounts for %d pairs", len(c.Amounts), len(c.Pairs))
	}
	loads := [2][]carefulSum{make([]carefulSum, len(m.of[rowSide])), make([]carefulSum, len(m.of[colSide]))}
	for k, amount := range c.Amounts {
		pair := c.Pairs[k]
		if amount <= 0 || !isFinite(amount) || m.whole && amount != math.Floor(amount) {
			refute("pair [%d, %d] has an amount of %v, which must be above 0, and whole if the masses are",
				pair[rowSide], pair[colSide], amount)
		}
		loads[rowSide][pair[rowSide]].add(amount)
		loads[colSide][pair[colSide]].add(amount)
	}
	m.moved = exactSum(c.Amounts)
	m.unused = difference(m.sum[rowSide], m.moved) + difference(m.sum[colSide], m.moved)
	if m.unused <= m.shortfall && c.Objective == c.Total {
		m.unused = 0
	}

	for side, masses := range m.of {
		isMovedWhole := difference(m.sum[side], m.moved) <= m.shortfall
		m.load[side] = make([]float64, len(masses))
		m.room[side] = make([]float64, len(masses))
		for k, mass := range masses {
			load := loads[side][k]
			room := mass - load.value - load.lost
			if isWithin := room >= -m.tolerance; !isWithin {
				refute("the amounts of %s %d sum to %v, which is %v over its mass",
					sideNames[side], k, load.value, -room)
			}
			m.load[side][k] = load.value
			if room > m.tolerance && !isMovedWhole {
				m.room[side][k] = room
			}
		}
	}
}

// carefulSum is a sum, and what its additions have rounded away (Knuth's two-sum).
type carefulSum struct{ value, lost float64 }

func (s *carefulSum) add(x float64) {
	total := s.value + x
	added := total - s.value
	s.lost += (s.value - (total - added)) + (x - added)
	s.value = total
}

// checkMovedMass checks the sum of the amounts, if the problem fixes it.
func (v *verifier) checkMovedMass() {
	m := v.masses
	var need *big.Float
	switch {
	case v.rules.MovedMass != nil:
		need = exactly(*v.rules.MovedMass)
	case !v.rules.wantsFullSize():
		return
	case difference(m.sum[rowSide], m.sum[colSide]) < 0:
		need = m.sum[rowSide]
	default:
		need = m.sum[colSide]
	}
	if short := difference(need, m.moved); short > m.shortfall || short < -m.tolerance {
		refute("the result moves %v, but the problem needs %v", rounded(m.moved), rounded(need))
	}
}

// massOfCover is the most that can be moved, if every allowed pair has an end in the cover. what names it in errors.
func (v *verifier) massOfCover(inCover [2][]bool, what string) *big.Float {
	if left := v.countAllowed(block{marks: inCover}); left > 0 {
		refute("the %s leaves out %d allowed pairs, which could carry any amount", what, left)
	}
	covered := block{marks: inCover, marked: [2]bool{true, true}}
	mass := v.masses.sumOfMarked(covered, rowSide)
	return mass.Add(mass, v.masses.sumOfMarked(covered, colSide))
}

// checkCoverOfMasses checks that the claim moves as much as its cover leaves room for.
func (v *verifier) checkCoverOfMasses(inCover [2][]bool) {
	bound := v.massOfCover(inCover, "cover")
	if difference(bound, v.masses.moved) > v.masses.shortfall {
		refute("the cover leaves room to move %v, and the result moves %v", rounded(bound), rounded(v.masses.moved))
	}
}

// checkConflictOfMasses checks that the listed members of the needy side reach only the listed ones of the other, and
// that this puts what must be moved out of reach, by as much as the conflict claims.
func (v *verifier) checkConflictOfMasses(c *Conflict, marks [2][]bool, needy int) {
	m := v.masses
	var need *big.Float
	switch {
	case c.ShortBy != 0 || c.Minima || c.PairCount != "" || c.MovedMass != (v.rules.MovedMass != nil):
		refute("the conflict is not of the kind that this problem with masses can have")
	case c.MovedMass:
		need = exactly(*v.rules.MovedMass)
	case v.rules.wantsFullSize() && m.mustMoveAll(needy):
		need = exactSum(m.of[needy])
	default:
		refute("the conflict is one of the %ss, whose mass need not all be moved", sideNames[needy])
	}

	for k, marked := range marks[needy] {
		marks[needy][k] = !marked
	}
	short := difference(need, v.massOfCover(marks, "conflict"))
	if agrees := short > 0 && math.Abs(short-c.ShortMass) <= m.tolerance+sumRoundings*rounding*short; !agrees {
		refute("the conflict is short by %v, not by %v", max(0, short), c.ShortMass)
	}
}
