package columnpath

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
)

// budget is 60 passes over the rows.
func budget(p *costs.Problem[float64]) int { return 60 * p.Places(costs.RowSide) }

func solver() et.Solve {
	e := new(Engine[float64])
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		return e.Solve(p, m, nil, budget(p), out)
	}
}

func cases() []et.Case {
	return []et.Case{
		{
			Name:    "exact sizes",
			Problem: et.Limited(et.Problem(1000, 10, et.Plane), 1, 0, 100),
			Most:    machine.Work{RowsRead: 20000, Searches: 150},
		},
		{
			Name:    "minima and room",
			Problem: et.Limited(et.Problem(1000, 10, et.Plane), 1, 80, 130),
			Most:    machine.Work{Searches: 75},
		},
		{
			Name:    "several each",
			Problem: et.Limited(et.Problem(400, 40, et.Uniform), 3, 20, 33),
			Most:    machine.Work{Searches: 57},
		},
		{
			Name:    "exits",
			Problem: et.WithExit(et.Limited(et.Problem(600, 8, et.Plane), 2, 50, 140), 0.3),
			Most:    machine.Work{Searches: 23},
		},
	}
}

func TestOptimumAndWork(t *testing.T) { et.Check(t, solver(), cases()...) }

func BenchmarkSolve(b *testing.B) { et.Measure(b, solver(), cases()...) }

func TestItsOwnPricesNeedFewSearches(t *testing.T) {
	p := et.Limited(et.Problem(1000, 10, et.Plane), 1, 0, 100)
	m := et.Machine(t)
	out := new(answer.Answer[float64])
	e := new(Engine[float64])
	e.Solve(p, m, nil, budget(p), out)
	first := slices.Clone(out.Duals[costs.ColSide])
	m.Work = machine.Work{}
	out.Reset()
	et.Optimal(t, p, out, e.Solve(p, m, first, budget(p), out))
	if m.Work.Searches > 10 {
		t.Errorf("%+v", m.Work)
	}
}

func TestWholeCostsGetWholePricesFromAnyStart(t *testing.T) {
	p := et.Limited(et.Problem(200, 4, et.Blocks), 1, 0, 50)
	p.Whole = true
	out := new(answer.Answer[float64])
	first := []float64{-0.1, -0.3, -0.6, -0.8}
	et.Optimal(t, p, out, new(Engine[float64]).Solve(p, et.Machine(t), first, budget(p), out))
	for col, price := range out.Duals[costs.ColSide] {
		if price != math.Floor(price) {
			t.Errorf("column %d has a price of %v", col, price)
		}
	}
}

func TestItHandsOnItsPricesAtItsBudget(t *testing.T) {
	const rows = 1000
	// Every row wants the same column most, so each search passes through many.
	product := func(row, col [2]float64, _ *rand.Rand) float64 { return row[0] * col[0] }
	p := et.Limited(et.Problem(rows, 250, product), 1, 0, 4)
	m := et.Machine(t)
	outcome := new(Engine[float64]).Solve(p, m, nil, budget(p), new(answer.Answer[float64]))
	if outcome != answer.Priced {
		t.Errorf("the outcome is %d", outcome)
	}
	et.WithinWork(t, m.Work, machine.Work{RowsRead: 65 * rows})
}
