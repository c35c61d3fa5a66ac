package solve

// This file has the methods that apply a reduction of package reduce, solve the problem that it gives, and map
// the answer back.

import (
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/simplex"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/shard"
)

// solveEquivalent solves a problem that is this one in another form, or with its rows and columns renumbered.
// Whatever is found for that one, a conflict too, holds for this.
func (s *stage[W]) solveEquivalent(equivalent costs.Problem[W], numbering answer.Part) answer.Outcome {
	inner, outcome := s.solveInner(equivalent)
	reduce.Relabelled(&s.problem, numbering, outcome, inner, &s.answer)
	// The inner stage has already made as many pairs as can be, so a conflict that is left is final.
	s.problem.Partial = false
	return outcome
}

// solveReduced solves a problem whose conflicts say nothing about this one. If it has no solution, the outcome is
// Declined, and a later method explains why.
func (s *stage[W]) solveReduced(reduced costs.Problem[W]) (*answer.Answer[W], answer.Outcome) {
	inner, outcome := s.solveInner(reduced)
	if outcome == answer.Infeasible {
		return inner, answer.Declined
	}
	return inner, outcome
}

func (s *stage[W]) shuffle(plan.Budget) answer.Outcome {
	return s.solveEquivalent(reduce.Shuffle(&s.problem))
}

func (s *stage[W]) band(plan.Budget) answer.Outcome {
	return s.solveEquivalent(reduce.Band(&s.problem, &s.transposer, s.machine))
}

func (s *stage[W]) order(plan.Budget) answer.Outcome {
	return s.solveEquivalent(reduce.Order(&s.problem, s.machine))
}

// writeMatrix stores costs that are computed. The kernels and the dense form are for float64 alone, so integers are
// stored in sparse form.
func (s *stage[W]) writeMatrix(plan.Budget) answer.Outcome {
	if !number.IsFloat[W]() {
		return s.applyThreshold(plan.Budget{})
	}
	written, outcome := s.storeDense(&s.problem)
	if outcome != answer.Solved {
		return outcome
	}
	return s.solveEquivalent(written, answer.Part{})
}

// applyThreshold stores the pairs that the threshold allows.
func (s *stage[W]) applyThreshold(plan.Budget) answer.Outcome {
	allowed, outcome := s.storeAllowed(&s.problem)
	if outcome != answer.Solved {
		return outcome
	}
	return s.solveEquivalent(allowed, answer.Part{})
}

// storeAllowed copies a problem's allowed pairs: to a sparse matrix if they are few, and otherwise to a dense one.
// The copy lasts until the next call. The outcome is Solved or UnexpectedCost.
func (s *stage[W]) storeAllowed(p *costs.Problem[W]) (costs.Problem[W], answer.Outcome) {
	mostEntries := plan.ThresholdEntries(p, s.machine.SpareBytes)
	thinned, outcome := s.thinner.Thin(p, s.machine, number.Inf[W](), mostEntries)
	if outcome != answer.Declined {
		return thinned, outcome
	}
	return s.storeDense(p)
}

// storeDense is storeAllowed, to a dense matrix. It ends the solve with an error if there is no room.
func (s *stage[W]) storeDense(p *costs.Problem[W]) (costs.Problem[W], answer.Outcome) {
	m := s.machine
	if rows, cols := p.Shape(); !plan.MayWrite(rows*cols, m.SpareBytes) || !number.IsFloat[W]() {
		shard.Abort(fmt.Errorf("with these options the allowed pairs must be written out, and those of %d x %d take "+
			"more than the %d MiB that may be used; a tighter `threshold` leaves fewer",
			p.Matrix.Rows, p.Matrix.Cols, m.SpareBytes>>20))
	}
	if !s.solver.surveyor.Survey(p, m) {
		return *p, answer.UnexpectedCost
	}
	return s.writer.Write(p, m), answer.Solved
}

// copyRows makes each row one stretch of memory, for the methods that follow.
func (s *stage[W]) copyRows(plan.Budget) answer.Outcome {
	if !s.problem.Contiguous() {
		s.machine.Team.Enter(shard.Reading)
		s.problem.View = s.copier.Copy(s.problem.View, s.machine)
	}
	return answer.Declined
}

// thin solves a sparse copy of the pairs that can be of use.
func (s *stage[W]) thin(budget plan.Budget) answer.Outcome {
	useless := W(s.findFacts().UselessCost())
	thinned, outcome := s.thinner.Thin(&s.problem, s.machine, number.JustUnder(useless), budget.Entries)
	if outcome != answer.Solved {
		return outcome
	}
	return s.solveEquivalent(thinned, answer.Part{})
}

// dropFillers solves a sparse copy of the pairs that cost less than the greatest cost, with that as the exit.
func (s *stage[W]) dropFillers(budget plan.Budget) answer.Outcome {
	filler := W(s.findFacts().Range.MostFinite)
	thinned, outcome := s.thinner.Thin(&s.problem, s.machine, number.JustUnder(filler), budget.Entries)
	if outcome != answer.Solved {
		return outcome
	}
	return s.solveWithFillerAsExit(&thinned, filler)
}

