// Package number holds the arithmetic that a solve does in either of its two types, float64 and int64, and a few
// small tools on such numbers: a heap, selection by rank, and a compensated sum.
package number

import (
	"math"
	"unsafe"
)

// Number is the type that a solve computes in, which generic code calls W. It is float64, unless the costs are
// integers so large that float64 would round their sums.
type Number interface{ float64 | int64 }

// Rounding is the gap between 1 and the next float64, which is also called the machine epsilon.
const Rounding = 0x1p-52

// integerInf stands for infinity in int64. It is the largest int64 that float64 holds exactly too.
//
// Every real value and distance stays within ±2^62, and so under it. The length of a path is under 2^61, because
// integer costs are refused unless (rows + cols) × cost < 2^60, and the auction adds at most 2^58.
const integerInf = math.MaxInt64 - 1023

// IsFloat reports whether W is float64. Only integer division makes 0 of a half.
func IsFloat[W Number]() bool { return W(1)/2 != 0 }

// Inf is above every value and distance. In int64 it is an ordinary number, so it must not be added to.
func Inf[W Number]() W {
	if IsFloat[W]() {
		return W(math.Inf(1))
	}
	return integerInf
}

// Finite reports whether x is neither Inf, -Inf nor NaN.
func Finite[W Number](x W) bool { return x > -Inf[W]() && x < Inf[W]() }

// Abs returns the absolute value of x.
func Abs[W Number](x W) W { return max(x, -x) }

// JustUnder returns the greatest number under x. It turns a test for "at most" into one for "less than".
func JustUnder[W Number](x W) W {
	if IsFloat[W]() {
		return W(math.Nextafter(float64(x), math.Inf(-1)))
	}
	return x - 1
}

// Floor rounds x down to a whole number.
func Floor[W Number](x W) W {
	if IsFloat[W]() {
		return W(math.Floor(float64(x)))
	}
	return x
}

// Floats returns the memory of s as a []float64. Its elements may be used only where W is known to be float64.
func Floats[W Number](s []W) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(s))), len(s))
}

// Bit returns 1 for true and 0 for false. It compiles without a branch, so hot loops use it to count outcomes that
// the processor could not predict.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Sum adds floats with Neumaier's compensation, so that a total hardly depends on the order of its terms.
// Its zero value is an empty sum.
type Sum struct {
	value float64
	// lost gathers what the additions to value have rounded away.
	lost float64
}

// Add adds x to the sum.
func (s *Sum) Add(x float64) {
	total := s.value + x
	// It is the smaller term whose low digits are lost.
	if math.Abs(s.value) >= math.Abs(x) {
		s.lost += s.value - total + x
	} else {
		s.lost += x - total + s.value
	}
	s.value = total
}

// Largest is the greatest magnitude in some lists, or 0 if they are empty.
func Largest[W Number](lists ...[]W) (largest float64) {
	for _, list := range lists {
		for _, x := range list {
			largest = max(largest, math.Abs(float64(x)))
		}
	}
	return largest
}

// SumOf returns the total of some values, as a Sum gives it, and that of their magnitudes. It finds what each addition
// loses without a branch, by Knuth's two-sum, which is faster in a long loop.
func SumOf(values []float64) (total, magnitude float64) {
	lost := 0.0
	for _, x := range values {
		sum := total + x
		added := sum - total
		lost += total - (sum - added) + (x - added)
		total = sum
		magnitude += math.Abs(x)
	}
	return total + lost, magnitude
}

// AddSquare adds sign × the square of another sum, with what that square's rounding loses.
func (s *Sum) AddSquare(sign float64, x Sum) {
	square := float64(x.value * x.value) // The conversion keeps the product from being fused with an addition.
	s.Add(sign * square)
	s.lost += sign * math.FMA(2*x.value, x.lost, math.FMA(x.value, x.value, -square))
}

// Negated returns minus the sum.
func (s Sum) Negated() Sum { return Sum{value: -s.value, lost: -s.lost} }

// Less reports whether the sum is under another, however slightly.
func (s Sum) Less(other Sum) bool { return s.value-other.value < other.lost-s.lost }

// Total returns the sum so far.
func (s *Sum) Total() float64 { return s.value + s.lost }
