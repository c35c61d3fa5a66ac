package assign

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/bench/reference"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

var inf = math.Inf(1)

// problem is a test's problem: costs to minimize, with +Inf for a forbidden pair.
type problem struct {
	rows, cols int
	costs      [][]float64
	whole      bool
	options    Options
}

// family draws a cost from the positions of its row and column.
type family struct {
	name  string
	whole bool
	cost  func(rng *rand.Rand, row, col [2]float64) float64
}

var families = []family{
	{"uniform", false, func(r *rand.Rand, _, _ [2]float64) float64 { return r.Float64() }},
	{"signed", false, func(r *rand.Rand, _, _ [2]float64) float64 { return r.NormFloat64() * 1e-9 }},
	{"ties", true, func(r *rand.Rand, _, _ [2]float64) float64 { return float64(r.IntN(4) - 1) }},
	{"integers", true, func(r *rand.Rand, _, _ [2]float64) float64 { return float64(r.IntN(2000) - 500) }},
	{"tenths", false, func(_ *rand.Rand, a, b [2]float64) float64 { return math.Round(10*math.Abs(a[0]-b[1])) / 10 }},
	{"geometric", false, func(_ *rand.Rand, a, b [2]float64) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }},
	{"lowrank", false, func(_ *rand.Rand, a, b [2]float64) float64 { return a[0]*b[0] + a[1]*b[1] }},
	{"product", true, func(_ *rand.Rand, a, b [2]float64) float64 { return math.Floor(a[0]*300) * math.Floor(b[0]*300) }},
	{"line", false, func(_ *rand.Rand, a, b [2]float64) float64 { return (a[0] - b[0] - 1) * (a[0] - b[0] - 1) }},
	{"distance", false, func(_ *rand.Rand, a, b [2]float64) float64 { return math.Abs(a[0] - b[0]) }},
	{"twin columns", false, func(_ *rand.Rand, a, b [2]float64) float64 {
		return math.Sin(9 * a[0] * math.Floor(1+5*b[0]))
	}},
	{"twin rows", true, func(_ *rand.Rand, a, b [2]float64) float64 {
		return math.Floor(99 * math.Sin(9*b[0]*math.Floor(1+5*a[0])))
	}},
	{"offsets", true, func(r *rand.Rand, a, b [2]float64) float64 {
		return math.Floor(9000*(a[0]+b[0]) + 99*r.Float64())
	}},
	{"fillers", false, func(r *rand.Rand, _, _ [2]float64) float64 { return []float64{1e32, r.Float64()}[r.IntN(2)] }},
	{"heavy", false, func(r *rand.Rand, _, _ [2]float64) float64 { return math.Exp(8 * r.NormFloat64()) }},
}

// randomProblem draws a problem with at most the given number of rows, and about as many columns at most.
func randomProblem(rng *rand.Rand, most int) problem {
	f := families[rng.IntN(len(families))]
	p := problem{rows: rng.IntN(most + 1), cols: rng.IntN(most + 1), whole: f.whole}
	if rng.IntN(2) == 0 {
		p.cols = max(0, p.rows+[]int{0, 0, 0, 1, -2}[rng.IntN(5)])
	}
	points := make([][2]float64, p.rows+p.cols)
	for k := range points {
		points[k] = [2]float64{rng.Float64(), rng.Float64()}
	}
	allowed := []float64{1, 1, 1, 0.6, 4 / float64(p.cols+4)}[rng.IntN(5)]
	// A crowded corner leaves some rows with too few columns.
	crowdedRows, crowdedCols := []int{0, 0, 0, p.rows / 2}[rng.IntN(4)], rng.IntN(p.cols/2+1)
	p.costs = make([][]float64, p.rows)
	for row := range p.costs {
		for col := range p.cols {
			cost := f.cost(rng, points[row], points[p.rows+col])
			if rng.Float64() >= allowed || row < crowdedRows && col >= crowdedCols {
				cost = inf
			}
			p.costs[row] = append(p.costs[row], cost)
		}
	}
	p.options = Options{Duals: true, Maximize: rng.IntN(2) == 0, Threads: 1 + rng.IntN(2)}
	switch rng.IntN(4) {
	case 0:
		p.options.Partial = true
	case 1:
		u := f.cost(rng, randomPoint(rng), randomPoint(rng)) / []float64{1, 2, 2, 30}[rng.IntN(4)] * p.options.sign()
		p.options.UnmatchedCost = &u
	}
	return p
}

func randomPoint(rng *rand.Rand) [2]float64 { return [2]float64{rng.Float64(), rng.Float64()} }

