package simplex

// This file turns an optimal network into an answer whose proof holds in floats.

import (
	"cmp"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// harmlessShare is how negative an unused pair's reduced cost may be left, as a share of its terms. The verifier
// allows twice that.
const harmlessShare = 8 * number.Rounding

// writeAnswer reports whether the answer is accurate. If not, it has changed the box so that more rounds will mend
// that.
func (e *Engine[W]) writeAnswer(out *answer.Answer[W]) (accurate bool) {
	out.Reset()
	e.eachUsedPair(func(pair answer.Pair[W], amount int64) {
		out.Add(pair.Row, pair.Col, pair.Cost)
		if e.problem.HasMasses() {
			out.Amounts = append(out.Amounts, amount)
		}
	})
	e.writeDuals(out)
	if e.problem.Whole {
		e.tightenRows(out)
		return true
	}

	enough := e.dualsBound(out)
	if enough == 0 {
		out.ZeroDuals(e.problem.Shape())
		out.LargestPrice = 0
		return true
	}
	feasible := e.lowerViolatedDuals(out)
	e.tightenRows(out)
	out.MeasureSlack()

	b, largest := &e.box, e.largestDual()
	largestWritten := number.Largest(out.Duals[:]...)
	fineStep := cmp.Or(largest, enough) / stepHeadroom
	switch {
	case b.polishes >= mostPolishes && b.exact:
		return true
	case largest > oversize*enough && b.polishes < mostPolishes:
		// Large duals round the costs away, so the pairs may not even be optimal. Smaller ones are sure to exist.
		clear(b.centres)
		e.network.cutDegenerateArcs()
		b.restart(2 * enough)
	case feasible && out.Tight():
		return true
	case largest > oversize*largestWritten && largestWritten > 0 && b.polishes < mostPolishes:
		// The scale was set by a row or column that has no pair, and whose dual has since been lowered to the level.
		e.centreOn(out.Duals)
		e.network.cutDegenerateArcs()
		b.restart(largestWritten / stepHeadroom)
	case b.exact && b.step <= 2*fineStep:
		return true
	default:
		// The tolerance, or the scale, has left too much slack.
		b.exact = true
		b.restart(min(b.step, fineStep))
	}
	b.polishes++
	return false
}

// centreOn puts the rows' and the columns' boxes round other duals.
func (e *Engine[W]) centreOn(duals [2][]W) {
	for side, sign := range [2]int64{costs.RowSide: 1, costs.ColSide: -1} {
		for k, dual := range duals[side] {
			e.box.centres[int(e.firstNode[side])+k] = sign * e.fixed.fromCost(dual)
		}
	}
}

const (
	// oversize is how many times larger than need be the duals may be. The verifier allows 64 for two of them.
	oversize = 16
	// Each polish gains about 50 bits, so mostPolishes cover the range of float64.
	mostPolishes = 50
)

// writeDuals copies the duals, and puts them where complementary slackness with the limits wants them.
func (e *Engine[W]) writeDuals(out *answer.Answer[W]) {
	p := e.problem
	out.Duals[costs.RowSide] = append(out.Duals[costs.RowSide][:0], e.duals[costs.RowSide]...)
	out.Duals[costs.ColSide] = append(out.Duals[costs.ColSide][:0], e.duals[costs.ColSide]...)

	// Lowering a dual makes no unused pair's reduced cost negative. The exit may have been rounded up to the scale.
	for side, level := range [2]W{p.Exit, 0} {
		for k, load := range e.load[side] {
			if load == 0 || load > p.MinOf(side, int32(k)) {
				out.Duals[side][k] = min(out.Duals[side][k], level)
			}
		}
	}
	out.LargestPrice = max(out.LargestPrice, number.Largest(out.Duals[costs.ColSide]))
}

// dualsBound is a magnitude that some optimal duals do not pass. They are the lengths of shortest paths in the residual
// network, which can fall only along used pairs, exits and negative costs.
func (e *Engine[W]) dualsBound(out *answer.Answer[W]) float64 {
	p := e.problem
	bound := out.CostMagnitude()
	leastCost := p.Range.Least
	if leastCost < 0 && p.Clouds != nil {
		// The range of points is that of a box round them, which may be far wider than their costs'.
		leastCost = float64(e.generator.lines.LeastCost())
	}
	if leastCost < 0 {
		bound -= leastCost * float64(min(e.count[costs.RowSide], e.count[costs.ColSide]))
	}
	if p.HasExit() && (p.Exit < 0 || out.Size() < p.Places(costs.RowSide)) {
		bound += math.Abs(float64(p.Exit))
	}
	return bound
}

// lowerViolatedDuals mends the unused pairs that the tolerance has left with a negative reduced cost, by lowering their
// lines' duals. A pair that is no arc is no worse than one of its line's that is. It reports false if such a line has
// room for more pairs, as its dual must then stay at the level.
func (e *Engine[W]) lowerViolatedDuals(out *answer.Answer[W]) (feasible bool) {
	if e.network.tolerance == 0 {
		return true
	}
	lines := &e.generator.lines
	duals := out.Duals[lines.Side]
	prices := out.Duals[1-lines.Side]
	feasible = true
	e.eachPair(func(pair answer.Pair[W], isFull bool) {
		line, partner := lines.Pair(pair.Row, pair.Col)
		value := pair.Cost - prices[partner]
		if isFull || value >= duals[line] {
			return
		}
		_, most := e.limitsOf(lines.Side, line)
		if e.load[lines.Side][line] == most {
			duals[line] = value
		} else if float64(duals[line]-value) > harmlessShare*math.Abs(float64(duals[line])) {
			feasible = false
		}
	})
	return feasible
}

// tightenRows is for a one-to-one problem, whose proof needs each used pair's reduced cost to be 0. In the network it
// may be negative, as the pair's arc is full.
func (e *Engine[W]) tightenRows(out *answer.Answer[W]) {
	if e.problem.OneToOne() {
		out.Tighten(costs.RowSide)
	}
}
