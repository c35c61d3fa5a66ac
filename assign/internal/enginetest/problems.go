package enginetest

// This file makes the problems that the tests solve. The same arguments always give the same problem.

import (
	"math"
	"math/rand/v2"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

// Cost is a family of matrices. Each row and column has a random point in the unit square, and a Cost gives the cost
// of a pair from its two points.
type Cost func(row, col [2]float64, rng *rand.Rand) float64

// Uniform is a Cost with no structure: each pair's is drawn on its own.
func Uniform(_, _ [2]float64, rng *rand.Rand) float64 { return rng.Float64() }

// Levels is a Cost that takes only a few whole values, so that many pairs tie.
func Levels(row, col [2]float64, rng *rand.Rand) float64 {
	return math.Floor(4*row[0]*col[0] + 3*col[1] + 2*rng.Float64())
}

// Plane is the Euclidean distance.
func Plane(row, col [2]float64, _ *rand.Rand) float64 {
	return math.Hypot(row[0]-col[0], row[1]-col[1])
}

// Blocks is the rounded city-block distance between two clouds of different shape. It has wide plateaus, where many
// columns nearly tie for a row.
func Blocks(row, col [2]float64, _ *rand.Rand) float64 {
	return math.Round(200 * (math.Abs(row[0]*row[0]-col[0]) + math.Abs(row[1]*row[1]-col[1])))
}

// Line is the distance along a line, which makes a Monge matrix once both sides are sorted.
func Line(row, col [2]float64, _ *rand.Rand) float64 { return math.Abs(row[0] - col[0]*col[0]) }

// Matrix returns a dense matrix of the given family.
func Matrix(rows, cols int, cost Cost) matrix.Matrix {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	points := make([][2]float64, rows+cols)
	for k := range points {
		points[k] = [2]float64{rng.Float64(), rng.Float64()}
	}

	cells := make([]float64, 0, rows*cols)
	for _, rowPoint := range points[:rows] {
		for _, colPoint := range points[rows:] {
			cells = append(cells, cost(rowPoint, colPoint, rng))
		}
	}
	return matrix.Dense(rows, cols, cells)
}

// Points returns two clouds in the plane. The rows' fills the unit square, and the columns' a square of that width.
func Points(rows, cols int, width float64, metricName string) matrix.Matrix {
	const dimensions = 2
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	cloud := func(count int, width float64) []float64 {
		coordinates := make([]float64, dimensions*count)
		for k := range coordinates {
			coordinates[k] = width * rng.Float64()
		}
		return coordinates
	}
	return matrix.Between(cloud(rows, 1), cloud(cols, width), dimensions, metricName)
}

// Problem returns the ProblemOf a Matrix.
func Problem(rows, cols int, cost Cost) *costs.Problem[float64] {
	return ProblemOf(Matrix(rows, cols, cost))
}

// ProblemOf returns the one-to-one problem of minimizing over a matrix, with its duals wanted. The problem's rows are
// the matrix's. A stored matrix is not yet surveyed, as a large one would not be in a real solve.
func ProblemOf(m matrix.Matrix) *costs.Problem[float64] {
	if m.Points != nil {
		return problemOfPoints(m)
	}
	return &costs.Problem[float64]{
		View:       costs.View{Matrix: &m},
		Sign:       1,
		CostSign:   1,
		Exit:       math.Inf(1),
		WantsDuals: true,
		Known:      costs.Known{AssumedMagnitude: 1e200},
	}
}

func problemOfPoints(m matrix.Matrix) *costs.Problem[float64] {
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

// Limited gives each row of p a maximum of rowMax pairs, and each column the limits colMin and colMax. It returns p.
func Limited(p *costs.Problem[float64], rowMax, colMin, colMax int32) *costs.Problem[float64] {
	rows, cols := p.Shape()
	p.Limits[costs.RowSide] = costs.Limits{Min: make([]int32, rows), Max: slab.Fill(nil, rows, rowMax)}
	p.Limits[costs.ColSide] = costs.Limits{Min: slab.Fill(nil, cols, colMin), Max: slab.Fill(nil, cols, colMax)}
	return p
}

// WithExit lets the rows of p leave pairs unmade, at that cost each. It returns p.
func WithExit(p *costs.Problem[float64], exit float64) *costs.Problem[float64] {
	p.Exit = exit
	return p
}
