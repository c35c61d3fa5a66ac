package dinic

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
)

// capacity is the most pairs that can cross a cut, of those that cost under a limit.
func capacity(p *costs.Problem[float64], cut *answer.Conflict, limit float64) (pairs int) {
	for col, reached := range cut.Marked[costs.ColSide] {
		if reached {
			pairs += int(p.Limits[costs.ColSide].MaxOf(col))
		}
	}
	for row, reached := range cut.Marked[costs.RowSide] {
		if !reached {
			pairs += int(p.Limits[costs.RowSide].MaxOf(row))
			continue
		}
		for col, colReached := range cut.Marked[costs.ColSide] {
			if !colReached && p.Cost(row, col) < limit {
				pairs++
			}
		}
	}
	return pairs
}

func gated(gate float64) et.Cost {
	return func(a, b [2]float64, rng *rand.Rand) float64 {
		if cost := et.Blocks(a, b, rng); cost <= gate {
			return cost
		}
		return math.Inf(1)
	}
}

func TestAMaximumFlowMeetsItsCut(t *testing.T) {
	p := et.Limited(et.Problem(300, 400, gated(12)), 3, 0, 3)
	m := et.Machine(t)
	var out answer.Answer[float64]
	if outcome := new(Engine[float64]).Solve(p, m, &out); outcome != answer.Infeasible {
		t.Fatalf("the outcome is %d", outcome)
	}
	if most := capacity(p, &out.Conflict, math.Inf(1)); len(out.Pairs) != most {
		t.Errorf("there are %d pairs, and the cut allows %d", len(out.Pairs), most)
	}
	et.WithinWork(t, m.Work, machine.Work{RowsRead: 900, Searches: 11})
}

func TestTheLowestThresholdIsEnoughAndNoLowerOneIs(t *testing.T) {
	const rows, cols, each = 300, 320, 4
	p := et.Limited(et.Problem(rows, cols, et.Blocks), each, 0, each)
	m := et.Machine(t)
	new(costs.Surveyor[float64]).Survey(p, m)
	demand := Demand{Maxima: [2][]int32{p.Limits[costs.RowSide].Max, p.Limits[costs.ColSide].Max}, Pairs: rows * each}
	var e Engine[float64]
	var cut answer.Conflict
	threshold := e.LowestThreshold(p, m, demand, math.Inf(-1), &cut)
	et.WithinWork(t, m.Work, machine.Work{RowsRead: 7600, Searches: 220})

	if most := capacity(p, &cut, threshold); most >= demand.Pairs {
		t.Errorf("the cut allows %d pairs under %v", most, threshold)
	}
	if e.Shortfall(et.Problem(rows, cols, gated(threshold)), m, demand, &cut) > 0 {
		t.Errorf("%v is not enough", threshold)
	}
}
