package costs

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Limits holds the least and the most pairs that each member of one side, the rows or the columns, may be in.
// Both slices are nil in a one-to-one problem.
type Limits struct {
	Min []int32
	Max []int32
}

// MinOf returns the minimum of member k, which is 0 if there are no limits.
func (l Limits) MinOf(k int) int32 {
	if l.Max == nil {
		return 0
	}
	return l.Min[k]
}

// MaxOf returns the maximum of member k, which is 1 if there are no limits.
func (l Limits) MaxOf(k int) int32 {
	if l.Max == nil {
		return 1
	}
	return l.Max[k]
}

// OnePairEach reports whether no maximum is over 1.
func (l Limits) OnePairEach() bool { return len(l.Max) == 0 || slices.Max(l.Max) <= 1 }

// Total returns the sum of some minima or maxima.
func Total(limits []int32) (sum int) {
	for _, limit := range limits {
		sum += int(limit)
	}
	return sum
}

// GivenLimits is one side's limits as the caller gave them. Each slice is empty, or has one number for the whole
// side, or has one for each member.
type GivenLimits struct {
	Min []int
	Max []int
}

func (g *GivenLimits) isEmpty() bool { return len(g.Min) == 0 && len(g.Max) == 0 }

// read checks the given limits of a side, and fills l with a minimum and a maximum for each of its size members.
// It reports whether these are all the defaults, which are 0 and 1.
//
// A pair is used at most once, so a maximum is lowered to the size of the other side, though not below 1.
func (l *Limits) read(given GivenLimits, side, size, otherSize int) (allDefault bool, err error) {
	if err := checkLimit(SideNames[side]+"_min", given.Min, size); err != nil {
		return false, err
	}
	if err := checkLimit(SideNames[side]+"_max", given.Max, size); err != nil {
		return false, err
	}

	// The extra element keeps the slices of an empty side from being nil, which would mean one-to-one.
	l.Min = slab.Resize(l.Min, size+1)[:size]
	l.Max = slab.Resize(l.Max, size+1)[:size]

	allDefault = true
	for k := range size {
		minimum := limitOf(given.Min, k, 0)
		maximum := limitOf(given.Max, k, max(1, minimum))
		if minimum > maximum {
			return false, crossedLimitsError{side: side, member: k, minimum: minimum, maximum: maximum}
		}
		l.Min[k] = int32(minimum)
		l.Max[k] = int32(min(maximum, max(1, otherSize)))
		if minimum != 0 || l.Max[k] != 1 {
			allDefault = false
		}
	}
	return allDefault, nil
}

// checkLimit checks the values of one option, such as row_min, for a side of that size.
func checkLimit(option string, values []int, size int) error {
	if len(values) > 1 && len(values) != size {
		return fmt.Errorf("`%s` has %d numbers, but needs one, or %d", option, len(values), size)
	}
	for k, value := range values {
		if value < 0 {
			return fmt.Errorf("`%s` has %d at position %d, but cannot be negative", option, value, k)
		}
		// A huge maximum is harmless, because it is lowered before it is stored as an int32.
		if value > math.MaxInt32 && strings.HasSuffix(option, "_min") {
			return fmt.Errorf("`%s` has %d at position %d, which is more than any matrix can give", option, value, k)
		}
	}
	return nil
}

// limitOf returns the limit of member k from one of Given's slices, or the default if that is empty.
func limitOf(values []int, k, byDefault int) int {
	switch len(values) {
	case 0:
		return byDefault
	case 1:
		return values[0]
	}
	return values[k]
}

// crossedLimitsError is a minimum that is above its maximum.
type crossedLimitsError struct {
	side    int
	member  int
	minimum int
	maximum int
}

func (e crossedLimitsError) Error() string { return e.Named(nil, nil) }

// Named returns the message with the name of the row or column in place of its number, if it has a name.
func (e crossedLimitsError) Named(rowNames, colNames []string) string {
	name := label([2][]string{rowNames, colNames}[e.side], e.member)
	prefix := SideNames[e.side]
	return fmt.Sprintf("`%s_min` is %d for %s %s, which is more than its `%s_max`, %d",
		prefix, e.minimum, sideNouns[e.side], name, prefix, e.maximum)
}

// label is the name of a row or column, or its number if it has none.
func label(names []string, k int) string {
	if k < len(names) {
		return strconv.Quote(names[k])
	}
	return strconv.Itoa(k)
}
