// This file makes a sample of a problem, and extend.go turns the sample's prices into prices for the whole.

package reduce

import (
	"math"
	"slices"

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
	// sampleStep says that a sample has one row in this many. A larger sample gives better prices, and takes
	// longer to solve.
	sampleStep = 4
	// maxSampleCells bounds the memory of a dense sample's copy. The step grows to keep within it.
	maxSampleCells = 1 << 22

	// Rows that are shorter than orderedLength take longer to stratify than that saves.
	orderedLength = 100

	// A sample keeps every column, with smaller limits, if the columns average this many pairs.
	keepColsAtPairsPerCol = 4
	// It also keeps them if the rows' maxima come to one cell in this many.
	keepColsAtCellsPerPair = 16

	// roundingMargin keeps a product that should be a whole number from being rounded to the next one.
	roundingMargin = 1e-6
)

// Sampler turns a problem into a smaller one of the same kind, whose prices (the columns' duals) are close to the
// whole one's. Only prices map back, as a start for an exact method, so a poor sample costs time and cannot make
// an answer wrong. W must be float64.
type Sampler[W number.Number] struct {
	// picked lists the sample's rows and columns.
	picked [2][]int32
	// runs has the members that each of those stands for.
	runs   [2]runs
	strata strata
	// limits are the sample's minima and maxima of pairs.
	limits [2]costs.Limits
	// masses are its masses.
	masses [2][]int64
	// sample is a dense sample's own matrix, and sampleCosts is its memory.
	sample      matrix.Matrix
	sampleCosts []W

	// pairs are the sample's solution, and lifted is what Lift makes of them.
	pairs, lifted []answer.Pair[W]
	// rowDuals are the sample's row duals, from which Extend computes prices.
	rowDuals []W
	prices   []W
	// scanners has a reader of the matrix for each worker.
	scanners []costs.Scanner[W]
	// rowTree holds the points of the sample's rows.
	rowTree kdtree.Tree

	// These are the arguments of the parallel job that is running. Each job is the Sampler itself, under
	// another type, so that starting one allocates nothing.
	problem *costs.Problem[W]
	machine *machine.Machine
	workers int
}

// Sample returns a sample of a dense problem, or of points that have been through Order.
func (s *Sampler[W]) Sample(p *costs.Problem[W], m *machine.Machine) costs.Problem[W] {
	m.Team.Enter(shard.Sampling)
	rowStep, colStep := sampleSteps(p)
	s.pick(p, costs.RowSide, rowStep, m)
	s.pick(p, costs.ColSide, colStep, m)

	inner := p.FullAndExact()
	inner.WantsDuals = true
	inner.KnownFeasible = false
	inner.Shards = 0
	inner.Start = nil
	if p.HasMasses() {
		inner.Masses.Of = s.sumMasses(p)
		// Each group can take what its members could. Unless some pairs are forbidden, that is a solution.
		inner.KnownFeasible = p.HasExit() && !p.Masses.ColsMustFill || !p.MayForbid() && !p.HasThreshold
	} else if !p.OneToOne() {
		inner.Limits = s.scaleLimits(p)
	}

	switch {
	case p.Clouds != nil:
		inner.View = p.Select(s.picked[costs.RowSide], s.picked[costs.ColSide])
	case colStep > 1:
		// The picked columns are scattered, so they are copied together. The copy has the sign applied.
		inner.View = s.copyCosts(p, m)
		inner.Sign = 1
		inner.CostSign = 1
	default:
		inner.View = p.Select(s.picked[costs.RowSide], nil)
	}
	return inner
}

// sampleSteps returns how many of the problem's rows, and columns, there are for each one of the sample's.
func sampleSteps[W number.Number](p *costs.Problem[W]) (rowStep, colStep int) {
	rows, cols := p.Shape()
	rowPlaces := p.Places(costs.RowSide)
	manyPairsPerCol := min(rowPlaces, p.Places(costs.ColSide)) >= keepColsAtPairsPerCol*cols
	manyPairsPerRow := rowPlaces*keepColsAtCellsPerPair >= rows*cols
	if p.HasMasses() {
		manyPairsPerCol = rows >= keepColsAtPairsPerCol*cols
		manyPairsPerRow = false
	}
	if manyPairsPerCol || manyPairsPerRow {
		return sampleStep, 1
	}

	step := sampleStep
	if p.Clouds == nil { // Points are not copied, so their sample needs no bound.
		stepThatFits := math.Ceil(math.Sqrt(float64(rows) * float64(cols) / maxSampleCells))
		step = max(step, int(stepThatFits))
	}
	step = min(step, rows)
	return step, step
}

// pick chooses one of a side's rows or columns from each run of step that are alike, and at least one in all.
func (s *Sampler[W]) pick(p *costs.Problem[W], side, step int, m *machine.Machine) {
	view := p.View
	if side == costs.ColSide {
		view = view.Flip()
	}
	size, otherSize := view.Shape()
	// Points are in such an order already, and a file that is not in memory would have to be read for one.
	var order []int32
	isWorthOrdering := step > 1 && otherSize >= orderedLength
	if isWorthOrdering && view.Clouds == nil && m.StaysInMemory(size*otherSize*view.Matrix.Values.Type().Size()) {
		order = s.strata.order(view, m)
	}
	r := &s.runs[side]
	r.cut(order, size, step)

	picked := slab.Resize(s.picked[side], r.count)
	for run := range picked {
		if p.HasMasses() {
			picked[run] = drawByMass(r.members(run), p.Masses.Of[side], side)
		} else {
			picked[run] = r.order[min(size-1, costs.PickInRun(run, step, side))]
		}
		r.runOf[picked[run]] = int32(run)
	}
	// The sample is then read in the order of the memory.
	slices.Sort(picked)
	s.picked[side] = picked
}

