package assign

import (
	"context"
	"errors"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/assign/internal/dense"
	"github.com/kmd-solver/kmd/assign/internal/small"
	"github.com/kmd-solver/kmd/assign/internal/sparse"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// smallCells is the size up to which a dense matrix is packed and searched whole. Past it,
// shortlists win; the uniform and lowrank families set it.
const smallCells = 640000

// Integers are solved in float64 while (rows + cols) × the largest is under floatExact, which
// leaves room for sums, or under fractionExact beside a fraction. Up to intExact they are solved
// in int64. Floats past floatHuge are scaled down, so that no sum overflows.
const (
	floatExact, fractionExact, intExact = 0x1p50, 0x1p40, 0x1p60
	floatHuge, hugeScale                = 0x1p940, 0x1p-80
)

// Solver solves one problem at a time, and keeps its memory for the next. Once warm it allocates
// nothing for a feasible dense problem on one thread. The zero value is ready to use.
type Solver struct {
	options Options
	limits  limits
	// matrix is the caller's, or a sparse copy without repeats or forbidden pairs.
	matrix matrix.Matrix
	// seen is the range of sign × the costs.
	seen  kernel.Range
	team  shard.Team
	table *kernel.Table

	small      small.Engine
	thinner    dense.Thinner
	twins      dense.Twins
	cleaner    sparse.Cleaner
	transposer sparse.Transposer
	lanes      [kernel.Lanes]float64
	floats     run[float64]
	integers   run[int64]
	result     Result
	// listsOnly keeps tests' small problems from the small engine.
	listsOnly bool
}

// Solve solves one problem. Infeasibility is a Status, not an error.
func Solve(ctx context.Context, costs matrix.Matrix, options Options) (*Result, error) {
	return detach(new(Solver).Solve(ctx, costs, options))
}

// Match finds a matching with as many allowed pairs as can be, whatever they cost. A cost of
// 0 is a pair, and false in a Boolean matrix is not. Total is their number, and Options.Duals adds a Cover of that size.
func Match(ctx context.Context, allowed matrix.Matrix, options Options) (*Result, error) {
	return detach(new(Solver).Match(ctx, allowed, options))
}

// detach copies a result out of its solver, so that the solver can be collected.
func detach(result *Result, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	own := *result
	return &own, nil
}

// Solve is the function of that name. Its result is overwritten by the solver's next call.
func (s *Solver) Solve(ctx context.Context, costs matrix.Matrix, options Options) (*Result, error) {
	return s.do(ctx, costs, options, (*Solver).solve)
}

// Match is the function of that name. Its result is overwritten by the solver's next call.
func (s *Solver) Match(ctx context.Context, allowed matrix.Matrix, options Options) (*Result, error) {
	return s.do(ctx, allowed, options, (*Solver).match)
}

func (s *Solver) do(ctx context.Context, m matrix.Matrix, options Options, work func(*Solver)) (result *Result, err error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	if s.table, err = kernel.Choose(options.Kernel); err != nil {
		return nil, err
	}
	s.team.Begin(ctx, options.Timeout, options.Threads, options.Progress)
	defer s.forget()
	defer s.team.End(&err)
	s.team.Check()
	s.options, s.matrix = options, m
	must(s.matrix.Check())
	must(s.limits.resolve(m.Rows, m.Cols, &options))
	r := &s.result
	*r = Result{
		Status: Optimal, Pairs: r.Pairs[:0], Costs: r.Costs[:0], UnmatchedRows: r.UnmatchedRows[:0], UnmatchedCols: r.UnmatchedCols[:0],
		Stats: Stats{Engine: "dense", Kernel: s.table.Name, Shards: 1}, Notes: s.limits.capNotes(),
	}
	work(s)
	r.Stats.Threads, r.Stats.SolveSeconds = s.team.Used(), s.team.Elapsed().Seconds()
	r.Stats.OrderingSeconds = s.team.Spent(shard.Ordering).Seconds()
	r.Stats.ShardSeconds, r.Stats.JoiningSeconds = s.team.Spent(shard.Shards).Seconds(), s.team.Spent(shard.Joining).Seconds()
	return r, nil
}

// forget lets go of the caller's dense matrix, which may be unmapped next.
func (s *Solver) forget() {
	s.matrix, s.options, s.cleaner.Clean = matrix.Matrix{}, Options{}, matrix.Matrix{}
	s.floats.dense.Forget()
	s.integers.dense.Forget()
}

func must(err error) {
	if err != nil {
		shard.Abort(err)
	}
}

func (s *Solver) isSmall() bool {
	return !s.matrix.IsSparse() && s.matrix.Values.Len() <= smallCells && s.options.Shards <= 1 && !s.listsOnly
}

func (s *Solver) solve() {
	sign, exit := s.options.sign(), math.Inf(1)
	if u := s.options.UnmatchedCost; u != nil {
		exit = 2 * sign * *u
	}
	s.floats.begin(s, sign, exit)
	// With minima, a pair may be needed though it costs more than leaving it out.
	limit := exit
	if !s.limits.oneToOne {
		limit = math.Inf(1)
	}
	if !s.survey(limit, true) {
		s.seen = s.floats.preload()
	}
	s.checkCosts()
	terms := float64(s.matrix.Rows + s.matrix.Cols)
	largest, fraction := s.seen.Magnitude(), false
	if u := s.options.UnmatchedCost; u != nil {
		largest, fraction = max(largest, math.Abs(*u)), exit != math.Floor(exit)
	}
	if fraction && s.limits.oneToOne && s.matrix.IsInteger() {
		largest = max(-s.seen.Least, math.Abs(exit)) // no pair that costs more than leaving is used
	}
	switch reach := max(terms, float64(s.limits.pairs())) * largest; {
	case !s.matrix.IsInteger() && largest > floatHuge:
		s.checkScalable(largest)
		s.seen.Least, s.seen.MostFinite = s.seen.Least*hugeScale, s.seen.MostFinite*hugeScale
		s.floats.begin(s, sign*hugeScale, exit*hugeScale)
	case !s.matrix.IsInteger() || reach < fractionExact || reach < floatExact && !fraction:
	case terms*max(largest, s.seen.Magnitude()) <= intExact:
		s.solveInIntegers(int64(sign), exit)
		return
	default:
		must(s.tooLarge(max(largest, s.seen.Magnitude())))
	}
	s.floats.whole = s.matrix.IsInteger() && !fraction
	if !s.isSmall() || !s.solveSmall() {
		s.floats.solve()
	}
	s.floats.report()
}

func (s *Solver) solveInIntegers(sign int64, exit float64) {
	whole := core.Inf[int64]()
	if u := s.options.UnmatchedCost; u != nil {
		if s.options.Duals && *u != math.Floor(*u) {
			must(errors.New("integer costs this large have no exact duals beside a fractional `unmatched_cost`; drop `duals`, or make it whole"))
		}
		// Between two integers, every exit cost has the same optima; doubling makes one of them whole.
		if whole = int64(math.Floor(exit)); float64(whole) != exit {
			sign, whole = 2*sign, 2*whole+1
		}
	}
	s.integers.begin(s, sign, whole)
	s.integers.whole = true
	s.integers.solve()
	s.integers.report()
}

// solveSmall returns false if the problem needs more than the small engine has.
func (s *Solver) solveSmall() bool {
	r, e, m := &s.floats, &s.small, &s.matrix
	if !s.limits.oneToOne || m.Values.Len() == 0 {
		return false
	}
	view := r.wholeView()
	// Capping the costs at the exit's turns "any number of pairs" into "all of them".
	problem := small.Problem{View: view, Sign: r.sign, Ceiling: r.exit, Finite: !s.seen.HasInf && !s.seen.HasNaN, Whole: r.whole}
	if !e.Solve(problem, s.table, &s.team) {
		return false
	}
	for row, col := range e.ColOfRow {
		cost := e.Cost(row, int(col))
		if cost < r.exit {
			r.addPair(&view, row, int(col), cost)
		} else {
			e.Price[col] = 0 // as it is but for rounding
		}
	}
	if r.coverRows(view); s.options.Duals {
		for row := range e.ColOfRow {
			r.setDual(view, rowSide, row, e.RowDual(row, s.table))
		}
		r.setPrices(view, e.Price)
	}
	return true
}

func (s *Solver) match() {
	if o := &s.options; o.hasLimits() || o.UnmatchedCost != nil {
		must(errors.New("match takes no limits or `unmatched_cost`; solve with `partial` for the most pairs within limits"))
	}
	if s.matrix.Boolean {
		s.matrix = sparse.TruePairs(&s.matrix, s.team.Check)
	}
	if !s.survey(math.Inf(1), false) {
		s.surveyValues()
	}
	s.checkCosts()
	// A sign of 0 makes every allowed pair free.
	s.floats.begin(s, 0, math.Inf(1))
	s.floats.match()
}
