package assign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
)

// shapes place the d-th coordinate of a point on one side. along is the same for all its coordinates.
var shapes = []func(rng *rand.Rand, side, d int, along float64) float64{
	func(r *rand.Rand, _, _ int, _ float64) float64 { return r.Float64() - 0.4 },
	func(r *rand.Rand, side, _ int, _ float64) float64 { return r.NormFloat64() * []float64{0.01, 9}[side] },
	func(r *rand.Rand, side, d int, _ float64) float64 { return r.Float64() + float64(side*d) },
	func(r *rand.Rand, _, _ int, along float64) float64 { return 20*math.Floor(4*along) + r.Float64()/100 },
	func(r *rand.Rand, _, _ int, _ float64) float64 { return float64(1 + r.IntN(6)) },
	func(r *rand.Rand, side, _ int, _ float64) float64 {
		return []float64{r.Float64(), float64(1 + r.IntN(7))}[side]
	},
	func(_ *rand.Rand, _, d int, along float64) float64 { return along*float64(1+d) + 1 },
	func(r *rand.Rand, _, _ int, _ float64) float64 { return 80 + 1e-7*r.Float64() },
}

// randomPoints draws a metric, a dimension and a shape, and then two clouds of points.
func randomPoints(rng *rand.Rand, rows, cols int) matrix.Matrix {
	name := metric.Names[rng.IntN(len(metric.Names))]
	dimensions := []int{1, 2, 2, 2, 3, 11}[rng.IntN(6)]
	shape := shapes[rng.IntN(len(shapes))]
	if name == "haversine" {
		dimensions = 2
	}
	var clouds [2][]float64
	for side, count := range [2]int{rows, cols} {
		for range count {
			for d, along := 0, rng.Float64(); d < dimensions; d++ {
				clouds[side] = append(clouds[side], shape(rng, side, d, along))
			}
		}
	}
	return matrix.Between(clouds[0], clouds[1], dimensions, name)
}

// writtenOut returns the dense matrix of the costs between two clouds of points.
func writtenOut(m matrix.Matrix) matrix.Matrix {
	var clouds metric.Clouds
	if err := clouds.Read(m.Points); err != nil {
		panic(err)
	}
	cells := make([]float64, m.Rows*m.Cols)
	for k := range cells {
		cells[k] = clouds.Cost(k/m.Cols, k%m.Cols)
	}
	return matrix.Dense(m.Rows, m.Cols, cells)
}

func TestPointsAgreeWithTheirMatrix(t *testing.T) {
	agree := func(rng *rand.Rand, name string) {
		p := problem{rows: rng.IntN(9), cols: rng.IntN(9)}
		p.options = Options{Duals: true, Maximize: rng.IntN(4) == 0, Threads: 1 + rng.IntN(2)}
		if rng.IntN(3) > 0 {
			p.rows = 520 + rng.IntN(100)
			p.cols = []int{p.rows, p.rows, 520, 900}[rng.IntN(4)]
		}
		m, o := randomPoints(rng, p.rows, p.cols), &p.options
		dense := writtenOut(m)
		some := func() float64 {
			if dense.Values.Len() == 0 {
				return 0
			}
			return o.sign() * dense.Values.Float(rng.IntN(dense.Values.Len()))
		}
		o.Partial = rng.IntN(5) == 0
		if !o.Partial && rng.IntN(4) == 0 {
			o.UnmatchedCost = new(o.sign() * min(some(), some(), some()) / 2)
		}
		if rng.IntN(4) == 0 {
			p.addLimits(rng, 2)
		}
		if rng.IntN(2) == 0 {
			p.addGoals(rng, some)
		}
		if rng.IntN(5) == 0 {
			p.addMasses(rng)
		}
		// With no room for a matrix, the tree must do it all.
		ctx, what := t.Context(), fmt.Sprint(name, " ", m.Points.Metric, " ", m.Points.Dimensions)
		if !o.Bottleneck && rng.IntN(3) > 0 {
			ctx = sysmem.WithSpare(ctx, 0)
		}
		want := outcomes(t.Context(), t, new(Solver), dense, *o, what)
		if got := outcomes(ctx, t, new(Solver), m, *o, what); !alike(got, want) {
			t.Fatalf("%s, %s:\n got %v\nwant %v", what, describeGoals(m, *o), got, want)
		}
	}
	eachSeed(t, 60, agree)
	agree(rand.New(rand.NewPCG(522, 7)), "a levelling search that rounding ends short")
}

