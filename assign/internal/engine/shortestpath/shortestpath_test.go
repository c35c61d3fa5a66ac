package shortestpath

import (
	"math"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
)

func solver() et.Solve {
	e := new(Engine[float64])
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		return e.Auction(p, m, nil, 0, out)
	}
}

func cases() []et.Case {
	return []et.Case{
		{Name: "uniform", Problem: et.Problem(600, 600, et.Uniform), Most: machine.Work{RowsRead: 850, Bids: 8100, Searches: 170}},
		{Name: "plane", Problem: et.Problem(600, 600, et.Plane), Most: machine.Work{RowsRead: 3100, Bids: 30000, Searches: 210}},
		{Name: "plateaus", Problem: et.Problem(600, 700, et.Blocks), Most: machine.Work{RowsRead: 21000, Bids: 36000, Searches: 45}},
		{Name: "exits", Problem: et.WithExit(et.Problem(500, 500, et.Plane), 0.08), Most: machine.Work{RowsRead: 710, Bids: 1}},
	}
}

func TestOptimumAndWork(t *testing.T) { et.Check(t, solver(), cases()...) }

func BenchmarkSolve(b *testing.B) { et.Measure(b, solver(), cases()...) }

func TestSearchesAlone(t *testing.T) {
	et.Check(t, new(Engine[float64]).Solve, et.Case{Name: "wide", Problem: et.Problem(200, 230, et.Plane)})
}

// The searches would hide an auction that does nothing useful.
func TestTheAuctionEndsNearTheOptimum(t *testing.T) {
	for _, p := range []*costs.Problem[float64]{et.Problem(400, 400, et.Plane), et.Problem(400, 440, et.Blocks)} {
		e, out := new(Engine[float64]), new(answer.Answer[float64])
		e.load(p, et.Machine(t), nil, out)
		gauge := e.Gauge()
		schedule := scaling.Start(scaling.Problem{Gauge: gauge, Range: p.Range, Exit: p.Exit, Rows: len(e.Rows)})
		if !e.runPhases(&schedule) {
			t.Fatal("it did not settle")
		}
		for row, best := range e.RowDuals() {
			if gain := e.Value(int32(row)) - best; e.ColOfRow[row] < 0 || gain > max(gauge.Width/50, float64(number.Bit(gauge.Whole))) {
				t.Fatalf("row %d in column %d would gain %v", row, e.ColOfRow[row], gain)
			}
		}
	}
}

func TestShortlistsBoundTheRest(t *testing.T) {
	p, e := et.Problem(300, 320, et.Blocks), new(Engine[float64])
	e.load(p, et.Machine(t), nil, new(answer.Answer[float64]))
	e.finish(math.MaxInt)
	e.LiftPrices(3)
	for row, list := range e.Rows {
		for col, price := range e.Price {
			if !slices.Contains(list.Cols, int32(col)) && p.Cost(row, col)-price < list.Bound-1e-9 {
				t.Fatalf("row %d leaves out column %d, which is under its bound", row, col)
			}
		}
	}
}
