package reduce_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/assign/internal/solve"
	"github.com/kmd-solver/kmd/matrix"
)

type (
	problem  = costs.Problem[float64]
	solution = answer.Answer[float64]
	pair     = answer.Pair[float64]
)

var inf = math.Inf(1)

// search solves by shortest paths alone, so that no reduction is tested by way of itself.
func search(t *testing.T, p problem) *solution {
	t.Helper()
	solver := solve.Solver[float64]{Override: func(plan.Plan, func(plan.Method) bool) plan.Plan {
		return plan.Plan{{Method: plan.Counting}, {Method: plan.Dinic}, {Method: plan.Simplex}, {Method: plan.Empty}}
	}}
	found, outcome := solver.Solve(&p, et.Machine(t))
	if outcome != answer.Solved && p.Sign != 0 {
		t.Fatalf("the outcome is %d", outcome)
	}
	return found
}

func dense(rows ...[]float64) *problem {
	return et.ProblemOf(matrix.Dense(len(rows), len(rows[0]), slices.Concat(rows...)))
}

func checkRelabelled(t *testing.T, p *problem, inner problem, part answer.Part) {
	t.Helper()
	out := new(solution)
	reduce.Relabelled(p, part, answer.Solved, search(t, inner), out)
	et.Optimal(t, p, out, answer.Solved)
}

// uneven gives the rows, and the columns, limits that differ from their neighbours'.
func uneven(p *problem) *problem {
	et.Limited(p, 1, 0, 2)
	for side, limits := range p.Limits {
		for k := 0; k < len(limits.Max); k += 3 {
			limits.Min[k] = int32(side)
			limits.Max[k]++
		}
	}
	return p
}

func TestShuffleKeepsTheOptimumAndFollowsItsSeed(t *testing.T) {
	p := uneven(et.Problem(30, 25, et.Plane))
	order := func(seed uint64) []int32 {
		p.Seed = seed
		inner, part := reduce.Shuffle(p)
		checkRelabelled(t, p, inner, part)
		return slices.Concat(part.Picked[:]...)
	}
	first := order(1)
	if !slices.Equal(order(1), first) || slices.Equal(order(2), first) {
		t.Error("the order should be the same for one seed, and differ for another")
	}
}

func TestOrderKeepsTheOptimumAndBringsNeighboursTogether(t *testing.T) {
	p := uneven(et.ProblemOf(et.Points(300, 250, 1, "euclidean")))
	inner, part := reduce.Order(p, et.Machine(t))
	checkRelabelled(t, p, inner, part)

	tour := func(p *problem) (length float64) {
		for row := 1; row < p.Matrix.Rows; row++ {
			from, to := p.Point(row-1), p.Point(row)
			length += math.Hypot(from[0]-to[0], from[1]-to[1])
		}
		return length
	}
	if tour(&inner) > tour(p)/2 {
		t.Errorf("a tour of the rows has a length of %v in order, and %v before", tour(&inner), tour(p))
	}
}

func TestFlipKeepsTheOptimum(t *testing.T) {
	for _, exit := range []float64{inf, 0.1} {
		p := et.WithExit(et.Limited(et.Problem(6, 40, et.Plane), 5, 0, 1), exit)
		flipped := reduce.Flip(p)
		out := new(solution)
		reduce.Unflip(p, &flipped, search(t, flipped), out)
		et.Optimal(t, p, out, answer.Solved)
	}
}

func TestCopiesAreMergedOnBothSides(t *testing.T) {
	p := dense(
		[]float64{1, 5, 1, 5, 1, 9},
		[]float64{2, 4, 2, 4, 2, 9},
		[]float64{1, 5, 1, 5, 1, 9},
		[]float64{0, 7, 0, 7, 0, 3},
		[]float64{1, 5, 1, 5, 1, 9},
	)
	var merger reduce.Merger[float64]
	if _, ok := merger.Merge(p, et.Machine(t), [2]int{2, 0}); ok {
		t.Error("three different rows were merged into two")
	}
	merged, ok := merger.Merge(p, et.Machine(t), [2]int{3, 3})
	if want := [2][]int64{{3, 1, 1}, {3, 2, 1}}; !ok || !reflect.DeepEqual(merged.Masses.Of, want) {
		t.Fatalf("the masses are %v, want %v", merged.Masses.Of, want)
	}

	inner := &solution{
		Pairs:   []pair{{Row: 0, Col: 0, Cost: 1}, {Row: 1, Col: 1, Cost: 4}, {Row: 2, Col: 2, Cost: 3}},
		Amounts: []int64{3, 1, 1},
		Duals:   [2][]float64{{4, 4, 3}, {-3, 0, 0}},
	}
	out := new(solution)
	merger.Unmerge(p, answer.Solved, inner, out)
	et.Optimal(t, p, out, answer.Solved)
}

