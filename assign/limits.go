package assign

import (
	"fmt"
	"math"
	"slices"
)

// The two sides of a matrix, as indices.
const rowSide, colSide = 0, 1

var sideNames = [2]string{"row", "col"}

// limits are the options' minima and maxima, checked, for each side.
type limits struct {
	size     [2]int
	min, max [2][]int
	// places is the sum of each side's maxima.
	places [2]int
	// oneToOne says that every maximum is 1 and every minimum 0.
	oneToOne bool
}

func (l *limits) resolve(rows, cols int, o *Options) error {
	*l = limits{size: [2]int{rows, cols}, min: [2][]int{o.RowMin, o.ColMin}, max: [2][]int{o.RowMax, o.ColMax}, oneToOne: true}
	if l.places = l.size; !o.hasLimits() {
		return nil
	}
	for side, name := range sideNames {
		if err := checkLimit(name+"_min", l.min[side], l.size[side]); err != nil {
			return err
		}
		if err := checkLimit(name+"_max", l.max[side], l.size[side]); err != nil {
			return err
		}
		l.places[side] = 0
		for k := range l.size[side] {
			least, most := l.least(side, k), pickLimit(l.max[side], k, math.MaxInt)
			if least > most {
				return fmt.Errorf("`%s_min` is %d for %s %d, which is more than its `%s_max`, %d", name, least, name, k, name, most)
			}
			l.places[side] += l.most(side, k)
			l.oneToOne = l.oneToOne && least == 0 && l.most(side, k) == 1
		}
	}
	return nil
}

func checkLimit(name string, values []int, size int) error {
	if len(values) > 1 && len(values) != size {
		return fmt.Errorf("`%s` has %d numbers, but needs one, or %d", name, len(values), size)
	}
	for k, value := range values {
		if value < 0 {
			return fmt.Errorf("`%s` has %d at position %d, but cannot be negative", name, value, k)
		}
		if value > math.MaxInt32 && name[4:] == "min" {
			return fmt.Errorf("`%s` has %d at position %d, which is more than any matrix can give", name, value, k)
		}
	}
	return nil
}

func pickLimit(values []int, k, otherwise int) int {
	switch len(values) {
	case 0:
		return otherwise
	case 1:
		return values[0]
	}
	return values[k]
}

func (l *limits) least(side, k int) int { return pickLimit(l.min[side], k, 0) }

// most is a maximum, which counts as no more than the other side's size, or 1 if that is empty.
func (l *limits) most(side, k int) int {
	return min(pickLimit(l.max[side], k, max(1, l.least(side, k))), max(1, l.size[1-side]))
}

// pairs is the number of pairs in a matching of full size.
func (l *limits) pairs() int {
	if l.size[rowSide] == 0 || l.size[colSide] == 0 {
		return 0
	}
	return min(l.places[rowSide], l.places[colSide])
}

// capNotes tells of maxima that count as less than was given, which shows in the objective.
func (l *limits) capNotes() (notes []string) {
	for side, name := range sideNames {
		if size := l.size[1-side]; len(l.max[side]) > 0 && size > 0 && slices.Max(l.max[side]) > size {
			notes = append(notes, fmt.Sprintf("`%s_max` of %d counts as %d, the number of %s, as a pair is used at most once",
				name, slices.Max(l.max[side]), size, [2]string{"columns", "rows"}[side]))
		}
	}
	return notes
}
