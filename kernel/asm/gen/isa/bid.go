package isa

// The auction's kernels are scalar, and each back end has its own. This file has what they share.

// The signatures of the scalar kernels.
const (
	BestTwoSignature = "func(cols []int32, costs, price []float64) (at int, best, second float64)"
	BidSignature     = "func(lists *byte, queue *int32, n int, price *float64, cols int, holders, outcomes *int32, " +
		"epsilon, maxGap, exit float64, exits int) int"
	PrefetchListSignature = "func(first, second *byte, lines int)"
	PrefetchLineSignature = "func(first, second *byte)"
)

// The layout of kernel.List, in bytes.
const (
	ListCols   = 0
	ListLength = 8
	ListCosts  = 24
	ListBound  = 48
	ListSize   = 56
)

// The outcomes of a bid, as package kernel defines them.
const (
	Unheld       = -1
	ReservedBase = -2
	Stale        = 1 << 30
)

const (
	// LookAhead is how many bids early a shortlist is fetched. Its header is fetched as many bids before that.
	LookAhead = 6
	// FetchedEntries is the most entries of a shortlist that are fetched early.
	FetchedEntries = 96
)
