package assign

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/matrix"
)

// spoil returns prices that are some way from the right ones, which may be missing.
func spoil(rng *rand.Rand, right []float64, cols int) []float64 {
	prices := make([]float64, cols)
	copy(prices, right)
	wild := func() float64 {
		return []float64{0, 1, 1e9, 0x1p53, 0x1p63, 1e30, 1e300, math.MaxFloat64, 5e-324}[rng.IntN(9)] *
			(2*rng.Float64() - 1)
	}
	offset := wild()
	kind := rng.IntN(6)
	for col := range prices {
		switch {
		case kind == 1:
			prices[col] *= 1 + rng.NormFloat64()/100
		case kind == 2:
			prices[col] += offset
		case kind == 3, kind == 4 && rng.IntN(cols) < 2:
			prices[col] = wild()
		case kind == 5:
			prices[col] = prices[rng.IntN(cols)]
		}
	}
	return prices
}

func TestAnyStartGivesTheOptimum(t *testing.T) {
	s := withoutSmall()
	eachSeed(t, 1500, func(rng *rand.Rand, name string) {
		m, o := anyProblem(rng, []int{6, 20, 20, 150}[rng.IntN(4)])
		cold, err := Solve(t.Context(), m, o)
		if err != nil {
			return
		}
		for range 2 {
			o.Start = spoil(rng, cold.ColDuals, m.Cols)
			got := solveAndVerify(t, s, m, o, name)
			want := o.sign() * cold.Objective
			if cold.Status == Infeasible {
				want = inf
			}
			if !near(got, want) && math.Abs(got-want) > 1e-12*number.Largest(cold.Costs) {
				t.Fatalf("%s, %s: got %v, want %v", name, describe(m, o), got, want)
			}
		}
	}, 21076)
}

func TestABadStartIsNamed(t *testing.T) {
	m := matrix.Dense(1, 2, []float64{1, 2})
	for want, start := range map[string][]float64{
		"`start` has 3 prices, but needs one for each of the 2 columns": {0, 0, 0},
		"`start` has 0 prices":           {},
		"`start` has NaN at position 1":  {0, math.NaN()},
		"`start` has -Inf at position 0": {-inf, 0},
	} {
		if _, err := Solve(t.Context(), m, Options{Start: start}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Match(t.Context(), m, Options{Start: []float64{0, 0}}); err == nil {
		t.Error("a matching took a start")
	}
}

// The start is the optimum of slightly different costs. It must reach the engine through every reduction on the way.
func TestAGoodStartSavesWorkAndABadOneCostsLittle(t *testing.T) {
	masses := func(count int) (of []float64) {
		for k := range count {
			of = append(of, float64(1+k%7)/float64(count))
		}
		return of
	}
	for name, c := range map[string]struct {
		rows, cols int
		options    Options
	}{
		"square":         {900, 900, Options{}},
		"wide":           {800, 900, Options{}},
		"tall":           {900, 800, Options{}},
		"maximized":      {900, 900, Options{Maximize: true}},
		"with an exit":   {900, 900, Options{UnmatchedCost: new(4.1)}},
		"with a seed":    {900, 900, Options{Seed: new(1)}},
		"a pair count":   {700, 700, Options{PairCount: new(600)}},
		"few groups":     {8000, 20, Options{RowMin: []int{1}, ColMax: []int{410}}},
		"few rows":       {20, 8000, Options{RowMin: []int{390}}},
		"three each":     {600, 600, Options{RowMin: []int{3}, ColMax: []int{3}}},
		"masses":         {700, 700, Options{RowMass: masses(700), ColMass: masses(700)}},
		"masses, tall":   {1400, 700, Options{RowMass: masses(1400), ColMass: masses(700)}},
		"masses, a cost": {700, 700, Options{RowMass: masses(700), UnmatchedCost: new(4.1)}},
	} {
		t.Run(name, func(t *testing.T) {
			c.options.Duals, c.options.Threads = true, 1
			var s Solver
			work := func(m matrix.Matrix, start []float64) int {
				c.options.Start = start
				solveAndVerify(t, &s, m, c.options, name)
				done := s.machine.Work
				return done.RowsRead + done.Bids + done.Searches + done.Pivots
			}
			work(et.Matrix(c.rows, c.cols, farApart), nil)
			start := slices.Clone(s.result.ColDuals)
			moved := et.Matrix(c.rows, c.cols, func(a, b [2]float64, rng *rand.Rand) float64 {
				return farApart([2]float64{a[0] + math.Sin(1e4*a[1])/2000, a[1]}, b, rng)
			})

			cold, warm := work(moved, nil), work(moved, start)
			if plan := s.result.Stats.Plan; !strings.Contains(plan, "start") || 3*warm > 2*cold {
				t.Errorf("%s took %d from a start, and %d from none", plan, warm, cold)
			}
			slices.Reverse(start)
			if wrong := work(moved, start); 4*wrong > 5*cold {
				t.Errorf("%s took %d from a wrong start, and %d from none", s.result.Stats.Plan, wrong, cold)
			}
		})
	}
}
