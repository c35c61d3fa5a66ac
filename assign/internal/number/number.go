// Package number holds the arithmetic that a solve does in either of its two types.
package number

import (
	"math"
	"unsafe"
)

// Number is the type that a solve computes in. It is float64 unless the costs are integers
// so large that sums of them would be rounded.
type Number interface{ float64 | int64 }

// Rounding is float64's relative rounding.
const Rounding = 0x1p-52

// IsFloat reports whether W is float64.
func IsFloat[W Number]() bool { return W(1)/2 != 0 }

// Inf is above every value and distance. For int64 those stay within ±2^62: a path's length
// is under 2^61, since (rows + cols) × cost < 2^60, and the auction adds at most 2^58.
func Inf[W Number]() W {
	if IsFloat[W]() {
		return W(math.Inf(1))
	}
	return math.MaxInt64 - 1023 // the largest that float64 holds too
}

// Finite is false for either Inf, and for NaN.
func Finite[W Number](x W) bool { return x > -Inf[W]() && x < Inf[W]() }

// Abs is the absolute value.
func Abs[W Number](x W) W { return max(x, -x) }

// JustUnder is the greatest number under x.
func JustUnder[W Number](x W) W {
	if IsFloat[W]() {
		return W(math.Nextafter(float64(x), math.Inf(-1)))
	}
	return x - 1
}

// Floor rounds down to a whole number.
func Floor[W Number](x W) W {
	if IsFloat[W]() {
		return W(math.Floor(float64(x)))
	}
	return x
}

// Floats is s itself, for code that only runs when W is float64.
func Floats[W Number](s []W) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(s))), len(s))
}

// Sum adds floats with Neumaier's compensation, so that a total does not depend on its order.
type Sum struct{ value, lost float64 }

// Add adds x.
func (s *Sum) Add(x float64) {
	total := s.value + x
	if math.Abs(s.value) >= math.Abs(x) {
		s.lost += s.value - total + x
	} else {
		s.lost += x - total + s.value
	}
	s.value = total
}

// Total is the sum so far.
func (s *Sum) Total() float64 { return s.value + s.lost }
