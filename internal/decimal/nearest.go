package decimal

import (
	"math"
	"math/big"
	"math/bits"
)

// reach is the largest power of ten, either way, that is not left to strconv.
const reach = 50

// power is a power of ten as head × 2^shift, with head rounded down and its top bit set.
type power struct {
	head  uint64
	shift int
}

var powers = func() (all [2*reach + 1]power) {
	const room = 256 // bits that keep a negative power's head whole
	for k := range all {
		ten := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(k-reach, reach-k))), nil)
		scaled := new(big.Int).Lsh(big.NewInt(1), room)
		if k < reach {
			scaled.Quo(scaled, ten)
		} else {
			scaled.Mul(scaled, ten)
		}
		extra := scaled.BitLen() - 64
		all[k] = power{scaled.Rsh(scaled, uint(extra)).Uint64(), extra - room}
	}
	return all
}()

// nearest is the float64 nearest to digits × 10^exponent, unless that is too close to call.
//
// As Eisel and Lemire do, it multiplies by the head of the power. The product is short by less than
// 1 in its high word, which shows in the result only if it is that close to halfway between two floats.
func nearest(digits uint64, exponent int) (x float64, sure bool) {
	if digits == 0 || exponent < -reach || exponent > reach {
		return 0, digits == 0
	}
	p, zeros := powers[exponent+reach], bits.LeadingZeros64(digits)
	high, low := bits.Mul64(digits<<(zeros&63), p.head)
	dropped := (9 + int(high>>63)) & 63
	half := uint64(1) << dropped
	if rest := high & (2*half - 1); rest == half-1 || rest == half && low == 0 {
		return 0, false
	}
	kept := high >> dropped // 53 bits, and one to round by
	// Adding the mantissa lets its carry, if it rounds up to a power of two, reach the exponent.
	const bias = 1023 + 52
	return math.Float64frombits(uint64(p.shift-zeros+64+dropped+bias)<<52 + (kept+1)>>1), true
}
