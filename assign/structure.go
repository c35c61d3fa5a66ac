package assign

import (
	"context"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/assign/internal/sparse"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// maxPatternEntries limits the copy that Inspect makes of a dense matrix's pattern.
const maxPatternEntries = 1 << 27

// Structure is how a matrix's allowed pairs fall into components, a band and shards.
type Structure struct {
	// Allowed counts the pairs of finite cost. The rest is not filled in for a dense matrix
	// that has over 2^27 of them.
	Allowed int
	// Components counts the independent parts that have a pair.
	Components int
	// Bandwidth is the furthest that a pair is from the diagonal, in columns, as the matrix
	// stands. OrderedBandwidth is that after ordering.
	Bandwidth, OrderedBandwidth int
	// RowOrder and ColOrder list the rows and columns in their new order.
	RowOrder, ColOrder []int32
	// Cuts are the shards' borders, as positions in ColOrder, from 0 to the number of columns.
	Cuts []int32
	// Border is the share of rows that have pairs in more than one shard.
	Border float64
}

// Inspect finds a matrix's structure, and the shards for these options' Threads and Shards.
func Inspect(ctx context.Context, costs matrix.Matrix, options Options) (*Structure, error) {
	structure := new(Structure)
	_, err := new(Solver).do(ctx, costs, options, func(s *Solver) { s.inspect(structure) })
	return structure, err
}

func (s *Solver) inspect(found *Structure) {
	m := &s.matrix
	allowed := matrix.Matrix{Rows: m.Rows, Cols: m.Cols, Offsets: make([]int64, 1, m.Rows+m.Cols+1)}
	if m.ColumnMajor {
		allowed.Rows, allowed.Cols = m.Cols, m.Rows
	}
	endLines := func(upTo int) {
		for len(allowed.Offsets) <= upTo {
			allowed.Offsets = append(allowed.Offsets, int64(len(allowed.Indices)))
			s.team.Check()
		}
	}
	m.Each(func(line, k, at int) bool {
		if m.ColumnMajor {
			line, k = k, line
		}
		if endLines(line); math.Abs(m.Values.Float(at)) <= math.MaxFloat64 {
			if found.Allowed++; m.IsSparse() || found.Allowed <= maxPatternEntries {
				allowed.Indices = append(allowed.Indices, int32(k))
			}
		}
		return true
	})
	if endLines(allowed.Rows); found.Allowed > len(allowed.Indices) {
		return
	}
	if m.ColumnMajor {
		allowed = *s.transposer.Transpose(&allowed, false, &s.team)
	}
	s.arrange(&allowed, found)
}

func (s *Solver) arrange(m *matrix.Matrix, found *Structure) {
	before := sparse.Pattern(m)
	order := bandOrder(m, new(sparse.Transposer), &s.team)
	after := reordered(before, order)
	found.Components, found.Bandwidth, found.OrderedBandwidth = order.Components, bandwidth(before), bandwidth(after)
	if found.Bandwidth <= found.OrderedBandwidth {
		order.Rows, order.Cols, after, found.OrderedBandwidth = core.Count(nil, m.Rows), core.Count(nil, m.Cols), before, found.Bandwidth
	}
	found.RowOrder, found.ColOrder, found.Cuts = order.Rows, order.Cols, []int32{0, int32(m.Cols)}
	if plan := choosePlan(after, s.options.Shards, s.team.Size()); plan.Count() > 1 {
		found.Cuts, found.Border = plan.Cuts, plan.Border(after)
	}
}

func reordered(pattern shard.Pattern, order shard.Order) shard.Pattern {
	position, original := shard.Inverse(order.Cols, pattern.Cols, nil), pattern.Row
	var cols []int32
	pattern.Row = func(row int) []int32 {
		cols = cols[:0]
		for _, col := range original(int(order.Rows[row])) {
			cols = append(cols, position[col])
		}
		return cols
	}
	return pattern
}

func bandwidth(pattern shard.Pattern) (widest int) {
	for row := range pattern.Rows {
		diagonal := row * pattern.Cols / pattern.Rows
		for _, col := range pattern.Row(row) {
			widest = max(widest, int(col)-diagonal, diagonal-int(col))
		}
	}
	return widest
}