// capFillers is dropFillers without a copy. In a sparse matrix, the fillers are the missing pairs.
func (s *stage[W]) capFillers(plan.Budget) answer.Outcome {
	p := &s.problem
	filler := W(s.findFacts().Range.MostFinite)
	if !s.survey() {
		return answer.UnexpectedCost
	}
	if !p.HasMissingCost {
		return s.solveWithFillerAsExit(p, filler)
	}
	storedPairs := p.StoredPairsOnly()
	if p.Exit <= p.MissingCost {
		// No row would take a missing pair.
		return s.solveEquivalent(storedPairs, answer.Part{})
	}
	return s.solveWithFillerAsExit(&storedPairs, p.MissingCost)
}

// solveWithFillerAsExit solves a problem that has at least the pairs under the filler's cost. The rows that exit are
// then given fillers.
func (s *stage[W]) solveWithFillerAsExit(cheap *costs.Problem[W], filler W) answer.Outcome {
	if !number.Finite(filler) || filler >= s.problem.Exit {
		return answer.Declined
	}
	capped, isGreatest := s.filler.Cap(&s.problem, cheap, filler)
	if !isGreatest {
		return answer.Declined
	}
	capped.ExitIsModerate = false
	capped.WantsDuals = true
	inner, outcome := s.solveReduced(capped)
	if outcome != answer.Solved || s.filler.Refill(&s.problem, s.machine, inner, &s.answer) {
		return outcome
	}
	if !s.accepts(plan.Simplex) {
		return answer.Declined
	}
	// The fillers were handed out greedily, and some row was left without. The prices are still right, or nearly so.
	s.answer.Reset()
	return s.solveBySimplex(simplex.Start[W]{Prices: inner.Duals[costs.ColSide], Pairs: inner.Pairs})
}

// mergeRepeats solves with one of each set of equal rows or columns, which has all their places as its mass.
func (s *stage[W]) mergeRepeats(budget plan.Budget) answer.Outcome {
	p := &s.problem
	merged, fewEnough := s.merger.Merge(p, s.machine, budget.Groups)
	if !fewEnough {
		return answer.Declined
	}
	inner, outcome := s.solveInner(merged)
	if outcome != answer.UnexpectedCost {
		s.merger.Unmerge(p, outcome, inner, &s.answer)
	}
	// The inner stage has already moved as much as can be, so a conflict that is left is final.
	p.Partial = false
	return outcome
}

// flip solves with the rows and columns exchanged.
func (s *stage[W]) flip(plan.Budget) answer.Outcome {
	flipped := reduce.Flip(&s.problem)
	// Its exit is this problem's, or only marks the places that stay vacant.
	flipped.ExitIsModerate = true
	inner, outcome := s.solveReduced(flipped)
	if outcome != answer.Solved {
		return outcome
	}
	reduce.Unflip(&s.problem, &flipped, inner, &s.answer)
	if !s.problem.ExitIsFiller {
		return outcome
	}
	// The duals have been rounded at the size of the filler, which nothing excuses unless a row pays it.
	s.answer.LargestPrice = math.Abs(float64(s.problem.Exit))
	if !s.isAccurate() {
		return answer.Declined
	}
	return outcome
}

// start hands on the caller's prices, unless they are far off.
func (s *stage[W]) start(budget plan.Budget) answer.Outcome {
	p := &s.problem
	costRange := p.Range
	if !p.Surveyed {
		costRange = s.solver.surveyor.GuessRange(p, s.machine)
	}
	outcome := s.starter.Prices(p, s.machine, costRange, budget.EasyVariance, &s.answer)
	if outcome == answer.Declined {
		p.Start = nil
	}
	return outcome
}

// sample solves a part of the problem, and hands on its prices, extended to every column.
func (s *stage[W]) sample(plan.Budget) answer.Outcome {
	s.solver.auctionGaveUp = false
	inner, outcome := s.solveReduced(s.sampler.Sample(&s.problem, s.machine))
	if outcome != answer.Solved {
		return outcome
	}
	s.wasSampled = true
	s.sampleWasHard = s.solver.auctionGaveUp
	s.sampler.Extend(&s.problem, s.machine, inner, &s.answer)
	return answer.Priced
}

// parts finishes a partial problem, whose answer so far is a maximum matching and its conflict. It solves the two
// parts of the Dulmage–Mendelsohn decomposition. The conflict stays, as the proof that no more pairs can be made.
func (s *stage[W]) parts(plan.Budget) answer.Outcome {
	p, out := &s.problem, &s.answer
	if out.NeedySide != costs.RowSide || hasImpossibleMinimum(p.Limits[costs.RowSide]) {
		return s.explain(s.minima())
	}
	parts := reduce.Split(p, out)
	out.Pairs = out.Pairs[:0]
	if p.WantsDuals {
		out.ZeroDuals(p.Shape())
	}
	for k, part := range parts.Problems {
		if rows, cols := part.Shape(); rows+cols == 0 {
			continue
		}
		inner, outcome := s.solveInner(part)
		if outcome != answer.Solved {
			return s.explain(s.minima())
		}
		out.Absorb(inner, parts.Placement[k], p.WantsDuals)
	}
	parts.Join(p, out)
	return answer.Solved
}
