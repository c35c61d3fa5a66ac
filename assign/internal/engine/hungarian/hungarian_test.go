package hungarian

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
			Name:    "square",
			Problem: et.Problem(100, 100, et.Uniform),
			Most:    machine.Work{RowsRead: 870, Searches: 31},
		},
		{
			Name:    "wide",
			Problem: et.Problem(40, 90, et.Plane),
			Most:    machine.Work{RowsRead: 150},
		},
		{
			Name:    "exits",
			Problem: et.WithExit(et.Problem(60, 60, et.Plane), 0.1),
			Most:    machine.Work{RowsRead: 260},
		},
		{
			Name:    "ties",
			Problem: et.Problem(100, 100, et.Levels),
			Most:    machine.Work{RowsRead: 930},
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
