package murty_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/murty"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/assign/internal/solve"
	"github.com/kmd-solver/kmd/matrix"
)

var inf = math.Inf(1)

// list returns the count best matchings, and the work of the listings alone.
func list(t *testing.T, p *costs.Problem[float64], count int) ([][]answer.Pair[float64], machine.Work) {
	t.Helper()
	best, outcome := new(solve.Solver[float64]).Solve(p, et.Machine(t))
	et.Optimal(t, p, best, outcome)
	if !new(costs.Surveyor[float64]).Survey(p, et.Machine(t)) {
		t.Fatal("the costs are not valid")
	}
	p.Best = count

	var engine murty.Engine[float64]
	var thinner reduce.Thinner[float64]
	m := et.Machine(t)
	reach := murty.NewReach(p, best)
	for {
		near, _ := thinner.WithinReducedCost(p, et.Machine(t), best.Duals, reach.Limit(), math.MaxInt)
		if reach.Covers(engine.List(&near, m, reach, best)) {
			return slices.Insert(best.Alternatives, 0, best.Pairs), m.Work
		}
	}
}

// everyObjective enumerates the ways to place the rows from row on.
func everyObjective(p *costs.Problem[float64], row int, taken []bool) (objectives []float64) {
	if row == p.Matrix.Rows {
		return []float64{0}
	}
	placeAt := func(cost float64) {
		if cost == inf {
			return
		}
		for _, rest := range everyObjective(p, row+1, taken) {
			objectives = append(objectives, cost+rest)
		}
	}
	placeAt(p.Exit)
	for col := range taken {
		if !taken[col] {
			taken[col] = true
			placeAt(p.Cost(row, col))
			taken[col] = false
		}
	}
	return objectives
}

// randomProblem has whole costs, so that sums are exact, and always allows the diagonal.
func randomProblem(rng *rand.Rand) *costs.Problem[float64] {
	rows := 1 + rng.IntN(5)
	cols := rows + rng.IntN(3)
	levels := []int{3, 1000}[rng.IntN(2)]
	cells := make([]float64, rows*cols)
	for k := range cells {
		cells[k] = float64(rng.IntN(levels))
		if k/cols != k%cols && rng.IntN(5) == 0 {
			cells[k] = inf
		}
	}
	p := et.ProblemOf(matrix.Dense(rows, cols, cells))
	p.Whole = true
	if rng.IntN(3) == 0 {
		p.Exit = float64(rng.IntN(levels))
	}
	return p
}

func TestTheListIsTheStartOfAFullEnumeration(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		p := randomProblem(rng)
		count := 2 + rng.IntN(40)
		want := everyObjective(p, 0, make([]bool, p.Matrix.Cols))
		slices.Sort(want)
		want = want[:min(count, len(want))]

		matchings, _ := list(t, p, count)
		var got []float64
		seen := map[string]bool{}
		for _, pairs := range matchings {
			objective := et.Total(pairs)
			for range p.Matrix.Rows - len(pairs) {
				objective += p.Exit
			}
			got = append(got, objective)
			slices.SortFunc(pairs, func(a, b answer.Pair[float64]) int { return int(a.Row - b.Row) })
			seen[fmt.Sprint(pairs)] = true
		}
		if !slices.Equal(got, want) || len(seen) != len(want) {
			t.Fatalf("seed %d: %d different matchings have the objectives\n%v, want\n%v", seed, len(seen), got, want)
		}
	}
}

// Without its bounds, Murty's method takes a search for each row of each matching.
func TestBoundsSpareMostSearches(t *testing.T) {
	const count = 100
	for _, c := range []et.Case{
		{Name: "square", Problem: et.Problem(100, 100, et.Uniform), Most: machine.Work{Searches: 2400}},
		{Name: "wide", Problem: et.Problem(100, 130, et.Plane), Most: machine.Work{Searches: 640}},
	} {
		t.Run(c.Name, func(t *testing.T) {
			matchings, work := list(t, c.Problem, count)
			if len(matchings) != count || work.Searches < count-1 {
				t.Fatalf("%d searches gave %d matchings, want %d", work.Searches, len(matchings), count)
			}
			et.WithinWork(t, work, c.Most)
		})
	}
}
