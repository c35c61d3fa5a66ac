package assign

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/solve"
	"github.com/kmd-solver/kmd/matrix"
)

// changingPlans returns a solver that passes each plan through a function, in both number types.
func changingPlans(change func(plan.Plan) plan.Plan) *Solver {
	override := func(chosen plan.Plan, _ func(plan.Method) bool) plan.Plan { return change(chosen) }
	return &Solver{floats: solve.Solver[float64]{Override: override}, integers: &solve.Solver[int64]{Override: override}}
}

// lastResortsAlone leaves out every engine but the simplex and Dinic's, and the check of feasibility too.
func lastResortsAlone(chosen plan.Plan) plan.Plan {
	return slices.DeleteFunc(chosen, func(step plan.Step) bool {
		isFastEngine := step.Method >= plan.Hungarian && step.Method <= plan.AuctionWithLimits
		return isFastEngine || step.Method == plan.Feasibility
	})
}

// earlyHandOvers makes each auction stop at some random point, and leaves out the engines before it.
func earlyHandOvers(rng *rand.Rand) func(plan.Plan) plan.Plan {
	return func(chosen plan.Plan) plan.Plan {
		for k := range chosen {
			chosen[k].Budget.Bids = 1 + rng.IntN(2000)
		}
		return slices.DeleteFunc(chosen, func(step plan.Step) bool {
			return step.Method >= plan.Hungarian && step.Method < plan.Auction
		})
	}
}

func TestTheSimplexAgreesFromNothingAndAfterAHandOver(t *testing.T) {
	eachSeed(t, 1500, func(rng *rand.Rand, name string) {
		m, o := anyProblem(rng, []int{5, 30}[rng.IntN(2)])
		if rng.IntN(10) == 0 {
			p := randomProblem(rng, 200)
			if rng.IntN(2) == 0 {
				p.addLimits(rng, []int{2, 5, 90}[rng.IntN(3)])
			}
			m, o = p.forms(rng)[[]string{"rows", "columns", "sparse"}[rng.IntN(3)]], p.options
		}
		o.Threads = 1
		want := solveAndVerify(t, new(Solver), m, o, name)
		for _, s := range []*Solver{changingPlans(lastResortsAlone), changingPlans(earlyHandOvers(rng))} {
			if got := solveAndVerify(t, s, m, o, name); !near(got, want) && math.Abs(got-want) > 1e-13 {
				t.Fatalf("%s, by %s: got %v, want %v", name, s.trace, got, want)
			}
		}
	})
}

// The rows with no pairs have duals near 1 in the network, which must not set the scale of the tiny costs that are
// paid.
func TestTheSimplexProvesTinyCostsBesideIdleRows(t *testing.T) {
	m := matrix.Dense(4, 5, []float64{
		-1, inf, 1, 1, inf,
		0, inf, -8.497301588582404e-10, inf, 4.2486745292001026e-11,
		inf, inf, 2, 1, 1,
		1, 1, inf, inf, inf,
	})
	o := Options{
		UnmatchedCost: new(1.5469407451040905e-10), Duals: true,
		RowMax: []int{0, 2, 1, 1}, ColMin: []int{1, 0, 0, 0, 1}, ColMax: []int{4, 3, 2, 0, 3},
	}
	solveAndVerify(t, new(Solver), m, o, "tiny costs")
}
