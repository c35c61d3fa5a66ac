package primaldual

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
		return e.Solve(p, m, 10, 40_000, out)
	}
}

func cases() []et.Case {
	return []et.Case{
		{
			Name:    "one-to-one",
			Problem: et.Problem(400, 400, et.Levels),
			Most:    machine.Work{RowsRead: 4100, Searches: 5},
		},
		{
			Name:    "minima",
			Problem: et.Limited(et.Problem(400, 60, et.Levels), 3, 18, 22),
			Most:    machine.Work{RowsRead: 5000, Searches: 6},
		},
		{
			Name:    "exits",
			Problem: et.WithExit(et.Limited(et.Problem(300, 100, et.Levels), 2, 1, 7), 0.5),
			Most:    machine.Work{RowsRead: 2600},
		},
	}
}

func TestOptimumAndWork(t *testing.T) { et.Check(t, solver(), cases()...) }

func BenchmarkSolve(b *testing.B) { et.Measure(b, solver(), cases()...) }

func TestItHandsOnCostsOfManyLevels(t *testing.T) {
	p := et.Problem(400, 400, et.Plane)
	m := et.Machine(t)
	outcome := new(Engine[float64]).Solve(p, m, 0, 40_000, new(answer.Answer[float64]))
	if outcome != answer.Priced || m.Work.RowsRead > 8000 {
		t.Errorf("the outcome is %d, after %+v", outcome, m.Work)
	}
}

func TestARowMakesItsMinimumThoughAnExitIsCheaper(t *testing.T) {
	p := et.WithExit(et.Limited(et.Problem(60, 40, et.Levels), 2, 0, 2), -1)
	for row := range p.Limits[costs.RowSide].Min {
		p.Limits[costs.RowSide].Min[row] = 1
	}
	et.Check(t, solver(), et.Case{Name: "one of two", Problem: p})
}
