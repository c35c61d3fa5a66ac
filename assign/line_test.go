package assign

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/matrix"
)

// pointsOnLine draws two samples. Their numbers may repeat, have decimals that floats round, or be far from 0.
func pointsOnLine(rng *rand.Rand, rows, cols int) matrix.Matrix {
	steps := []float64{1, 3, 10, 100, 1e15}[rng.IntN(5)]
	origin := []float64{0, 0, 1e6}[rng.IntN(3)]
	var samples [2][]float64
	for side, count := range [2]int{rows, cols} {
		mean, spread := rng.NormFloat64(), 0.2+rng.Float64()
		for range count {
			samples[side] = append(samples[side], origin+math.Round(steps*(mean+spread*rng.NormFloat64()))/steps)
		}
	}
	return matrix.Between(samples[0], samples[1], 1, []string{"euclidean", "sqeuclidean", "cityblock"}[rng.IntN(3)])
}

func drawMaxima(rng *rand.Rand, count int) []int {
	maxima := make([]int, count)
	for k := range maxima {
		maxima[k] = rng.IntN(4)
	}
	return maxima
}

func TestALineIsSolvedBySortingAloneAndAgreesWithItsMatrix(t *testing.T) {
	var s Solver
	eachSeed(t, 3000, func(rng *rand.Rand, name string) {
		size := []int{4, 12, 60}[rng.IntN(3)]
		p := problem{rows: 1 + rng.IntN(size), cols: 1 + rng.IntN(size), options: Options{Duals: true}}
		o := &p.options
		switch rng.IntN(4) {
		case 0:
			o.UnmatchedCost = new([]float64{0.5, 0.05, rng.Float64(), -1, 0, 30}[rng.IntN(6)])
		case 1:
			o.Partial = true
		}
		if rng.IntN(2) == 0 {
			o.Threshold = new([]float64{0, 0.3, 1, 2 * rng.Float64()}[rng.IntN(4)])
		}
		switch rng.IntN(6) {
		case 0:
			o.RowMax = drawMaxima(rng, p.rows)
		case 1:
			o.ColMax = drawMaxima(rng, p.cols)
		case 2, 3:
			p.addMasses(rng)
		}

		m := pointsOnLine(rng, p.rows, p.cols)
		want := solveAndVerify(t, new(Solver), writtenOut(m), *o, name)
		got := solveAndVerify(t, &s, m, *o, name)
		tolerance := 1e-12
		if o.hasMasses() {
			tolerance = 1e-5 // Either solve may leave what float32 has rounded.
		}
		if !near(got, want) && math.Abs(got-want) > tolerance {
			t.Fatalf("%s, by %s: got %v, want %v", name, s.trace, got, want)
		}
		// The engine checks its own proof, so a fault in it would show only as a solve by another.
		isSorted := s.result.Stats.Engine == "line" || s.result.Status == Infeasible
		fixesAmount := o.hasMasses() && (o.MovedMass != nil || o.Partial || strings.Contains(s.result.Stats.Plan, "exit"))
		if !isSorted && !fixesAmount && s.result.Stats.Engine != "empty" && len(s.result.Pairs) > 0 {
			t.Fatalf("%s: the plan is %s", name, s.trace)
		}
	})
}

func normalSample(seed uint64, count int, mean float64) []float64 {
	rng := rand.New(rand.NewPCG(seed, 1))
	sample := make([]float64, count)
	for k := range sample {
		sample[k] = mean + rng.NormFloat64()
	}
	return sample
}

func TestTheWorkOnALine(t *testing.T) {
	const treated, controls = 20_000, 30_000
	scores := func(metric string) matrix.Matrix {
		return matrix.Between(normalSample(1, treated, 0.5), normalSample(2, controls, 0), 1, metric)
	}
	masses := Options{RowMass: drawMasses(rand.New(rand.NewPCG(1, 1)), 4, treated), ColMass: []float64{1.5 / controls}}
	checkJobs(t,
		job{"scores", scores("euclidean"), Options{}, "line", machine.Work{Visits: 870_000}},
		job{"squares", scores("sqeuclidean"), Options{}, "line", machine.Work{Visits: 870_000}},
		job{
			"a caliper", scores("euclidean"), Options{Threshold: new(0.2), Partial: true},
			"line, line, parts, line, line", machine.Work{Visits: 1_800_000},
		},
		job{"three each", scores("euclidean"), Options{RowMax: []int{3}}, "line", machine.Work{Visits: 960_000}},
		job{"masses", scores("sqeuclidean"), masses, "masses, line", machine.Work{Visits: 5_000_000}},
	)
}

// Each of the verifier's ways to skip pairs of points must still find one dual that is too high.
func TestVerifyFindsOneHighDualAmongPoints(t *testing.T) {
	eachSeed(t, 300, func(rng *rand.Rand, name string) {
		rows, cols := 100+rng.IntN(100), 200+rng.IntN(100)
		m := pointsOnLine(rng, rows, cols)
		if rng.IntN(3) == 0 {
			m = matrix.Between(normalSample(rng.Uint64(), 2*rows, 1), normalSample(rng.Uint64(), 2*cols, 0), 2, "sqeuclidean")
		}
		o := Options{Duals: true}
		if rng.IntN(2) == 0 {
			o.Threshold, o.Partial = new(0.5), true
		}
		result, err := Solve(t.Context(), m, o)
		if err != nil || len(result.Pairs) == 0 {
			return
		}

		// Moving some of a pair's dual from its row to its column leaves no gap.
		pair := result.Pairs[rng.IntN(len(result.Pairs))]
		moved := math.Pow(10, -8*rng.Float64()) * []float64{1, -1}[rng.IntN(2)]
		result.RowDuals[pair[0]] += moved
		result.ColDuals[pair[1]] -= moved
		asPoints := Verify(t.Context(), m, result, o)
		asMatrix := Verify(t.Context(), writtenOut(m), result, o)
		if (asPoints == nil) != (asMatrix == nil) {
			t.Fatalf("%s: as points it gives %v, and as a matrix %v", name, asPoints, asMatrix)
		}
	})
}