// addLimits draws a minimum and a maximum for every row and column. No maximum exceeds most+1.
func (p *problem) addLimits(rng *rand.Rand, most int) {
	draw := func(n int) (least, greatest []int) {
		minima := rng.IntN(3)
		for range n {
			greatest = append(greatest, rng.IntN(most+1)+rng.IntN(2))
			least = append(least, rng.IntN(min(minima, greatest[len(greatest)-1])+1))
		}
		return least, greatest
	}
	p.options.RowMin, p.options.RowMax = draw(p.rows)
	p.options.ColMin, p.options.ColMax = draw(p.cols)
}

// forms returns the problem's matrix in every layout that can hold it.
func (p problem) forms(rng *rand.Rand) map[string]matrix.Matrix {
	var byRow, byCol, stored []float64
	var indices []int32
	offsets := []int64{0}
	for _, line := range p.costs {
		for _, col := range rng.Perm(p.cols) {
			if line[col] != inf || rng.IntN(50) == 0 {
				indices, stored = append(indices, int32(col)), append(stored, p.options.sign()*line[col])
			}
		}
		offsets = append(offsets, int64(len(indices)))
	}
	finite := true
	for k := range p.rows * p.cols {
		byRow = append(byRow, p.options.sign()*p.costs[k/p.cols][k%p.cols])
		byCol = append(byCol, p.options.sign()*p.costs[k%p.rows][k/p.rows])
		finite = finite && !math.IsInf(byRow[k], 0)
	}
	forms := map[string]matrix.Matrix{
		"rows":    matrix.Dense(p.rows, p.cols, byRow),
		"columns": {Rows: p.rows, Cols: p.cols, Values: matrix.ValuesOf(byCol), ColumnMajor: true, Whole: p.whole},
		"sparse":  matrix.Sparse(p.rows, p.cols, offsets, indices, stored),
	}
	if p.whole {
		forms["float32"] = matrix.Dense(p.rows, p.cols, convert[float32](byRow, 1))
	}
	if p.whole && finite {
		forms["int32"] = matrix.Dense(p.rows, p.cols, convert[int32](byRow, 1))
		forms["int64"] = matrix.Sparse(p.rows, p.cols, offsets, indices, convert[int64](stored, 1))
	}
	return forms
}

// convert returns the values in another type, multiplied by scale.
func convert[E matrix.Element](values []float64, scale E) (converted []E) {
	for _, value := range values {
		converted = append(converted, E(value)*scale)
	}
	return converted
}

// input reads the problem's options beside a matrix of zeros, to learn the limits of its rows and columns.
func (p problem) input() *costs.Input {
	in := new(costs.Input)
	zeros := matrix.Dense(p.rows, p.cols, make([]float64, p.rows*p.cols))
	if err := in.Read(&machine.Machine{Kernel: kernel.Available()[0]}, zeros, p.options.terms()); err != nil {
		panic(err)
	}
	return in
}

// bruteForce returns the optimal objective, as one to minimize, or +Inf.
func (p problem) bruteForce() float64 {
	in := p.input()
	var bounds reference.Limits
	for row := range p.rows {
		bounds.RowMin = append(bounds.RowMin, int(in.Limits[rowSide].MinOf(row)))
		bounds.RowMax = append(bounds.RowMax, int(in.Limits[rowSide].MaxOf(row)))
	}
	for col := range p.cols {
		bounds.ColMin = append(bounds.ColMin, int(in.Limits[colSide].MinOf(col)))
		bounds.ColMax = append(bounds.ColMax, int(in.Limits[colSide].MaxOf(col)))
	}
	best := inf
	for pairs, total := range reference.BruteForce(p.costs, bounds) {
		if u := p.options.UnmatchedCost; u != nil {
			best = min(best, total+p.options.sign()**u*float64(in.Places[0]+in.Places[1]-2*pairs))
		} else if total < inf && (p.options.Partial || pairs == in.Pairs()) {
			best = total
		}
	}
	return best
}

// solveAndVerify returns the objective, as one to minimize, or +Inf.
func solveAndVerify(t *testing.T, s *Solver, m matrix.Matrix, o Options, what string) float64 {
	t.Helper()
	result, err := s.Solve(context.Background(), m, o)
	if err == nil {
		err = Verify(context.Background(), m, result, o)
	}
	if err != nil {
		t.Fatalf("%s, %s: %v", what, describe(m, o)+", by "+s.trace.String(), err)
	}
	if result.Status == Infeasible {
		return inf
	}
	return o.sign() * result.Objective
}

func describe(m matrix.Matrix, o Options) string {
	u := math.NaN()
	if o.UnmatchedCost != nil {
		u = *o.UnmatchedCost
	}
	return fmt.Sprintf("%d x %d, partial %v, unmatched %v, limits %v", m.Rows, m.Cols, o.Partial, u, o.hasLimits())
}

// near reports whether two objectives differ by no more than rounding.
func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-11*min(math.Abs(a), math.Abs(b))+1e-22
}
