package plan

import (
	"math"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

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
		{0, 5, nil, "search"},
		{100, 100, nil, "small, auction, sample, auction, search"},
		{100, 100, func(f *facts) { f.Monge = true }, "monge, small, auction, sample, auction, search"},
		{2000, 2000, nil, "auction, sample, auction, search"},
		{2000, 2000, func(f *facts) { f.Floats = false }, "auction, search"},
		{2000, 2000, func(f *facts) { f.Crowded = 0.9 }, "sample, auction, search"},
		{1000, 4000, func(f *facts) { f.Crowded = 0.9 }, "copy, scan, sample, auction, search"},
		{1000, 4000, func(f *facts) { f.Monge, f.Contiguous = true, false }, "copy, monge, auction, sample, auction, search"},
		{2000, 2000, func(f *facts) { f.Tied, f.DistinctCosts = 1, 3 }, "rounds, copy, scan, auction, search"},
		{2000, 2000, func(f *facts) { f.Tied, f.CopyFits = 1, false }, "auction, search"},
		{2000, 2000, func(f *facts) { f.Usable = 50 }, "thin, auction, sample, auction, search"},
		{2000, 2000, func(f *facts) { f.BelowGreatest = 50 }, "fillers, auction, sample, auction, search"},
		{2000, 2500, func(f *facts) { f.BelowGreatest = 1000 }, "cap, auction, sample, auction, search"},
		{2000, 2000, func(f *facts) { f.Copies[1] = 20 }, "repeats, auction, sample, auction, search"},
		{2000, 2000, func(f *facts) { f.Unweighted = true }, "rounds, search"},
		{9000, 9000, sparse, "auction, search"},
		{9000, 9000, func(f *facts) { sparse(f); f.Layout = costs.Hidden }, "band, auction, search"},
		{9000, 9000, func(f *facts) { sparse(f); f.Exit = 1e6 }, "parts, auction, search"},
		{9000, 9000, func(f *facts) { sparse(f); limits(18000, 18000)(f); f.Exit = 1e6 }, "parts, feasibility, auction, search"},
		{9000, 9000, func(f *facts) { sparse(f); limits(18000, 18000)(f); f.Exit = 1e6; f.Minima[1] = 1 }, "feasibility, auction, search"},
		{9000, 9000, func(f *facts) { sparse(f); f.Unweighted = true }, "matching"},
		{10, 10, limits(20, 30), "search"},
		{20000, 50, limits(20000, 20000), "sample, groups, auction, search"},
		{50, 20000, limits(10000, 20000), "flip, auction, search"},
		{3000, 1500, limits(9000, 10500), "auction, search"},
		{3000, 1500, func(f *facts) { limits(9000, 10500)(f); f.DistinctCosts, f.Range.HasInf = 4, true }, "rounds, feasibility, auction, search"},
	} {
		f := facts{
			Rows: c.rows, Cols: c.cols, Entries: c.rows * c.cols, Contiguous: true, CopyFits: true, Floats: true, Exit: math.Inf(1), OneToOne: true,
			Places: [2]int{c.rows, c.cols}, OnePairEach: [2]bool{true, true}, Range: kernel.Range{MostFinite: 1},
			Sample: costs.Sample{Length: c.cols, Usable: float64(c.cols), BelowGreatest: float64(c.cols), DistinctCosts: 64},
		}
		if c.change != nil {
			c.change(&f)
		}
		if got := Choose(&f).Methods.String(); got != c.want {
			t.Errorf("%+v:\ngot %s, want %s", f, got, c.want)
		}
	}
}

func TestNumbers(t *testing.T) {
	for want, cases := range map[Numbers][]Sizes{
		Floats:   {{Range: kernel.Range{MostFinite: 1e200}}, {Integer: true, Sides: 4, Range: kernel.Range{MostFinite: 0x1p47}}},
		Scaled:   {{Range: kernel.Range{Least: -1e300}}},
		Integers: {{Integer: true, Sides: 4, Range: kernel.Range{MostFinite: 0x1p48}}, {Integer: true, Sides: 4, Unmatched: 0.3, Range: kernel.Range{MostFinite: 0x1p40}}},
		TooLarge: {{Integer: true, Sides: 4, Range: kernel.Range{MostFinite: 0x1p59}}},
	} {
		for _, sizes := range cases {
			if got := sizes.Numbers(); got != want {
				t.Errorf("%+v: got %d, want %d", sizes, got, want)
			}
		}
	}
}

func TestALargeGainBesideAFractionNeedsIntegers(t *testing.T) {
	sizes := Sizes{Integer: true, OneToOne: true, Sides: 4, Unmatched: 0.3, Range: kernel.Range{MostFinite: 0x1p50}}
	if got := sizes.Numbers(); got != Floats {
		t.Errorf("with a large cost, which is never paid, got %d", got)
	}
	sizes.Range = kernel.Range{Least: -0x1p50}
	if got := sizes.Numbers(); got != Integers {
		t.Errorf("with a large gain, got %d", got)
	}
}

func TestPointsAreWrittenOutOnlyIfTheyFit(t *testing.T) {
	const size, bytes = 1000, 8 * 1000 * 1000
	view := costs.View{Matrix: &matrix.Matrix{Rows: size, Cols: size}, Clouds: &metric.Clouds{Dimensions: 20}}
	for spare, want := range map[int]Method{bytes: Matrix, bytes - 1: None} {
		if got := Restate(&costs.Problem[float64]{View: view}, spare); got != want {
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
		if got := OverBudget(c.read, budget, c.done, rows); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
