// This file rounds a decimal number to float64 by the method of Eisel and Lemire (D. Lemire, "Number Parsing at a
// Gigabyte per Second", 2021). It keeps 64 bits of each power of ten where the paper keeps 128, and leaves to strconv
// the numbers that those do not settle.

package decimal

import (
	"math"
	"math/big"
	"math/bits"
)

// maxExponent is the largest exponent of ten, either way, that is not left to strconv. Within it, no result can
// overflow or be subnormal.
const maxExponent = 50

// power is a power of ten as head × 2^shift, with head rounded down and its top bit set.
type power struct {
	head  uint64
	shift int
}

// powers holds 10^exponent at exponent + maxExponent.
var powers = func() (all [2*maxExponent + 1]power) {
	for k := range all {
		all[k] = powerOfTen(k - maxExponent)
	}
	return all
}()

func powerOfTen(exponent int) power {
	// Scaling by 2^scale leaves even the least power more than 64 bits before the point, as 10^50 < 2^167.
	const scale = 256
	scaled := new(big.Int).Lsh(big.NewInt(1), scale)
	factor := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(exponent, -exponent))), nil)
	if exponent < 0 {
		scaled.Quo(scaled, factor)
	} else {
		scaled.Mul(scaled, factor)
	}
	extraBits := scaled.BitLen() - 64
	scaled.Rsh(scaled, uint(extraBits))
	return power{head: scaled.Uint64(), shift: extraBits - scale}
}

// nearest is the float64 nearest to digits × 10^exponent. sure is false if it cannot tell which that is.
//
// It multiplies by the head of the power. The product is short by less than 1 in its high word, which shows in the
// result only if it is that close to halfway between two floats.
func nearest(digits uint64, exponent int) (x float64, sure bool) {
	if digits == 0 || exponent < -maxExponent || exponent > maxExponent {
		return 0, digits == 0
	}
	// Here and below, masking a shift with 63 changes nothing, but spares the compiler's check of it.
	p := powers[exponent+maxExponent]
	zeros := bits.LeadingZeros64(digits)
	high, low := bits.Mul64(digits<<(zeros&63), p.head)

	// Both factors have their top bit set, so high has 63 or 64 bits. Keep the 53 of a float, and one to round by.
	const keptBits = 53 + 1
	dropped := (63 - keptBits + int(high>>63)) & 63
	half := uint64(1) << dropped
	rest := high & (2*half - 1)
	if rest == half-1 || rest == half && low == 0 {
		return 0, false
	}
	mantissa := (high>>dropped + 1) >> 1

	// The number is mantissa × 2^(shift - zeros + 64 + dropped + 1). The mantissa is added to the exponent's field, so
	// its leading one supplies that last 1, and so does its carry if it has rounded up to a power of two.
	const fractionBits = 52
	const bias = 1023 + fractionBits
	exponentField := uint64(p.shift - zeros + 64 + dropped + bias)
	return math.Float64frombits(exponentField<<fractionBits + mantissa), true
}
