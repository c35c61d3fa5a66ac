package verify_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/verify"
	"github.com/kmd-solver/kmd/matrix"
)

var inf = math.Inf(1)

// proof is a problem and a true claim about it. All are worked by hand, so that no test here rests on the solver.
type proof struct {
	costs matrix.Matrix
	rules verify.Rules
	verify.Claim
}

// forgery spoils a proof, which must then be refused in words that include want.
type forgery struct {
	want  string
	forge func(p *proof)
}

func (p *proof) check(t *testing.T) error {
	p.rules.Threads = 1
	return verify.Solution(t.Context(), p.costs, &p.Claim, p.rules)
}

func checkForgeries(t *testing.T, honest func() proof, forgeries ...forgery) {
	t.Helper()
	p := honest()
	if err := p.check(t); err != nil {
		t.Fatalf("the true claim is refused: %v", err)
	}
	for k, f := range forgeries {
		p := honest()
		f.forge(&p)
		if err := p.check(t); err == nil || !strings.Contains(err.Error(), f.want) {
			t.Errorf("forgery %d: got %v, want %q", k, err, f.want)
		}
	}
}

func optimal(total float64, pairs [][2]int, rowDuals, colDuals []float64) verify.Claim {
	return verify.Claim{
		Status:    verify.Optimal,
		Total:     total,
		Objective: total,
		Pairs:     pairs,
		RowDuals:  rowDuals,
		ColDuals:  colDuals,
	}
}

func oneToOne() proof {
	p := proof{costs: matrix.Dense(2, 3, []float64{1, 4, 9, 2, 8, 7})}
	p.Claim = optimal(6, [][2]int{{0, 1}, {1, 0}}, []float64{4, 5}, []float64{-3, 0, 0})
	p.UnmatchedCols = []int{2}
	return p
}

func TestOneToOne(t *testing.T) {
	checkForgeries(t, oneToOne,
		forgery{"the status is", func(p *proof) { p.Status = "good" }},
		forgery{"out of order", func(p *proof) { slices.Reverse(p.Pairs) }},
		forgery{"is forbidden", func(p *proof) { p.rules.Threshold = new(3.0) }},
		forgery{"pass its cost", func(p *proof) { p.rules.Maximize = true }},
		forgery{"row 1 and column 0 pass its cost", func(p *proof) { p.RowDuals[1] += 1e-9 }},
		forgery{"leave a gap of 1", func(p *proof) { p.RowDuals[1]-- }},
		forgery{"leave a gap of 0.5", func(p *proof) { p.ColDuals[2] = -0.5 }},
		forgery{"row 1, column 2 is NaN", func(p *proof) {
			p.costs = matrix.Dense(2, 3, []float64{1, 4, 9, 2, 8, math.NaN()})
		}},
	)
}

func TestLimits(t *testing.T) {
	// Column 1 costs more, and only its minimum gives it a row.
	honest := func() proof {
		p := proof{costs: matrix.Dense(3, 2, []float64{1, 5, 1, 6, 1, 7})}
		p.rules.Min[1] = []int{0, 1}
		p.rules.Max[1] = []int{3}
		p.Claim = optimal(7, [][2]int{{0, 1}, {1, 0}, {2, 0}}, []float64{1, 1, 1}, []float64{0, 4})
		return p
	}
	checkForgeries(t, honest,
		forgery{"col 1 is in 0 pairs", func(p *proof) {
			p.Claim = optimal(3, [][2]int{{0, 0}, {1, 0}, {2, 0}}, []float64{1, 1, 1}, []float64{0, 0})
			p.UnmatchedCols = []int{1}
		}},
		forgery{"col 0 is in 2 pairs", func(p *proof) { p.rules.Max[1] = []int{1, 3} }},
		forgery{"leave a gap of 4", func(p *proof) { p.rules.Min[1] = nil }},
		forgery{"is repeated", func(p *proof) { p.Pairs[2] = p.Pairs[1] }},
		forgery{"can be approximate", func(p *proof) { p.Status = verify.Approximate }},
	)
}

func TestUnmatchedCost(t *testing.T) {
	honest := func() proof {
		p := proof{costs: matrix.Dense(2, 2, []float64{1, 9, 9, 5}), rules: verify.Rules{UnmatchedCost: new(2.0)}}
		p.Claim = optimal(1, [][2]int{{0, 0}}, []float64{1, 2}, []float64{0, 2})
		p.Objective = 5
		p.UnmatchedRows = []int{1}
		p.UnmatchedCols = []int{1}
		return p
	}
	checkForgeries(t, honest,
		forgery{"the objective is", func(p *proof) { p.Objective = p.Total }},
		forgery{"leave a gap of 2", func(p *proof) {
			p.rules.UnmatchedCost = new(3.0)
			p.Objective = 7
		}},
	)
}

