package shortestpath

import (
	"math"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
)

func TestSearchesAlone(t *testing.T) {
	solve := func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		e := new(Engine[float64])
		e.Load(p, m, nil, out)
		e.Finish(math.MaxInt)
		return e.Conclude()
	}
	et.Check(t, solve, et.Case{Name: "wide", Problem: et.Problem(200, 230, et.Plane)})
}

func TestShortlistsBoundTheRest(t *testing.T) {
	p := et.Problem(300, 320, et.Blocks)
	e := new(Engine[float64])
	e.Load(p, et.Machine(t), nil, new(answer.Answer[float64]))
	e.Finish(math.MaxInt)
	e.LiftPrices(3)

	for row, list := range e.Rows {
		for col, price := range e.Price {
			if !slices.Contains(list.Cols, int32(col)) && p.Cost(row, col)-price < list.Bound-1e-9 {
				t.Fatalf("row %d leaves out column %d, which is under its bound", row, col)
			}
		}
	}
}
