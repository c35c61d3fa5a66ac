package plan

import (
	"math"

	"github.com/kmd-solver/kmd/kernel"
)

// Numbers is the arithmetic that a solve is done in.
type Numbers uint8

const (
	// Floats is float64, which the vector kernels compute in.
	Floats Numbers = iota
	// Scaled is float64, with the costs multiplied by HugeScale so that no sum overflows.
	Scaled
	// Integers is int64, without the kernels.
	Integers
	// TooLarge is for integers whose sums int64 cannot hold.
	TooLarge
)

// A path alternates between rows and columns, so its length, and any price, is a sum of at most rows + cols costs.
// The first three bounds are on that many times the largest cost.
const (
	// floatExact leaves three of float64's 53 bits for a reduced cost, which is a sum of a few such lengths.
	floatExact = 0x1p50
	// fractionExact leaves ten bits more, for the fraction of an unmatched cost.
	fractionExact = 0x1p40
	// intExact leaves three of int64's 63 bits, for the same sums as floatExact.
	intExact = 0x1p60

	// floatHuge is a bound on a single cost. Float64 ends at 2^1024, so 2^64 such costs can be summed with room left.
	floatHuge = 0x1p940
	// HugeScale brings any finite cost down to about floatHuge. It is a power of two, so it rounds nothing.
	HugeScale = 0x1p-80
)

// Sizes are the facts that choose the arithmetic.
type Sizes struct {
	// Range is that of the costs to minimize.
	Range kernel.Range
	// Unmatched is the unmatched cost, or 0.
	Unmatched float64
	// Integer says that every cost is an integer.
	Integer  bool
	OneToOne bool
	// Sides is rows + cols.
	Sides int
	// Pairs is the most pairs that can be made.
	Pairs int
}

// Whole reports whether all the costs are integers, and so is the exit, which is twice the unmatched cost.
func (s *Sizes) Whole() bool {
	exit := 2 * s.Unmatched
	return s.Integer && exit == math.Floor(exit)
}

// Largest is the greatest magnitude of a cost, the unmatched cost included.
func (s *Sizes) Largest() float64 { return max(s.Range.Magnitude(), math.Abs(s.Unmatched)) }

// FloatLimit is the greatest magnitude of a cost that Floats can take.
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

// FitMasses makes the sizes those of a problem that moves that much mass. whole says that the amounts are integers.
func (s *Sizes) FitMasses(moved float64, whole bool) {
	// If the objective is an integer that int64 can hold, it is to be exact too. Otherwise only the duals can be.
	s.Pairs = 0
	if whole && s.Unmatched == math.Floor(s.Unmatched) && moved*max(1, s.Largest()) <= intExact {
		s.Pairs = int(moved)
	}
	if !whole && s.Numbers() != Floats {
		s.Integer = false
	}
}

// Numbers chooses the arithmetic.
func (s *Sizes) Numbers() Numbers {
	largestUsed := s.Largest()
	if s.Integer && !s.Whole() && s.OneToOne {
		// A pair that costs more than the exit is never used, so it enters no sum.
		largestUsed = max(-s.Range.Least, 2*math.Abs(s.Unmatched))
	}
	switch {
	case largestUsed <= s.FloatLimit():
		return Floats
	case !s.Integer:
		return Scaled
	case float64(s.Sides)*max(largestUsed, s.Largest()) <= intExact:
		return Integers
	}
	return TooLarge
}
