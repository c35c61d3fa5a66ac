package costs

import (
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Layout is how a sparse matrix's pairs lie.
type Layout uint8

// Local rows may form long chains of neighbours, as in a band or a plane. Hidden ones do, but in
// another order. Scattered ones reach the whole matrix in a few steps, as in a random graph.
const (
	Unseen Layout = iota
	Local
	Hidden
	Scattered
)

// orderRows is the size from which a band's locality repays looking for it, even on one thread.
const orderRows = 50000

// Pattern is where a sparse matrix has entries.
func Pattern(m *matrix.Matrix) shard.Pattern {
	offsets, indices := m.Offsets, m.Indices
	return shard.Pattern{Rows: m.Rows, Cols: m.Cols, Row: func(row int) []int32 { return indices[offsets[row]:offsets[row+1]] }}
}

// BandOrder orders a sparse matrix's rows and columns into a band.
func BandOrder(m *matrix.Matrix, transposer *Transposer, team *shard.Team) shard.Order {
	return shard.Band(Pattern(m), Pattern(transposer.Transpose(m, false, team)), team.Check)
}

// lookForBand is a cheap look, which takes a small matrix to be local.
func lookForBand(m *matrix.Matrix, shards int) Layout {
	if len(m.Indices) == m.Rows*m.Cols || len(m.Indices) == 0 || shards <= 1 && min(m.Rows, m.Cols) < orderRows {
		return Local
	}
	switch pattern := Pattern(m); {
	case shard.IsBanded(pattern):
		return Local
	case shards > 1 || shard.MayHideBand(pattern):
		return Hidden
	}
	return Scattered
}
