package assign

import (
	"math"
	"math/rand/v2"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
)

// capped replaces each cost of over or more with the filler.
func capped(cost et.Cost, over, filler float64) et.Cost {
	return func(a, b [2]float64, rng *rand.Rand) float64 {
		if c := cost(a, b, rng); c < over {
			return c
		}
		return filler
	}
}

func copiedColumns(a, b [2]float64, _ *rand.Rand) float64 {
	return math.Sin(40 * a[0] * math.Floor(1+20*b[0]))
}

func farApart(a, b [2]float64, _ *rand.Rand) float64 {
	return (a[0]-b[0]-2)*(a[0]-b[0]-2) + (a[1]-b[1])*(a[1]-b[1])
}

// Each kind of job that was once slow keeps its plan, and its counted work.
func TestPlansAndWork(t *testing.T) {
	each := func(n, least, most int) Options {
		return Options{RowMin: []int{n}, ColMin: []int{least}, ColMax: []int{most}}
	}
	for name, c := range map[string]struct {
		rows, cols int
		cost       et.Cost
		options    Options
		plan       string
		most       int
	}{
		"uniform":            {800, 800, et.Uniform, Options{}, "auction", 14000},
		"crowded":            {800, 800, farApart, Options{}, "sample, auction", 47000},
		"plateaus":           {800, 900, et.Blocks, Options{}, "sample, auction", 67000},
		"few levels":         {800, 800, et.Levels, Options{}, "rounds", 7900},
		"a line, tall":       {1500, 400, et.Line, Options{}, "monge", 1700},
		"a line, three each": {200, 1500, et.Line, Options{RowMin: []int{3}}, "monge", 1200},
		"forbidden":          {800, 800, capped(et.Plane, 0.1, inf), Options{Partial: true}, "thin, auction", 25000},
		"gated": {
			800, 800, capped(et.Plane, 0.04, 1e5), Options{},
			"fillers, exit, auction, parts, auction, auction", 1800,
		},
		"capped, wide":   {400, 1600, capped(et.Plane, 0.5, 0.5), Options{}, "auction", 570},
		"copied columns": {800, 800, copiedColumns, Options{}, "repeats, masses, limits, sample, groups", 14000},
		"few groups":     {8000, 20, et.Plane, each(1, 0, 420), "sample, groups", 160000},
		"few rows":       {20, 8000, et.Plane, Options{RowMin: []int{300}}, "flip, sample, groups", 230000},
		"reviewers":      {800, 400, et.Plane, each(3, 2, 7), "auction", 22000},
		"a rota":         {900, 130, et.Levels, each(3, 18, 22), "rounds", 11000},
		"gated, with limits": {
			1200, 400, capped(et.Plane, 0.03, 1e5), each(2, 0, 6),
			"fillers, exit, feasibility, flow, parts, auction, auction", 2900,
		},
	} {
		var s Solver
		c.options.Duals, c.options.Threads = true, 1
		solveAndVerify(t, &s, et.Matrix(c.rows, c.cols, c.cost), c.options, name)
		stats := s.result.Stats
		work := stats.RowsRead + stats.Bids + stats.Searches
		if stats.Plan != c.plan || work > c.most {
			t.Errorf("%s: %s took %d; want %s and at most %d", name, stats.Plan, work, c.plan, c.most)
		}
	}
}
