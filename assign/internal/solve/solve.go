// Package solve is the third step of a solve: it runs a problem's plan.
//
// Every method is a row of one table, in table.go. This file has the loop that tries a plan's steps in turn. The
// other files have the rows' functions. A method that solves another problem in place of its own sends that
// one through the same steps, so the stages of a solve form a stack.
package solve

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/kernel"
)

// Solver keeps the memory of every method, so that a second solve allocates little. The zero value is ready to use.
type Solver[W number.Number] struct {
	// Trace lists the methods of the last solve.
	Trace Trace
	// Override, if set, replaces each plan. Tests force a method with it. accepts applies a method's precondition.
	Override func(chosen plan.Plan, accepts func(plan.Method) bool) plan.Plan

	methods  *table[W]
	machine  *machine.Machine
	surveyor costs.Surveyor[W]
	engines  engines[W]
	top      stage[W]
	// auctionGaveUp says that one has done so since a sample was last begun.
	auctionGaveUp bool
}

// stage is one problem on its way through its plans.
type stage[W number.Number] struct {
	solver  *Solver[W]
	machine *machine.Machine

	problem costs.Problem[W]
	plan    plan.Plan
	answer  answer.Answer[W]
	// firstPrices are those that a method has handed on. They are empty if none has.
	firstPrices []W
	// pricedBy is that method.
	pricedBy plan.Method
	// firstPairs are any that came with them.
	firstPairs []answer.Pair[W]
	// wasSampled says that a sample has been solved, and sampleWasHard that an auction gave up on it.
	wasSampled, sampleWasHard bool
	// facts are valid if hasFacts is set. Read them through findFacts.
	facts    costs.Facts
	hasFacts bool
	// limitsAreCounted says that counting has found no conflict in the limits.
	limitsAreCounted bool
	// inner is the stage of the problems that this one's methods have solved.
	inner *stage[W]

	// The reductions have memory in each stage, as an inner problem lives in it while that is reduced again.
	copier     costs.Copier
	transposer costs.Transposer
	writer     costs.Writer[W]
	thinner    reduce.Thinner[W]
	filler     reduce.Filler[W]
	merger     reduce.Merger[W]
	starter    reduce.Starter[W]
	sampler    reduce.Sampler[W]
	exitMover  reduce.ExitMover[W]
}

// Solve ends as Solved, Infeasible or UnexpectedCost. The answer lasts until the next call. If the problem is
// unweighted or partial, the answer has a maximum matching, and the conflict which shows that none is larger.
func (s *Solver[W]) Solve(p *costs.Problem[W], m *machine.Machine) (*answer.Answer[W], answer.Outcome) {
	s.begin(m)
	return &s.top.answer, s.top.solve(p)
}

func (s *Solver[W]) begin(m *machine.Machine) {
	if s.methods == nil {
		s.methods = tableOf[W]()
	}
	s.machine = m
	s.Trace = Trace{}
	s.top.solver = s
}

func (s *stage[W]) begin(p *costs.Problem[W]) {
	s.machine = s.solver.machine
	s.problem = *p
	s.firstPrices = s.firstPrices[:0]
	s.firstPairs = s.firstPairs[:0]
	s.wasSampled = false
	s.sampleWasHard = false
	s.pricedBy = 0
	s.hasFacts = false
	s.limitsAreCounted = false
	s.answer.Reset()
	s.solver.engines.forget(s)
}

func (s *stage[W]) solve(p *costs.Problem[W]) answer.Outcome {
	s.begin(p)
	outcome := s.follow(s.openingPlan())
	if outcome == answer.Declined {
		outcome = s.follow(plan.Choose(s.plan, s.findFacts()))
	}
	if outcome == answer.Declined {
		// The last resort declines only a problem that has no solution.
		outcome = s.explain(s.needs())
	}
	if outcome == answer.Infeasible && s.accepts(plan.Parts) {
		// The problem is partial, so its rows need not all be served, and the conflict shows how many can be.
		outcome = s.follow(append(s.plan[:0], plan.Step{Method: plan.Parts}))
	}
	return outcome
}

