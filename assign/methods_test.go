package assign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/solve"
	"github.com/kmd-solver/kmd/matrix"
)

// forcing returns a solver that tries a method first, with no limit on its work, on the first problem that it accepts.
// That is the caller's, or one that a restatement makes of it. accepted is set if there was one.
func forcing(method plan.Method, accepted *bool) *Solver {
	ample := plan.Budget{RowsRead: 1 << 30, Bids: 1 << 30, Attempts: 8, SlowRounds: 99, Entries: 1 << 30}
	ample.Groups = [2]int{50, 50}
	step := plan.Step{Method: method, Budget: ample}
	override := func(chosen plan.Plan, accepts func(plan.Method) bool) plan.Plan {
		if *accepted || !accepts(method) {
			return chosen
		}
		*accepted = true
		return slices.Insert(chosen, 0, step)
	}
	return &Solver{floats: solve.Solver[float64]{Override: override}, integers: &solve.Solver[int64]{Override: override}}
}

// anyProblem draws from every kind of costs and every option.
func anyProblem(rng *rand.Rand, most int) (matrix.Matrix, Options) {
	p := randomProblem(rng, most)
	if rng.IntN(3) == 0 {
		p.addLimits(rng, 4)
	}
	some := func() float64 {
		if p.rows*p.cols == 0 {
			return 1
		}
		return min(1e3, p.costs[rng.IntN(p.rows)][rng.IntN(p.cols)])
	}
	if rng.IntN(3) == 0 {
		p.addGoals(rng, some)
	}
	if rng.IntN(5) == 0 {
		p.addMasses(rng)
	}
	p.options.Even = rng.IntN(5) == 0 && !p.options.hasMasses() && p.options.Best == 0
	if rng.IntN(6) == 0 {
		p.options.MissingCost = nil
		return randomPoints(rng, p.rows, p.cols), p.options
	}
	if rng.IntN(12) == 0 {
		m := p.withMissing(rng)
		return m, p.options
	}
	forms := p.forms(rng)
	if small, ok := forms["int32"]; ok && p.options.UnmatchedCost == nil && !p.options.hasMasses() && rng.IntN(3) == 0 {
		large := convert[int64](slices.Concat(p.costs...), int64(p.options.sign())<<36)
		return matrix.Dense(small.Rows, small.Cols, large), p.options
	}
	return forms[[]string{"rows", "rows", "columns", "sparse"}[rng.IntN(4)]], p.options
}

// matchAndVerify is solveAndVerify for a maximum matching, whose size it returns.
func matchAndVerify(t *testing.T, s *Solver, m matrix.Matrix, o Options, what string) float64 {
	t.Helper()
	o = Options{Maximize: o.Maximize, Threshold: o.Threshold, Duals: true, Threads: 1}
	result, err := s.Match(t.Context(), m, o)
	if err == nil {
		err = VerifyMatch(t.Context(), m, result, o)
	}
	if err != nil {
		t.Fatalf("%s, by %s: %v", what, s.trace, err)
	}
	return result.Total
}

// seedOfALine draws points on a line, which are too rare for a short run to be sure of.
const seedOfALine = 429

// Whatever the facts say, a method whose precondition holds must give the optimum, or leave it to a later one.
func TestEveryMethodOnEveryProblemThatItAccepts(t *testing.T) {
	var wasForced, gaveAnswer sync.Map
	t.Cleanup(func() {
		for method := plan.Method(1); method < plan.MethodCount && *onlySeed < 0; method++ {
			if _, ok := wasForced.Load(method); !ok {
				t.Errorf("method %d (%s) accepted no problem", method, solve.Name(method))
			}
			// A copy only prepares, and counting has no name, so neither is ever in a trace.
			if _, ok := gaveAnswer.Load(method); !ok && method != plan.Copy && method != plan.Counting {
				t.Errorf("method %d (%s) always declined", method, solve.Name(method))
			}
		}
	})
	eachSeed(t, 1500, func(rng *rand.Rand, name string) {
		m, o := anyProblem(rng, []int{5, 30}[rng.IntN(2)])
		o.Threads = 1
		if rng.IntN(4) == 0 {
			o.Start = spoil(rng, nil, m.Cols)
		}
		solveOrMatch := solveAndVerify
		if rng.IntN(8) == 0 {
			solveOrMatch = matchAndVerify
		}
		want := solveOrMatch(t, new(Solver), m, o, name)
		for method := plan.Method(1); method < plan.MethodCount; method++ {
			accepted := false
			forced := forcing(method, &accepted)
			what := fmt.Sprintf("%s, forcing method %d (%s)", name, method, solve.Name(method))
			if got := solveOrMatch(t, forced, m, o, what); !near(got, want) && math.Abs(got-want) > 1e-13 {
				t.Fatalf("%s, by %s: got %v, want %v", what, forced.trace, got, want)
			}
			if accepted {
				wasForced.Store(method, nil)
			}
			if slices.Contains(forced.trace.Methods(), method) {
				gaveAnswer.Store(method, nil)
			}
		}
	}, 10252, 23934, seedOfALine)
}
