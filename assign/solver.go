package assign

import (
	"context"
	"errors"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/report"
	"github.com/kmd-solver/kmd/assign/internal/solve"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// The two sides of a matrix, as indices.
const rowSide, colSide = costs.RowSide, costs.ColSide

// Solver solves one problem at a time, and keeps its memory for the next. Once warm it allocates
// nothing for a feasible dense problem on one thread. The zero value is ready to use.
type Solver struct {
	options Options
	machine machine.Machine

	// A solve takes four steps. input checks the problem. A solver, in one of the two number types, plans it and
	// runs the plan. report puts the answer in the caller's terms.
	input    costs.Input
	floats   solve.Solver[float64]
	integers *solve.Solver[int64]
	report   report.Report
	result   Result

	// trace lists the last solve's methods.
	trace solve.Trace
	// traceTexts keeps the text of each trace, as making it allocates.
	traceTexts map[solve.Trace]string
}

// Solve solves one problem. Infeasibility is a Status, not an error.
func Solve(ctx context.Context, costs matrix.Matrix, options Options) (*Result, error) {
	return detach(new(Solver).Solve(ctx, costs, options))
}

// Match finds a matching with as many allowed pairs as can be, whatever they cost. A cost of 0 is a pair, and false
// in a Boolean matrix is not. Total is their number, and Options.Duals adds a Cover of that size.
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
	return s.call(ctx, costs, options, (*Solver).solve)
}

// Match is the function of that name. Its result is overwritten by the solver's next call.
func (s *Solver) Match(ctx context.Context, allowed matrix.Matrix, options Options) (*Result, error) {
	return s.call(ctx, allowed, options, (*Solver).match)
}

// call does what every entry point does around its own work: it checks the options, starts and ends the team of
// threads, and completes the result.
func (s *Solver) call(
	ctx context.Context, m matrix.Matrix, options Options, work func(*Solver, matrix.Matrix) error,
) (result *Result, err error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	s.machine.Kernel, err = kernel.Choose(options.Kernel)
	if err != nil {
		return nil, err
	}
	s.options = options
	s.machine.Work = machine.Work{}
	s.machine.SpareBytes = sysmem.Spare(ctx)
	s.machine.MemoryBytes = int(sysmem.Total())
	s.machine.MostPairs = sysmem.MostPairs(ctx)

	// A solve that is cancelled or fails is unwound by a panic, which End turns into err.
	s.machine.Team.Begin(ctx, options.Timeout, options.Threads, options.Progress)
	defer s.forget()
	defer s.machine.Team.End(&err)
	s.machine.Team.Check()

	if err := work(s, m); err != nil {
		return nil, publicError(err)
	}
	s.result.Notes = s.input.Notes
	s.fillStats()
	return &s.result, nil
}

// forget lets go of the caller's dense matrix, which may be unmapped next.
func (s *Solver) forget() {
	s.options = Options{}
	s.input.Forget()
}

func (s *Solver) fillStats() {
	team, work := &s.machine.Team, &s.machine.Work
	s.result.Stats = Stats{
		SolveSeconds:    team.Elapsed().Seconds(),
		Engine:          s.trace.Engine(),
		Plan:            s.traceText(),
		Kernel:          s.machine.Kernel.Name,
		RowsRead:        work.RowsRead,
		Bids:            work.Bids,
		Searches:        work.Searches,
		Threads:         team.Used(),
		SerialShare:     team.SerialShare(),
		Shards:          max(1, work.Shards),
		OrderingSeconds: team.Spent(shard.Ordering).Seconds(),
		ShardSeconds:    team.Spent(shard.Shards).Seconds(),
		JoiningSeconds:  team.Spent(shard.Joining).Seconds(),
	}
}

func (s *Solver) traceText() string {
	if len(s.trace.Methods()) <= 1 {
		return s.trace.String()
	}
	text, known := s.traceTexts[s.trace]
	if !known {
		if s.traceTexts == nil {
			s.traceTexts = map[solve.Trace]string{}
		}
		text = s.trace.String()
		s.traceTexts[s.trace] = text
	}
	return text
}

// errUnexpectedCost says that a large matrix, which was taken to hold ordinary costs, turned out not to.
var errUnexpectedCost = errors.New("a cost was not as assumed")

