package reduce_test

import (
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
)

const filler = 9

func solveWithoutFillers(t *testing.T, p *problem) (out *solution, refilled bool) {
	t.Helper()
	p.Range.MostFinite = filler
	var thinner reduce.Thinner[float64]
	cheap, _ := thinner.Thin(p, et.Machine(t), filler-1, p.Matrix.Values.Len())
	var f reduce.Filler[float64]
	inner, ok := f.Cap(p, &cheap, filler)
	if !ok {
		t.Fatal("the greatest cost was not taken as the filler")
	}
	out = new(solution)
	return out, f.Refill(p, et.Machine(t), search(t, inner), out)
}

// oneCheapColumn has four rows and four columns.
func oneCheapColumn() *problem {
	return dense(
		[]float64{1, filler, filler, filler},
		[]float64{2, filler, filler, filler},
		[]float64{3, filler, filler, filler},
		[]float64{4, filler, filler, filler},
	)
}

func TestRefillPlacesTheRowsThatExit(t *testing.T) {
	for name, p := range map[string]*problem{
		"one-to-one":      oneCheapColumn(),
		"two pairs a row": et.Limited(oneCheapColumn(), 2, 0, 2),
		"minima that the rows which exit can just meet": withColumnLimits(
			oneCheapColumn(), []int32{0, 0, 1, 2}, []int32{1, 4, 4, 4},
		),
		"a row that must swap": dense(
			[]float64{1, filler, filler},
			[]float64{2, filler, filler},
			[]float64{3, filler, inf},
		),
	} {
		t.Run(name, func(t *testing.T) {
			out, refilled := solveWithoutFillers(t, p)
			if !refilled {
				t.Fatal("it found no places")
			}
			et.Optimal(t, p, out, answer.Solved)
		})
	}
}

func TestRefillRefusesWhatItCannotComplete(t *testing.T) {
	for name, p := range map[string]*problem{
		"no row exits, and columns have minima": et.Limited(oneCheapColumn(), 1, 1, 4),
		"the row that exits is forbidden the place that is left": dense(
			[]float64{1, filler},
			[]float64{2, inf},
		),
	} {
		if out, refilled := solveWithoutFillers(t, p); refilled {
			t.Errorf("%s: it accepted %v", name, out.Pairs)
		}
	}
}

func withColumnLimits(p *problem, least, most []int32) *problem {
	et.Limited(p, 1, 0, 0)
	p.Limits[costs.ColSide] = costs.Limits{Min: least, Max: most}
	return p
}
