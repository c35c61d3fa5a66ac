package plan

import (
	"math"

	"github.com/kmd-solver/kmd/kernel"
)

// Numbers is the arithmetic that a solve is done in.
type Numbers uint8

const (
	// Floats is float64, which the kernels compute in.
	Floats Numbers = iota
	// Scaled is float64, with the costs multiplied by HugeScale so that no sum overflows.
	Scaled
	// Integers is int64, without the kernels.
	Integers
	// TooLarge is for integers that int64 cannot sum.
	TooLarge
)

// Integers are solved in float64 while terms × the largest is under floatExact, which leaves
// room for sums, or under fractionExact beside a fraction. Up to intExact they are solved in int64.
const (
	floatExact, fractionExact, intExact = 0x1p50, 0x1p40, 0x1p60
	floatHuge                           = 0x1p940
	// HugeScale is the factor of Scaled costs.
	HugeScale = 0x1p-80
)

// Sizes are the facts that choose the arithmetic.
type Sizes struct {
	// Range is that of the costs to minimize.
	Range kernel.Range
	// Unmatched is the unmatched cost, or 0.
	Unmatched         float64
	Integer, OneToOne bool
	// Sides is rows + cols, and Pairs the most pairs that can be made.
	Sides, Pairs int
}

// Whole reports whether all costs, and the exit's, are integers.
func (s *Sizes) Whole() bool { return s.Integer && 2*s.Unmatched == math.Floor(2*s.Unmatched) }

// FloatLimit is the greatest magnitude that plain Floats can take.
func (s *Sizes) FloatLimit() float64 {
	terms := float64(max(1, s.Sides, s.Pairs))
	switch {
	case !s.Integer:
		return floatHuge
	case s.Whole():
		return (floatExact - 1) / terms
	}
	return (fractionExact - 1) / terms
}

// Numbers chooses the arithmetic.
func (s *Sizes) Numbers() Numbers {
	largest := max(s.Range.Magnitude(), math.Abs(s.Unmatched))
	used := largest
	if s.Integer && !s.Whole() && s.OneToOne {
		used = max(-s.Range.Least, 2*math.Abs(s.Unmatched)) // no pair that costs more than leaving is used
	}
	switch {
	case used <= s.FloatLimit():
		return Floats
	case !s.Integer:
		return Scaled
	case float64(s.Sides)*max(used, largest) <= intExact:
		return Integers
	}
	return TooLarge
}
