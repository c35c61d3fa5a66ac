package assign

// This file keeps the limits of a live problem's rows and columns.

import (
	"errors"
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
)

// lineLimits are those of one row or column.
type lineLimits struct {
	incremental.Limits
	// maxWasGiven is false for the default maximum, which is raised to the minimum.
	maxWasGiven bool
}

var defaultLimits = lineLimits{Limits: incremental.Limits{Max: 1}}

// givenLimits returns the limits of one of a side's rows or columns, from options that have been checked.
func givenLimits(given costs.GivenLimits, k int) lineLimits {
	pick := func(values []int) *int {
		if len(values) == 0 {
			return nil
		}
		return &values[min(k, len(values)-1)]
	}
	limits := defaultLimits
	limits.set(pick(given.Min), pick(given.Max))
	return limits
}

// commonLimits returns the limits that were given as one number for the whole side.
func commonLimits(given costs.GivenLimits) lineLimits {
	if len(given.Min) > 1 {
		given.Min = nil
	}
	if len(given.Max) > 1 {
		given.Max = nil
	}
	return givenLimits(given, 0)
}

// set changes the limits that are not nil. No side is large enough for a maximum past int32 to matter.
func (l *lineLimits) set(least, most *int) {
	if least != nil {
		l.Min = int32(*least)
	}
	if most != nil {
		l.Max = int32(min(*most, math.MaxInt32))
		l.maxWasGiven = true
	}
	if !l.maxWasGiven {
		l.Max = max(l.Max, l.Min)
	}
}

// edit checks the limits that an edit has, and sets them.
func (l *lineLimits) edit(edit *Edit) error {
	hasLimits := edit.Min != nil || edit.Max != nil
	switch {
	case !hasLimits && edit.Op == SetLimits:
		return errors.New("it needs `min`, `max` or both")
	case hasLimits && edit.Op != SetLimits && !edit.adds():
		return errors.New("it takes no `min` or `max`; use set_limits")
	case edit.Min != nil && (*edit.Min < 0 || *edit.Min > math.MaxInt32):
		return fmt.Errorf("`min` is %d, but must be from 0 to %d", *edit.Min, math.MaxInt32)
	case edit.Max != nil && *edit.Max < 0:
		return fmt.Errorf("`max` is %d, but cannot be negative", *edit.Max)
	}
	edited := *l
	edited.set(edit.Min, edit.Max)
	if edited.Min > edited.Max {
		return fmt.Errorf("the minimum would be %d, which is more than the maximum, %d; give both `min` and `max`",
			edited.Min, edited.Max)
	}
	*l = edited
	return nil
}

// limitsSummary is what a result needs to know of all the limits. As in a solve, a maximum counts for no more than
// the size of the other side, though not for less than 1.
type limitsSummary struct {
	// places and minima are the sums of each side's maxima and minima.
	places, minima [2]int
	oneToOne       bool
}

func (l *Live) summarizeLimits() limitsSummary {
	summary := limitsSummary{oneToOne: true}
	for side := range l.sides {
		most := int32(max(1, len(l.sides[1-side].limits)))
		var places, minima int
		allAreOne := true
		for _, limits := range l.sides[side].limits {
			counted := min(limits.Max, most)
			places += int(counted)
			minima += int(limits.Min)
			allAreOne = allAreOne && counted == 1
		}
		summary.places[side] = places
		summary.minima[side] = minima
		summary.oneToOne = summary.oneToOne && allAreOne && minima == 0
	}
	return summary
}

// freshOptions are the options of a solve of the problem as it is now.
func (l *Live) freshOptions() Options {
	var given [2]costs.GivenLimits
	for side := range given {
		for _, limits := range l.sides[side].limits {
			given[side].Min = append(given[side].Min, int(limits.Min))
			given[side].Max = append(given[side].Max, int(limits.Max))
		}
	}
	o := l.options
	o.setLimits(given)
	return o
}
