package assign

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

var effort = flag.Int("effort", 1, "multiplies the number of seeds in the property tests")
var onlySeed = flag.Int("seed", -1, "the one seed that the property tests take")

// withoutSmall lets a test's small problems reach the other methods.
func withoutSmall() *Solver {
	s := new(Solver)
	s.floats.Override = func(chosen plan.Plan, _ func(plan.Method) bool) plan.Plan {
		return slices.DeleteFunc(chosen, func(step plan.Step) bool { return step.Method == plan.Hungarian })
	}
	return s
}

// eachSeed runs a property test once for each seed. The flags -short, -effort and -seed change which seeds.
// It always tries the further seeds, which have shown a fault or draw a rare case.
func eachSeed(t *testing.T, seeds int, test func(rng *rand.Rand, name string), further ...int) {
	t.Parallel()
	if testing.Short() {
		seeds /= 5
	}
	first, end := 0, seeds**effort
	if *onlySeed >= 0 {
		first, end = *onlySeed, *onlySeed+1
	}
	try := func(seed int) { test(rand.New(rand.NewPCG(uint64(seed), 7)), fmt.Sprint("seed ", seed)) }
	for seed := first; seed < end; seed++ {
		try(seed)
	}
	for _, seed := range further {
		try(seed)
	}
}

func TestAgainstBruteForce(t *testing.T) {
	solvers := []*Solver{{}, withoutSmall()}
	eachSeed(t, 4000, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, 6)
		if p.rows*p.cols <= 20 && rng.IntN(2) == 0 {
			p.addLimits(rng, 2)
		}
		want := p.bruteForce()
		for form, m := range p.forms(rng) {
			for _, s := range solvers {
				got := solveAndVerify(t, s, m, p.options, name+" "+form)
				if !near(got, want) && math.Abs(got-want) > 1e-14 {
					t.Fatalf("%s %s, %s: got %v, want %v", name, form, describe(m, p.options), got, want)
				}
			}
		}
	})
}

func TestEveryFormAndShardCountAgrees(t *testing.T) {
	solvers := []*Solver{{}, withoutSmall()}
	eachSeed(t, 300, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, 330)
		if rng.IntN(4) == 0 {
			p.addLimits(rng, []int{2, 5, 90}[rng.IntN(3)])
		}
		forms := p.forms(rng)
		want := solveAndVerify(t, solvers[0], forms["rows"], p.options, name)
		for form, m := range forms {
			for _, shards := range []int{1, 2, 3, 7} {
				p.options.Shards = shards
				if shards > 1 && p.options.hasLimits() {
					break
				}
				got := solveAndVerify(t, solvers[1], m, p.options, fmt.Sprint(name, " ", form, " ", shards))
				if !near(got, want) {
					t.Fatalf("%s %s, %d shards: got %v, want %v", name, form, shards, got, want)
				}
			}
		}
	})
}

func TestKernelsGiveTheSamePairs(t *testing.T) {
	eachSeed(t, 60, func(rng *rand.Rand, name string) {
		p, s := randomProblem(rng, 250), []*Solver{{}, withoutSmall()}[rng.IntN(2)]
		for form, m := range p.forms(rng) {
			var want [][2]int
			for k, table := range kernel.Available() {
				p.options.Kernel = table.Name
				solveAndVerify(t, s, m, p.options, name)
				if k > 0 && !slices.Equal(s.result.Pairs, want) {
					t.Fatalf("%s %s: %s gives other pairs", name, form, table.Name)
				}
				want = slices.Clone(s.result.Pairs)
			}
		}
	})
}

// Scaling integers up to the limit, and adding to the lowest digit, must change only that digit.
func TestLargeIntegersAreExact(t *testing.T) {
	var s Solver
	eachSeed(t, 400, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, []int{6, 150}[rng.IntN(2)])
		m, ok := p.forms(rng)["int32"]
		if !ok || p.rows*p.cols == 0 {
			return
		}
		if rng.IntN(3) == 0 {
			p.addLimits(rng, 2)
		}
		largest := int64(1)
		for _, cost := range matrix.SliceOf[int32](m.Values) {
			largest = max(largest, int64(cost), -int64(cost))
		}
		u := p.options.UnmatchedCost
		if u != nil {
			*u = math.Floor(*u)
			largest = max(largest, int64(math.Abs(*u)))
		}
		solveAndVerify(t, &s, m, p.options, name)
		want := s.result.Objective
		scale := int64(1) << int(58-math.Log2(float64(largest*int64(p.rows+p.cols))))
		var costs []int64
		for _, cost := range matrix.SliceOf[int32](m.Values) {
			costs = append(costs, int64(cost)*scale+rng.Int64N(3))
		}
		if u != nil {
			*u *= float64(scale)
		}
		solveAndVerify(t, &s, matrix.Dense(p.rows, p.cols, costs), p.options, name)
		if math.Round(s.result.Objective/float64(scale)) != want {
			t.Fatalf("%s: got %v × %d, want %v", name, s.result.Objective/float64(scale), scale, want)
		}
	})
}

