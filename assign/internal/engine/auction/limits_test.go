package auction

import (
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
)

func limitsSolver() et.Solve {
	a := new(WithLimits[float64])
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		return a.Solve(p, m, Start[float64]{}, ample, out)
	}
}

func limitsCases() []et.Case {
	return []et.Case{
		{
			Name:    "full",
			Problem: et.Limited(et.Problem(300, 300, et.Plane), 3, 0, 3),
			Most:    machine.Work{Bids: 18000, Searches: 2},
		},
		{
			Name:    "minima and room",
			Problem: et.Limited(et.Problem(400, 200, et.Plane), 3, 2, 7),
			Most:    machine.Work{Bids: 8000, Searches: 2},
		},
		{
			Name:    "plateaus",
			Problem: et.Limited(et.Problem(400, 200, et.Blocks), 2, 0, 5),
			Most:    machine.Work{RowsRead: 8600, Bids: 24000},
		},
		{
			Name:    "exits",
			Problem: et.WithExit(et.Limited(et.Problem(300, 200, et.Plane), 3, 1, 5), 0.05),
			Most:    machine.Work{Bids: 4800},
		},
	}
}

func TestWithLimitsOptimumAndWork(t *testing.T) { et.Check(t, limitsSolver(), limitsCases()...) }

func BenchmarkWithLimits(b *testing.B) { et.Measure(b, limitsSolver(), limitsCases()...) }

// The proof would hide an auction that leaves the matching far from optimal.
func TestAPhasePlacesEveryUnitWithinEpsilon(t *testing.T) {
	const epsilon = 0.001
	p := et.Limited(et.Problem(200, 100, et.Plane), 2, 1, 5)
	a := new(WithLimits[float64])
	a.loader.Load(&a.Lists, p, et.Machine(t), nil)
	a.meter = newMeter(ample, a.Machine)
	a.units.Reset(p)
	a.setQuotas()
	if !a.Phase(scaling.Phase{Epsilon: epsilon, Bids: 1e6, Effort: 1e6}) {
		t.Fatal("it did not settle")
	}
	for _, pair := range a.units.Pairs {
		for col := range a.units.ExitCol {
			inCol := func(own answer.Pair[float64]) bool { return own.Col == col }
			held := slices.ContainsFunc(a.units.Of(pair.Row), inCol)
			gain := pair.Cost - a.price[pair.Col] - (p.Cost(int(pair.Row), int(col)) - a.price[col])
			if !held && gain > 2*epsilon {
				t.Fatalf("%v would gain %v in column %d", pair, gain, col)
			}
		}
	}
	for col, count := range a.units.Count {
		if count != a.columns[col].quota || count < a.units.Min[col] || count > a.units.Max[col] {
			t.Errorf("column %d has %d units and a quota of %d", col, count, a.columns[col].quota)
		}
	}
}
