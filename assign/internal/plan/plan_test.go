package plan_test

import (
	"math"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/solve"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

func names(steps plan.Plan) string {
	var words []string
	for _, step := range steps {
		// This runs only if some pair may be forbidden, and comes before every simplex.
		if step.Method != plan.Feasibility {
			words = append(words, solve.Name(step.Method))
		}
	}
	return strings.Join(words, ", ")
}

func TestChoose(t *testing.T) {
	type facts = costs.Facts
	limits := func(rows, cols int) func(*facts) {
		return func(f *facts) {
			f.OneToOne, f.Places, f.OnePairEach = false, [2]int{rows, cols}, [2]bool{rows == f.Rows, cols == f.Cols}
		}
	}
	sparse := func(f *facts) { f.Sparse, f.Entries, f.Sample = true, 10*f.Rows, costs.Sample{} }
	for _, c := range []struct {
		rows, cols int
		change     func(*facts)
		want       string
	}{
		{0, 5, nil, "empty"},
		{100, 100, nil, "small, auction, sample, auction, simplex"},
		{100, 100, func(f *facts) { f.Monge = true }, "monge, small, auction, sample, auction, simplex"},
		{2000, 2000, nil, "auction, sample, auction, simplex"},
		{2000, 2000, func(f *facts) { f.Floats = false }, "auction, simplex"},
		{2000, 2000, func(f *facts) { f.Crowded = 0.9 }, "sample, auction, simplex"},
		{1000, 4000, func(f *facts) { f.Crowded = 0.9 }, "sample, auction, simplex"},
		{1000, 4000, func(f *facts) {
			f.Monge = true
			f.Contiguous = false
		}, "copy, monge, auction, sample, auction, simplex"},
		{2000, 2000, func(f *facts) { f.Tied, f.DistinctCosts = 1, 3 }, "rounds, auction, simplex"},
		{2000, 2000, func(f *facts) { f.Tied, f.CopyFits = 1, false }, "auction, simplex"},
		{2000, 2000, func(f *facts) { f.Usable = 50 }, "thin, auction, sample, auction, simplex"},
		{2000, 2000, func(f *facts) { f.BelowGreatest = 50 }, "fillers, auction, sample, auction, simplex"},
		{2000, 2500, func(f *facts) { f.BelowGreatest = 1000 }, "auction, sample, auction, simplex"},
		{2000, 2500, func(f *facts) { f.BelowGreatest, f.Crowded = 1000, 0.9 }, "cap, sample, auction, simplex"},
		{2000, 2000, func(f *facts) { f.BelowOwnGreatest = 50 }, "simplex"},
		{2000, 2500, func(f *facts) { f.ExitIsFiller = true }, "sample, simplex"},
		{2000, 2000, func(f *facts) { f.OutOfCore, f.Crowded = true, 0.9 }, "sample, auction, simplex"},
		{2000, 2000, func(f *facts) { f.Copies[1] = 20 }, "repeats, auction, sample, auction, simplex"},
		{2000, 2000, func(f *facts) { f.Unweighted = true }, "rounds, flow"},
		{9000, 9000, sparse, "auction, simplex"},
		{9000, 9000, func(f *facts) { sparse(f); f.Layout = costs.Hidden }, "band, auction, simplex"},
		{9000, 9000, func(f *facts) {
			sparse(f)
			limits(18000, 18000)(f)
			f.Exit = 1e6
			f.Minima[1] = 1
		}, "auction, simplex"},
		{9000, 9000, func(f *facts) { sparse(f); f.Unweighted = true }, "matching"},
		{10, 10, limits(20, 30), "simplex"},
		{20000, 50, limits(20000, 20000), "sample, groups, simplex"},
		{50, 20000, limits(10000, 20000), "flip, auction, simplex"},
		{3000, 1500, limits(9000, 10500), "auction, sample, auction, simplex"},
		{3000, 1500, func(f *facts) {
			limits(9000, 10500)(f)
			f.DistinctCosts = 4
			f.Range.HasInf = true
		}, "rounds, auction, sample, auction, simplex"},
	} {
		f := facts{
			Rows:        c.rows,
			Cols:        c.cols,
			Entries:     c.rows * c.cols,
			Contiguous:  true,
			CopyFits:    true,
			Floats:      true,
			Exit:        math.Inf(1),
			OneToOne:    true,
			Places:      [2]int{c.rows, c.cols},
			OnePairEach: [2]bool{true, true},
			Range:       kernel.Range{MostFinite: 1},
			Sample: costs.Sample{
				Length: c.cols, Usable: float64(c.cols), BelowGreatest: float64(c.cols), DistinctCosts: 64,
				BelowOwnGreatest: float64(c.cols),
			},
		}
		if c.change != nil {
			c.change(&f)
		}
		if got := names(plan.Choose(nil, &f)); got != c.want {
			t.Errorf("%+v:\ngot %s, want %s", f, got, c.want)
		}
	}
}

func TestNumbers(t *testing.T) {
	for want, cases := range map[plan.Numbers][]plan.Sizes{
		plan.Floats: {
			{Range: kernel.Range{MostFinite: 1e200}},
			{Integer: true, Sides: 4, Range: kernel.Range{MostFinite: 0x1p47}},
		},
		plan.Scaled: {{Range: kernel.Range{Least: -1e300}}},
		plan.Integers: {
			{Integer: true, Sides: 4, Range: kernel.Range{MostFinite: 0x1p48}},
			{Integer: true, Sides: 4, Unmatched: 0.3, Range: kernel.Range{MostFinite: 0x1p40}},
		},
		plan.TooLarge: {{Integer: true, Sides: 4, Range: kernel.Range{MostFinite: 0x1p59}}},
	} {
		for _, sizes := range cases {
			if got := sizes.Numbers(); got != want {
				t.Errorf("%+v: got %d, want %d", sizes, got, want)
			}
		}
	}
}

func TestALargeGainBesideAFractionNeedsIntegers(t *testing.T) {
	sizes := plan.Sizes{Integer: true, OneToOne: true, Sides: 4, Unmatched: 0.3, Range: kernel.Range{MostFinite: 0x1p50}}
	if got := sizes.Numbers(); got != plan.Floats {
		t.Errorf("with a large cost, which is never paid, got %d", got)
	}
	sizes.Range = kernel.Range{Least: -0x1p50}
	if got := sizes.Numbers(); got != plan.Integers {
		t.Errorf("with a large gain, got %d", got)
	}
}

func TestPointsAreWrittenOutOnlyIfTheyFit(t *testing.T) {
	const size, bytes = 1000, 8 * 1000 * 1000
	view := costs.View{Matrix: &matrix.Matrix{Rows: size, Cols: size}, Clouds: &metric.Clouds{Dimensions: 20}}
	for spare, want := range map[int]string{bytes: "matrix", bytes - 1: ""} {
		p := &costs.Problem[float64]{View: view, Exit: math.Inf(1)}
		if got := names(plan.Opening(nil, p, kernel.Range{}, spare)); got != want {
			t.Errorf("with %d bytes to spare, got %q, want %q", spare, got, want)
		}
	}
}

func TestOverBudget(t *testing.T) {
	const budget, rows = 1000, 100
	for name, c := range map[string]struct {
		read, done int
		want       bool
	}{
		"just begun":                {100, 10, false},
		"on course to pass it":      {500, 10, true},
		"past it, but nearly there": {1500, 95, false},
		"far past it":               {10_000, 95, true},
	} {
		if got := plan.OverBudget(c.read, budget, c.done, rows); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestWhichExitsAreHuge(t *testing.T) {
	dense, sparse := matrix.Dense(1, 1, []float64{0}), matrix.Sparse(1, 1, []int64{0, 1}, []int32{0}, []float64{0})
	minima := [2]costs.Limits{{Min: []int32{1}, Max: []int32{1}}, {Min: []int32{0}, Max: []int32{1}}}
	for name, c := range map[string]struct {
		costs  *matrix.Matrix
		exit   float64
		limits [2]costs.Limits
		want   bool
	}{
		"far above dense costs":  {costs: &dense, exit: 1e6, want: true},
		"near dense costs":       {costs: &dense, exit: 1e3},
		"as far above sparse":    {costs: &sparse, exit: 1e3, want: true},
		"a reward":               {costs: &dense, exit: -1e6},
		"a reward beside minima": {costs: &dense, exit: -1e6, limits: minima, want: true},
	} {
		p := &costs.Problem[float64]{View: costs.View{Matrix: c.costs}, Exit: c.exit, Limits: c.limits}
		if got := plan.HasHugeExit(p, kernel.Range{MostFinite: 1}); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