func TestMatchFindsAsManyPairsAsPartial(t *testing.T) {
	var s Solver
	eachSeed(t, 200, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, []int{8, 200}[rng.IntN(2)])
		p.options.UnmatchedCost, p.options.Partial = nil, true
		for form, m := range p.forms(rng) {
			solveAndVerify(t, &s, m, p.options, name)
			want := len(s.result.Pairs)
			result, err := s.Match(context.Background(), m, p.options)
			if err == nil {
				err = VerifyMatch(context.Background(), m, result, p.options)
			}
			if err != nil || len(result.Pairs) != want || len(result.Cover.Rows)+len(result.Cover.Cols) != want {
				t.Fatalf("%s %s: %v; want %d pairs", name, form, err, want)
			}
		}
	})
}

func TestApproximateBoundsTheOptimum(t *testing.T) {
	s := withoutSmall()
	eachSeed(t, 150, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, 200)
		p.options.UnmatchedCost, p.options.Partial = nil, false
		for form, m := range p.forms(rng) {
			o := p.options
			best := solveAndVerify(t, s, m, o, name)
			o.Approximate, o.Shards = true, rng.IntN(3)
			got := solveAndVerify(t, s, m, o, name+" "+form)
			bound := o.sign() * s.result.Bound
			beatsOptimum := got < best && !near(got, best)
			falseBound := bound > best && !near(bound, best)
			if best < inf && (s.result.Status != Approximate || beatsOptimum || falseBound) {
				t.Fatalf("%s %s: %s, total %v, bound %v, optimum %v", name, form, s.result.Status, got, bound, best)
			}
		}
	})
}

func TestASolverForgetsItsLastProblem(t *testing.T) {
	var warm Solver
	eachSeed(t, 100, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, 200)
		warm.floats.Override = []*Solver{{}, withoutSmall()}[rng.IntN(2)].floats.Override
		for form, m := range p.forms(rng) {
			var cold Solver
			cold.floats.Override = warm.floats.Override
			solveAndVerify(t, &warm, m, p.options, name)
			solveAndVerify(t, &cold, m, p.options, name)
			samePairs := slices.Equal(warm.result.Pairs, cold.result.Pairs)
			if !samePairs || !reflect.DeepEqual(warm.result.RowDuals, cold.result.RowDuals) {
				t.Fatalf("%s %s: a warm solver gives another answer", name, form)
			}
		}
	})
}

func TestTwinsAreSolvedAsCapacitiesUnlessOneCellDiffers(t *testing.T) {
	s := withoutSmall()
	eachSeed(t, 100, func(rng *rand.Rand, name string) {
		p := problem{rows: 130 + 20*rng.IntN(3), cols: 130 + 20*rng.IntN(3), whole: rng.IntN(2) == 0}
		p.options = Options{Duals: true, Maximize: rng.IntN(2) == 0, Partial: rng.IntN(4) == 0}
		seeds := rng.Perm(200)
		twinRows := rng.IntN(2) == 0
		allowed := []float64{50, 50, 30, 0}[rng.IntN(4)]
		for row := range p.rows {
			p.costs = append(p.costs, nil)
			for col := range p.cols {
				kind, other := seeds[col]%7, row
				if twinRows {
					kind, other = seeds[row]%7, col
				}
				cost := 50 * math.Sin(float64((1+kind)*seeds[other]))
				if p.whole {
					cost = math.Floor(cost)
				}
				if cost > allowed {
					cost = inf
				}
				p.costs[row] = append(p.costs[row], cost)
			}
		}
		for _, twins := range []bool{true, false} {
			forms := p.forms(rng)
			want := solveAndVerify(t, s, forms["sparse"], p.options, name)
			for form, m := range forms {
				got := solveAndVerify(t, s, m, p.options, name+" "+form)
				shouldMerge := twins && want < inf && !p.options.Partial && !m.IsSparse()
				stats := s.result.Stats
				mergedOrByRounds := strings.Contains(stats.Plan, "repeats") || stats.Engine == "rounds"
				if !near(got, want) || shouldMerge && !mergedOrByRounds {
					t.Fatalf("%s %s: got %v from %s, want %v", name, form, got, s.result.Stats.Plan, want)
				}
			}
			p.costs[rng.IntN(p.rows)][rng.IntN(p.cols)] = -1000
		}
	})
}

// A sparse matrix starts from zero prices, so it is an independent answer.
func TestLimitsFromSampledPrices(t *testing.T) {
	s := withoutSmall()
	eachSeed(t, 100, func(rng *rand.Rand, name string) {
		p := problem{rows: 70 + rng.IntN(60), cols: 70 + rng.IntN(60), options: Options{Duals: true}}
		f, points := families[rng.IntN(len(families))], make([][2]float64, p.cols)
		for col := range points {
			points[col] = randomPoint(rng)
		}
		for row := range p.rows {
			p.costs = append(p.costs, nil)
			for at, col := randomPoint(rng), 0; col < p.cols; col++ {
				p.costs[row] = append(p.costs[row], f.cost(rng, at, points[col])+math.Floor(30*points[col][0]))
			}
		}
		p.whole = f.whole
		p.addLimits(rng, 4)
		forms := p.forms(rng)
		want := solveAndVerify(t, s, forms["sparse"], p.options, name)
		for form, m := range forms {
			if got := solveAndVerify(t, s, m, p.options, name+" "+form); !near(got, want) {
				t.Fatalf("%s %s: got %v, want %v", name, form, got, want)
			}
		}
	})
}
