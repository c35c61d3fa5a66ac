package verify

import (
	"math"
	"slices"
)

// limits are the least and the greatest number of pairs that each row and column may be in. Each array has the
// rows' entry and then the columns'.
type limits struct {
	// size is the number of rows, and of columns.
	size [2]int
	min  [2][]int
	max  [2][]int
	// places is the sum of a side's maxima. A place is one of the pairs that a row or column may be in.
	places [2]int
	// oneToOne says that every minimum is 0 and every maximum is 1.
	oneToOne bool
}

// read takes the limits from the rules, and refutes those that make no sense.
func (l *limits) read(rows, cols int, rules *Rules) {
	l.size = [2]int{rows, cols}
	l.oneToOne = true
	l.readSide(rowSide, rules.Min[rowSide], rules.Max[rowSide])
	l.readSide(colSide, rules.Min[colSide], rules.Max[colSide])
}

func (l *limits) readSide(side int, givenMinima, givenMaxima []int) {
	l.min[side] = expandLimits(givenMinima, l.size[side], side, "min")
	l.max[side] = expandLimits(givenMaxima, l.size[side], side, "max")

	// No pair is used twice, so a maximum counts only up to the other side's size. An empty side leaves it at 1.
	usable := max(l.size[1-side], 1)

	for k, minimum := range l.min[side] {
		maximum := l.max[side][k]
		if len(givenMaxima) == 0 {
			maximum = max(minimum, 1)
		}
		if maximum < minimum {
			refute("`%s_min` is %d for %[1]s %[3]d, which is more than its `%[1]s_max`", sideNames[side], minimum, k)
		}
		maximum = min(maximum, usable)

		l.max[side][k] = maximum
		l.places[side] += maximum
		if minimum != 0 || maximum != 1 {
			l.oneToOne = false
		}
	}
}

// expandLimits returns a limit for each of a side's rows or columns. The rules may give one for each, one for
// all, or none, which is read as 0. kind is "min" or "max".
func expandLimits(given []int, size, side int, kind string) []int {
	for _, limit := range given {
		if limit < 0 || kind == "min" && limit > math.MaxInt32 {
			refute("`%s_%s` has a number that is negative, or more than any matrix can give", sideNames[side], kind)
		}
	}

	switch {
	case len(given) == 0:
		return make([]int, size)
	case len(given) == 1:
		return slices.Repeat(given, size)
	case len(given) != size:
		refute("`%s_%s` has %d numbers, but needs one, or %d", sideNames[side], kind, len(given), size)
	}
	return slices.Clone(given)
}

// fullSize is the number of pairs in a matching that uses every place of one side.
func (l *limits) fullSize() int {
	if l.size[rowSide] == 0 || l.size[colSide] == 0 {
		return 0
	}
	return min(l.places[rowSide], l.places[colSide])
}
