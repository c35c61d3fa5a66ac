package number

import "slices"

// Select reorders values, and returns the one that would be at position k if they were sorted.
func Select[W Number](values []W, k int) W {
	for round := 0; ; round++ {
		pivot := values[PseudoRandom(round, len(values))]
		under := 0
		for at, value := range values {
			values[at], values[under] = values[under], value
			under += Bit(value < pivot)
		}
		if k < under {
			values = values[:under]
			continue
		}
		upTo := under
		for at := under; at < len(values); at++ {
			value := values[at]
			values[at], values[upTo] = values[upTo], value
			upTo += 1 - Bit(value > pivot) // a NaN, from a file that is being written to, must not stall it
		}
		if k < upTo {
			return pivot
		}
		values, k = values[upTo:], k-upTo
	}
}

// PseudoRandom returns a position under n that looks random, and is the same on every run.
// Samples are taken with it because real rows come sorted.
func PseudoRandom(seed, n int) int {
	x := uint64(seed+1) * 0x9E3779B97F4A7C15
	x = (x ^ x>>32) * 0xD6E8FEB86659FD93
	return int((x >> 32) * uint64(n) >> 32)
}

// Median sorts values, which must not be empty, and returns the middle one.
func Median[W Number](values []W) W {
	slices.Sort(values)
	return values[len(values)/2]
}
