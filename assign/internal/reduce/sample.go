package reduce

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// A sample has 1/sampleStep of the rows, or fewer if its copy would pass mostSampleCells.
	sampleStep, mostSampleCells = 4, 1 << 22
	// A sample keeps every column if each has keptPlaces places, or a row takes 1/keptShare of them.
	keptPlaces, keptShare = 4, 16
)

// Sampler makes a smaller problem of the same kind, whose prices are close to the whole one's.
// W must be float64.
type Sampler[W number.Number] struct {
	picked  [2][]int32
	limits  [2]costs.Limits
	copied  []W
	sample  matrix.Matrix
	duals   []W
	readers []costs.Scanner[W]
	tree    kdtree.Tree

	// What the job in hand works on.
	problem *costs.Problem[W]
	machine *machine.Machine
	price   []W
	workers int
}

// Sample picks from a dense problem, or from points that are in Order.
func (s *Sampler[W]) Sample(p *costs.Problem[W], m *machine.Machine) costs.Problem[W] {
	m.Team.Enter(shard.Sampling)
	rows, cols := p.Shape()
	places := p.Places(costs.RowSide)
	steps := [2]int{sampleStep, 1}
	if min(places, p.Places(costs.ColSide)) < keptPlaces*cols && places*keptShare < rows*cols {
		step := max(sampleStep, int(math.Ceil(math.Sqrt(float64(rows)*float64(cols)/mostSampleCells))))
		if p.Clouds != nil {
			step = sampleStep
		}
		steps = [2]int{min(step, rows), min(step, rows)}
	}
	for side, size := range [2]int{rows, cols} {
		s.picked[side] = slab.Resize(s.picked[side], max(1, size/steps[side]))
		for k := range s.picked[side] {
			s.picked[side][k] = int32(min(size-1, costs.PickInRun(k, steps[side], side)))
		}
	}
	inner := p.FullAndExact()
	inner.WantsDuals, inner.Feasible, inner.Shards = true, false, 0
	if inner.View = p.Select(s.picked[costs.RowSide], nil); !p.OneToOne() {
		inner.Limits = s.scaleLimits(p)
	}
	if p.Clouds != nil {
		inner.View = p.Select(s.picked[costs.RowSide], s.picked[costs.ColSide])
	} else if steps[costs.ColSide] > 1 {
		inner.View, inner.Sign, inner.CostSign = s.copy(p, m), 1, 1
	}
	return inner
}

// scaleLimits keeps the rows' limits, and the ratio of the columns' to them.
func (s *Sampler[W]) scaleLimits(p *costs.Problem[W]) [2]costs.Limits {
	for side := range s.limits {
		own, whole := &s.limits[side], p.Limits[side]
		own.Min, own.Max = own.Min[:0], own.Max[:0]
		for _, k := range s.picked[side] {
			own.Min, own.Max = append(own.Min, whole.Min[k]), append(own.Max, whole.Max[k])
		}
	}
	cols, share := &s.limits[costs.ColSide], float64(costs.Total(s.limits[costs.RowSide].Max))/float64(max(1, p.Places(costs.RowSide)))
	scaleTo(cols.Max, int(math.Ceil(share*float64(p.Places(costs.ColSide))-1e-6)))
	scaleTo(cols.Min, int(share*float64(costs.Total(p.Limits[costs.ColSide].Min))))
	for k, most := range cols.Max {
		cols.Min[k] = min(cols.Min[k], most)
	}
	return s.limits
}

func scaleTo(limits []int32, total int) {
	share, sum, given := float64(total)/float64(max(1, costs.Total(limits))), 0, int32(0)
	for k, limit := range limits {
		sum += int(limit)
		limits[k] = int32(share*float64(sum)+1e-6) - given
		given += limits[k]
	}
}

func (s *Sampler[W]) copy(p *costs.Problem[W], m *machine.Machine) costs.View {
	rows, cols := len(s.picked[costs.RowSide]), len(s.picked[costs.ColSide])
	s.copied = slab.Resize(s.copied, rows*cols)
	s.sample = matrix.Dense(rows, cols, s.copied)
	s.sample.ColumnMajor = p.Strided()
	s.problem, s.machine, s.workers = p, m, m.Workers(sampleStep*rows*cols)
	m.Run((*copyJob[W])(s), s.workers)
	return costs.View{Matrix: &s.sample}
}

