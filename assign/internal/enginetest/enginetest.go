// Package enginetest has what the tests of the engines and reductions share: small problems, and the
// conditions of optimality as a predicate.
package enginetest

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

// Machine returns one that runs until the test ends, on one thread.
func Machine(t testing.TB) *machine.Machine {
	m := &machine.Machine{Kernel: kernel.Available()[0], SpareBytes: 1 << 30}
	m.Team.Begin(context.Background(), 0, 1, nil)
	t.Cleanup(func() { m.Team.End(new(error)) })
	return m
}

// Cost gives a pair's cost from the random points of its row and column.
type Cost func(row, col [2]float64, rng *rand.Rand) float64

// Uniform has no structure.
func Uniform(_, _ [2]float64, rng *rand.Rand) float64 { return rng.Float64() }

// Levels has a few whole values.
func Levels(a, b [2]float64, rng *rand.Rand) float64 {
	return math.Floor(4*a[0]*b[0] + 3*b[1] + 2*rng.Float64())
}

// Plane is the distance.
func Plane(a, b [2]float64, _ *rand.Rand) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }

// Blocks is the rounded distance along streets between two clouds, which has wide plateaus.
func Blocks(a, b [2]float64, _ *rand.Rand) float64 {
	return math.Round(200 * (math.Abs(a[0]*a[0]-b[0]) + math.Abs(a[1]*a[1]-b[1])))
}

// Line is Monge.
func Line(a, b [2]float64, _ *rand.Rand) float64 { return math.Abs(a[0] - b[0]*b[0]) }

// Matrix is the same for the same arguments.
func Matrix(rows, cols int, cost Cost) matrix.Matrix {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	points, cells := make([][2]float64, rows+cols), make([]float64, rows*cols)
	for k := range points {
		points[k] = [2]float64{rng.Float64(), rng.Float64()}
	}
	for k := range cells {
		cells[k] = cost(points[k/cols], points[rows+k%cols], rng)
	}
	return matrix.Dense(rows, cols, cells)
}

// Points returns two clouds in the plane: the rows' fills the unit square, and the columns' a square of that width.
func Points(rows, cols int, width float64, metricName string) matrix.Matrix {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	cloud := func(count int, width float64) []float64 {
		coordinates := make([]float64, 2*count)
		for k := range coordinates {
			coordinates[k] = width * rng.Float64()
		}
		return coordinates
	}
	return matrix.Between(cloud(rows, 1), cloud(cols, width), 2, metricName)
}

// Problem is ProblemOf a Matrix.
func Problem(rows, cols int, cost Cost) *costs.Problem[float64] {
	return ProblemOf(Matrix(rows, cols, cost))
}

// ProblemOf is one-to-one, and asks for a proof. A stored matrix is not yet surveyed.
func ProblemOf(m matrix.Matrix) *costs.Problem[float64] {
	if m.Points == nil {
		return &costs.Problem[float64]{
			View: costs.View{Matrix: &m}, Sign: 1, CostSign: 1, Exit: math.Inf(1), WantsDuals: true, Known: costs.Known{AssumedMagnitude: 1e200},
		}
	}
	var input costs.Input
	if err := input.Read(&machine.Machine{Kernel: kernel.Available()[0]}, m, costs.Terms{}); err != nil {
		panic(err)
	}
	p := costs.Pose(&input, 1, math.Inf(1))
	p.WantsDuals = true
	if p.Flipped {
		p = p.Flip()
	}
	return &p
}

// Limited gives each row that many pairs, and each column from least to most.
func Limited(p *costs.Problem[float64], each, least, most int32) *costs.Problem[float64] {
	rows, cols := p.Shape()
	p.Limits = [2]costs.Limits{
		{Min: make([]int32, rows), Max: slab.Fill(nil, rows, each)},
		{Min: slab.Fill(nil, cols, least), Max: slab.Fill(nil, cols, most)},
	}
	return p
}

