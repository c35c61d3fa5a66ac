package number

import (
	"cmp"
	"slices"
)

// Select reorders values, and returns the one that would be at position k if they were sorted.
//
// It is quickselect (Hoare, "Algorithm 65: Find", 1961), which takes linear time on average. It departs from that in
// two ways. Values that equal the pivot are set apart, since costs often tie. And each partition swaps every value and
// advances by arithmetic, since a branch on the comparison would often be mispredicted.
func Select[W Number](values []W, k int) W {
	for round := 0; ; round++ {
		pivot := values[PseudoRandom(round, len(values))]

		// Move the values under the pivot to the front.
		under := 0
		for at, value := range values {
			values[at] = values[under]
			values[under] = value
			under += Bit(value < pivot)
		}
		if k < under {
			values = values[:under]
			continue
		}

		// Move those that equal the pivot after them. The test is "not greater", so that the loop ends even with a
		// NaN, which a file that is being written to may hold.
		notOver := under
		for at := under; at < len(values); at++ {
			value := values[at]
			values[at] = values[notOver]
			values[notOver] = value
			notOver += 1 - Bit(value > pivot)
		}
		if k < notOver {
			return pivot
		}
		values = values[notOver:]
		k -= notOver
	}
}

// insertedItems is the most items that SortLeast keeps in order by insertion.
const insertedItems = 32

// SortLeast returns the count items of least key, in order. Those that tie keep their order. It reuses their memory.
func SortLeast[W Number](items []Item[W], count int) []Item[W] {
	count = min(count, len(items))
	if count > insertedItems || count == 0 {
		slices.SortStableFunc(items, func(a, b Item[W]) int { return cmp.Compare(a.Key, b.Key) })
		return items[:count]
	}
	for k, item := range items {
		if k >= count && item.Key >= items[count-1].Key {
			continue
		}
		at := min(k, count-1)
		for ; at > 0 && items[at-1].Key > item.Key; at-- {
			items[at] = items[at-1]
		}
		items[at] = item
	}
	return items[:count]
}

// Median sorts values, which must not be empty, and returns the middle one.
func Median[W Number](values []W) W {
	slices.Sort(values)
	return values[len(values)/2]
}

// These odd multipliers carry each bit of a number into the higher bits of the product, as a hash needs.
const (
	// GoldenMultiplier is 2^64 divided by the golden ratio.
	GoldenMultiplier = 0x9E3779B97F4A7C15
	// MixMultiplier serves for a second round of mixing.
	MixMultiplier = 0xD6E8FEB86659FD93
)

// PseudoRandom returns a position under n that looks random, but depends only on the seed. Samples are taken with it,
// because real data often comes sorted, and because a solve must do the same on every run.
func PseudoRandom(seed, n int) int {
	x := uint64(seed+1) * GoldenMultiplier
	x = (x ^ x>>32) * MixMultiplier
	// The top 32 bits, read as a fraction of 2^32, are scaled to n.
	return int((x >> 32) * uint64(n) >> 32)
}

// PseudoFraction is PseudoRandom for a number from 0 up to 1.
func PseudoFraction(seed int) float64 {
	const steps = 1 << 30
	return float64(PseudoRandom(seed, steps)) / steps
}
