package reference

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOneToOneBaselinesMatchBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		rows, cols := 1+rng.IntN(4), 4+rng.IntN(2)
		costs, edges := make([][]float64, rows), make([][]Edge, rows)
		for row := range rows {
			costs[row] = filled(cols, math.Inf(1))
			for _, col := range rng.Perm(cols)[:rng.IntN(cols)] {
				costs[row][col] = float64(rng.IntN(9) - 3)
				edges[row] = append(edges[row], Edge{col, costs[row][col]})
			}
		}
		least := BruteForce(costs, Limits{filled(rows, 0), filled(rows, 1), filled(cols, 0), filled(cols, 1)})
		for _, colOfRow := range [][]int{KuhnMunkres(costs, cols), SparseKuhnMunkres(edges, cols)} {
			total := 0.0
			if colOfRow == nil {
				total = math.Inf(1)
			}
			for row, col := range colOfRow {
				total += costs[row][col]
			}
			if total != least[rows] {
				t.Fatalf("%v: got %v, want %v", costs, total, least[rows])
			}
		}
		if got, want := Kuhn(edges, cols), slices.Index(least, math.Inf(1))-1; got != want {
			t.Fatalf("%v: got %d pairs, want %d", costs, got, want)
		}
	}
}

func bestScore(scores [][]float64, ability, need []int) float64 {
	var costs [][]float64
	for _, line := range scores {
		costs = append(costs, nil)
		for _, score := range line {
			costs[len(costs)-1] = append(costs[len(costs)-1], -score)
		}
	}
	return -slices.Min(BruteForce(costs, Limits{filled(len(ability), 0), ability, need, need}))
}

func TestBacktrackingMatchesBruteForce(t *testing.T) {
	rng, feasible := rand.New(rand.NewPCG(1, 1)), 0
	for range 5000 {
		agents, tasks := 1+rng.IntN(4), 1+rng.IntN(4)
		scores, ability, need := make([][]float64, agents), make([]int, agents), make([]int, tasks)
		for k := range agents * tasks {
			scores[k/tasks] = append(scores[k/tasks], float64(rng.IntN(10)))
			ability[k/tasks], need[k%tasks] = 1+rng.IntN(3), 1+rng.IntN(3)
		}
		if want := bestScore(scores, ability, need); !math.IsInf(want, -1) {
			feasible++
			if got, err := Backtracking(scores, ability, need); err != nil || got != want {
				t.Fatalf("%v, %v, %v: got %v, %v; want %v", scores, ability, need, got, err, want)
			}
		}
	}
	if feasible < 1000 {
		t.Errorf("only %d problems were feasible", feasible)
	}
}

// One agent who can take two tasks passes the count for one task that needs two agents.
func TestBacktrackingDoesNotEndOnTheSmallestInfeasibleInput(t *testing.T) {
	if _, err := Backtracking([][]float64{{1}}, []int{2}, []int{2}); !errors.Is(err, ErrEndless) {
		t.Errorf("got %v", err)
	}
}
