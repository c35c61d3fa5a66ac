package monge

import (
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
)

func solver() et.Solve {
	e := new(Engine[float64])
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		return e.Solve(p, m, 3*p.Places(costs.RowSide), out)
	}
}

func cases() []et.Case {
	return []et.Case{
		{
			Name:    "square",
			Problem: et.Problem(300, 300, et.Line),
			Most:    machine.Work{RowsRead: 430},
		},
		{
			Name:    "wide",
			Problem: et.Problem(200, 500, et.Line),
			Most:    machine.Work{RowsRead: 570},
		},
		{
			Name:    "three each",
			Problem: et.Limited(et.Problem(100, 500, et.Line), 3, 0, 1),
			Most:    machine.Work{RowsRead: 570},
		},
		{
			Name:    "room for two",
			Problem: et.Limited(et.Problem(300, 200, et.Line), 1, 0, 2),
			Most:    machine.Work{RowsRead: 850},
		},
	}
}

func TestOptimumAndWork(t *testing.T) { et.Check(t, solver(), cases()...) }

func BenchmarkSolve(b *testing.B) { et.Measure(b, solver(), cases()...) }

func TestItDeclinesOtherCostsUnread(t *testing.T) {
	p := et.Problem(300, 300, et.Plane)
	m := et.Machine(t)
	outcome := new(Engine[float64]).Solve(p, m, 3*p.Places(costs.RowSide), new(answer.Answer[float64]))
	if outcome != answer.Declined || m.Work.RowsRead > 0 {
		t.Errorf("the outcome is %d, after %+v", outcome, m.Work)
	}
}
