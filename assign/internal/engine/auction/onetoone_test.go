package auction

import (
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
)

func oneToOneSolver() et.Solve {
	a := new(OneToOne[float64])
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		return a.Solve(p, m, Start[float64]{}, ample, out)
	}
}

func oneToOneCases() []et.Case {
	return []et.Case{
		{
			Name:    "uniform",
			Problem: et.Problem(600, 600, et.Uniform),
			Most:    machine.Work{RowsRead: 850, Bids: 8100, Searches: 170},
		},
		{
			Name:    "plane",
			Problem: et.Problem(600, 600, et.Plane),
			Most:    machine.Work{RowsRead: 3100, Bids: 30000, Searches: 210},
		},
		{
			Name:    "plateaus",
			Problem: et.Problem(600, 700, et.Blocks),
			Most:    machine.Work{RowsRead: 21000, Bids: 36000, Searches: 45},
		},
		{
			Name:    "exits",
			Problem: et.WithExit(et.Problem(500, 500, et.Plane), 0.08),
			Most:    machine.Work{RowsRead: 710, Bids: 1},
		},
	}
}

func TestOneToOneOptimumAndWork(t *testing.T) { et.Check(t, oneToOneSolver(), oneToOneCases()...) }

func BenchmarkOneToOne(b *testing.B) { et.Measure(b, oneToOneSolver(), oneToOneCases()...) }

// The searches would hide an auction that does nothing useful.
func TestTheAuctionEndsNearTheOptimum(t *testing.T) {
	for _, p := range []*costs.Problem[float64]{et.Problem(400, 400, et.Plane), et.Problem(400, 440, et.Blocks)} {
		a := new(OneToOne[float64])
		m := et.Machine(t)
		a.meter = newMeter(ample, m)
		a.load(p, m, nil, new(answer.Answer[float64]))
		gauge := a.Gauge()
		schedule := a.newSchedule(p, gauge, Start[float64]{})
		if !a.runPhases(&schedule) {
			t.Fatal("it did not settle")
		}

		tolerance := gauge.Width / 50
		if gauge.Whole {
			tolerance = max(tolerance, 1)
		}
		for row, best := range a.RowDuals() {
			gain := a.Value(int32(row)) - best
			if a.ColOfRow[row] < 0 || gain > tolerance {
				t.Fatalf("row %d in column %d would gain %v", row, a.ColOfRow[row], gain)
			}
		}
	}
}

// ample is a budget that no test uses up.
var ample = Budget{RowsRead: 1 << 30, Bids: 1 << 30, Attempts: 8}
