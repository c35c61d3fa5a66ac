package reduce_test

import (
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/kernel"
)

// solveInParts solves the partial problem, and reports whether its duals can be raised to the problem's exit.
func solveInParts(t *testing.T, p *problem) (out *solution, raised bool) {
	t.Helper()
	p.Range = kernel.Range{MostFinite: 9, HasInf: true}
	p.Surveyed = true
	partial := *p
	partial.Exit = inf
	out = search(t, reduce.Unweighted(p, p.Limits[costs.RowSide].Max))
	if out.ShortBy == 0 {
		out = search(t, partial)
	} else {
		parts := reduce.Split(&partial, out)
		out.Pairs = nil
		out.ZeroDuals(p.Shape())
		for k, part := range parts.Problems {
			out.Absorb(search(t, part), parts.Placement[k], true)
		}
		parts.Join(&partial, out)
	}
	return out, new(reduce.ExitMover[float64]).RaiseExit(p, out)
}

// crowded has three rows that share two columns, beside two rows with columns to spare.
func crowded() *problem {
	return dense(
		[]float64{4, 2, inf, inf, inf},
		[]float64{3, 5, inf, inf, inf},
		[]float64{1, 6, inf, inf, inf},
		[]float64{0, 0, 7, 8, 9},
		[]float64{0, 1, 5, 9, 8},
	)
}

func TestPartsJoinToTheOptimumAtAFarExit(t *testing.T) {
	// Row 0 cannot have two pairs without column 2, so that pair lies between the parts, and meets both its minima.
	between := et.Limited(dense(
		[]float64{4, inf, 9},
		[]float64{3, inf, inf},
		[]float64{0, 1, 2},
	), 2, 0, 1)
	between.Limits[costs.ColSide].Max[2] = 3
	between.Limits[costs.ColSide].Min[2] = 2
	between.Limits[costs.RowSide].Min[0] = 1

	problems := map[string]*problem{
		"one-to-one":     crowded(),
		"limits":         et.Limited(crowded(), 2, 0, 2),
		"a pair between": between,
	}
	for name, p := range problems {
		t.Run(name, func(t *testing.T) {
			out, joined := solveInParts(t, et.WithExit(p, 1000))
			if !joined {
				t.Fatal("the exit was taken to be near")
			}
			et.Optimal(t, p, out, answer.Solved)
		})
	}
}

func TestRaiseExitRefusesANearExit(t *testing.T) {
	// The only full matching costs 27, and with one exit the other rows cost nothing.
	chain := dense(
		[]float64{9, 0, inf},
		[]float64{inf, 9, 0},
		[]float64{inf, inf, 9},
	)
	if out, joined := solveInParts(t, et.WithExit(chain, 26)); joined {
		t.Errorf("a total of %v was accepted, and the optimum is 26", et.Total(out.Pairs))
	}
}