// solveInner solves another problem on this one's behalf. Its answer lasts until the next call.
func (s *stage[W]) solveInner(p costs.Problem[W]) (*answer.Answer[W], answer.Outcome) {
	if s.inner == nil {
		s.inner = &stage[W]{solver: s.solver}
	}
	return &s.inner.answer, s.inner.solve(&p)
}

func (s *stage[W]) openingPlan() plan.Plan {
	return plan.Opening(s.plan, &s.problem, s.guessRange(), s.machine.SpareBytes)
}

// guessRange is the range of the costs, to compare the exit with. A few lines stand for a matrix that has not been
// surveyed, as a whole pass would take as long as an easy solve.
func (s *stage[W]) guessRange() kernel.Range {
	if s.problem.HasExit() && !s.problem.Surveyed {
		return s.solver.surveyor.GuessRange(&s.problem, s.machine)
	}
	return s.problem.Range
}

// findFacts samples the costs, the first time that it is called for a problem.
func (s *stage[W]) findFacts() *costs.Facts {
	if !s.hasFacts {
		s.solver.surveyor.Facts(&s.problem, s.machine, &s.facts)
		s.hasFacts = true
	}
	return &s.facts
}

// survey finds the range of the costs, if that is not known. It reports false if it meets an unexpected cost.
func (s *stage[W]) survey() bool { return s.solver.surveyor.Survey(&s.problem, s.machine) }

// accepts reports whether the problem meets a method's precondition.
func (s *stage[W]) accepts(method plan.Method) bool { return s.has(s.solver.methods[method].needs) }

// follow tries a plan's steps until one settles the problem. It declines if none does.
func (s *stage[W]) follow(chosen plan.Plan) answer.Outcome {
	if override := s.solver.Override; override != nil {
		chosen = override(chosen, s.accepts)
	}
	s.plan = chosen
	for k := range chosen {
		// A method that has used up one budget would do no better with another.
		if !s.accepts(chosen[k].Method) || chosen[k].Method == s.pricedBy {
			continue
		}
		if outcome := s.try(&chosen[k]); outcome != answer.Declined {
			return outcome
		}
		s.answer.Reset()
	}
	return answer.Declined
}

// try runs one step. Unless that settles the problem, it declines, and keeps any prices that the step handed on.
func (s *stage[W]) try(step *plan.Step) answer.Outcome {
	method := &s.solver.methods[step.Method]
	trace := &s.solver.Trace
	before := *trace
	trace.add(step.Method, method.name)
	withMethod := *trace

	outcome := method.run(s, step.Budget)
	switch {
	case outcome == answer.Priced && number.Finite(s.answer.LargestPrice):
		s.firstPrices = append(s.firstPrices[:0], s.answer.Duals[costs.ColSide]...)
		s.firstPairs = append(s.firstPairs[:0], s.answer.Pairs...)
		s.pricedBy = step.Method
		*trace = withMethod
	case outcome == answer.Solved && method.kind == engine && !s.isAccurate():
		// The first prices may have been the cause, so the next method starts without them.
		s.firstPrices = s.firstPrices[:0]
		s.firstPairs = s.firstPairs[:0]
		*trace = before
	case outcome == answer.Declined || outcome == answer.Priced:
		*trace = before
	default:
		return outcome
	}
	return answer.Declined
}

// isAccurate reports whether the engine's prices stayed too small to round away the costs that it chose.
func (s *stage[W]) isAccurate() bool {
	if s.answer.LargestPrice == 0 && s.answer.RelativeSlack == 0 {
		return true
	}
	p := &s.problem
	paidForExits := 0.0
	if p.HasExit() {
		exits := p.Places(costs.RowSide) - s.answer.Size()
		paidForExits = math.Abs(float64(p.Exit)) * float64(exits)
	}
	return s.answer.Accurate(p.Whole, paidForExits)
}
