package assign

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/matrix"
)

// largestCost is the greatest magnitude of an allowed pair's cost.
func (p problem) largestCost() (largest float64) {
	for _, cost := range slices.Concat(p.costs...) {
		if cost < inf {
			largest = max(largest, math.Abs(cost))
		}
	}
	return largest
}

// hugeCost draws an unmatched cost beside which the problem's costs vanish. It is 0 if the problem suits none.
func (p problem) hugeCost(rng *rand.Rand) float64 {
	if p.whole || p.largestCost() > 1e20 {
		return 0
	}
	return p.options.sign() * p.largestCost() * []float64{1e12, 1e18, 1e30}[rng.IntN(3)]
}

func TestAHugeUnmatchedCostGivesThePairsOfPartial(t *testing.T) {
	solvers := []*Solver{{}, withoutSmall()}
	eachSeed(t, 1000, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, []int{4, 12, 60}[rng.IntN(3)])
		if rng.IntN(2) == 0 {
			p.addLimits(rng, 2)
		}
		s, u := solvers[rng.IntN(2)], p.hugeCost(rng)
		if u == 0 {
			return
		}
		partial, huge := p.options, p.options
		partial.Partial, partial.UnmatchedCost = true, nil
		huge.Partial, huge.UnmatchedCost = false, &u
		for form, m := range p.forms(rng) {
			solveAndVerify(t, s, m, partial, name+" "+form)
			want := s.result.Total
			if solveAndVerify(t, s, m, huge, name+" "+form) < inf && !near(s.result.Total, want) {
				t.Fatalf("%s %s, %s: got a total of %v, want %v", name, form, describe(m, huge), s.result.Total, want)
			}
		}
	})
}

func TestAHugeRewardGivesTheCheapestOfTheSmallestMatchings(t *testing.T) {
	var s Solver
	eachSeed(t, 1000, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, []int{4, 12, 60}[rng.IntN(3)])
		p.addLimits(rng, 3)
		reward := -p.hugeCost(rng)
		if reward == 0 {
			return
		}
		p.options.Partial, p.options.UnmatchedCost = false, &reward
		for form, m := range p.forms(rng) {
			if solveAndVerify(t, &s, m, p.options, name+" "+form) == inf {
				continue
			}
			got, pairs := s.result.Total, len(s.result.Pairs)
			counted := p.options
			counted.UnmatchedCost, counted.PairCount = nil, new(pairs)
			solveAndVerify(t, &s, m, counted, name)
			if math.Abs(got-s.result.Total) > 1e-11*p.largestCost() {
				t.Fatalf("%s %s: got a total of %v, want %v", name, form, got, s.result.Total)
			}
			counted.PairCount = new(pairs - 1)
			if pairs > 0 && solveAndVerify(t, &s, m, counted, name) < inf {
				t.Fatalf("%s %s: %d pairs are more than the minima need", name, form, pairs)
			}
		}
	})
}

func TestAHugeExitRanksTheBestByPairsAndThenByTotal(t *testing.T) {
	m := matrix.Dense(3, 2, []float64{0.3, 0.1, 0.7, inf, 0.2, inf})
	for u, want := range map[float64][]float64{1e30: {0.3, 0.8, 0.1, 0.2, 0.3}, -1e30: {0, 0.1, 0.2, 0.3, 0.7}} {
		var s Solver
		solveAndVerify(t, &s, m, Options{UnmatchedCost: &u, Best: 5, Duals: true}, "the five best")
		got := []float64{s.result.Total}
		for _, other := range s.result.Alternatives {
			got = append(got, other.Total)
		}
		if !slices.EqualFunc(got, want, near) {
			t.Errorf("at %v the totals are %v, want %v", u, got, want)
		}
	}
}

func TestALiveProblemWithAHugeExitKeepsTheBestTotal(t *testing.T) {
	eachSeed(t, 200, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, 12)
		u := p.hugeCost(rng)
		if u == 0 {
			return
		}
		p.options.Partial, p.options.UnmatchedCost = false, &u
		partial := Options{Maximize: p.options.Maximize, Partial: true, Duals: true}
		l, err := NewLive(t.Context(), p.forms(rng)["rows"], p.options)
		if err != nil {
			t.Fatal(err)
		}
		for range 20 {
			row, col := rng.IntN(p.rows), rng.IntN(p.cols)
			p.costs[row][col] = []float64{inf, rng.Float64() * math.Abs(u) * 1e-31}[rng.IntN(2)]
			edit := Edit{Op: SetCost, Row: row, Col: col, Cost: p.options.sign() * p.costs[row][col]}
			result, err := l.Apply(t.Context(), edit)
			m := p.forms(rng)["rows"]
			if err == nil {
				err = Verify(t.Context(), m, result, p.options)
			}
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			var fresh Solver
			solveAndVerify(t, &fresh, m, partial, name)
			wrongTotal := math.Abs(result.Total-fresh.result.Total) > 1e-11*p.largestCost()
			if len(result.Pairs) != len(fresh.result.Pairs) || wrongTotal {
				t.Fatalf("%s: got a total of %v, want %v", name, result.Total, fresh.result.Total)
			}
		}
	})
}

func TestAHugeUnmatchedCostThatIsNotPaidLeavesTheProofStrong(t *testing.T) {
	costs := []float64{1.5, 4, 2, 3, 8, 2.5, 1, 1, 9}
	m := matrix.Dense(3, 3, costs)
	options := Options{RowMax: []int{2}, ColMax: []int{2}, UnmatchedCost: new(1e30), Duals: true}
	var s Solver
	solveAndVerify(t, &s, m, options, "two pairs each")
	costs[4] = -20
	if err := Verify(t.Context(), m, &s.result, options); err == nil {
		t.Error("the result was accepted, though an unused pair has become the cheapest")
	}
}