func (s *Solver) solve(m matrix.Matrix) error {
	if err := s.input.Read(&s.machine, m, s.options.terms()); err != nil {
		return err
	}
	err := s.inArithmetic(run[float64], run[int64])
	if !errors.Is(err, errUnexpectedCost) {
		return err
	}

	// A full survey names a bad cost, or else shows which arithmetic the costs need.
	if err := s.input.Survey(); err != nil {
		return err
	}
	err = s.inArithmetic(run[float64], run[int64])
	if errors.Is(err, errUnexpectedCost) {
		return machine.ErrCostsChanged
	}
	return err
}

func (s *Solver) match(m matrix.Matrix) error {
	o := &s.options
	if o.hasLimits() || o.UnmatchedCost != nil {
		return errors.New("match takes no limits or `unmatched_cost`; solve with `partial` for the most pairs within limits")
	}
	if o.hasMasses() {
		return errors.New("match takes no masses; solve with `partial` to move as much as can be moved")
	}
	if o.PairCount != nil || o.Bottleneck || o.Best > 1 || o.MissingCost != nil {
		return errors.New("match ignores the costs, so it takes no `pair_count`, `bottleneck`, `best` or `missing_cost`")
	}
	if o.Start != nil {
		return errors.New("match ignores the costs, so it has no prices and takes no `start`")
	}
	o.Partial = false
	o.Approximate = false
	terms := o.terms()
	terms.Unweighted = true
	if err := s.input.Read(&s.machine, m, terms); err != nil {
		return err
	}
	err := run(s, arithmetic[float64]{solver: &s.floats, sign: 0, exit: math.Inf(1), whole: true})
	// Callers tell a matching's result by its engine's name, whichever engine found it.
	s.trace.ReplaceEngine(plan.Kuhn)
	return err
}

// pose states the input and the options as a problem for the engines.
func pose[W number.Number](s *Solver, a arithmetic[W]) costs.Problem[W] {
	o := &s.options
	p := costs.Pose(&s.input, a.sign, a.exit)
	p.Goals = o.goals()
	if o.MovedMass != nil {
		p.HasPairCount = true
		p.PairCount = int(s.input.Weights.Moved)
	}
	// One-to-one matchings with as many pairs are all equally even.
	p.Even = o.Even && (!p.OneToOne() || o.UnmatchedCost != nil)
	p.Whole = a.whole
	p.Partial = o.Partial
	p.Shards = o.Shards

	// Only the one-to-one auction can stop early, and the bound that it then gives is the sum of its duals.
	wantsOnlyTotal := o.fullSize() && !p.Bottleneck && p.Best == 0
	p.Approximate = o.Approximate && wantsOnlyTotal && p.OneToOne() && !p.HasMissingCost
	p.WantsDuals = o.Duals && a.sign != 0 || p.Approximate
	return p
}

// run takes the input through the plan and its methods, and then through the report to the result.
func run[W number.Number](s *Solver, a arithmetic[W]) error {
	o := &s.options
	p := pose(s, a)
	found, outcome := a.solver.Solve(&p, &s.machine)
	s.trace = a.solver.Trace
	if outcome == answer.UnexpectedCost {
		return errUnexpectedCost
	}

	// A maximum matching is an answer even if it leaves rows out.
	feasible := outcome == answer.Solved || a.sign == 0
	err := report.Build(&s.report, found, feasible, &report.Terms[W]{
		Size:           [2]int{p.Matrix.Rows, p.Matrix.Cols},
		Places:         s.input.Places,
		Weights:        s.input.Weights,
		MovedMass:      o.MovedMass,
		Flipped:        p.Flipped,
		OnlyMinimaBind: s.input.OnlyMinimaBind(),
		Sign:           a.sign,
		Exit:           a.exit,
		UnmatchedCost:  o.UnmatchedCost,
		Whole:          a.whole,
		OneToOne:       p.OneToOne(),
		Partial:        o.Partial,
		Duals:          o.Duals,
		Approximate:    p.Approximate,
		HasPairCount:   p.HasPairCount,
		Bottleneck:     p.Bottleneck,
	})
	s.result.fill(&s.report, p.Approximate)
	return err
}