// runs cuts an order of one side into runs of equal length. The last has any that are left over too.
type runs struct {
	order       []int32
	count, step int
	// runOf gives the run of each member that has been picked.
	runOf []int32
}

// cut takes an order of that size, or nil for that of the numbers.
func (r *runs) cut(order []int32, size, step int) {
	r.order = slab.Sequence(r.order, size)
	copy(r.order, order)
	r.runOf = slab.Resize(r.runOf, size)
	r.count = max(1, size/step)
	r.step = step
}

func (r *runs) members(run int) []int32 {
	if run == r.count-1 {
		return r.order[run*r.step:]
	}
	return r.order[run*r.step:][:r.step]
}

// standsFor lists the rows or columns that one of the sample's stands for.
func (s *Sampler[W]) standsFor(side int, k int32) []int32 {
	r := &s.runs[side]
	return r.members(int(r.runOf[s.picked[side][k]]))
}

// drawByMass draws a member in proportion to its mass. Taking the heaviest would move whole regions the same way, and
// that adds up to a large error in the prices.
func drawByMass(members []int32, masses []int64, side int) int32 {
	drawn := members[0]
	var sum int64
	for _, member := range members {
		sum += masses[member]
		if number.PseudoFraction(2*int(member)+side)*float64(sum) < float64(masses[member]) {
			drawn = member
		}
	}
	return drawn
}

// sumMasses gives each of the sample's rows and columns the mass of all that it stands for.
func (s *Sampler[W]) sumMasses(p *costs.Problem[W]) [2][]int64 {
	for side, picked := range s.picked {
		s.masses[side] = slab.Fill(s.masses[side], len(picked), 0)
		for k := range picked {
			for _, member := range s.standsFor(side, int32(k)) {
				s.masses[side][k] += p.Masses.Of[side][member]
			}
		}
	}
	return s.masses
}

// scaleLimits returns the sample's limits. Its rows keep their own. Its columns' are scaled so that their sums
// bear the same ratio to the rows' as in the whole problem, because prices depend on how scarce columns are.
func (s *Sampler[W]) scaleLimits(p *costs.Problem[W]) [2]costs.Limits {
	for side := range s.limits {
		limits := &s.limits[side]
		limits.Min = limits.Min[:0]
		limits.Max = limits.Max[:0]
		for _, k := range s.picked[side] {
			limits.Min = append(limits.Min, p.Limits[side].Min[k])
			limits.Max = append(limits.Max, p.Limits[side].Max[k])
		}
	}

	share := float64(costs.Total(s.limits[costs.RowSide].Max)) / float64(max(1, p.Places(costs.RowSide)))
	sumOfMaxima := float64(p.Places(costs.ColSide))
	sumOfMinima := float64(costs.Total(p.Limits[costs.ColSide].Min))

	// Maxima are rounded up and minima down, so that the columns still have room for the rows.
	cols := &s.limits[costs.ColSide]
	scaleToSum(cols.Max, int(math.Ceil(share*sumOfMaxima-roundingMargin)))
	scaleToSum(cols.Min, int(share*sumOfMinima))
	for k, maximum := range cols.Max {
		cols.Min[k] = min(cols.Min[k], maximum)
	}
	return s.limits
}

// scaleToSum scales limits so that they have that sum. It rounds their running sum, and not each limit, so that
// the errors do not add up.
func scaleToSum(limits []int32, sum int) {
	factor := float64(sum) / float64(max(1, costs.Total(limits)))
	var oldSum int
	var newSum int32
	for k, limit := range limits {
		oldSum += int(limit)
		limits[k] = int32(factor*float64(oldSum)+roundingMargin) - newSum
		newSum += limits[k]
	}
}

// copyCosts copies the sample's costs, times the problem's sign, to a dense matrix of their own.
func (s *Sampler[W]) copyCosts(p *costs.Problem[W], m *machine.Machine) costs.View {
	rows := len(s.picked[costs.RowSide])
	cols := len(s.picked[costs.ColSide])
	s.sampleCosts = slab.Resize(s.sampleCosts, rows*cols)
	s.sample = matrix.Dense(rows, cols, s.sampleCosts)
	s.sample.ColumnMajor = p.Strided()

	s.prepareJob(p, m, sampleStep*rows*cols)
	m.Run((*copyJob[W])(s), s.workers)
	return costs.View{Matrix: &s.sample}
}

// prepareJob sets the arguments of a parallel job that reads about that many cells.
func (s *Sampler[W]) prepareJob(p *costs.Problem[W], m *machine.Machine, cells int) {
	s.problem = p
	s.machine = m
	s.workers = m.Workers(cells)
}

// copyJob is the parallel part of copyCosts.
type copyJob[W number.Number] Sampler[W]

// Do copies a worker's share of the lines, which are the rows or columns that are contiguous in memory.
func (j *copyJob[W]) Do(worker int) {
	view := j.problem.Select(j.picked[costs.RowSide], j.picked[costs.ColSide]).AlongLines()
	lines, length := view.Shape()
	from, to := shard.Share(lines, worker, j.workers)
	for line := from; line < to; line++ {
		j.machine.Pace(line, sampleStep*length)
		costs.Widen(j.sampleCosts[line*length:][:length], view.StoredLine(line), view.Cols, j.problem.Sign)
	}
}
