package assign

import (
	"context"
	"errors"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// maxPatternEntries limits the copy that Inspect makes of a dense matrix's pattern.
const maxPatternEntries = 1 << 27

// Structure is how a matrix's allowed pairs fall into components, a band and shards.
type Structure struct {
	// Plan lists the methods that a solve would try, in order, and Facts what chose them. Both are
	// for people to read.
	Plan  string
	Facts []string
	// Allowed counts the pairs of finite cost. The rest is not filled in for a dense matrix
	// that has over 2^27 of them, and none of it for points.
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
	_, err := new(Solver).call(ctx, costs, options, func(s *Solver, m matrix.Matrix) error {
		if err := s.explainPlan(m, structure); err != nil {
			return err
		}
		if m.Points != nil {
			return nil
		}
		if pattern, fits := s.allowedPairs(&m, structure); fits {
			s.findBand(&pattern, structure)
		}
		return nil
	})
	return structure, err
}

// explainPlan takes a solve's steps as far as the plan.
func (s *Solver) explainPlan(m matrix.Matrix, found *Structure) error {
	err := s.input.Read(&s.machine, m, s.options.terms())
	if err == nil && !s.input.Surveyed {
		err = s.input.Survey()
	}
	if _, isBadCost := errors.AsType[*costs.CellError](err); err != nil && (!isBadCost || m.Points != nil) {
		return err
	}
	if err == nil {
		err = s.inArithmetic(explainer[float64](found), explainer[int64](found))
	}
	// The rest of the structure is still of use for a matrix with costs that a solve would refuse.
	if err != nil {
		found.Plan = "none, as " + publicError(err).Error()
	}
	return nil
}

// explainer returns a function that writes the plan, in place of following it.
func explainer[W number.Number](found *Structure) func(*Solver, arithmetic[W]) error {
	return func(s *Solver, a arithmetic[W]) error {
		p := pose(s, a)
		found.Plan, found.Facts = a.solver.Explain(&p, &s.machine)
		return nil
	}
}

// allowedPairs counts the pairs of finite cost. It returns them as a sparse matrix with no costs, unless they are
// too many to copy.
func (s *Solver) allowedPairs(m *matrix.Matrix, found *Structure) (pattern matrix.Matrix, fits bool) {
	// The pattern is first made with a row for each line of the memory.
	pattern = matrix.Matrix{Rows: m.Rows, Cols: m.Cols, Offsets: []int64{0}}
	if m.ColumnMajor {
		pattern.Rows, pattern.Cols = m.Cols, m.Rows
	}
	endLinesBefore := func(line int) {
		for len(pattern.Offsets) <= line {
			pattern.Offsets = append(pattern.Offsets, int64(len(pattern.Indices)))
			s.machine.Team.Check()
		}
	}
	m.Each(func(line, position, at int) bool {
		if m.ColumnMajor {
			line, position = position, line
		}
		endLinesBefore(line)
		if number.Finite(m.Values.Float(at)) {
			found.Allowed++
			if m.IsSparse() || found.Allowed <= maxPatternEntries {
				pattern.Indices = append(pattern.Indices, int32(position))
			}
		}
		return true
	})
	endLinesBefore(pattern.Rows)

	if found.Allowed > len(pattern.Indices) {
		return pattern, false
	}
	if m.ColumnMajor {
		pattern = *new(costs.Transposer).Transpose(&pattern, false, &s.machine.Team)
	}
	return pattern, true
}

// findBand orders a sparse matrix into a band, and cuts that into shards.
func (s *Solver) findBand(m *matrix.Matrix, found *Structure) {
	given := costs.Pattern(m)
	order := costs.BandOrder(m, new(costs.Transposer), &s.machine.Team)
	banded := reordered(given, order)
	found.Components = order.Components
	found.Bandwidth = bandwidth(given)
	found.OrderedBandwidth = bandwidth(banded)
	found.RowOrder, found.ColOrder = order.Rows, order.Cols
	if found.Bandwidth <= found.OrderedBandwidth {
		// The matrix's own order is as good, so it stays.
		banded = given
		found.OrderedBandwidth = found.Bandwidth
		found.RowOrder = slab.Sequence(nil, m.Rows)
		found.ColOrder = slab.Sequence(nil, m.Cols)
	}

	found.Cuts = []int32{0, int32(m.Cols)}
	if shards := plan.Shards(banded, s.options.Shards, s.machine.Team.Size()); shards.Count() > 1 {
		found.Cuts = shards.Cuts
		found.Border = shards.Border(banded)
	}
}

// reordered is a pattern with its rows and columns in a new order. Each row that it gives lasts until the next.
func reordered(pattern shard.Pattern, order shard.Order) shard.Pattern {
	position := shard.Inverse(order.Cols, pattern.Cols, nil)
	original := pattern.Row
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

// bandwidth is the furthest that a pair is from the diagonal, in columns.
func bandwidth(pattern shard.Pattern) (widest int) {
	for row := range pattern.Rows {
		diagonal := row * pattern.Cols / pattern.Rows
		for _, col := range pattern.Row(row) {
			widest = max(widest, int(col)-diagonal, diagonal-int(col))
		}
	}
	return widest
}
