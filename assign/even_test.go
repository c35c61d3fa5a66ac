package assign

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/matrix"
)

func sumOfSquares(loads [2][]int32) (sum float64) {
	for _, side := range loads {
		for _, load := range side {
			sum += float64(load * load)
		}
	}
	return sum
}

// evenSquares solves and verifies a problem, and returns the result's sum of squared loads.
func evenSquares(t *testing.T, s *Solver, m matrix.Matrix, o Options, what string) float64 {
	t.Helper()
	solveAndVerify(t, s, m, o, what)
	loads := [2][]int32{make([]int32, m.Rows), make([]int32, m.Cols)}
	for _, pair := range s.result.Pairs {
		loads[rowSide][pair[rowSide]]++
		loads[colSide][pair[colSide]]++
	}
	return sumOfSquares(loads)
}

// tiedProblem draws whole costs that take few values, with any limits and goals.
func tiedProblem(rng *rand.Rand, rows, cols, mostPairs int) problem {
	p := problem{rows: rows, cols: cols, whole: true, options: Options{Duals: true, Maximize: rng.IntN(2) == 0}}
	values := 1 + rng.IntN(3)
	allowed := []float64{1, 0.7, 3 / float64(cols)}[rng.IntN(3)]
	for row := range rows {
		p.costs = append(p.costs, make([]float64, cols))
		for col := range cols {
			p.costs[row][col] = float64(rng.IntN(values) + row%2)
			if rng.Float64() >= allowed {
				p.costs[row][col] = inf
			}
		}
	}
	if rng.IntN(8) > 0 {
		p.addLimits(rng, mostPairs)
	}
	switch rng.IntN(4) {
	case 0:
		p.options.Partial = true
	case 1:
		p.options.UnmatchedCost = new(p.options.sign() * []float64{0, 0.5, 1, -1, 1e9}[rng.IntN(5)])
	}
	p.addGoals(rng, func() float64 { return float64(rng.IntN(4)) })
	p.options.Best = 0
	p.options.Even = true
	return p
}

func TestEvenLoadsAgainstBruteForce(t *testing.T) {
	s := new(Solver)
	eachSeed(t, 3000, func(rng *rand.Rand, name string) {
		p := tiedProblem(rng, 1+rng.IntN(4), 1+rng.IntN(4), 3)
		forms := p.forms(rng)
		if rng.IntN(5) == 0 {
			forms = map[string]matrix.Matrix{"missing": p.withMissing(rng)}
		}
		want := p.ranking()
		for form, m := range forms {
			got := evenSquares(t, s, m, p.options, name+" "+form)
			if len(want) > 0 && got != want[0].squares {
				t.Fatalf("%s %s, %s: got %v, want %v", name, form, describeGoals(m, p.options), got, want[0].squares)
			}
		}
	}, 20883)
}

// Tenths tie where their multiples of ten do, though rounding hides it. Each form also leads to other first pairs.
func TestEvenLoadsAgreeInEveryFormAndAsTenths(t *testing.T) {
	s := new(Solver)
	eachSeed(t, 150, func(rng *rand.Rand, name string) {
		p := tiedProblem(rng, 1+rng.IntN(150), 1+rng.IntN(150), 1+rng.IntN(12))
		forms := p.forms(rng)
		want := evenSquares(t, s, forms["columns"], p.options, name)
		for form, m := range forms {
			if got := evenSquares(t, s, m, p.options, name+" "+form); got != want {
				t.Fatalf("%s %s, %s: got %v, want %v", name, form, describeGoals(m, p.options), got, want)
			}
		}

		tenths := matrix.SliceOf[float64](forms["rows"].Values)
		for k := range tenths {
			tenths[k] /= 10
		}
		for _, option := range []**float64{&p.options.Threshold, &p.options.UnmatchedCost} {
			if *option != nil {
				*option = new(**option / 10)
			}
		}
		if got := evenSquares(t, s, forms["rows"], p.options, name+" tenths"); got != want {
			t.Fatalf("%s, %s: got %v as tenths, want %v", name, describeGoals(forms["rows"], p.options), got, want)
		}
	}, 1075)
}

// The costs differ by far more than rounding, and by less than the first tolerance.
func TestEvenLoadsAreNotBoughtWithNearTies(t *testing.T) {
	const people, rooms = 60, 3
	m := matrix.Dense(people, rooms, slices.Repeat([]float64{1, 1 + 1e-13, 1}, people))
	o := Options{ColMax: []int{people}, Even: true, Duals: true}
	if got := evenSquares(t, new(Solver), m, o, "near ties"); got != people+people*people/2 {
		t.Errorf("the squares sum to %v", got)
	}
}

func TestEvenLoadsOfPointsAreThoseOfTheirMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	lattice := func(count int) (points []float64) {
		for range 2 * count {
			points = append(points, math.Floor(6*rng.Float64()))
		}
		return points
	}
	// They are too many to be written out, and more tie for a point than a tree is first asked for.
	points := matrix.Between(lattice(2200), lattice(2000), 2, "cityblock")
	o := Options{RowMin: []int{1}, ColMax: []int{5}, Threshold: new(3.0), Even: true, Duals: true}
	s := new(Solver)
	got := evenSquares(t, s, points, o, "points")
	if plan := s.result.Stats.Plan; !strings.HasPrefix(plan, "even") {
		t.Errorf("the plan is %s", plan)
	}
	if want := evenSquares(t, s, writtenOut(points), o, "matrix"); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEvenLoadsTakeOnePassAndFewPhases(t *testing.T) {
	const people, rooms = 6000, 40
	m := et.Matrix(people, rooms, func(_, _ [2]float64, rng *rand.Rand) float64 { return float64(rng.IntN(3)) })
	o := Options{RowMin: []int{1}, ColMax: []int{people}, Duals: true, Threads: 1}
	var s Solver
	uneven := evenSquares(t, &s, m, o, "uneven")
	plain := s.machine.Work
	o.Even = true
	if got := evenSquares(t, &s, m, o, "even"); got != people+people*people/rooms || got == uneven {
		t.Errorf("the squares sum to %v, and to %v without even", got, uneven)
	}
	et.WithinWork(t, s.machine.Work, machine.Work{RowsRead: plain.RowsRead + people, Searches: plain.Searches + 5})
}

func TestEvenRefusesWhatItCannotMean(t *testing.T) {
	m := matrix.Dense(1, 1, []float64{1})
	for want, o := range map[string]Options{"masses": {RowMass: []float64{1}}, "`best`": {Best: 2}} {
		o.Even = true
		if _, err := Solve(t.Context(), m, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := NewLive(t.Context(), m, Options{Even: true}); err == nil {
		t.Error("a live problem took even")
	}
}
