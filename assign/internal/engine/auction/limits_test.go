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

func solver() et.Solve {
	e := new(WithLimits[float64])
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		return e.Solve(p, m, nil, out)
	}
}

func cases() []et.Case {
	return []et.Case{
		{Name: "full", Problem: et.Limited(et.Problem(300, 300, et.Plane), 3, 0, 3), Most: machine.Work{Bids: 18000, Searches: 2}},
		{Name: "minima and room", Problem: et.Limited(et.Problem(400, 200, et.Plane), 3, 2, 7), Most: machine.Work{Bids: 8000, Searches: 2}},
		{Name: "plateaus", Problem: et.Limited(et.Problem(400, 200, et.Blocks), 2, 0, 5), Most: machine.Work{RowsRead: 8600, Bids: 24000}},
		{Name: "exits", Problem: et.WithExit(et.Limited(et.Problem(300, 200, et.Plane), 3, 1, 5), 0.05), Most: machine.Work{Bids: 4800}},
	}
}

func TestOptimumAndWork(t *testing.T) { et.Check(t, solver(), cases()...) }

func BenchmarkSolve(b *testing.B) { et.Measure(b, solver(), cases()...) }

// The proof would hide an auction that leaves the matching far from optimal.
func TestAPhasePlacesEveryUnitWithinEpsilon(t *testing.T) {
	const epsilon = 0.001
	p, e := et.Limited(et.Problem(200, 100, et.Plane), 2, 1, 5), new(WithLimits[float64])
	e.loader.Load(&e.Lists, p, et.Machine(t), nil)
	e.units.Reset(p)
	if e.setQuotas(); !e.Phase(scaling.Phase{Epsilon: epsilon, Bids: 1e6, Effort: 1e6}) {
		t.Fatal("it did not settle")
	}
	for _, pair := range e.units.Pairs {
		for col := range e.units.ExitCol {
			held := slices.ContainsFunc(e.units.Of(pair.Row), func(own answer.Pair[float64]) bool { return own.Col == col })
			if gain := pair.Cost - e.price[pair.Col] - (p.Cost(int(pair.Row), int(col)) - e.price[col]); !held && gain > 2*epsilon {
				t.Fatalf("%v would gain %v in column %d", pair, gain, col)
			}
		}
	}
	for col, count := range e.units.Count {
		if count != e.columns[col].quota || count < e.units.Min[col] || count > e.units.Max[col] {
			t.Errorf("column %d has %d units and a quota of %d", col, count, e.columns[col].quota)
		}
	}
}
