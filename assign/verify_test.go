package assign

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/matrix"
)

func TestVerifyRefusesForgeries(t *testing.T) {
	m := matrix.Dense(2, 3, []float64{1.5, 4, 9, 2, 8, inf})
	worse := func(r *Result) { r.Pairs, r.Costs, r.Total, r.Objective = [][2]int{{0, 0}, {1, 1}}, nil, 9.5, 9.5 }
	for want, forge := range map[string]func(*Result){
		"the total is":        func(r *Result) { r.Total += 1e-9 },
		"the objective is":    func(r *Result) { r.Objective = 0 },
		"is forbidden":        func(r *Result) { r.Pairs[1][1] = 2 },
		"is outside":          func(r *Result) { r.Pairs[1][1] = -1 },
		"col 1 is in 2 pairs": func(r *Result) { r.Pairs[1][1], r.UnmatchedCols = 1, []int{0, 2} },
		"should not have":     func(r *Result) { r.UnmatchedRows = []int{0} },
		"solve with `duals`":  func(r *Result) { r.RowDuals = nil },
		"another cost":        func(r *Result) { r.Costs[0]++ },
		"has 1 costs for 2":   func(r *Result) { r.Costs = r.Costs[:1] },
		"has no conflict":     func(r *Result) { r.Conflict = &Conflict{ShortBy: 1} },
		"the cover leaves":    func(r *Result) { r.Cover = new(Cover) },
		"from its exact form": func(r *Result) { r.Exact = &Exact{Total: 5} },
		"is NaN":              func(r *Result) { r.ColDuals[0] = math.NaN() },
		"leave a gap of 3.5":  worse,
		"pass its cost":       func(r *Result) { worse(r); r.RowDuals, r.ColDuals = []float64{1.5, 8}, []float64{0, 0, 0} },
		"leave a gap of 9.5": func(r *Result) {
			worse(r)
			r.RowDuals, r.ColDuals = []float64{1e32, 1e32}, []float64{-1e32, -1e32, -1e32}
		},
		"do not prove the result": func(r *Result) { r.ColDuals[2] -= 50 },
		"the conflict is short": func(r *Result) {
			*r = Result{Status: Infeasible, Conflict: &Conflict{Rows: []int{0, 1}, Cols: []int{0}, ShortBy: 1}}
		},
		"but the problem needs 2": func(r *Result) {
			*r = Result{Status: Optimal, UnmatchedRows: []int{0, 1}, UnmatchedCols: []int{0, 1, 2}}
		},
		"leave a gap of 3": func(r *Result) { worse(r); r.Status, r.Bound = Approximate, 9 },
	} {
		result, err := Solve(context.Background(), m, Options{Duals: true})
		if err != nil {
			t.Fatal(err)
		}
		forge(result)
		if err := Verify(context.Background(), m, result, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// A result stays valid, with the right total, when an unused pair is made cheaper. Verify must
// then accept it only if it is still optimal.
func TestVerifyAcceptsOnlyOptima(t *testing.T) {
	var s Solver
	refused := 0
	t.Cleanup(func() {
		if refused == 0 {
			t.Error("no result was ever refused")
		}
	})
	eachSeed(t, 3000, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, []int{4, 40}[rng.IntN(2)])
		if rng.IntN(2) == 0 {
			p.addLimits(rng, 2)
		}
		before := solveAndVerify(t, &s, p.forms(rng)["rows"], p.options, name)
		row, col := rng.IntN(p.rows+1), rng.IntN(p.cols+1)
		if row == p.rows || col == p.cols || slices.Contains(s.result.Pairs, [2]int{row, col}) {
			return
		}
		p.costs[row][col] = min(p.costs[row][col], 1) - 1
		var fresh Solver
		for form, m := range p.forms(rng) {
			after := solveAndVerify(t, &fresh, m, p.options, name)
			if err := Verify(context.Background(), m, &s.result, p.options); err != nil {
				refused++
			} else if !near(before, after) || len(fresh.result.Pairs) > len(s.result.Pairs) && p.options.Partial {
				t.Fatalf("%s %s: %v was accepted, and the optimum is %v", name, form, before, after)
			}
		}
	})
}

func TestVerifyChecksAllOfAConflict(t *testing.T) {
	m := matrix.Dense(3, 4, []float64{1, inf, inf, inf, 2, inf, inf, inf, 3, inf, inf, inf})
	for want, forge := range map[string]func(*Result){
		"side of its cols": func(r *Result) { r.Conflict.ColsInNeed = true },
		"not by 1":         func(r *Result) { r.Conflict.ShortBy = 1 },
		"short by 0":       func(r *Result) { r.Conflict.Minima = true },
		"has no total":     func(r *Result) { r.Total = 1 },
		"unmatched_rows":   func(r *Result) { r.UnmatchedRows = r.UnmatchedRows[1:] },
	} {
		result, err := Solve(context.Background(), m, Options{})
		if err != nil || Verify(context.Background(), m, result, Options{}) != nil {
			t.Fatal(result, err)
		}
		forge(result)
		if err := Verify(context.Background(), m, result, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
