package cyclecancel

import (
	"math"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/units"
)

// fromDiagonal starts from the units in turn, at zero prices, so every negative cycle has to be found.
func fromDiagonal(budget int) et.Solve {
	var canceller Canceller[float64]
	var loader lists.Loader[float64]
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		var l lists.Lists[float64]
		var u units.Units[float64]
		loader.Load(&l, p, m, nil)
		u.Reset(p)
		for unit, pair := range u.Pairs {
			col := int32(unit) % u.ExitCol
			u.Move(int32(unit), col, p.Cost(int(pair.Row), int(col)))
		}
		if canceller.Prove(&l, &u, budget, out) {
			return answer.Solved
		}
		return answer.Declined
	}
}

func cases() []et.Case {
	return []et.Case{
		{Name: "square", Problem: et.Problem(120, 120, et.Plane)},
		{Name: "wide", Problem: et.Problem(60, 150, et.Blocks)},
		{Name: "exits", Problem: et.WithExit(et.Problem(60, 60, et.Plane), 0.1)},
		{Name: "limits", Problem: et.WithExit(et.Limited(et.Problem(60, 40, et.Plane), 3, 2, 6), 0.2)},
	}
}

func TestAnyMatchingBecomesOptimal(t *testing.T) { et.Check(t, fromDiagonal(math.MaxInt), cases()...) }

func TestItStopsAtItsBudget(t *testing.T) {
	if fromDiagonal(1000)(cases()[0].Problem, et.Machine(t), new(answer.Answer[float64])) != answer.Declined {
		t.Error("it went on")
	}
}

func BenchmarkProve(b *testing.B) { et.Measure(b, fromDiagonal(math.MaxInt), cases()...) }
