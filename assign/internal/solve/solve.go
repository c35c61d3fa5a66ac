// Package solve runs the steps on a problem: it finds the facts, has them planned, and tries the
// plan's methods in turn. A reduction's smaller problem goes through the same steps.
package solve

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/auction"
	"github.com/kmd-solver/kmd/assign/internal/engine/capacitypath"
	"github.com/kmd-solver/kmd/assign/internal/engine/columnpath"
	"github.com/kmd-solver/kmd/assign/internal/engine/densepath"
	"github.com/kmd-solver/kmd/assign/internal/engine/hungarian"
	"github.com/kmd-solver/kmd/assign/internal/engine/kuhn"
	"github.com/kmd-solver/kmd/assign/internal/engine/monge"
	"github.com/kmd-solver/kmd/assign/internal/engine/murty"
	"github.com/kmd-solver/kmd/assign/internal/engine/primaldual"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
)

// Solver keeps the memory of every method. The zero value is ready to use.
type Solver[W number.Number] struct {
	// Ran lists the methods that gave the last answer, or handed prices on to one that did.
	Ran plan.Methods
	// Override, if set, changes each plan. Tests reach every method with it.
	Override func(*plan.Plan)

	machine  *machine.Machine
	surveyor costs.Surveyor[W]
	top      stage[W]

	small    hungarian.Engine[W]
	scan     densepath.Engine[W]
	monge    monge.Engine[W]
	rounds   primaldual.Engine[W]
	groups   columnpath.Engine[W]
	single   auction.OneToOne[W]
	market   auction.WithLimits[W]
	capacity capacitypath.Engine[W]
	matching kuhn.Engine[W]
	next     murty.Engine[W]
}

// stage is the state of one problem, and the memory of its reductions.
type stage[W number.Number] struct {
	*Solver[W]
	problem costs.Problem[W]
	facts   costs.Facts
	plan    plan.Plan
	answer  answer.Answer[W]
	// first holds the prices that have been handed on, and is empty if none have.
	first   []W
	inner   *stage[W]
	glanced bool

	copier     costs.Copier
	transposer costs.Transposer
	writer     costs.Writer[W]
	thinner    reduce.Thinner[W]
	filler     reduce.Filler[W]
	merger     reduce.Merger[W]
	sampler    reduce.Sampler[W]
}

// Solve ends as Solved, Stuck or Unfit. The answer lasts until the next call. That of a problem
// whose sign is 0, or that is Partial, has a maximum matching and its conflict.
func (s *Solver[W]) Solve(p *costs.Problem[W], m *machine.Machine) (*answer.Answer[W], answer.Outcome) {
	s.machine, s.Ran, s.top.Solver = m, plan.Methods{}, s
	outcome := s.top.solve(p)
	if outcome == answer.Solved && s.top.swamped() {
		outcome = s.top.unswamp()
	}
	return &s.top.answer, outcome
}

// Facts takes the first step alone.
func (s *Solver[W]) Facts(p *costs.Problem[W], m *machine.Machine) (facts costs.Facts) {
	s.surveyor.Facts(p, m, &facts)
	return facts
}

func (s *stage[W]) solve(p *costs.Problem[W]) answer.Outcome {
	s.problem, s.first = *p, s.first[:0]
	s.answer.Reset()
	if method := plan.Restate(p, s.machine.SpareBytes); method != plan.None {
		s.Ran.Add(method)
		return s.restate(method)
	}
	outcome := s.count()
	if outcome == answer.Declined {
		outcome = s.glance()
	}
	if outcome == answer.Declined {
		outcome = s.followPlan()
	}
	if outcome == answer.Declined {
		outcome = s.unmetMinima() // the last search declines nothing else
	}
	if outcome == answer.Infeasible && s.problem.Partial {
		return s.asManyAsCanBe()
	}
	return outcome
}

