package dense

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// crowded is the share of rows with a best column of their own, under which zero prices are a
	// bad start. It is about 0.6 where they are a good one, and under 0.1 where they are not.
	crowded = 0.3
	// A sample has 1/sampleStep of the rows and columns.
	sampleStep = 4
)

// A sample has at least minSampleRows rows, and at most maxSampleCells cells, which keeps its
// copy from growing with the matrix.
const minSampleRows, maxSampleCells = 16, 1 << 22

// starts is the memory that finding first prices needs.
type starts[W core.Number] struct {
	monge      Monge[W]
	rows, cols []int32
	copied     []W
	sample     matrix.Matrix
	state      *core.State[W]
	source     *Source[W]
}

// Solve finishes what Load began: it chooses first prices from what the shortlists show, and
// solves. seen is the range that Load returned.
func (s *Source[W]) Solve(state *core.State[W], seen kernel.Range, approximate bool) {
	pace := core.Pace[W]{Scale: core.ScaleOf(seen), Approximate: approximate}
	if s.rows >= minSampleRows*sampleStep {
		state.Team.Enter(shard.Sampling)
		if monge := &s.starts.monge; s.rows == s.cols && !seen.HasInf && !seen.HasNaN && monge.Price(s, s.rows, state.Price) {
			pace.Priced, pace.Guess = true, monge.Diagonal
		} else if s.isCrowded(state) {
			t, step := &s.starts, max(sampleStep, stepWithinMemory(s.rows, s.cols))
			t.rows, t.cols = pickSample(t.rows, s.rows, step, 0), pickSample(t.cols, s.cols, step, 1)
			pace.Priced = s.priceFromSample(seen)
		}
	}
	if pace.Priced {
		state.Relist(s.all)
	}
	state.Solve(pace)
}

func (s *Source[W]) isCrowded(state *core.State[W]) bool {
	return float64(state.Wanted()) < crowded*float64(s.rows) && !state.Tied()
}

func stepWithinMemory(rows, cols int) int {
	return int(math.Ceil(math.Sqrt(float64(rows) * float64(cols) / maxSampleCells)))
}

// pickInRun chooses a number in the k-th run of step numbers.
func pickInRun(k, step, seed int) int { return k*step + core.Scatter(2*k+seed, step) }

// pickSample chooses one of each run of step numbers under n.
func pickSample(into []int32, n, step, seed int) []int32 {
	into = core.Resize(into, n/step)
	for k := range into {
		into[k] = int32(pickInRun(k, step, seed))
	}
	return into
}

// priceFromSample solves the picked sample, and gives each column the highest price at which it
// undercuts none of the sample's rows.
func (s *Source[W]) priceFromSample(seen kernel.Range) bool {
	t := &s.starts
	if len(t.rows) < minSampleRows || !core.IsFloat[W]() && (seen.HasInf || seen.HasNaN) {
		return false
	}
	t.copied = core.Resize(t.copied, len(t.rows)*len(t.cols))
	t.sample = matrix.Dense(len(t.rows), len(t.cols), t.copied)
	t.sample.ColumnMajor = s.across
	s.run((*copyJob[W])(s), len(t.copied)*sampleStep)

	if t.state == nil {
		t.state, t.source = new(core.State[W]), new(Source[W])
	}
	t.state.Team, t.state.Kernel, t.state.Exit, t.state.Whole = s.lists.Team, s.lists.Kernel, s.lists.Exit, s.lists.Whole
	t.state.ExitCounts = true
	t.source.Load(&t.state.Lists, core.View{Matrix: &t.sample}, 1)
	t.state.Clear()
	if t.source.Solve(t.state, seen, false); len(t.state.Unserved) > 0 {
		return false
	}
	s.lists.Team.Enter(shard.Sampling)
	// A row outside the sample has a dual of -Inf, so that it sets no price.
	s.duals = core.Fill(s.duals, s.rows, -core.Inf[W]())
	for k, row := range t.rows {
		s.duals[row] = t.state.Value(int32(k))
	}
	s.extend()
	return true
}

type copyJob[W core.Number] Source[W]

func (j *copyJob[W]) Do(worker int) {
	s, t := (*Source[W])(j), &j.starts
	lines, cells, pickedLines, pickedCells := t.rows, t.cols, s.view.Rows, s.view.Cols
	if s.across {
		lines, cells, pickedLines, pickedCells = cells, lines, pickedCells, pickedLines
	}
	from, to := shard.Share(len(lines), worker, s.workers)
	for k := from; k < to; k++ {
		s.pace(worker, k-from, to-from, len(cells))
		line, into := s.stored(core.Pick(pickedLines, int(lines[k]))), t.copied[k*len(cells):][:len(cells)]
		sign := s.readers[worker].Sign
		if direct := matrix.SliceOf[W](line); direct != nil && pickedCells == nil {
			for at, cell := range cells {
				into[at] = sign * direct[cell]
			}
			continue
		}
		for at, cell := range cells {
			into[at] = core.Cost(line, core.Pick(pickedCells, int(cell)), sign)
		}
	}
}

// extend prices every column from the sampled rows' duals.
func (s *Source[W]) extend() {
	price, inf := s.lists.Price, core.Inf[W]()
	core.Fill(price, s.cols, inf)
	s.run((*extendJob[W])(s), len(s.starts.rows)*s.cols)
	top := -inf
	for _, p := range price {
		if p != inf {
			top = max(top, p)
		}
	}
	if len(s.starts.rows) < len(s.starts.cols) || s.lists.Exit != inf {
		top = 0 // the price of the sample's free columns
	}
	for col := range price {
		price[col] = min(price[col], top)
	}
}

type extendJob[W core.Number] Source[W]

func (j *extendJob[W]) Do(worker int) {
	s, r := (*Source[W])(j), &j.readers[worker]
	from, to := shard.Share(s.cols, worker, s.workers)
	if s.across {
		for col := from; col < to; col++ {
			s.pace(worker, col-from, to-from, s.rows)
			s.readColumn(r, col)
			s.lists.Price[col] = r.Least(s.duals)
		}
		return
	}
	for done, row := range s.starts.rows {
		s.pace(worker, done, len(s.starts.rows), s.cols)
		s.read(r, int(row))
		r.Line = r.Line.Slice(from, to)
		r.lower(s.duals[row], s.lists.Price[from:to])
	}
}
