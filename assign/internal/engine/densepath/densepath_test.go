package densepath

import (
	"math"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
)

func solver() et.Solve {
	e := new(Engine[float64])
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		return e.Solve(p, m, math.MaxInt, out)
	}
}

func cases() []et.Case {
	return []et.Case{
		{
			Name:    "wide",
			Problem: et.Problem(200, 600, et.Blocks),
			Most:    machine.Work{RowsRead: 1600, Searches: 92},
		},
		{
			Name:    "ties",
			Problem: et.Problem(300, 300, et.Levels),
			Most:    machine.Work{RowsRead: 7000},
		},
		{
			Name:    "exits",
			Problem: et.WithExit(et.Problem(200, 200, et.Plane), 0.05),
			Most:    machine.Work{RowsRead: 570},
		},
	}
}

func TestOptimumAndWork(t *testing.T) { et.Check(t, solver(), cases()...) }

func BenchmarkSolve(b *testing.B) { et.Measure(b, solver(), cases()...) }

func TestItStopsAtItsBudget(t *testing.T) {
	p := et.Problem(400, 400, et.Line)
	m := et.Machine(t)
	outcome := new(Engine[float64]).Solve(p, m, 400, new(answer.Answer[float64]))
	if outcome != answer.Declined || m.Work.RowsRead > 3000 {
		t.Errorf("the outcome is %d, after %+v", outcome, m.Work)
	}
}