func TestThinKeepsJustThePairsUpToItsLimit(t *testing.T) {
	stored := matrix.Sparse(2, 3, []int64{0, 3, 5}, []int32{0, 1, 2, 0, 2}, []float64{1, 4, 2, 3, 2})
	for name, m := range map[string]matrix.Matrix{
		"dense":  matrix.Dense(2, 3, []float64{1, 4, 2, 3, inf, 2}),
		"sparse": stored,
		"points": matrix.Between([]float64{0, 4}, []float64{1, 9, 2}, 1, "euclidean"),
	} {
		for _, byThreshold := range []bool{false, true} {
			p := et.ProblemOf(m)
			limit := 2.0
			if byThreshold {
				p.HasThreshold = true
				p.Threshold = limit
				limit = inf
			}
			var thinner reduce.Thinner[float64]
			inner, outcome := thinner.Thin(p, et.Machine(t), limit, 3)
			if outcome != answer.Solved || inner.Matrix.Values.Len() != 3 {
				t.Fatalf("%s: the outcome is %d, with %d pairs, want 3", name, outcome, inner.Matrix.Values.Len())
			}
			if got := [3]float64{inner.Cost(0, 0), inner.Cost(0, 2), inner.Cost(1, 2)}; got != [3]float64{1, 2, 2} {
				t.Errorf("%s: the costs are %v", name, got)
			}
			if _, outcome := thinner.Thin(p, et.Machine(t), limit, 2); outcome != answer.Declined {
				t.Errorf("%s: with room for too few pairs, the outcome is %d", name, outcome)
			}
		}
	}
}

func TestBlendTakesTheCheapestPaths(t *testing.T) {
	// The paths from one to the other cost 9 (row 2), 3 + 4 − 1 (rows 0 and 1) and 2 (row 3).
	smaller := []pair{{Row: 0, Col: 0, Cost: 1}}
	larger := []pair{
		{Row: 2, Col: 2, Cost: 9}, {Row: 0, Col: 1, Cost: 3}, {Row: 1, Col: 0, Cost: 4}, {Row: 3, Col: 3, Cost: 2},
	}
	for _, want := range []struct {
		count           int
		total, greatest float64
	}{{2, 3, 2}, {3, 9, 6}, {4, 18, 9}} {
		pairs, greatest := reduce.Blend(smaller, larger, want.count, et.Machine(t))
		if len(pairs) != want.count || et.Total(pairs) != want.total || greatest != want.greatest {
			t.Errorf("got %v with a greatest path cost of %v, want %+v", pairs, greatest, want)
		}
	}
}

// dualBound is the lower bound that some prices give a square problem's total.
func dualBound(p *problem, prices []float64) (bound float64) {
	for row := range p.Matrix.Rows {
		least := inf
		for col, price := range prices {
			least = min(least, p.Cost(row, col)-price)
		}
		bound += least + prices[row]
	}
	return bound
}

func TestASampleGivesPricesNearTheOptimalOnes(t *testing.T) {
	const size = 256
	points, _ := reduce.Order(et.ProblemOf(et.Points(size, size, 3, "sqeuclidean")), et.Machine(t))
	for name, p := range map[string]*problem{"dense": et.Problem(size, size, et.Blocks), "points": &points} {
		var sampler reduce.Sampler[float64]
		m := et.Machine(t)
		sample := sampler.Sample(p, m)
		if rows, _ := sample.Shape(); rows > size/2 {
			t.Errorf("%s: the sample has %d of %d rows", name, rows, size)
		}
		out := new(solution)
		sampler.Extend(p, m, search(t, sample), out)

		optimum := et.Total(search(t, *p).Pairs)
		gap := optimum - dualBound(p, out.Duals[costs.ColSide])
		gapAtZero := optimum - dualBound(p, make([]float64, size))
		if gap > gapAtZero/4 {
			t.Errorf("%s: its prices leave a duality gap of %v, and zero prices one of %v", name, gap, gapAtZero)
		}
	}
}