// WithExit lets the rows exit.
func WithExit(p *costs.Problem[float64], exit float64) *costs.Problem[float64] {
	p.Exit = exit
	return p
}

// Optimal fails the test unless the outcome is Solved, and the answer meets the conditions that prove it.
func Optimal(t testing.TB, p *costs.Problem[float64], a *answer.Answer[float64], outcome answer.Outcome) {
	t.Helper()
	if outcome != answer.Solved {
		t.Fatalf("the outcome is %d", outcome)
	}
	if err := violation(p, a); err != nil {
		t.Fatal(err)
	}
}

func violation(p *costs.Problem[float64], a *answer.Answer[float64]) error {
	const rounding = 1e-9
	rows, cols := p.Shape()
	used, count := map[[2]int]bool{}, [2][]int32{make([]int32, rows), make([]int32, cols)}
	for _, pair := range a.Pairs {
		cell := [2]int{int(pair.Row), int(pair.Col)}
		if used[cell] || pair.Cost != p.Cost(cell[0], cell[1]) {
			return fmt.Errorf("%v is repeated, or has another cost", pair)
		}
		used[cell] = true
		count[0][pair.Row]++
		count[1][pair.Col]++
	}
	for row, dual := range a.Duals[costs.RowSide][:rows] {
		for col, price := range a.Duals[costs.ColSide][:cols] {
			if over := p.Cost(row, col) - dual - price; used[[2]int{row, col}] && over > rounding || !used[[2]int{row, col}] && over < -rounding {
				return fmt.Errorf("pair %d, %d is %v over its duals", row, col, over)
			}
		}
	}
	for side, level := range [2]float64{p.Exit, 0} {
		for k, n := range count[side] {
			least, most, dual := p.Limits[side].MinOf(k), p.Limits[side].MaxOf(k), a.Duals[side][k]
			if n < least || n > most || n < most && dual < level-rounding || n > least && dual > level+rounding {
				return fmt.Errorf("%s %d has %d pairs of %d to %d, and a dual of %v", costs.SideNames[side], k, n, least, most, dual)
			}
		}
	}
	return nil
}

// Total sums the costs of some pairs.
func Total(pairs []answer.Pair[float64]) (total float64) {
	for _, pair := range pairs {
		total += pair.Cost
	}
	return total
}

// Solve runs an engine on a problem.
type Solve func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome

// Case is a problem, and the most work that it may take. A count of 0 is not checked.
type Case struct {
	Name    string
	Problem *costs.Problem[float64]
	Most    machine.Work
}

// Check solves each case, and holds the engine to its optimum and its work.
func Check(t *testing.T, solve Solve, cases ...Case) {
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			m, out := Machine(t), new(answer.Answer[float64])
			Optimal(t, c.Problem, out, solve(c.Problem, m, out))
			WithinWork(t, m.Work, c.Most)
		})
	}
}

// WithinWork fails the test if a count is over its limit in most. A limit of 0 is not checked.
func WithinWork(t testing.TB, done, most machine.Work) {
	t.Helper()
	t.Logf("%+v", done)
	check := func(name string, count, limit int) {
		t.Helper()
		if limit > 0 && count > limit {
			t.Errorf("it took %d %s, but should take at most %d", count, name, limit)
		}
	}
	check("rows read", done.RowsRead, most.RowsRead)
	check("bids", done.Bids, most.Bids)
	check("searches", done.Searches, most.Searches)
	check("visits", done.Visits, most.Visits)
}

// Measure times each case, and reports its counted work.
func Measure(b *testing.B, solve Solve, cases ...Case) {
	for _, c := range cases {
		b.Run(c.Name, func(b *testing.B) {
			m, out := Machine(b), new(answer.Answer[float64])
			for b.Loop() {
				m.Work = machine.Work{}
				out.Reset()
				solve(c.Problem, m, out)
			}
			b.ReportMetric(float64(m.Work.RowsRead), "rows/op")
			b.ReportMetric(float64(m.Work.Bids), "bids/op")
		})
	}
}
