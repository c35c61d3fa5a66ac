package costs

// This file reads and checks the masses of a transport problem. grains.go turns them into whole numbers.

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Masses are what the rows have and the columns take, in grains. They stand in place of the maxima, and a pair may then
// carry any amount. So a grain is a place, and a number of pairs becomes a number of grains.
type Masses struct {
	// Of has the rows' masses and the columns'. Both are nil in a problem without masses.
	Of [2][]int64
	// ColsMustFill says that the columns' masses are their minima too.
	ColsMustFill bool
	// Crumbs is how many grains, in all, may be put down to the rounding of float64. It is 0 if the masses are exact.
	Crumbs int64
	// Slack is how many may be put down to the rounding of the masses as they were given, perhaps in float32.
	Slack int64
}

// Tolerance is the most grains that an answer may leave of a row's or column's mass, when that counts as moved whole.
func (m *Masses) Tolerance() int64 { return m.Crumbs + m.Slack }

// SingleGrainSide returns a side on which no mass is over one grain, if there is one, and if the other side's masses
// could be maxima.
func (m *Masses) SingleGrainSide() (side int, found bool) {
	if len(m.Of[RowSide]) == 0 || len(m.Of[ColSide]) == 0 || m.ColsMustFill {
		return 0, false
	}
	for side, masses := range m.Of {
		if slices.Max(masses) <= 1 && slices.Max(m.Of[1-side]) <= int64(len(masses)) {
			return side, true
		}
	}
	return 0, false
}

// GivenMasses are the caller's. Each list is empty, or has one number for its whole side, or one for each member.
type GivenMasses struct {
	Of [2][]float64
	// Moved is the mass to move, if that is fixed.
	Moved *float64
}

func (g *GivenMasses) isEmpty() bool { return len(g.Of[RowSide]) == 0 && len(g.Of[ColSide]) == 0 }

// Weights are the caller's masses once they have been checked, with their form in grains.
type Weights struct {
	Masses
	// Given has a mass for each row and column, and Sum each side's sum.
	Given [2][]float64
	Sum   [2]float64
	// Grain is the mass of one grain.
	Grain float64
	// Moved is the mass to move, in grains, if that is fixed.
	Moved int64
	// Unusable is the mass that has no grains because it is far more than the other side could take.
	Unusable float64
	// Whole says that the masses are integers, and that the grains hold them exactly.
	Whole bool

	// usable is the most that a mass counts for.
	usable float64
}

// read checks the masses of a matrix of that size, and fills in the weights.
func (w *Weights) read(given *GivenMasses, size [2]int) error {
	for side, masses := range given.Of {
		if err := w.readSide(side, masses, size[side]); err != nil {
			return err
		}
	}
	w.Whole = given.Moved == nil || *given.Moved == math.Floor(*given.Moved)
	for side, masses := range given.Of {
		if len(masses) == 0 && size[side] > 0 {
			sum := w.Sum[1-side]
			w.Sum[side] = sum
			w.Given[side] = slab.Fill(w.Given[side], size[side], sum/float64(size[side]))
			w.Whole = w.Whole && sum < wholeFloatLimit && math.Mod(sum, float64(size[side])) == 0
		}
	}

	// A mass that counts for twice what can be moved is never used up, so its dual is the same as if it had no limit.
	w.usable = 2 * min(w.Sum[RowSide], w.Sum[ColSide])
	if moved := given.Moved; moved != nil && (w.usable == 0 || *moved < w.usable/2) {
		w.usable = 2 * *moved
	}
	if w.usable == 0 {
		w.usable = math.Inf(1)
	}
	w.chooseGrain(given.Moved)
	return nil
}

func (w *Weights) readSide(side int, masses []float64, size int) error {
	option := SideNames[side] + "_mass"
	if len(masses) > 1 && len(masses) != size {
		return fmt.Errorf("`%s` has %d numbers, but needs one, or %d", option, len(masses), size)
	}
	for k, mass := range masses {
		if mass < 0 || !number.Finite(mass) {
			return badMassError{side: side, member: k, mass: mass, isOfAll: len(masses) != size}
		}
	}
	if len(masses) == 1 {
		w.Given[side] = slab.Fill(w.Given[side], size, masses[0])
	} else {
		w.Given[side] = append(w.Given[side][:0], masses...)
	}

	var sum number.Sum
	for _, mass := range w.Given[side] {
		sum.Add(mass)
	}
	w.Sum[side] = sum.Total()
	const largestSum = 1e300
	if fits := w.Sum[side] <= largestSum; !fits {
		return errors.New("`" + option + "` sums to more than 1e300; scale the masses down")
	}
	return nil
}

// TotalMass returns the sum of some numbers of grains.
func TotalMass(masses []int64) (sum int64) {
	for _, mass := range masses {
		sum += mass
	}
	return sum
}

// notes tell the caller of sums that differ by more than rounding, if a whole side was to be moved.
func (w *Weights) notes(movesWholeSide bool) (notes []string) {
	smaller := RowSide
	if w.Sum[ColSide] < w.Sum[RowSide] {
		smaller = ColSide
	}
	rounding := number.Rounding * float64(2*crumbRoundings+len(w.Given[RowSide])+len(w.Given[ColSide]))
	if w.Whole {
		rounding = 0
	} else if w.lookLikeFloat32() {
		rounding += crumbRoundings * float32Slack
	}
	if movesWholeSide && w.Sum[1-smaller]-w.Sum[smaller] > rounding*w.Sum[smaller] {
		notes = append(notes, fmt.Sprintf("`row_mass` sums to %v and `col_mass` to %v, so all of `%s_mass` is moved, "+
			"and `%s_mass` gives maxima", w.Sum[RowSide], w.Sum[ColSide], SideNames[smaller], SideNames[1-smaller]))
	}
	return notes
}

// badMassError is a mass that is negative or not finite.
type badMassError struct {
	side, member int
	mass         float64
	// isOfAll says that it is one number for the whole side.
	isOfAll bool
}

func (e badMassError) Error() string { return e.Named(nil, nil) }

// Named returns the message with the name of the row or column in place of its number, if it has a name.
func (e badMassError) Named(rowNames, colNames []string) string {
	place := ""
	if !e.isOfAll {
		place = fmt.Sprintf(" for %s %s", sideNouns[e.side], label([2][]string{rowNames, colNames}[e.side], e.member))
	}
	return fmt.Sprintf("`%s_mass` is %v%s, but must be a finite number, 0 or more", SideNames[e.side], e.mass, place)
}