type copyJob[W number.Number] Sampler[W]

func (j *copyJob[W]) Do(worker int) {
	view := j.problem.Select(j.picked[costs.RowSide], j.picked[costs.ColSide]).AlongLines()
	lines, length := view.Shape()
	for k, to := shard.Share(lines, worker, j.workers); k < to; k++ {
		j.machine.Pace(k, sampleStep*length)
		costs.Widen(j.copied[k*length:][:length], view.StoredLine(k), view.Cols, j.problem.Sign)
	}
}

// Extend is the inverse of Sample, on prices. A column that was left out of it takes the highest
// price at which it undercuts none of the sample's rows.
func (s *Sampler[W]) Extend(p *costs.Problem[W], m *machine.Machine, inner, out *answer.Answer[W]) {
	rows, cols := p.Shape()
	if out.SetPrices(inner.Duals[costs.ColSide]); len(s.picked[costs.ColSide]) == cols {
		return
	}
	m.Team.Enter(shard.Sampling)
	inf := number.Inf[W]()
	// A row outside the sample has a dual of -Inf, so that it sets no price.
	s.duals, s.price = slab.Fill(s.duals, rows, -inf), slab.Fill(s.price, cols, inf)
	for k, row := range s.picked[costs.RowSide] {
		s.duals[row] = inner.Duals[costs.RowSide][k]
	}
	s.problem, s.machine, s.workers = p, m, m.Workers(len(s.picked[costs.RowSide])*cols)
	s.readers = slab.Resize(s.readers, s.workers)
	m.CountRows(len(s.picked[costs.RowSide]), cols)
	if p.Clouds != nil {
		s.extendPoints(inner.Duals[costs.RowSide])
	} else {
		m.Run((*extendJob[W])(s), s.workers)
	}
	top, rigid := -inf, !p.HasExit() && p.Places(costs.RowSide) == p.Places(costs.ColSide)
	for _, price := range s.price {
		if price != inf {
			top = max(top, price)
		}
	}
	if !rigid && costs.Total(p.Limits[costs.ColSide].Min) == 0 {
		top = 0 // the price of the sample's free columns
	}
	for col := range s.price {
		if s.price[col] = min(s.price[col], top); rigid {
			s.price[col] -= top
		}
	}
	out.SetPrices(s.price)
}

type extendJob[W number.Number] Sampler[W]

func (j *extendJob[W]) Do(worker int) {
	r, lines := &j.readers[worker], j.problem.AlongLines()
	defer r.Forget()
	r.Use(j.machine.Kernel, j.problem.Sign)
	from, to := shard.Share(len(j.price), worker, j.workers)
	if j.problem.Strided() {
		for col := from; col < to; col++ {
			j.machine.Pace(col, len(j.duals))
			r.Read(&lines, col)
			j.price[col] = r.Least(j.duals)
		}
		return
	}
	for done, row := range j.picked[costs.RowSide] {
		j.machine.Pace(done, len(j.price))
		r.Read(&lines, int(row))
		r.Line = r.Line.Slice(from, to)
		r.Lower(j.duals[row], j.price[from:to])
	}
}

// extendPoints finds each column's best row in a tree of the sample's, whose duals serve as prices.
func (s *Sampler[W]) extendPoints(duals []W) {
	sample := *s.problem
	sample.View = sample.Select(s.picked[costs.RowSide], nil).Flip()
	sample.BuildTree(&s.tree, s.machine)
	s.duals = append(s.duals[:0], duals...)
	s.tree.Reprice(number.Floats(s.duals))
	s.machine.Run((*pointsJob[W])(s), s.workers)
}

type pointsJob[W number.Number] Sampler[W]

func (j *pointsJob[W]) Do(worker int) {
	var search kdtree.Search
	cols, duals := j.problem.View.Flip(), number.Floats(j.duals)
	for col, to := shard.Share(len(j.price), worker, j.workers); col < to; col++ {
		j.machine.Pace(col, 1<<11)
		// A list of none has the least value as its bound.
		j.price[col] = W(search.Best(&j.tree, cols.Point(col), duals, 0, math.Inf(1), col).Bound)
	}
}
