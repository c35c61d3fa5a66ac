package capacitypath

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
		return e.Solve(p, m, out)
	}
}

func cases() []et.Case {
	return []et.Case{
		{
			Name:    "full",
			Problem: et.Limited(et.Problem(100, 100, et.Uniform), 3, 0, 3),
			Most:    machine.Work{RowsRead: 150, Searches: 430},
		},
		{
			Name:    "minima",
			Problem: et.Limited(et.Problem(120, 60, et.Plane), 2, 3, 6),
			Most:    machine.Work{Searches: 360},
		},
		{
			Name:    "exits",
			Problem: et.WithExit(et.Limited(et.Problem(100, 80, et.Plane), 2, 1, 3), 0.1),
			Most:    machine.Work{Searches: 290},
		},
	}
}

func TestOptimumAndWork(t *testing.T) { et.Check(t, solver(), cases()...) }

func BenchmarkSolve(b *testing.B) { et.Measure(b, solver(), cases()...) }
