package assign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/matrix"
)

// outcome is what a matching is judged by, in order, as numbers to minimize.
type outcome struct{ lacking, worst, objective, squares float64 }

// ranking tries every set of pairs, and returns the valid ones' outcomes, best first.
func (p problem) ranking() (all []outcome) {
	o := p.options
	in := p.input()
	degree := [2][]int32{make([]int32, p.rows), make([]int32, p.cols)}
	var try func(cell, pairs int, worst, total float64)
	try = func(cell, pairs int, worst, total float64) {
		if cell < p.rows*p.cols {
			row, col := cell/p.cols, cell%p.cols
			try(cell+1, pairs, worst, total)
			cost := p.costs[row][col]
			allowed := cost < inf && (o.Threshold == nil || cost <= o.sign()**o.Threshold)
			hasRoom := degree[0][row] < in.Limits[0].MaxOf(row) && degree[1][col] < in.Limits[1].MaxOf(col)
			if allowed && hasRoom {
				degree[0][row]++
				degree[1][col]++
				try(cell+1, pairs+1, max(worst, cost), total+cost)
				degree[0][row]--
				degree[1][col]--
			}
			return
		}
		for side, counts := range degree {
			for k, count := range counts {
				if count < in.Limits[side].MinOf(k) {
					return
				}
			}
		}
		if o.PairCount != nil && pairs != *o.PairCount || o.fullSize() && pairs != in.Pairs() {
			return
		}
		if o.UnmatchedCost != nil {
			total += o.sign() * *o.UnmatchedCost * float64(in.Places[0]+in.Places[1]-2*pairs)
		}
		judged := o.judge(pairs, worst, total)
		if o.Even {
			judged.squares = sumOfSquares(degree)
		}
		all = append(all, judged)
	}
	try(0, 0, -inf, 0)
	slices.SortFunc(all, func(a, b outcome) int {
		return cmp.Or(
			cmp.Compare(a.lacking, b.lacking),
			cmp.Compare(a.worst, b.worst),
			cmp.Compare(a.objective, b.objective),
			cmp.Compare(a.squares, b.squares),
		)
	})
	return all[:min(len(all), max(1, o.Best))]
}

// judge returns a matching's outcome, with zero for whatever the options do not rank by.
func (o *Options) judge(pairs int, worst, objective float64) (judged outcome) {
	judged.objective = objective
	if o.Partial {
		judged.lacking = -float64(pairs)
	}
	if o.Bottleneck && pairs > 0 {
		judged.worst = worst
	}
	return judged
}

// addGoals draws options that go together. some gives a cost to minimize.
func (p *problem) addGoals(rng *rand.Rand, some func() float64) {
	o := &p.options
	if rng.IntN(3) == 0 {
		o.Seed = new(rng.IntN(99))
	}
	if rng.IntN(3) == 0 {
		o.Threshold = new(o.sign() * max(some(), some()))
	}
	if rng.IntN(3) == 0 && o.fullSize() {
		o.PairCount = new(rng.IntN(min(p.rows, p.cols) + 2 + len(o.RowMax)))
	}
	o.Bottleneck = rng.IntN(3) == 0 && o.UnmatchedCost == nil
	o.Best = 2 + rng.IntN(40)
	if o.Check() != nil || rng.IntN(3) == 0 {
		o.Best = 0
	}
}

// someCost draws an allowed pair's cost, at times raised by a half. It returns 1 if it finds no such pair.
func (p *problem) someCost(rng *rand.Rand) float64 {
	for range 9 {
		if p.rows*p.cols > 0 {
			if cost := p.costs[rng.IntN(p.rows)][rng.IntN(p.cols)]; cost < inf {
				return cost + []float64{0, 0, 0.5}[rng.IntN(3)]
			}
		}
	}
	return 1
}

// withMissing gives about half the pairs one cost, and returns a sparse matrix that lacks them.
func (p *problem) withMissing(rng *rand.Rand) matrix.Matrix {
	missing := p.someCost(rng)
	offsets := []int64{0}
	indices := []int32{}
	values := []float64{}
	for _, line := range p.costs {
		for _, col := range rng.Perm(p.cols) {
			if rng.IntN(2) == 0 {
				line[col] = missing
			} else {
				indices, values = append(indices, int32(col)), append(values, p.options.sign()*line[col])
			}
		}
		offsets = append(offsets, int64(len(indices)))
	}
	m := matrix.Sparse(p.rows, p.cols, offsets, indices, values)
	p.options.MissingCost, m.Whole = new(p.options.sign()*missing), p.whole
	p.whole = p.whole && missing == math.Floor(missing)
	return m
}

