package costs

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Limits are the bounds on how many pairs each row or column of one side is in.
type Limits struct{ Min, Max []int32 }

// MinOf is a minimum, which is 0 if there are no limits.
func (l Limits) MinOf(k int) int32 {
	if l.Max == nil {
		return 0
	}
	return l.Min[k]
}

// MaxOf is a maximum, which is 1 if there are no limits.
func (l Limits) MaxOf(k int) int32 {
	if l.Max == nil {
		return 1
	}
	return l.Max[k]
}

// Total sums minima or maxima.
func Total(limits []int32) (sum int) {
	for _, limit := range limits {
		sum += int(limit)
	}
	return sum
}

// Given is a side's limits as the caller gave them: none, one for all, or one each.
type Given struct{ Min, Max []int }

// crossedLimits is a minimum that is above its maximum.
type crossedLimits struct{ side, k, least, most int }

func (e crossedLimits) Error() string { return e.Named(nil, nil) }

// Named is the message with a name in place of the number, if there is one.
func (e crossedLimits) Named(rowNames, colNames []string) string {
	label := strconv.Itoa(e.k)
	if names := [2][]string{rowNames, colNames}[e.side]; e.k < len(names) {
		label = strconv.Quote(names[e.k])
	}
	return fmt.Sprintf("`%s_min` is %d for %s %s, which is more than its `%[1]s_max`, %[5]d",
		SideNames[e.side], e.least, [2]string{"row", "column"}[e.side], label, e.most)
}

// read checks a side's limits, and spells them out. A maximum counts as no more than the other
// side's size, or 1 if that is empty. It reports whether they differ from one-to-one.
func (l *Limits) read(given Given, side, size, others int) (differ bool, err error) {
	name := SideNames[side]
	if err := cmp.Or(checkLimit(name+"_min", given.Min, size), checkLimit(name+"_max", given.Max, size)); err != nil {
		return false, err
	}
	l.Min, l.Max = slab.Resize(l.Min, size+1)[:size], slab.Resize(l.Max, size+1)[:size] // never nil
	for k := range size {
		least := pickLimit(given.Min, k, 0)
		most := pickLimit(given.Max, k, max(1, least))
		if least > most {
			return false, crossedLimits{side, k, least, most}
		}
		l.Min[k], l.Max[k] = int32(least), int32(min(most, max(1, others)))
		differ = differ || least != 0 || l.Max[k] != 1
	}
	return differ, nil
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