func TestMissingCost(t *testing.T) {
	honest := func() proof {
		diagonal := matrix.Sparse(2, 2, []int64{0, 1, 2}, []int32{0, 1}, []float64{3, 4})
		p := proof{costs: diagonal, rules: verify.Rules{MissingCost: new(5.0)}}
		p.Claim = optimal(7, [][2]int{{0, 0}, {1, 1}}, []float64{3, 4}, []float64{0, 0})
		return p
	}
	checkForgeries(t, honest,
		forgery{"row 0 and column 1 pass its cost", func(p *proof) { p.rules.MissingCost = new(1.0) }},
	)
}

func TestLargeIntegers(t *testing.T) {
	const large = 1 << 55 // float64 cannot tell it from large + 1
	honest := func() proof {
		p := proof{costs: matrix.Dense(1, 2, []int64{large + 1, large + 2})}
		p.Claim = optimal(large, [][2]int{{0, 0}}, []float64{large}, []float64{0, 0})
		p.UnmatchedCols = []int{1}
		p.Exact = &verify.Exact{
			Total:     large + 1,
			Objective: large + 1,
			RowDuals:  []int64{large + 1},
			ColDuals:  []int64{0, 0},
		}
		return p
	}
	withCheaperRival := func(p *proof) { p.costs = matrix.Dense(1, 2, []int64{large + 1, large}) }
	checkForgeries(t, honest,
		forgery{"the total is", func(p *proof) { p.Exact.Total-- }},
		forgery{"pass its cost by 1", withCheaperRival},
		forgery{"differs from its exact form", func(p *proof) { p.RowDuals[0] = 7 }},
		forgery{"only by integer duals", func(p *proof) {
			withCheaperRival(p)
			p.ColDuals[0] = -0.5
		}},
	)
}

func TestPoints(t *testing.T) {
	// Each row is 1 from its own column on a line, which has enough of them to nest several boxes.
	const count = 200
	var rows, cols []float64
	var pairs [][2]int
	for k := range count {
		rows = append(rows, float64(10*k+1))
		cols = append(cols, float64(10*k))
		pairs = append(pairs, [2]int{k, k})
	}
	honest := func() proof {
		p := proof{costs: matrix.Between(rows, cols, 1, "euclidean")}
		p.Claim = optimal(count, pairs, slices.Repeat([]float64{1}, count), make([]float64, count))
		return p
	}
	var forgeries []forgery
	for col := 1; col < count; col++ {
		// The pair stays tight, but its column now undercuts the row before, which is 9 away.
		forgeries = append(forgeries, forgery{"pass its cost by 1", func(p *proof) {
			p.RowDuals[col] -= 9
			p.ColDuals[col] += 9
		}})
	}
	checkForgeries(t, honest, forgeries...)
}

func TestAlternatives(t *testing.T) {
	honest := func() proof {
		p := oneToOne()
		p.rules.Best = 3
		p.Alternatives = []verify.Claim{
			optimal(8, [][2]int{{0, 0}, {1, 2}}, nil, nil),
			optimal(9, [][2]int{{0, 0}, {1, 1}}, nil, nil),
		}
		return p
	}
	checkForgeries(t, honest,
		forgery{"more than `best` asks for", func(p *proof) { p.rules.Best = 2 }},
		forgery{"alternative 2: it is repeated, or better", func(p *proof) { slices.Reverse(p.Alternatives) }},
		forgery{"alternative 1: the result has 1 pairs", func(p *proof) { p.Alternatives[0].Pairs = [][2]int{{1, 1}} }},
	)
}

func TestConflict(t *testing.T) {
	honest := func() proof {
		p := proof{costs: matrix.Dense(2, 2, []float64{1, inf, 2, inf})}
		p.Status = verify.Infeasible
		p.Conflict = &verify.Conflict{Rows: []int{0, 1}, Cols: []int{0}, ShortBy: 1}
		return p
	}
	checkForgeries(t, honest,
		forgery{"short by 0", func(p *proof) { p.costs = matrix.Dense(2, 2, []float64{1, inf, 2, 3}) }},
		forgery{"short by 0", func(p *proof) { p.rules.Partial = true }},
		forgery{"row 0 is repeated", func(p *proof) { p.Conflict.Rows = []int{0, 0} }},
		forgery{"needs a conflict", func(p *proof) { p.Conflict = nil }},
	)
}

func TestAMatchingNeedsACoverOfItsSize(t *testing.T) {
	claim := optimal(1, [][2]int{{0, 0}}, nil, nil)
	claim.UnmatchedRows = []int{1}
	claim.UnmatchedCols = []int{1}
	claim.Cover = &verify.Cover{Cols: []int{0}}
	oneColumn := matrix.Dense(2, 2, []float64{1, inf, 1, inf})
	if err := verify.Matching(t.Context(), oneColumn, &claim, verify.Rules{}); err != nil {
		t.Errorf("the true claim is refused: %v", err)
	}
	err := verify.Matching(t.Context(), matrix.Dense(2, 2, []float64{1, 1, 1, inf}), &claim, verify.Rules{})
	if err == nil || !strings.Contains(err.Error(), "room for 2 pairs") {
		t.Errorf("with a pair outside the cover, got %v", err)
	}
}
