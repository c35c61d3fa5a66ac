package shard

import "slices"

// MaxShards is the most shards that a problem can be cut into.
const MaxShards = 1 << 12

// noShard stands for a shard's number where there is none.
const noShard = -1

// borderShare is the share of rows that may straddle shards before sharding stops paying,
// as those rows are served by one worker. The benchmark's band families set it.
const borderShare = 0.05

// sampleSize is about how many rows Cut and Border read, and the most bins that Cut counts columns in.
// A larger one would give more even shards, and take longer to plan.
const sampleSize = 1 << 14

// Plan cuts the columns into runs: shard k has those from Cuts[k] up to Cuts[k+1]. A row is
// in a shard's interior if all its columns are in that shard, and on the border otherwise.
type Plan struct{ Cuts []int32 }

// Pattern is the structure of a sparse matrix: which pairs are allowed, without their costs.
type Pattern struct {
	Rows, Cols int
	// Row returns a row's columns.
	Row func(row int) []int32
}

// Count is the number of shards.
func (p Plan) Count() int { return max(1, len(p.Cuts)-1) }

// Holding returns the shard that has all these columns, or -1.
func (p Plan) Holding(cols []int32) int {
	if len(cols) == 0 {
		return noShard
	}

	// Only the first column's shard can hold them all.
	nextCut, _ := slices.BinarySearch(p.Cuts, cols[0]+1)
	shard := nextCut - 1
	from := p.Cuts[shard]
	width := uint32(p.Cuts[nextCut] - from)
	for _, col := range cols {
		// Unsigned, a column before the shard wraps round, so one comparison tests both ends.
		if uint32(col-from) >= width {
			return noShard
		}
	}
	return shard
}

// sampleStep is the step that takes about sampleSize of n rows. It is odd, so that it does not
// coincide with the period of a grid.
func sampleStep(n int) int { return n/sampleSize | 1 }

// Cut plans that many shards of about equal work, which is the number of entries in their columns.
func Cut(pattern Pattern, shards int) Plan {
	// Count a sample of the entries, in bins of neighbouring columns.
	bins := min(pattern.Cols, sampleSize)
	entriesInBin := make([]int, bins)
	total := 0
	for row := 0; row < pattern.Rows; row += sampleStep(pattern.Rows) {
		for _, col := range pattern.Row(row) {
			entriesInBin[int(col)*bins/pattern.Cols]++
			total++
		}
	}

	// The k-th cut follows the bin that brings the count up to k / shards of the total.
	cuts := []int32{0}
	counted := 0
	for bin, entries := range entriesInBin {
		counted += entries
		for len(cuts) < shards && counted*shards >= total*len(cuts) {
			cuts = append(cuts, int32((bin+1)*pattern.Cols/bins))
		}
	}
	return Plan{Cuts: append(cuts, int32(pattern.Cols))}
}

// Border estimates the share of rows that are in no shard's interior.
func (p Plan) Border(pattern Pattern) float64 {
	var onBorder, sampled int
	for row := 0; row < pattern.Rows; row += sampleStep(pattern.Rows) {
		if cols := pattern.Row(row); len(cols) > 0 && p.Holding(cols) == noShard {
			onBorder++
		}
		sampled++
	}
	return float64(onBorder) / float64(max(1, sampled))
}

// Pays reports whether so few rows are on the border that sharding is worth its cost.
func (p Plan) Pays(pattern Pattern) bool { return p.Border(pattern) <= borderShare }
