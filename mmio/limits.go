// This file reads a file of limits, which says how many pairs each row or each column may have.

package mmio

import (
	"math"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
)

// What Limits holds for a cell that is blank, and for one that says that there is no limit.
const (
	NoLimitGiven = -1
	Unlimited    = math.MaxInt
)

// Limits are the numbers of pairs that a file gives some rows or columns.
type Limits struct {
	// Names is nil if the limits are in the order of the rows or columns.
	Names []string
	// Least and Most are the same, unless the file has a minimum and a maximum SideBySide.
	Least, Most []int
	SideBySide  bool
	// Notes tell the user what was assumed.
	Notes []string
}

var limitQuantity = quantity{
	layout:  guess.Limits,
	meaning: "a limit, which is an integer of 0 or more, inf, or blank",
	accepts: func(x float64) bool { return isCount(x) || math.IsInf(x, 1) },
}

// isCount reports whether a number is an integer of 0 or more that has not been rounded.
func isCount(x float64) bool { return x >= 0 && x < cells.ExactIntegers && x == math.Floor(x) }

// OpenLimits reads a file of limits on rows or columns that have these names, if they have any.
// Of the options it takes the Encoding, and the Decimal for numbers that can be read two ways.
func OpenLimits(path string, known []string, options Options) (*Limits, error) {
	v, err := openVector(path, limitQuantity, known, options)
	if err != nil {
		return nil, err
	}
	return &Limits{
		Names:      v.names,
		Least:      asLimits(v.least),
		Most:       asLimits(v.most),
		SideBySide: v.sideBySide,
		Notes:      v.notes,
	}, nil
}

func asLimits(numbers []float64) (limits []int) {
	for _, x := range numbers {
		switch {
		case math.IsNaN(x):
			limits = append(limits, NoLimitGiven)
		case math.IsInf(x, 1):
			limits = append(limits, Unlimited)
		default:
			limits = append(limits, int(x))
		}
	}
	return limits
}
