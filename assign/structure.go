package assign

import (
	"context"
	"errors"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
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
	_, err := new(Solver).do(ctx, costs, options, func(s *Solver, m matrix.Matrix) error {
		if err := s.explainPlan(m, structure); err != nil {
			return err
		}
		if m.Points == nil {
			s.inspect(&m, structure)
		}
		return nil
	})
	return structure, err
}

// explainPlan takes a solve's first two steps. It passes over bad costs, which are for a solve to refuse.
func (s *Solver) explainPlan(m matrix.Matrix, found *Structure) error {
	if err := s.input.Read(&s.machine, m, s.options.terms()); err != nil {
		if _, badCost := errors.AsType[*costs.CellError](err); !badCost || m.Points != nil {
			return err
		}
	}
	sizes := s.sizes()
	p := pose(s, s.options.sign(), s.options.exit(), sizes.Whole())
	if first := plan.Restate(&p, s.machine.SpareBytes); first != plan.None {
		found.Plan = first.String() + ", and then as its facts show"
		return nil
	}
	facts := s.floats.Facts(&p, &s.machine)
	facts.Floats = sizes.Numbers() <= plan.Scaled
	found.Plan, found.Facts = plan.Choose(&facts).Methods.String(), facts.Describe()
	return nil
}

func (s *Solver) inspect(m *matrix.Matrix, found *Structure) {
	allowed := matrix.Matrix{Rows: m.Rows, Cols: m.Cols, Offsets: make([]int64, 1, m.Rows+m.Cols+1)}
	if m.ColumnMajor {
		allowed.Rows, allowed.Cols = m.Cols, m.Rows
	}
	endLines := func(upTo int) {
		for len(allowed.Offsets) <= upTo {
			allowed.Offsets = append(allowed.Offsets, int64(len(allowed.Indices)))
			s.machine.Team.Check()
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
		allowed = *new(costs.Transposer).Transpose(&allowed, false, &s.machine.Team)
	}
	s.arrange(&allowed, found)
}

func (s *Solver) arrange(m *matrix.Matrix, found *Structure) {
	before := costs.Pattern(m)
	order := costs.BandOrder(m, new(costs.Transposer), &s.machine.Team)
	after := reordered(before, order)
	found.Components, found.Bandwidth, found.OrderedBandwidth = order.Components, bandwidth(before), bandwidth(after)
	if found.Bandwidth <= found.OrderedBandwidth {
		order.Rows, order.Cols, after, found.OrderedBandwidth = slab.Sequence(nil, m.Rows), slab.Sequence(nil, m.Cols), before, found.Bandwidth
	}
	found.RowOrder, found.ColOrder, found.Cuts = order.Rows, order.Cols, []int32{0, int32(m.Cols)}
	if cut := plan.Shards(after, s.options.Shards, s.machine.Team.Size()); cut.Count() > 1 {
		found.Cuts, found.Border = cut.Cuts, cut.Border(after)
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
