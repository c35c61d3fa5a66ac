package costs

import (
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Layout says whether the pairs of a sparse matrix form a band around its diagonal. A band is read with few cache
// misses, and can be cut into shards that share few rows.
type Layout uint8

const (
	// Unseen means that the layout has not been looked at.
	Unseen Layout = iota
	// Local means that the rows are taken to form long chains of neighbours, as in a band or a plane.
	Local
	// Hidden means that they seem to form such chains, but only in another order.
	Hidden
	// Scattered means that a row reaches the whole matrix in a few steps, as in a random graph.
	Scattered
)

// layoutPhrases are the layouts as Facts.Describe gives them.
var layoutPhrases = [...]string{
	Local:     "pairs taken to be local",
	Hidden:    "a hidden band",
	Scattered: "no band",
}

// minBandSide is the number of rows and columns from which a band's locality repays looking for it, even on one thread.
const minBandSide = 50000

// Pattern returns where a sparse matrix has entries, without their costs.
func Pattern(m *matrix.Matrix) shard.Pattern {
	offsets, indices := m.Offsets, m.Indices
	return shard.Pattern{
		Rows: m.Rows,
		Cols: m.Cols,
		Row:  func(row int) []int32 { return indices[offsets[row]:offsets[row+1]] },
	}
}

// BandOrder returns an order of a sparse matrix's rows and columns that brings its entries near the diagonal.
func BandOrder(m *matrix.Matrix, transposer *Transposer, team *shard.Team) shard.Order {
	const withCosts = false
	transposed := transposer.Transpose(m, withCosts, team)
	return shard.Band(Pattern(m), Pattern(transposed), team.Check)
}

// lookForBand guesses the layout cheaply. A caller who asks for several shards needs an order to cut along, so then
// even a small matrix is looked at, and one that is not a band already is taken to hide one.
func lookForBand(m *matrix.Matrix, shards int) Layout {
	wantsShards := shards > 1
	fullOrEmpty := len(m.Indices) == m.Rows*m.Cols || len(m.Indices) == 0
	small := min(m.Rows, m.Cols) < minBandSide
	if fullOrEmpty || (small && !wantsShards) {
		return Local
	}

	pattern := Pattern(m)
	switch {
	case shard.IsBanded(pattern):
		return Local
	case wantsShards || shard.MayHideBand(pattern):
		return Hidden
	}
	return Scattered
}
