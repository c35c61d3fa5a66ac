package shortestpath

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/cyclecancel"
	"github.com/kmd-solver/kmd/assign/internal/engine/kuhn"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// These are in sweeps of the shortlists: what searches get to show that no auction is needed,
	// and what they or a proof get after one. Each later try gets retryGrowth times as much.
	trialSweeps, finishSweeps, retryGrowth = 4, 40, 2
	// A proof also gets proofPasses over a dense matrix.
	proofPasses = 6
	// tries is how often the auction goes closer before the searches run to their end.
	tries = 8
	// wideShare is the share of spare columns from which searches are tried first.
	wideShare = 8
	// stragglers is the share of rows that a phase may leave free: the last ones bid the longest. Sparse
	// rows leave fewer, as their searches are longer, and local ones leave none. Each costs a long
	// search on one thread; geometric at n = 16,000 sets mostStragglers.
	stragglers, sparseStragglers, mostStragglers = 0.002, 0.0001, 8
)

// Engine solves one problem at a time.
type Engine[W number.Number] struct {
	State[W]
	problem *costs.Problem[W]
	out     *answer.Answer[W]
	loader  lists.Loader[W]
	matcher kuhn.Matcher[W]
	units   units.Units[W]
	refiner cyclecancel.Canceller[W]
}

func (e *Engine[W]) load(p *costs.Problem[W], m *machine.Machine, first []W, out *answer.Answer[W]) bool {
	if e.problem, e.out = p, out; !e.loader.Load(&e.Lists, p, m, first) {
		return false
	}
	if e.Clear(); first != nil {
		e.CapPrices(0)
	}
	if plan.WantsShards(len(e.Rows), p.Shards) && p.Layout != costs.Scattered {
		pattern := shard.Pattern{Rows: len(e.Rows), Cols: len(e.Price), Row: func(row int) []int32 { return e.Rows[row].Cols }}
		e.Shards = plan.Shards(pattern, p.Shards, m.Team.Size())
		m.Work.Shards = max(m.Work.Shards, e.Shards.Count())
	}
	e.assignHomes()
	// A maximum matching settles feasibility. It comes first only where that is in doubt.
	if e.Source == nil && !p.HasExit() && !p.Feasible && p.Sign != 0 {
		if e.doubter = e; p.Partial {
			e.hopeless()
		}
	}
	return true
}

func (e *Engine[W]) feasible() bool {
	// The check may come in the middle of the auction or the search, which then goes on.
	defer e.Team.Enter(e.Team.Phase())
	e.Team.Enter(shard.Matching)
	e.matcher.Match(e.Rows, len(e.Price), e.Machine)
	e.matcher.Explain(&e.out.Conflict)
	return e.out.ShortBy == 0
}

// Solve solves by searches alone, from zero prices. It is the slowest way, but it needs no
// budget, and its prices are the smallest that prove the answer.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, out *answer.Answer[W]) answer.Outcome {
	defer e.loader.Forget()
	if !e.load(p, m, nil, out) {
		return answer.UnexpectedCost
	}
	if len(e.Rows) > 0 && len(e.Unserved) == 0 {
		e.finish(math.MaxInt)
	}
	return e.conclude()
}

// Auction solves from the first prices, or from zero prices if those are nil. It declines if under
// crowded of the rows have a best column of their own.
func (e *Engine[W]) Auction(p *costs.Problem[W], m *machine.Machine, first []W, crowded float64, out *answer.Answer[W]) answer.Outcome {
	defer e.loader.Forget()
	if !e.load(p, m, first, out) {
		return answer.UnexpectedCost
	}
	defer e.countWork()
	gauge, rows := e.Gauge(), len(e.Rows)
	if first == nil && crowded > 0 && !gauge.Tied && float64(e.wanted()) < crowded*float64(rows) {
		return answer.Declined
	}
	if len(e.Unserved) > 0 || (gauge.Tied || e.spare() > rows/wideShare) && e.finish(trialSweeps*gauge.Entries) {
		return e.conclude()
	}
	// In a tree, searches past a shortlist cost more than a proof does.
	e.auction.plateaus, e.auction.stragglers, e.auction.wholeBids = gauge.Tied || e.Points != nil, 0, 0
	if e.Source != nil {
		e.auction.stragglers = min(mostStragglers, int(stragglers*float64(rows)))
	} else if p.Layout == costs.Scattered {
		e.auction.stragglers = min(mostStragglers, int(sparseStragglers*float64(rows)))
	}
	schedule := scaling.Start(scaling.Problem{
		Gauge: gauge, Range: p.Range, Exit: p.ExitCost(), Rows: rows,
		StartHigh: first != nil || e.Source == nil, Approximate: p.Approximate,
	})
	if e.auction.integers = gauge.Whole; e.Whole {
		schedule.MinEpsilon, schedule.MaxEpsilon = float64(1-W(1)/2*2), float64(-e.lowestPrice()/1024)
	}
	return e.bidAndFinish(&schedule, finishSweeps*gauge.Entries)
}

// bidAndFinish finishes by searches, which are the faster, unless there are plateaus: among ties, prices
// that are off by ε make every search long, though the auction's own matching may be optimal.
func (e *Engine[W]) bidAndFinish(schedule *scaling.Schedule, budget int) answer.Outcome {
	for try := 1; ; try++ {
		settled := e.runPhases(schedule)
		switch {
		case len(e.Unserved) > 0:
			return e.conclude()
		case e.Hopeless():
			return answer.Declined
		case settled && e.problem.Approximate:
			e.placeFree(math.MaxInt)
			e.out.Approximate = true
			return e.conclude()
		case settled && e.auction.plateaus && e.prove(budget):
			return answer.Solved
		case try == tries || !settled:
			budget = math.MaxInt
		}
		if e.CapPrices(0); (budget == math.MaxInt || !e.auction.plateaus) && e.finish(budget) {
			return e.conclude()
		}
		schedule.Tighten()
		e.auction.plateaus, budget = true, budget*retryGrowth
	}
}

// prove hands the auction's matching to package cyclecancel.
func (e *Engine[W]) prove(budget int) bool {
	if slices.Contains(e.ColOfRow, lists.Free) {
		return false
	}
	e.units.Reset(e.problem)
	for row, col := range e.ColOfRow {
		if col == Exited {
			e.units.Move(int32(row), e.units.ExitCol, e.Exit)
		} else {
			e.units.Move(int32(row), col, e.HeldCost[row])
		}
	}
	if e.Source != nil {
		budget += len(e.Rows) * e.RowWork() * proofPasses
	}
	return e.refiner.Prove(&e.Lists, &e.units, budget, e.out)
}

// conclude reads the answer from the state.
func (e *Engine[W]) conclude() answer.Outcome {
	out := e.out
	e.countWork()
	if len(e.Unserved) > 0 && out.ShortBy == 0 {
		out.Begin(len(e.Rows), len(e.Price), len(e.Unserved))
		out.MarkReached(e.Unserved, e.RowOfCol, func(col int) bool { return e.Price[col] == -number.Inf[W]() })
	}
	for row, col := range e.ColOfRow {
		if col >= 0 {
			out.Add(int32(row), col, e.HeldCost[row])
		}
	}
	if out.ShortBy > 0 {
		return answer.Infeasible
	}
	out.LargestPrice = float64(e.LargestLift)
	if out.SetPrices(e.Price); e.problem.WantsDuals {
		out.Duals[costs.RowSide] = slab.Resize(out.Duals[costs.RowSide], len(e.Rows))
		for row, dual := range e.RowDuals() {
			out.Duals[costs.RowSide][row] = dual
		}
	}
	return answer.Solved
}
