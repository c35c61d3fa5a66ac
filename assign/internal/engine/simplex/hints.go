package simplex

// This file uses the hints: the pairs that a sample's solution suggests. Where many reduced costs tie, a row's best few
// columns are an arbitrary choice, which may hold no good solution at all. The hints do hold one.

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// The hints are judged by the reduced cost that a share hintRank of judgedHints are under.
	judgedHints = 128
	hintRank    = 0.9
	// They are of use if that is under the median of random pairs, divided by hintLead. It then shows how far the duals
	// have to move, and the first step is hintSteps times as much.
	hintLead  = 8
	hintSteps = 0.7
)

// judgeHints returns the first step that the hints call for. It reports false if they are little better than any pairs,
// as when the costs have no pattern.
func (e *Engine[W]) judgeHints(hints []answer.Pair[W]) (step float64, areOfUse bool) {
	if len(hints) == 0 {
		return 0, false
	}
	var hinted, random [judgedHints]float64
	for k := range judgedHints {
		pair := hints[number.PseudoRandom(k, len(hints))]
		hinted[k] = e.firstReducedCost(pair)
		pair.Col = hints[number.PseudoRandom(judgedHints+k, len(hints))].Col
		pair.Cost = e.problem.Cost(int(pair.Row), int(pair.Col))
		random[k] = e.firstReducedCost(pair)
	}
	rank := float64(hintRank * judgedHints)
	reach := number.Select(hinted[:], int(rank))
	return hintSteps * reach, hintLead*reach < number.Select(random[:], judgedHints/2)
}

func (e *Engine[W]) firstReducedCost(pair answer.Pair[W]) float64 {
	return float64(pair.Cost - e.duals[costs.RowSide][pair.Row] - e.duals[costs.ColSide][pair.Col])
}

// addHints makes arcs of those that are not arcs already.
func (e *Engine[W]) addHints(hints []answer.Pair[W]) {
	g, n := &e.generator, &e.network
	g.indexArcs()
	for _, pair := range hints {
		line, partner := g.lines.Pair(pair.Row, pair.Col)
		if !slices.Contains(g.known.Of(line), partner) {
			n.arcs = append(n.arcs, e.pairArc(pair.Row, pair.Col, pair.Cost))
		}
	}
}
