package solve

// This file has the methods that only a problem with masses needs.

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/dinic"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
)

// settleMasses finds out how much can be moved, and solves a problem that is sure to have a solution. It also takes out
// the crumbs, which reduce/crumbs.go describes.
func (s *stage[W]) settleMasses(plan.Budget) answer.Outcome {
	p, out := &s.problem, &s.answer
	if !s.survey() {
		return answer.UnexpectedCost
	}
	settled := p.FullAndExact()
	settled.KnownFeasible = true
	if !p.HasExit() && !s.fitToFlow(&settled) || p.Masses.ColsMustFill && !s.canFillColumns() {
		return answer.Infeasible
	}

	trace := s.solver.Trace
	inner, outcome := s.solveInner(settled)
	if outcome == answer.Solved && reduce.LeaveOutDearCrumbs(&settled, inner) {
		s.solver.Trace = trace
		inner, outcome = s.solveInner(settled)
	}
	if outcome != answer.Solved {
		return outcome
	}
	reduce.DropCrumbs(&settled, inner)
	// A partial problem keeps the conflict that it has, which shows that no more can be moved.
	if p.WantsDuals {
		out.ZeroDuals(p.Shape())
	}
	out.Absorb(inner, answer.Part{}, p.WantsDuals)
	return answer.Solved
}

// canFillColumns is for the sample of a flipped problem, which may lack the pairs that the whole one needs.
func (s *stage[W]) canFillColumns() bool {
	demand := dinic.Demand{Pairs: s.problem.Places(costs.ColSide)}
	return s.solver.engines.dinic.Shortfall(&s.problem, s.machine, demand, &s.answer.Conflict) == 0
}

// fitToFlow lowers what a problem is to move to what a maximum flow can. It reports false if that is too little, and
// the answer then has the conflict.
func (s *stage[W]) fitToFlow(settled *costs.Problem[W]) (feasible bool) {
	p, out := &s.problem, &s.answer
	rows, cols := p.Shape()
	wanted := p.Places(costs.RowSide)
	if p.HasPairCount {
		wanted = p.PairCount
	}
	if wanted == 0 {
		return true
	}

	flow := &s.solver.engines.dinic
	mayLackPairs := p.Matrix.IsSparse() || p.HasThreshold || p.MayForbid()
	if rows > 0 && cols > 0 && mayLackPairs {
		flow.Shortfall(p, s.machine, dinic.Demand{Pairs: wanted}, &out.Conflict)
	} else if shortBy := wanted - p.Places(costs.RowSide); shortBy > 0 {
		out.Begin(rows, cols, shortBy)
	}

	shortBy := out.ShortBy
	isRounding := int64(shortBy) <= p.Masses.Slack
	switch {
	case shortBy == 0:
	case p.HasPairCount && !isRounding:
		out.Kind = answer.TooMany
		return false
	case p.HasPairCount || p.Partial && !isRounding:
		settled.HasPairCount = true
		settled.PairCount = wanted - shortBy
	case isRounding:
		settled.LightenRows(flow.Room(costs.RowSide))
	default:
		return false
	}
	if isRounding {
		out.ShortBy = 0
		settled.Masses.Slack -= int64(shortBy)
	}
	return true
}

// massesAsLimits is for a problem in which one side has a grain each at most, so that no pair can carry more.
func (s *stage[W]) massesAsLimits(plan.Budget) answer.Outcome {
	limited, singleSide := reduce.MassesAsLimits(&s.problem)
	inner, outcome := s.solveReduced(limited)
	if outcome == answer.Solved {
		reduce.LimitsAsMasses(&s.problem, singleSide, inner, &s.answer)
	}
	return outcome
}