// outcomes solves and verifies a problem, and returns the outcomes of the result and its alternatives.
func outcomes(ctx context.Context, t *testing.T, s *Solver, m matrix.Matrix, o Options, what string) (all []outcome) {
	t.Helper()
	r, err := s.Solve(ctx, m, o)
	if err == nil {
		err = Verify(ctx, m, r, o)
	}
	if err != nil {
		t.Fatalf("%s, %s, by %s: %v", what, describeGoals(m, o), s.trace, err)
	}
	if worst := 0.0; r.Status != Infeasible {
		if r.Worst != nil {
			worst = o.sign() * *r.Worst
		}
		pairs := len(r.Pairs)
		if o.hasMasses() {
			pairs = 0 // Equal plans may have different numbers.
		}
		all = append(all, o.judge(pairs, worst, o.sign()*r.Objective))
	}
	for _, other := range r.Alternatives {
		all = append(all, outcome{objective: o.sign() * other.Objective})
	}
	return all
}

func describeGoals(m matrix.Matrix, o Options) string {
	return fmt.Sprintf("%s, %+v, threshold %v, missing %v",
		describe(m, o), o.goals(), o.Threshold != nil, o.MissingCost != nil)
}

// alike reports whether two rankings are equal, apart from rounding in their objectives.
func alike(a, b []outcome) bool {
	return slices.EqualFunc(a, b, func(x, y outcome) bool {
		sameObjective := near(x.objective, y.objective) || math.Abs(x.objective-y.objective) < 1e-13
		return x.lacking == y.lacking && x.worst == y.worst && sameObjective
	})
}

func TestGoalsAgainstBruteForce(t *testing.T) {
	solvers := []*Solver{{}, withoutSmall()}
	eachSeed(t, 3000, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, 5)
		if p.rows*p.cols <= 16 && rng.IntN(3) == 0 {
			p.addLimits(rng, 2)
		}
		p.addGoals(rng, func() float64 { return p.someCost(rng) })
		forms := p.forms(rng)
		if rng.IntN(3) == 0 {
			forms = map[string]matrix.Matrix{"missing": p.withMissing(rng)}
		}
		want := p.ranking()
		for form, m := range forms {
			for _, s := range solvers {
				if got := outcomes(t.Context(), t, s, m, p.options, name+" "+form); !alike(got, want) {
					t.Fatalf("%s %s, %s:\n got %v\nwant %v", name, form, describeGoals(m, p.options), got, want)
				}
			}
		}
	})
}

func TestGoalsAgreeInEveryForm(t *testing.T) {
	eachSeed(t, 120, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, 150)
		if rng.IntN(3) == 0 {
			p.addLimits(rng, 3)
		}
		p.addGoals(rng, func() float64 { return p.someCost(rng) })
		var missing matrix.Matrix
		if rng.IntN(3) == 0 {
			missing = p.withMissing(rng)
		}
		forms := p.forms(rng)
		delete(forms, "int64")
		if missing.Rows > 0 {
			forms["sparse"] = missing
		} else {
			p.options.MissingCost = nil
		}
		want := outcomes(t.Context(), t, new(Solver), forms["rows"], p.options, name)
		for form, m := range forms {
			if got := outcomes(t.Context(), t, withoutSmall(), m, p.options, name+" "+form); !alike(got, want) {
				t.Fatalf("%s %s, %s:\n got %v\nwant %v", name, form, describeGoals(m, p.options), got, want)
			}
		}
	})
}

func TestGoalsOnHugeIntegers(t *testing.T) {
	eachSeed(t, 300, func(rng *rand.Rand, name string) {
		const offset = 1 << 54
		p, values := problem{rows: 1 + rng.IntN(4), cols: 1 + rng.IntN(4), options: Options{Duals: true}}, []int64{}
		p.costs = make([][]float64, p.rows)
		for k := range p.rows * p.cols {
			values = append(values, offset+rng.Int64N(9))
			p.costs[k/p.cols] = append(p.costs[k/p.cols], float64(values[k]-offset))
		}
		p.addGoals(rng, func() float64 { return 4 })
		want := p.ranking()
		o := p.options
		m := matrix.Dense(p.rows, p.cols, values)
		if o.Threshold != nil {
			o.Threshold = new(offset + 4.0)
		}
		r, err := Solve(t.Context(), m, o)
		err = cmp.Or(err, Verify(t.Context(), m, r, o))
		if err != nil || (r.Status == Infeasible) != (len(want) == 0) {
			t.Fatalf("%s, %s: %v", name, describeGoals(m, o), err)
		}
		for k, own := range want {
			exact := append([]Alternative{{Exact: r.Exact}}, r.Alternatives...)[k].Exact
			wrongTotal := float64(exact.Total-offset*int64(len(r.Pairs))) != own.objective
			wrongWorst := r.Worst != nil && float64(exact.Worst-offset) != own.worst
			if wrongTotal || wrongWorst {
				t.Fatalf("%s, %s: got %+v, want %v", name, describeGoals(m, o), exact, own)
			}
		}
	})
}

