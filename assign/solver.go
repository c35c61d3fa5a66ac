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
	options  Options
	machine  machine.Machine
	input    costs.Input
	floats   solve.Solver[float64]
	integers *solve.Solver[int64]
	report   report.Report
	result   Result
	// ran is the last solve's methods, and planNames their text, kept as making it allocates.
	ran       plan.Methods
	planNames map[plan.Methods]string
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

func (s *Solver) do(ctx context.Context, m matrix.Matrix, options Options, work func(*Solver, matrix.Matrix) error) (result *Result, err error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	if s.machine.Kernel, err = kernel.Choose(options.Kernel); err != nil {
		return nil, err
	}
	s.machine.Team.Begin(ctx, options.Timeout, options.Threads, options.Progress)
	defer s.forget()
	defer s.machine.Team.End(&err)
	s.machine.Team.Check()
	s.options, s.machine.Work, s.machine.SpareBytes = options, machine.Work{}, sysmem.Spare(ctx)
	s.machine.MostPairs = sysmem.MostPairs(ctx)
	if err := work(s, m); err != nil {
		return nil, public(err)
	}
	s.result.Notes = s.input.Notes
	s.takeStats()
	return &s.result, nil
}

// forget lets go of the caller's dense matrix, which may be unmapped next.
func (s *Solver) forget() {
	s.options = Options{}
	s.input.Forget()
}

func (s *Solver) takeStats() {
	name, known := s.ran[0].String(), s.ran[1] == plan.None
	if !known {
		name, known = s.planNames[s.ran]
	}
	if !known {
		if s.planNames == nil {
			s.planNames = map[plan.Methods]string{}
		}
		name = s.ran.String()
		s.planNames[s.ran] = name
	}
	team, work := &s.machine.Team, &s.machine.Work
	s.result.Stats = Stats{
		SolveSeconds: team.Elapsed().Seconds(), Engine: s.ran.Engine().String(), Plan: name, Kernel: s.machine.Kernel.Name,
		RowsRead: work.RowsRead, Bids: work.Bids, Searches: work.Searches, Threads: team.Used(), Shards: max(1, work.Shards),
		OrderingSeconds: team.Spent(shard.Ordering).Seconds(), ShardSeconds: team.Spent(shard.Shards).Seconds(),
		JoiningSeconds: team.Spent(shard.Joining).Seconds(),
	}
}

// errUnfit says that a large matrix's first pass met a cost which was not foreseen.
var errUnfit = errors.New("unfit")

func (s *Solver) solve(m matrix.Matrix) error {
	if err := s.input.Read(&s.machine, m, s.options.terms()); err != nil {
		return err
	}
	err := s.solveInItsNumbers()
	if errors.Is(err, errUnfit) {
		if err = s.input.Survey(); err == nil {
			err = s.solveInItsNumbers()
		}
	}
	if errors.Is(err, errUnfit) {
		return machine.ErrCostsChanged
	}
	return err
}

func (s *Solver) match(m matrix.Matrix) error {
	if o := &s.options; o.hasLimits() || o.UnmatchedCost != nil {
		return errors.New("match takes no limits or `unmatched_cost`; solve with `partial` for the most pairs within limits")
	}
	if o := &s.options; o.PairCount != nil || o.Bottleneck || o.Best > 1 || o.MissingCost != nil {
		return errors.New("match ignores the costs, so it takes no `pair_count`, `bottleneck`, `best` or `missing_cost`")
	}
	terms := s.options.terms()
	terms.Unweighted, s.options.Partial, s.options.Approximate = true, false, false
	if err := s.input.Read(&s.machine, m, terms); err != nil {
		return err
	}
	err := run(s, &s.floats, 0, math.Inf(1), true)
	s.ran = s.ran.WithEngine(plan.Matching) // callers tell a matching's result by it
	return err
}

// pose states the problem of sign × the costs.
func pose[W number.Number](s *Solver, sign, exit W, whole bool) costs.Problem[W] {
	o, p := &s.options, costs.Pose(&s.input, sign, exit)
	p.Goals, p.Whole, p.Partial, p.Shards = o.goals(), whole, o.Partial, o.Shards
	p.Approximate = o.Approximate && o.fullSize() && p.OneToOne() && !p.Bottleneck && p.Best == 0 && !p.HasMissingCost
	p.WantsDuals = o.Duals && sign != 0 || p.Approximate
	return p
}

// run takes the input through the plan and its engines to the report.
func run[W number.Number](s *Solver, solver *solve.Solver[W], sign, exit W, whole bool) error {
	o, p := &s.options, pose(s, sign, exit, whole)
	found, outcome := solver.Solve(&p, &s.machine)
	if s.ran = solver.Ran; outcome == answer.UnexpectedCost {
		return errUnfit
	}
	err := report.Build(&s.report, found, outcome == answer.Solved || sign == 0, &report.Terms[W]{
		Size: [2]int{p.Matrix.Rows, p.Matrix.Cols}, Places: s.input.Places, Flipped: p.Flipped, Sign: sign, Exit: exit,
		UnmatchedCost: o.UnmatchedCost, Whole: whole, OneToOne: p.OneToOne(), Partial: o.Partial, Duals: o.Duals, Approximate: p.Approximate,
		HasPairCount: p.HasPairCount, Bottleneck: p.Bottleneck, OnlyMinimaBind: s.input.OnlyMinimaBind(),
	})
	s.result.take(&s.report, p.Approximate)
	return err
}
