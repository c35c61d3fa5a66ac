package enginetest

// This file checks an answer against the conditions of complementary slackness, which costs.Problem states.

import (
	"fmt"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
)

// tolerance is how far rounding may take an answer past a condition. It is absolute, as the tests' costs are modest.
const tolerance = 1e-9

// Optimal fails the test unless the outcome is Solved, and the answer's duals prove that its pairs are optimal.
func Optimal(t testing.TB, p *costs.Problem[float64], a *answer.Answer[float64], outcome answer.Outcome) {
	t.Helper()
	if outcome != answer.Solved {
		t.Fatalf("the outcome is %d", outcome)
	}
	if err := checkPairs(p, a); err != nil {
		t.Fatal(err)
	}
	if err := checkLimits(p, a); err != nil {
		t.Fatal(err)
	}
}

// checkPairs checks that each pair is used once and has its true cost, and that every reduced cost has the right sign.
func checkPairs(p *costs.Problem[float64], a *answer.Answer[float64]) error {
	used := map[[2]int]bool{}
	for _, pair := range a.Pairs {
		cell := [2]int{int(pair.Row), int(pair.Col)}
		if used[cell] || pair.Cost != p.Cost(int(pair.Row), int(pair.Col)) {
			return fmt.Errorf("%v is repeated, or has another cost", pair)
		}
		used[cell] = true
	}

	rows, cols := p.Shape()
	for row, dual := range a.Duals[costs.RowSide][:rows] {
		for col, price := range a.Duals[costs.ColSide][:cols] {
			reducedCost := p.Cost(row, col) - dual - price
			violation := -reducedCost
			if used[[2]int{row, col}] {
				violation = reducedCost
			}
			if violation > tolerance {
				return fmt.Errorf("pair %d, %d is %v over its duals", row, col, reducedCost)
			}
		}
	}
	return nil
}

// checkLimits checks that each row and column is within its limits, and that its dual shows no gain from one pair more
// or one fewer.
func checkLimits(p *costs.Problem[float64], a *answer.Answer[float64]) error {
	rows, cols := p.Shape()
	pairsOf := [2][]int32{costs.RowSide: make([]int32, rows), costs.ColSide: make([]int32, cols)}
	for _, pair := range a.Pairs {
		pairsOf[costs.RowSide][pair.Row]++
		pairsOf[costs.ColSide][pair.Col]++
	}

	// A place that is left empty costs a row its exit, and costs a column nothing.
	for side, emptyCost := range [2]float64{costs.RowSide: p.Exit, costs.ColSide: 0} {
		for k, pairs := range pairsOf[side] {
			minimum := p.Limits[side].MinOf(k)
			maximum := p.Limits[side].MaxOf(k)
			dual := a.Duals[side][k]
			outsideLimits := pairs < minimum || pairs > maximum
			gainsFromMore := pairs < maximum && dual < emptyCost-tolerance
			gainsFromFewer := pairs > minimum && dual > emptyCost+tolerance
			if outsideLimits || gainsFromMore || gainsFromFewer {
				return fmt.Errorf("%s %d has %d pairs of %d to %d, and a dual of %v",
					costs.SideNames[side], k, pairs, minimum, maximum, dual)
			}
		}
	}
	return nil
}

// Total returns the sum of the costs of some pairs.
func Total(pairs []answer.Pair[float64]) (total float64) {
	for _, pair := range pairs {
		total += pair.Cost
	}
	return total
}