func TestMetricsHaveTheirValues(t *testing.T) {
	for name, want := range map[string]float64{
		"":            5,
		"sqeuclidean": 25,
		"cityblock":   7,
		"chebyshev":   4,
		"dot":         16,
		"cosine":      1 - 16/math.Sqrt(5*52),
		"haversine":   555.5957,
	} {
		r, err := Solve(t.Context(), matrix.Between([]float32{1, 2}, []float32{4, 6}, 2, name), Options{})
		if err != nil || math.Abs(r.Total/want-1) > 1e-6 {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}

func TestBadPointsAreNamed(t *testing.T) {
	good := []float64{1, 2, 3, 4}
	for want, m := range map[string]matrix.Matrix{
		"row point 1 has NaN as coordinate 2": matrix.Between([]float64{1, 2, 3, math.NaN()}, good, 2, ""),
		"column point 0 is all zeros":         matrix.Between(good, []float64{0, 0}, 2, "cosine"),
		"column point 1 has a latitude of 91": matrix.Between(good, []float64{0, 0, 91, 0}, 2, "haversine"),
		"haversine takes a latitude":          matrix.Between(good, good, 4, "haversine"),
		"must be one of euclidean":            matrix.Between(good, good, 2, "manhattan"),
		"cannot have 4 and 3 in all":          matrix.Between(good, good[:3], 2, ""),
	} {
		_, err := Solve(t.Context(), m, Options{})
		verifyErr := Verify(t.Context(), m, new(Result), Options{})
		if !strings.Contains(fmt.Sprint(err), want) || !strings.Contains(fmt.Sprint(verifyErr), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAWrongProofOfPointsIsRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 40 {
		m, o := randomPoints(rng, 200, 200), Options{Duals: true, Maximize: trial%3 == 0}
		r, _ := Solve(t.Context(), m, o)
		// The pair stays tight, but its column now undercuts other rows.
		pair, by := r.Pairs[rng.IntN(200)], o.sign()*(1+4*math.Abs(r.Total))
		r.RowDuals[pair[0]], r.ColDuals[pair[1]] = r.RowDuals[pair[0]]-by, r.ColDuals[pair[1]]+by
		if Verify(t.Context(), m, r, o) == nil {
			t.Errorf("trial %d: it is not refused", trial)
		}
	}
}

// These are the kinds on which a tree prunes little, or an auction stalls.
func TestTheWorkOfHardPoints(t *testing.T) {
	const rows, cols = 2200, 2600
	clouds := func(dimensions int, metric string, move func(x float64) float64) matrix.Matrix {
		a, b := normalSample(1, dimensions*rows, 1), normalSample(2, dimensions*cols, 0)
		for k := range a {
			a[k] = move(a[k] / 2)
		}
		for k := range b {
			b[k] = move(b[k])
		}
		return matrix.Between(a, b, dimensions, metric)
	}
	checkJobs(t,
		job{
			"city blocks", clouds(2, "cityblock", func(x float64) float64 { return x }), Options{},
			"order, sample, simplex", machine.Work{Visits: 2_900_000, Pivots: 44_000},
		},
		job{
			"the globe", clouds(2, "haversine", func(x float64) float64 { return 40 + x/10 }), Options{},
			"order, sample, simplex", machine.Work{Visits: 2_300_000, Pivots: 77_000},
		},
		job{
			"pixels", clouds(2, "cityblock", func(x float64) float64 { return math.Round(4 * x) }), Options{},
			"repeats, matrix, masses, flip, sample, simplex", machine.Work{RowsRead: 1700, Pivots: 2200},
		},
	)
}

// Masses have no minima, so merged rows would leave out the dear one that must be served.
func TestRepeatedPointsKeepTheirMinimaWhenPartial(t *testing.T) {
	const rows, cols = 700, 700
	a, b := make([]float64, 2*rows), make([]float64, 2*cols)
	a[0] = 1
	for k := cols; k < len(b); k++ {
		b[k] = 9
	}
	o := Options{RowMin: make([]int, rows), Threshold: new(2.0), Partial: true, Duals: true}
	o.RowMin[0] = 1
	ctx := sysmem.WithSpare(t.Context(), 0)
	got := outcomes(ctx, t, new(Solver), matrix.Between(a, b, 2, "euclidean"), o, "repeats")
	if len(got) != 1 || got[0].objective != 1 {
		t.Errorf("got %v, want an objective of 1", got)
	}
}