func TestEqualRivalsWinAboutEquallyOften(t *testing.T) {
	const rivals, draws = 5, 2000
	tall := matrix.Dense(rivals, 2, slices.Repeat([]float64{1, 7}, rivals))
	for name, m := range map[string]matrix.Matrix{
		"rows": tall, "columns": {Rows: 2, Cols: rivals, ColumnMajor: true, Values: tall.Values},
		"sparse": matrix.Sparse(rivals, 1, []int64{0, 1, 2, 3, 4, 5}, make([]int32, rivals), make([]int64, rivals)),
		"points": matrix.Between(make([]float64, rivals), []float64{1}, 1, ""),
	} {
		var wins [rivals]int
		for seed := range draws {
			r, err := Solve(t.Context(), m, Options{Seed: &seed})
			again, _ := Solve(t.Context(), m, Options{Seed: &seed})
			if err != nil || !slices.Equal(r.Pairs, again.Pairs) {
				t.Fatal(name, err)
			}
			cheapest := r.Pairs[slices.Index(r.Costs, slices.Min(r.Costs))]
			wins[cheapest[0]+cheapest[1]]++
		}
		if slices.Min(wins[:]) < draws/rivals-70 || slices.Max(wins[:]) > draws/rivals+70 {
			t.Errorf("%s: %v", name, wins)
		}
	}
}

// One row has the choice of many columns, or one column of many rows, in a matrix of over a million cells.
func TestALotteryIsFairToBothSidesOfALargeMatrix(t *testing.T) {
	const few, many, draws = 4, 270_000, 24
	cells := make([]float32, few*many)
	for _, m := range []matrix.Matrix{matrix.Dense(few, many, cells), matrix.Dense(many, few, cells)} {
		manySide := slices.Index([]int{m.Rows, m.Cols}, many)
		var quarters [4]int
		for seed := range draws {
			r, err := Solve(t.Context(), m, Options{Seed: &seed})
			if err != nil {
				t.Fatal(err)
			}
			for _, pair := range r.Pairs {
				quarters[len(quarters)*pair[manySide]/many]++
			}
		}
		if slices.Min(quarters[:]) < few*draws/8 {
			t.Errorf("%d x %d: the quarters won %v", m.Rows, m.Cols, quarters)
		}
	}
}

func TestFalseClaimsOfGoalsAreRefused(t *testing.T) {
	m := matrix.Dense(3, 3, []float64{1, 5, 9, 5, 8, 9, 9, 9, 2})
	plain, _ := Solve(t.Context(), m, Options{Duals: true})
	for _, c := range []struct {
		options Options
		spoil   func(*Result)
		want    string
	}{
		{Options{Bottleneck: true}, func(r *Result) { *r.Worst = 4 }, "worst pair's cost"},
		{Options{Bottleneck: true}, func(r *Result) { r.NoBetter = nil }, "no better worst pair"},
		{Options{Bottleneck: true}, func(r *Result) {
			proof := r.NoBetter
			*r = *plain
			r.Worst = new(8.0)
			r.NoBetter = proof
		}, "off by 0"},
		{Options{PairCount: new(2)}, func(r *Result) { *r = *plain }, "needs 2"},
		{Options{PairCount: new(4)}, func(r *Result) { r.Conflict.ShortBy++ }, "off by 1"},
		{Options{Threshold: new(7.0)}, func(r *Result) { *r = *plain }, "forbidden"},
		{Options{Best: 3}, func(r *Result) { slices.Reverse(r.Alternatives) }, "alternative 2: it is repeated, or better"},
		{Options{Best: 3}, func(r *Result) { r.Alternatives[1] = r.Alternatives[0] }, "repeated"},
		{Options{Best: 3}, func(r *Result) { r.Alternatives[0].Total-- }, "alternative 1: the total"},
	} {
		c.options.Duals = true
		r, _ := Solve(t.Context(), m, c.options)
		c.spoil(r)
		if !strings.Contains(fmt.Sprint(Verify(t.Context(), m, r, c.options)), c.want) {
			t.Errorf("got %v, want %q", Verify(t.Context(), m, r, c.options), c.want)
		}
	}
}

func TestALongListingCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancelAtSearch := func(phase string, _ float64) {
		if phase == "search" {
			cancel()
		}
	}
	zeros := matrix.Dense(300, 300, make([]int32, 300*300))
	_, err := Solve(ctx, zeros, Options{Best: maxBest, Progress: cancelAtSearch})
	cancel()
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
