package assign

import (
	"math"
	"math/rand/v2"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/matrix"
)

// lattice is the distance by blocks between two clouds of whole points, one wider than the other.
func lattice(a, b [2]float64, _ *rand.Rand) float64 {
	return math.Abs(math.Round(16*a[0])-math.Round(24*b[0])) + math.Abs(math.Round(16*a[1])-math.Round(24*b[1]))
}

func cityBlocks(a, b [2]float64, _ *rand.Rand) float64 {
	return math.Abs(a[0]*a[0]-b[0]) + math.Abs(a[1]*a[1]-b[1])
}

// rowFillers gives each row a filler of its own.
func rowFillers(a, b [2]float64, rng *rand.Rand) float64 {
	if cost := et.Plane(a, b, rng); cost < 0.03 {
		return cost
	}
	return 1000 * (1 + a[0])
}

func farthest(a, b [2]float64, rng *rand.Rand) float64 { return -et.Plane(a, b, rng) }

// Each of these kinds is 10 to 100 times slower by the method that is fastest on the others.
func TestTheWorkOfHardKinds(t *testing.T) {
	one := []int{1}
	checkJobs(t,
		job{
			"full matching", et.Matrix(300, 900, et.Plane),
			Options{RowMin: one, ColMin: one, RowMax: []int{900}, ColMax: []int{300}, UnmatchedCost: new(0.0)},
			"simplex", machine.Work{RowsRead: 2600, Pivots: 2500},
		},
		job{
			"any number within reach", et.Matrix(700, 700, et.Plane),
			Options{RowMax: []int{700}, ColMax: []int{700}, UnmatchedCost: new(0.01)},
			"simplex", machine.Work{RowsRead: 1800, Pivots: 2400},
		},
		job{
			"city blocks", et.Matrix(1200, 1500, cityBlocks), Options{},
			"sample, auction, simplex", machine.Work{RowsRead: 82_000, Bids: 95_000, Pivots: 3400},
		},
		job{
			"gated lattice", et.Matrix(700, 750, lattice), Options{Threshold: new(7.0), Partial: true},
			"cut, feasibility, rounds, parts, small, small", machine.Work{RowsRead: 16_000},
		},
		job{
			"a filler for each row", et.Matrix(700, 700, rowFillers), Options{},
			"simplex", machine.Work{RowsRead: 13_000, Pivots: 16_000},
		},
		job{
			"thirty each", et.Matrix(700, 200, farthest), Options{RowMin: []int{30}, ColMax: []int{105}},
			"sample, auction", machine.Work{RowsRead: 4600, Bids: 66_000},
		},
		job{
			"few rows, and columns with many places", et.Matrix(3000, 40, et.Plane),
			Options{RowMax: []int{30}, ColMax: []int{30}},
			"auction", machine.Work{RowsRead: 55, Bids: 1600},
		},
		job{
			"few of many places", et.Matrix(700, 700, et.Plane),
			Options{RowMax: []int{700}, ColMax: []int{700}, PairCount: new(5)},
			"count, simplex", machine.Work{RowsRead: 3600, Pivots: 1700},
		},
	)
}

func TestAFileThatIsNotInMemoryIsReadFewTimes(t *testing.T) {
	const mostPasses = 20
	for name, m := range map[string]matrix.Matrix{
		"square": et.Matrix(1000, 1000, cityBlocks),
		"wide":   et.Matrix(500, 2000, cityBlocks),
		"tall":   et.Matrix(2000, 500, cityBlocks),
	} {
		var s *Solver
		s = changingPlans(func(chosen plan.Plan) plan.Plan {
			// The opening plan comes before the facts, so this is in time for them.
			s.machine.MemoryBytes = 4 * m.Values.Len()
			s.machine.SpareBytes = 0
			return chosen
		})
		solveAndVerify(t, s, m, Options{Duals: true, Threads: 1}, name)
		if passes := s.machine.Work.RowsRead / m.Rows; passes > mostPasses {
			t.Errorf("%s: %s took %d passes", name, s.trace, passes)
		}
	}
}