// solveInner solves a smaller problem. Its answer lasts until the next one's.
func (s *stage[W]) solveInner(p costs.Problem[W]) (*answer.Answer[W], answer.Outcome) {
	if s.inner == nil {
		s.inner = &stage[W]{Solver: s.Solver}
	}
	return &s.inner.answer, s.inner.solve(&p)
}

// glance starts a small problem without a plan. If that turns out to be needed, its Small resumes.
func (s *stage[W]) glance() answer.Outcome {
	p, scans := &s.problem, plan.Glance(&s.problem)
	if s.glanced = scans > 0 && s.Override == nil; !s.glanced {
		return answer.Declined
	}
	if !s.surveyor.Survey(p, s.machine) {
		return answer.UnexpectedCost
	}
	outcome := s.small.Solve(p, s.machine, scans, &s.answer)
	if outcome == answer.Solved {
		s.Ran.Add(plan.Small)
	}
	return outcome
}

func (s *stage[W]) followPlan() answer.Outcome {
	s.surveyor.Facts(&s.problem, s.machine, &s.facts)
	if s.plan = plan.Choose(&s.facts); s.Override != nil {
		s.Override(&s.plan)
	}
	for k := 0; s.plan.Methods[k] != plan.None; k++ {
		method, before := s.plan.Methods[k], s.Ran
		s.Ran.Add(method)
		s.answer.Reset()
		switch outcome := s.try(method, s.plan.Methods[k+1]); {
		case outcome == answer.Priced && s.answer.LargestPrice <= math.MaxFloat64:
			s.first = append(s.first[:0], s.answer.Duals[costs.ColSide]...)
			s.Ran = before
			s.Ran.Add(method)
		case outcome == answer.Solved && method.IsEngine() && method != plan.Search && !s.accurate():
			s.Ran, s.first = before, s.first[:0]
		case outcome == answer.Declined || outcome == answer.Priced:
			s.Ran = before
		default:
			return outcome
		}
	}
	return answer.Declined
}

func (s *stage[W]) accurate() bool {
	p, exits := &s.problem, 0.0
	if s.answer.LargestPrice == 0 && s.answer.RelativeSlack == 0 {
		return true
	}
	if p.HasExit() {
		exits = math.Abs(float64(p.Exit)) * float64(p.Places(costs.RowSide)-len(s.answer.Pairs))
	}
	return s.answer.Accurate(p.Whole, exits)
}

func (s *stage[W]) try(method, next plan.Method) answer.Outcome {
	if !method.IsEngine() {
		return s.reduce(method)
	}
	p, m, out, first := &s.problem, s.machine, &s.answer, s.first
	if len(first) == 0 {
		first = nil
	}
	switch {
	case method == plan.Small && s.glanced:
		return s.small.Resume(p, m, s.plan.SmallScans, out)
	case method == plan.Small && !s.surveyor.Survey(p, m):
		return answer.UnexpectedCost
	case method == plan.Small:
		return s.small.Solve(p, m, s.plan.SmallScans, out)
	case method == plan.Scan:
		return s.scan.Solve(p, m, s.plan.Scans, out)
	case method == plan.Monge:
		return s.monge.Solve(p, m, 3*p.Places(costs.RowSide), out)
	case method == plan.Rounds:
		return s.rounds.Solve(p, m, s.plan.SlowRounds, 40*s.facts.Rows, out)
	case method == plan.Groups:
		return s.groups.Solve(p, m, first, 60*p.Places(costs.RowSide), out)
	case method == plan.Matching:
		return s.matching.Solve(p, m, out)
	case method == plan.Auction && !p.OneToOne():
		return s.market.Solve(p, m, first, out)
	case method == plan.Auction && next == plan.Sample:
		return s.single.Solve(p, m, first, s.plan.Crowded, out)
	case method == plan.Auction:
		return s.single.Solve(p, m, first, 0, out)
	case !p.OneToOne():
		return s.capacity.Solve(p, m, out)
	}
	return s.single.Engine.Solve(p, m, out)
}
