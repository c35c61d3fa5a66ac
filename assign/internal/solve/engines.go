package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/engine/auction"
	"github.com/kmd-solver/kmd/assign/internal/engine/capacitypath"
	"github.com/kmd-solver/kmd/assign/internal/engine/columnpath"
	"github.com/kmd-solver/kmd/assign/internal/engine/densepath"
	"github.com/kmd-solver/kmd/assign/internal/engine/hungarian"
	"github.com/kmd-solver/kmd/assign/internal/engine/kuhn"
	"github.com/kmd-solver/kmd/assign/internal/engine/monge"
	"github.com/kmd-solver/kmd/assign/internal/engine/murty"
	"github.com/kmd-solver/kmd/assign/internal/engine/primaldual"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
)

// engines holds the engines' memory. All stages share it, as an engine has no other problem solved while it runs.
type engines[W number.Number] struct {
	hungarian         hungarian.Engine[W]
	densePath         densepath.Engine[W]
	monge             monge.Engine[W]
	primalDual        primaldual.Engine[W]
	columnPath        columnpath.Engine[W]
	auction           auction.OneToOne[W]
	auctionWithLimits auction.WithLimits[W]
	kuhn              kuhn.Engine[W]
	capacityPath      capacitypath.Engine[W]
	murty             murty.Engine[W]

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

func (s *stage[W]) runDensePath(budget plan.Budget) answer.Outcome {
	return s.solver.engines.densePath.Solve(&s.problem, s.machine, budget.RowsRead, &s.answer)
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

func (s *stage[W]) runAuction(budget plan.Budget) answer.Outcome {
	return s.solver.engines.auction.Solve(&s.problem, s.machine, s.startingPrices(), budget.Uncrowded, &s.answer)
}

func (s *stage[W]) runAuctionWithLimits(plan.Budget) answer.Outcome {
	return s.solver.engines.auctionWithLimits.Solve(&s.problem, s.machine, s.startingPrices(), &s.answer)
}

func (s *stage[W]) runKuhn(plan.Budget) answer.Outcome {
	return s.solver.engines.kuhn.Solve(&s.problem, s.machine, &s.answer)
}

// runShortestPath uses the engine that is inside the auction's, so that the two share their shortlists' memory.
func (s *stage[W]) runShortestPath(plan.Budget) answer.Outcome {
	return s.solver.engines.auction.Engine.Solve(&s.problem, s.machine, &s.answer)
}

func (s *stage[W]) runCapacityPath(plan.Budget) answer.Outcome {
	return s.solver.engines.capacityPath.Solve(&s.problem, s.machine, &s.answer)
}
