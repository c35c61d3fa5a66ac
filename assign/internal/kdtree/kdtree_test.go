package kdtree_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

var inf = math.Inf(1)

// scene is a tree of the columns' points, which the rows' points search.
type scene struct {
	problem *costs.Problem[float64]
	price   []float64
	tree    kdtree.Tree
	search  kdtree.Search
}

func newScene(t *testing.T, p *costs.Problem[float64], priceAt func(point []float64) float64) *scene {
	s := &scene{problem: p}
	columns := p.View.Flip()
	for col := range p.Matrix.Cols {
		s.price = append(s.price, priceAt(columns.Point(col)))
	}
	p.BuildTree(&s.tree, et.Machine(t))
	s.tree.Reprice(s.price)
	return s
}

func (s *scene) best(row, count int) kernel.List[float64] {
	return s.search.Best(&s.tree, s.problem.Point(row), s.price, count, inf, row)
}

// check holds every row's searches to a scan of all the columns.
func (s *scene) check(t *testing.T) {
	t.Helper()
	const count = 5
	for row := range s.problem.Matrix.Rows {
		values := make([]float64, len(s.price))
		for col, price := range s.price {
			values[col] = s.problem.Cost(row, col) - price
		}
		sorted := slices.Sorted(slices.Values(values))
		inPlay := slices.DeleteFunc(sorted, func(value float64) bool { return value == inf })
		want := inPlay[:min(count, len(inPlay))]

		found := s.best(row, count)
		got := s.valuesOf(found)
		if !slices.Equal(got, want) {
			t.Fatalf("row %d: the best values are %v, want %v", row, got, want)
		}
		for col, value := range values {
			if value < found.Bound && !slices.Contains(found.Cols, int32(col)) {
				t.Fatalf("row %d: column %d is left out at %v, under the bound %v", row, col, value, found.Bound)
			}
		}
		if len(want) == 0 {
			continue
		}

		limit := want[len(want)-1]
		want = slices.DeleteFunc(inPlay, func(value float64) bool { return value > limit })
		got = s.valuesOf(s.search.Below(&s.tree, s.problem.Point(row), s.price, limit))
		if !slices.Equal(got, want) {
			t.Fatalf("row %d: the values up to %v are %v, want %v", row, limit, got, want)
		}
	}
}

func (s *scene) valuesOf(list kernel.List[float64]) (values []float64) {
	for k, col := range list.Cols {
		values = append(values, list.Costs[k]-s.price[col])
	}
	slices.Sort(values)
	return values
}

func randomProblem(rng *rand.Rand, metricName string) *costs.Problem[float64] {
	dimensions := []int{1, 2, 3, 11}[rng.IntN(4)]
	if metricName == "haversine" {
		dimensions = 2
	}
	onGrid := rng.IntN(3) == 0 // so that points repeat, and values tie
	cloud := func(count int) []float64 {
		coordinates := make([]float64, count*dimensions)
		for k := range coordinates {
			coordinates[k] = 8*rng.Float64() - 3
			if onGrid {
				coordinates[k] = math.Floor(coordinates[k]) + 0.5
			}
		}
		return coordinates
	}
	cols := []int{1, 16, 17, 129, 1100}[rng.IntN(5)]
	p := et.ProblemOf(matrix.Between(cloud(6), cloud(cols), dimensions, metricName))
	p.Sign = []float64{1, 1, -1}[rng.IntN(3)]
	p.CostSign = p.Sign
	if rng.IntN(3) == 0 {
		p.Threshold = p.Cost(0, 0)
		p.HasThreshold = true
		p.Sign *= float64(rng.IntN(2))
	}
	return p
}

func TestSearchesAgreeWithAScan(t *testing.T) {
	for _, metricName := range metric.Names {
		for seed := range uint64(20) {
			t.Run(fmt.Sprint(metricName, " ", seed), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(seed, 1))
				slope := float64(rng.IntN(3))
				priceAt := func(point []float64) float64 { return slope * point[0] }
				s := newScene(t, randomProblem(rng, metricName), priceAt)
				s.check(t)

				// Prices may fall, or go out of play, without the tree being told.
				for col := range s.price {
					s.price[col] -= []float64{0, 0, rng.Float64(), inf}[rng.IntN(4)]
				}
				s.check(t)

				s.tree.Reprice(s.price)
				s.check(t)

				const lift = 4
				for col := range s.price {
					s.price[col] += lift
				}
				s.tree.Lift(lift)
				s.check(t)
			})
		}
	}
}

// A search that pruned nothing would take about 1,600 visits.
func TestASearchVisitsLittleOfTheTree(t *testing.T) {
	const rows, cols = 100, 20_000
	level := func([]float64) float64 { return 0 }
	steep := func(point []float64) float64 { return 0.9 * point[0] }
	for _, c := range []struct {
		name, metric string
		priceAt      func(point []float64) float64
		most         int
	}{
		{"level prices", "euclidean", level, 18},
		{"steep prices", "sqeuclidean", steep, 21},
		{"level prices along streets", "cityblock", level, 20},
		{"steep prices along streets", "cityblock", steep, 38},
	} {
		s := newScene(t, et.ProblemOf(et.Points(rows, cols, 1, c.metric)), c.priceAt)
		for row := range rows {
			s.best(row, 8)
		}
		visits := s.search.Visits / rows
		if visits == 0 || visits > c.most {
			t.Errorf("%s: a search takes %d visits, want 1 to %d", c.name, visits, c.most)
		}
	}
}
