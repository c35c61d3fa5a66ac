package assign

import (
	"math/rand/v2"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
)

// job is a problem, the plan that should solve it, and the most work that may take: about a quarter more than it does.
type job struct {
	name    string
	costs   matrix.Matrix
	options Options
	plan    string
	most    machine.Work
}

// checkJobs solves each job on one thread, and checks its proof, its plan and its work.
func checkJobs(t *testing.T, jobs ...job) {
	for _, j := range jobs {
		t.Run(j.name, func(t *testing.T) {
			var s Solver
			j.options.Duals = true
			j.options.Threads = 1
			ctx := t.Context()
			if j.costs.Points != nil {
				ctx = sysmem.WithSpare(ctx, 0) // So few points would otherwise be written out.
			}
			outcomes(ctx, t, &s, j.costs, j.options, j.name)
			if got := s.result.Stats.Plan; got != j.plan {
				t.Errorf("the plan is %q, want %q", got, j.plan)
			}
			et.WithinWork(t, s.machine.Work, j.most)
		})
	}
}

func TestTheWorkOfPoints(t *testing.T) {
	const byTree = "order, sample, auction"
	checkJobs(t,
		job{
			"alike", et.Points(2000, 2000, 1, "euclidean"), Options{},
			byTree, machine.Work{Bids: 170_000, Visits: 270_000},
		},
		job{
			"of different widths", et.Points(2000, 2000, 3, "sqeuclidean"), Options{},
			byTree, machine.Work{Bids: 92_000, Visits: 170_000},
		},
		job{
			"with columns to spare", et.Points(1000, 4000, 1, "cityblock"), Options{},
			byTree, machine.Work{Searches: 190, Visits: 53_000},
		},
		job{
			"three pairs each", et.Points(1100, 1100, 1, "sqeuclidean"), Options{RowMin: []int{3}, ColMax: []int{4}},
			byTree, machine.Work{Bids: 39_000, Visits: 50_000},
		},
	)
}

func TestTheWorkOfGoals(t *testing.T) {
	uniform := et.Matrix(700, 700, et.Uniform)
	plane := et.Matrix(700, 700, et.Plane)
	const underThreshold = "bottleneck, cut, auction"
	checkJobs(t,
		job{
			"bottleneck", plane, Options{Bottleneck: true},
			underThreshold, machine.Work{RowsRead: 20_000, Bids: 26_000, Searches: 300},
		},
		job{
			"bottleneck with limits", et.Matrix(200, 100, et.Plane), Options{Bottleneck: true, ColMax: []int{2}},
			underThreshold, machine.Work{RowsRead: 4400, Bids: 3000, Searches: 85},
		},
		job{"best", uniform, Options{Best: 50}, "next, auction", machine.Work{RowsRead: 1800, Bids: 9300, Searches: 5900}},
		job{
			"pair count", plane, Options{PairCount: new(400)},
			"count, simplex", machine.Work{RowsRead: 3500, Pivots: 3000},
		},
	)
}

// A fresh solve gives the same answers, so only the plan and the work show that an edit was repaired.
func TestTheWorkOfEdits(t *testing.T) {
	const size, rounds = 200, 10
	rng := rand.New(rand.NewPCG(1, 1))
	line := func(length int) []float64 {
		costs := make([]float64, length)
		for k := range costs {
			costs[k] = rng.Float64()
		}
		return costs
	}
	goals := map[string]Options{"full": {}, "partial": {Partial: true}, "unmatched cost": {UnmatchedCost: new(0.005)}}
	for name, options := range goals {
		t.Run(name, func(t *testing.T) {
			l, err := NewLive(t.Context(), et.Matrix(size, size, et.Uniform), options)
			if err != nil {
				t.Fatal(err)
			}
			var edits []Edit
			for k := range rounds {
				edits = append(edits,
					Edit{Op: SetCost, Row: k, Col: size - 1 - k, Cost: 0},
					Edit{Op: SetRow, Row: size - 1 - k, Costs: line(size)},
					Edit{Op: SetCol, Col: size - 1 - k, Costs: line(size)},
					Edit{Op: RemoveRow, Row: k},
					Edit{Op: RemoveCol, Col: k},
					Edit{Op: AddRow, Costs: line(size - 1)},
					Edit{Op: AddCol, Costs: line(size)},
				)
			}
			var work machine.Work
			for k, edit := range edits {
				result, err := l.Apply(t.Context(), edit)
				if err != nil {
					t.Fatal(err)
				}
				if result.Stats.Plan != "live" {
					t.Fatalf("edit %d (%s) was solved afresh, by %s", k, edit.Op, result.Stats.Plan)
				}
				work.Searches += result.Stats.Searches
			}
			et.WithinWork(t, work, machine.Work{Searches: 3 * len(edits)})
		})
	}
}

// Each edit ends with a search that fails, which must not read every row again.
func TestEditsOfAPartialProblemReadFewRows(t *testing.T) {
	const size, edits = 400, 40
	l := mustOpen(t, et.Matrix(size, size, capped(et.Plane, 0.055, inf)), Options{Partial: true})
	var work machine.Work
	for range edits {
		pair := l.Result().Pairs[0]
		result := mustApply(t, l, Edit{Op: SetCost, Row: pair[rowSide], Col: pair[colSide], Cost: inf})
		work.RowsRead += result.Stats.RowsRead
	}
	et.WithinWork(t, work, machine.Work{RowsRead: size})
}

// The exit is far above any one cost, but a full matching pays 1 in every row to avoid it.
func TestALongChainTakesAFarExit(t *testing.T) {
	const size = 2000
	offsets := []int64{0}
	var cols []int32
	var costs []float64
	for row := range int32(size) {
		cols = append(cols, row)
		costs = append(costs, 1)
		if row+1 < size {
			cols = append(cols, row+1)
			costs = append(costs, 0)
		}
		offsets = append(offsets, int64(len(cols)))
	}
	chain := matrix.Sparse(size, size, offsets, cols, costs)
	options := Options{UnmatchedCost: new(300.0), Duals: true}
	if got := solveAndVerify(t, new(Solver), chain, options, "a chain"); got != 600 {
		t.Errorf("the objective is %v, want 600", got)
	}
}

// Rows with many pairs give up more of them than a shortlist from the tree has room for.
func TestPointsWithTenPairsEachAndNoSpareMemory(t *testing.T) {
	points := et.Points(700, 700, 1, "euclidean")
	options := Options{RowMin: []int{10}, ColMax: []int{10}, Duals: true, Threads: 1}
	result, err := Solve(sysmem.WithSpare(t.Context(), 0), points, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := Verify(t.Context(), points, result, options); err != nil {
		t.Error(err)
	}
}
