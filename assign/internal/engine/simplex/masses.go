package simplex

// This file has the parts of a start that differ for a problem with masses.
//
// A pair may then carry any amount, so a row's dual is its least value, and a pair that carries some is in the tree.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// With masses, more pairs are at their row's least value, so the first step is larger by massStep.
	massStep = 1.5
	// A price that is fitted to k rows is off by about 1/√k of the gap between two columns. From crowdedRows rows for each
	// column, the first step shrinks likewise.
	crowdedRows = 4
)

// stepFactorOfMasses is what the first step is multiplied by.
func (e *Engine[W]) stepFactorOfMasses(hasPrices bool) float64 {
	rowsPerCol := float64(e.count[costs.RowSide]) / float64(e.count[costs.ColSide])
	if hasPrices && rowsPerCol > crowdedRows {
		return massStep * math.Sqrt(crowdedRows/rowsPerCol)
	}
	return massStep
}

// capacity is the most that a pair's arc can carry. With masses it is more than any solution uses, so the arc never
// ends up full. It is still finite, as a cycle through two box arcs could otherwise carry any amount.
func (e *Engine[W]) capacity(row, col int32) int64 {
	p := e.problem
	if !p.HasMasses() {
		return 1
	}
	return min(p.MaxOf(costs.RowSide, row), p.MaxOf(costs.ColSide, col)) + 1
}

// guessLevelByMass is the value up to which the rows, each at its best column, have the mass that is to be moved.
func (e *Engine[W]) guessLevelByMass() (level W) {
	p, s := e.problem, &e.starter
	var bests []number.Item[W]
	for row := range int32(len(s.shortlists.Rows)) {
		for _, best := range s.sortShortlist(row, 1) {
			bests = append(bests, number.Item[W]{Key: best.Key, ID: row})
		}
	}
	slices.SortFunc(bests, func(a, b number.Item[W]) int { return cmp.Compare(a.Key, b.Key) })
	left := int64(p.PairCount)
	for _, best := range bests {
		level = best.Key
		left -= p.MaxOf(costs.RowSide, best.ID)
		if left <= 0 {
			break
		}
	}
	return level
}

// chooseFirstArcs gives a row its dual, and arcs to its best columns: about as many as its mass would fill, and some
// spares.
func (e *Engine[W]) chooseFirstArcs(row int32, level W, meanColMass float64) {
	s := &e.starter
	list := &s.shortlists.Rows[row]
	wanted := int(min(float64(e.problem.MaxOf(costs.RowSide, row))/meanColMass, float64(len(list.Cols))))
	choices := s.sortShortlist(row, 1+wanted+firstSpares)
	if len(choices) == 0 {
		if level != number.Inf[W]() {
			e.duals[costs.RowSide][row] = level
		}
		return
	}

	best := choices[0]
	e.duals[costs.RowSide][row] = min(best.Key, level)
	s.noteGap(best.Key, choices[len(choices)-1].Key, s.shortlists.Price[list.Cols[best.ID]])
	s.best = append(s.best, answer.Pair[W]{Row: row, Col: list.Cols[best.ID], Cost: list.Costs[best.ID]})
	for _, choice := range choices[1:] {
		s.spare = append(s.spare, answer.Pair[W]{Row: row, Col: list.Cols[choice.ID], Cost: list.Costs[choice.ID]})
	}
}

// sendToBestColumns adds each row's best pair to a tree that is still a star. If the column could take all that the row
// has to send, the row hangs from it, and that saves a pivot or two.
func (e *Engine[W]) sendToBestColumns() {
	s, n := &e.starter, &e.network
	for _, pair := range s.best {
		a := e.pairArc(pair.Row, pair.Col, pair.Cost)
		amount := s.supply[a.tail]
		if amount <= 0 || amount >= a.room {
			n.arcs = append(n.arcs, a)
			continue
		}
		s.supply[a.tail] = 0
		s.supply[a.head] += amount
		n.rehang(a.tail, a, a.room-amount, n.root)
	}
}
