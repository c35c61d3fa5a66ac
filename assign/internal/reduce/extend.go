// This file turns the prices of a sample, which sample.go made, into prices for the whole problem.

package reduce

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// nearestRowWork is the work of one search for a column's best row, in dense cells that take as long to read.
const nearestRowWork = 1 << 11

// Extend is the inverse of Sample, for prices only. If the sample has every column, its prices serve as they are.
// Otherwise each column gets the highest price that leaves no negative reduced cost with a row of the sample:
// the least of cost − row dual over those rows.
func (s *Sampler[W]) Extend(p *costs.Problem[W], m *machine.Machine, inner, out *answer.Answer[W]) {
	rows, cols := p.Shape()
	s.pairs = append(s.pairs[:0], inner.Pairs...)
	out.SetPrices(inner.Duals[costs.ColSide])
	if len(s.picked[costs.ColSide]) == cols {
		return
	}

	m.Team.Enter(shard.Sampling)
	sampledRows := s.picked[costs.RowSide]
	s.prices = slab.Fill(s.prices, cols, number.Inf[W]())

	// A row outside the sample has a dual of -Inf, so that it sets no price.
	s.rowDuals = slab.Fill(s.rowDuals, rows, -number.Inf[W]())
	for k, row := range sampledRows {
		s.rowDuals[row] = inner.Duals[costs.RowSide][k]
	}

	s.prepareJob(p, m, len(sampledRows)*cols)
	s.scanners = slab.Resize(s.scanners, s.workers)
	m.CountRows(len(sampledRows), cols)
	if p.Clouds != nil {
		s.extendToPoints(inner.Duals[costs.RowSide])
	} else {
		m.Run((*extendDenseJob[W])(s), s.workers)
	}

	s.capPrices(p)
	out.SetPrices(s.prices)
}

// Lift may follow Extend. It lists the pairs of the whole problem that the sample's pairs stand for. Unless some are
// forbidden, they hold a solution, or nearly so. Among ties, the prices alone do not show which pairs would.
func (s *Sampler[W]) Lift(p *costs.Problem[W]) []answer.Pair[W] {
	s.lifted = s.lifted[:0]
	for _, pair := range s.pairs {
		cols := s.standsFor(costs.ColSide, pair.Col)
		for _, row := range s.standsFor(costs.RowSide, pair.Row) {
			for _, col := range cols {
				cost := p.Cost(int(row), int(col))
				if cost != number.Inf[W]() && p.MaxOf(costs.RowSide, row) > 0 && p.MaxOf(costs.ColSide, col) > 0 {
					s.lifted = append(s.lifted, answer.Pair[W]{Row: row, Col: col, Cost: cost})
				}
			}
		}
	}
	return s.lifted
}

// capPrices brings the prices into the range that the engines expect. A column that no row of the sample may
// take still has an infinite price, and gets the highest of the others.
func (s *Sampler[W]) capPrices(p *costs.Problem[W]) {
	inf := number.Inf[W]()
	highest := -inf
	for _, price := range s.prices {
		if price != inf {
			highest = max(highest, price)
		}
	}

	everyColIsFull := !p.HasExit() && p.Places(costs.RowSide) == p.Places(costs.ColSide)
	colsHaveMinima := costs.Total(p.Limits[costs.ColSide].Min) != 0 || p.Masses.ColsMustFill
	if !everyColIsFull && !colsHaveMinima {
		highest = 0 // No price may pass that of the sample's free columns.
	}

	for col := range s.prices {
		s.prices[col] = min(s.prices[col], highest)
		if everyColIsFull {
			// Only the differences between prices matter, so the highest is moved to 0.
			s.prices[col] -= highest
		}
	}
}

// extendDenseJob computes the prices of a dense problem.
type extendDenseJob[W number.Number] Sampler[W]

// Do prices a worker's share of the columns. It reads the matrix in the order of its memory.
func (j *extendDenseJob[W]) Do(worker int) {
	scanner := &j.scanners[worker]
	defer scanner.Forget()
	scanner.Use(j.machine.Kernel, j.problem.Sign)

	lines := j.problem.AlongLines()
	from, to := shard.Share(len(j.prices), worker, j.workers)

	colsAreContiguous := j.problem.Strided()
	if colsAreContiguous {
		for col := from; col < to; col++ {
			j.machine.Pace(col, len(j.rowDuals))
			scanner.Read(&lines, col)
			j.prices[col] = scanner.Least(j.rowDuals)
		}
		return
	}

	for done, row := range j.picked[costs.RowSide] {
		j.machine.Pace(done, len(j.prices))
		scanner.Read(&lines, int(row))
		scanner.Line = scanner.Line.Slice(from, to)
		scanner.Lower(j.rowDuals[row], j.prices[from:to])
	}
}

// extendToPoints computes the prices of a problem of points. It exchanges the sides' roles: a k-d tree holds the
// sample's rows, with their duals as its prices, and each column searches it.
func (s *Sampler[W]) extendToPoints(sampleRowDuals []W) {
	flipped := *s.problem
	flipped.View = flipped.Select(s.picked[costs.RowSide], nil).Flip()
	flipped.BuildTree(&s.rowTree, s.machine)

	// The tree numbers the rows as the sample does.
	s.rowDuals = append(s.rowDuals[:0], sampleRowDuals...)
	s.rowTree.Reprice(number.Floats(s.rowDuals))
	s.machine.Run((*extendPointsJob[W])(s), s.workers)
}

// extendPointsJob is the parallel part of extendToPoints.
type extendPointsJob[W number.Number] Sampler[W]

// Do prices a worker's share of the columns.
func (j *extendPointsJob[W]) Do(worker int) {
	var search kdtree.Search
	cols := j.problem.View.Flip()
	rowDuals := number.Floats(j.rowDuals)

	from, to := shard.Share(len(j.prices), worker, j.workers)
	for col := from; col < to; col++ {
		j.machine.Pace(col, nearestRowWork)
		// A shortlist's bound is the least value that it leaves out, so that of an empty one is the least of all.
		empty := search.Best(&j.rowTree, cols.Point(col), rowDuals, 0, math.Inf(1), col)
		j.prices[col] = W(empty.Bound)
	}
}
