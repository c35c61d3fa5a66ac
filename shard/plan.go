package shard

import "slices"

// MaxShards is the most shards that a problem can be cut into.
const MaxShards = 1 << 12

// borderShare is the share of rows that may straddle shards before sharding stops paying,
// as those rows are served by one worker. The band families set it.
const borderShare = 0.05

// Plan cuts the columns into runs: shard k has those from Cuts[k] up to Cuts[k+1]. A row is
// in a shard's interior if all its columns are in that shard, and on the border otherwise.
type Plan struct{ Cuts []int32 }

// Pattern is which pairs are allowed.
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
		return -1
	}
	above, _ := slices.BinarySearch(p.Cuts, cols[0]+1)
	from, width := p.Cuts[above-1], uint32(p.Cuts[above]-p.Cuts[above-1])
	for _, col := range cols {
		if uint32(col-from) >= width {
			return -1
		}
	}
	return above - 1
}

// sampleStep is the step that takes about 16,000 of n rows. It is odd, so that it does not
// fall in with a grid's period.
func sampleStep(n int) int { return n>>14 | 1 }

// Cut plans that many shards of about equal work, which is the entries in their columns.
func Cut(pattern Pattern, shards int) Plan {
	bins := min(pattern.Cols, 1<<14)
	work, total := make([]int, bins), 0
	for row := 0; row < pattern.Rows; row += sampleStep(pattern.Rows) {
		for _, col := range pattern.Row(row) {
			work[int(col)*bins/pattern.Cols]++
			total++
		}
	}
	cuts, sofar := []int32{0}, 0
	for bin, entries := range work {
		for sofar += entries; len(cuts) < shards && sofar*shards >= total*len(cuts); {
			cuts = append(cuts, int32((bin+1)*pattern.Cols/bins))
		}
	}
	return Plan{append(cuts, int32(pattern.Cols))}
}

// Border estimates the share of rows that are in no shard's interior.
func (p Plan) Border(pattern Pattern) float64 {
	border, seen := 0, 0
	for row := 0; row < pattern.Rows; row += sampleStep(pattern.Rows) {
		if cols := pattern.Row(row); len(cols) > 0 && p.Holding(cols) < 0 {
			border++
		}
		seen++
	}
	return float64(border) / float64(max(1, seen))
}

// Pays reports whether few enough rows are on the border.
func (p Plan) Pays(pattern Pattern) bool { return p.Border(pattern) <= borderShare }
