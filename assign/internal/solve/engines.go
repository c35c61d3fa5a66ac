package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/auction"
	"github.com/kmd-solver/kmd/assign/internal/engine/columnpath"
	"github.com/kmd-solver/kmd/assign/internal/engine/dinic"
	"github.com/kmd-solver/kmd/assign/internal/engine/even"
	"github.com/kmd-solver/kmd/assign/internal/engine/hungarian"
	"github.com/kmd-solver/kmd/assign/internal/engine/kuhn"
	"github.com/kmd-solver/kmd/assign/internal/engine/line"
	"github.com/kmd-solver/kmd/assign/internal/engine/monge"
	"github.com/kmd-solver/kmd/assign/internal/engine/murty"
	"github.com/kmd-solver/kmd/assign/internal/engine/primaldual"
	"github.com/kmd-solver/kmd/assign/internal/engine/simplex"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// engines holds the engines' memory. All stages share it, as an engine has no other problem solved while it runs.
type engines[W number.Number] struct {
	hungarian         hungarian.Engine[W]
	line              line.Engine[W]
	monge             monge.Engine[W]
	primalDual        primaldual.Engine[W]
	columnPath        columnpath.Engine[W]
	auction           auction.OneToOne[W]
	auctionWithLimits auction.WithLimits[W]
	kuhn              kuhn.Engine[W]
	dinic             dinic.Engine[W]
	simplex           simplex.Engine[W]
	murty             murty.Engine[W]
	even              even.Engine[W]

	// hungarianUser is the stage whose unfinished problem the Hungarian engine holds, if any.
	hungarianUser *stage[W]
}

// forget drops what the engines hold of a stage's last problem.
func (e *engines[W]) forget(s *stage[W]) {
	if e.hungarianUser == s {
		e.hungarianUser = nil
	}
}

// startingPrices are the first prices as engines take them: nil if there are none.
func (s *stage[W]) startingPrices() []W {
	if len(s.firstPrices) == 0 {
		return nil
	}
	return s.firstPrices
}

// runHungarian goes on from where the opening plan's try stopped, if there was one.
func (s *stage[W]) runHungarian(budget plan.Budget) answer.Outcome {
	e := &s.solver.engines
	if e.hungarianUser == s {
		return e.hungarian.Resume(&s.problem, s.machine, budget.RowsRead, &s.answer)
	}
	if !s.survey() {
		return answer.UnexpectedCost
	}
	e.hungarianUser = s
	return e.hungarian.Solve(&s.problem, s.machine, budget.RowsRead, &s.answer)
}

func (s *stage[W]) runLine(plan.Budget) answer.Outcome {
	outcome := s.solver.engines.line.Solve(&s.problem, s.machine, &s.answer)
	if outcome == answer.Declined && !s.problem.HasExit() && !s.problem.HasMasses() {
		return s.findUnmetNeeds(s.needs())
	}
	return outcome
}

func (s *stage[W]) runMonge(budget plan.Budget) answer.Outcome {
	return s.solver.engines.monge.Solve(&s.problem, s.machine, budget.RowsRead, &s.answer)
}

func (s *stage[W]) runPrimalDual(budget plan.Budget) answer.Outcome {
	return s.solver.engines.primalDual.Solve(&s.problem, s.machine, budget.SlowRounds, budget.RowsRead, &s.answer)
}

func (s *stage[W]) runColumnPath(budget plan.Budget) answer.Outcome {
	return s.solver.engines.columnPath.Solve(&s.problem, s.machine, s.startingPrices(), budget.RowsRead, &s.answer)
}

// bidder is either auction.
type bidder[W number.Number] interface {
	Solve(*costs.Problem[W], *machine.Machine, auction.Start[W], auction.Budget, *answer.Answer[W]) answer.Outcome
}

func (s *stage[W]) runAuction(budget plan.Budget) answer.Outcome {
	return s.bid(&s.solver.engines.auction, budget)
}

func (s *stage[W]) runAuctionWithLimits(budget plan.Budget) answer.Outcome {
	return s.bid(&s.solver.engines.auctionWithLimits, budget)
}

func (s *stage[W]) bid(engine bidder[W], budget plan.Budget) answer.Outcome {
	if budget.FollowsSample && s.sampleWasHard {
		return answer.Declined
	}
	work := auction.Budget{RowsRead: budget.RowsRead, Bids: budget.Bids, Attempts: budget.Attempts}
	start := auction.Start[W]{Prices: s.startingPrices(), AreClose: s.pricedBy == plan.Start, Uncrowded: budget.Uncrowded}
	outcome := engine.Solve(&s.problem, s.machine, start, work, &s.answer)
	s.solver.auctionGaveUp = outcome == answer.Priced
	return outcome
}

func (s *stage[W]) runKuhn(plan.Budget) answer.Outcome {
	return s.solver.engines.kuhn.Solve(&s.problem, s.machine, &s.answer)
}

func (s *stage[W]) runDinic(plan.Budget) answer.Outcome {
	return s.solver.engines.dinic.Solve(&s.problem, s.machine, &s.answer)
}

func (s *stage[W]) runSimplex(plan.Budget) answer.Outcome {
	start := simplex.Start[W]{Prices: s.startingPrices(), Pairs: s.firstPairs}
	if s.wasSampled {
		start.Hints = s.sampler.Lift(&s.problem)
	}
	return s.solver.engines.simplex.Solve(&s.problem, s.machine, start, &s.answer)
}

// solveBySimplex is for a method that ends by running the simplex on its own problem.
func (s *stage[W]) solveBySimplex(start simplex.Start[W]) answer.Outcome {
	s.solver.Trace.add(plan.Simplex, s.solver.methods[plan.Simplex].name)
	return s.solver.engines.simplex.Solve(&s.problem, s.machine, start, &s.answer)
}

// solveEmpty is for a problem with no rows or no columns, so that the engines need not think of one.
func (s *stage[W]) solveEmpty(plan.Budget) answer.Outcome {
	p, out := &s.problem, &s.answer
	rows, cols := p.Shape()
	if needed := p.Places(costs.RowSide); needed > 0 && !p.HasExit() && !p.HasMasses() {
		out.Begin(rows, cols, needed)
		for row := range rows {
			out.Marked[costs.RowSide][row] = p.Limits[costs.RowSide].MaxOf(row) > 0
		}
		return answer.Infeasible
	}
	out.ZeroDuals(rows, cols)
	if p.HasExit() {
		slab.Fill(out.Duals[costs.RowSide], rows, p.Exit)
	}
	return answer.Solved
}
