package assign

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/kmd-solver/kmd/bench/reference"
	"github.com/kmd-solver/kmd/matrix"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// plane returns the distances between random points in the unit square.
func plane(rows, cols int) matrix.Matrix {
	rng := rand.New(rand.NewPCG(1, 1))
	points, costs := make([][2]float64, rows+cols), make([]float64, rows*cols)
	for k := range points {
		points[k] = randomPoint(rng)
	}
	for k := range costs {
		a, b := points[k/cols], points[rows+k%cols]
		costs[k] = math.Hypot(a[0]-b[0], a[1]-b[1])
	}
	return matrix.Dense(rows, cols, costs)
}

// graph makes a sparse matrix with random costs from each row's columns.
func graph(cols int, rows ...[]int32) matrix.Matrix {
	offsets, indices := []int64{0}, []int32{}
	for _, row := range rows {
		indices = append(indices, row...)
		offsets = append(offsets, int64(len(indices)))
	}
	rng, costs := rand.New(rand.NewPCG(2, 2)), make([]float64, len(indices))
	for k := range costs {
		costs[k] = rng.Float64()
	}
	return matrix.Sparse(len(rows), cols, offsets, indices, costs)
}

// hiddenBand returns a sparse band matrix whose rows and columns have been shuffled.
func hiddenBand(n int) matrix.Matrix {
	rng := rand.New(rand.NewPCG(3, 3))
	rowAt, colAt, rows := rng.Perm(n), rng.Perm(n), make([][]int32, n)
	for row := range n {
		cols := []int32{int32(colAt[row])}
		for range 5 {
			cols = append(cols, int32(colAt[min(n-1, max(0, row+rng.IntN(41)-20))]))
		}
		slices.Sort(cols)
		rows[rowAt[row]] = slices.Compact(cols)
	}
	return graph(n, rows...)
}

func TestAgainstTheTextbook(t *testing.T) {
	for _, shape := range [][2]int{{90, 90}, {450, 450}, {500, 510}} {
		m := plane(shape[0], shape[1])
		want := 0.0
		rows := slices.Collect(slices.Chunk(matrix.SliceOf[float64](m.Values), m.Cols))
		for row, col := range reference.KuhnMunkres(rows, m.Cols) {
			want += m.Values.Float(m.Find(row, col))
		}
		if got := solveAndVerify(t, new(Solver), m, Options{Duals: true}, "plane"); !near(got, want) {
			t.Errorf("%v: got %v, want %v", shape, got, want)
		}
	}
}

func TestThreadsShareALargeDenseMatrix(t *testing.T) {
	for _, m := range []matrix.Matrix{plane(1100, 1100), plane(1500, 800)} {
		var s Solver
		want := solveAndVerify(t, &s, m, Options{Duals: true, Threads: 1}, "one thread")
		got := solveAndVerify(t, &s, m, Options{Duals: true, Threads: 3}, "three")
		if !near(got, want) || s.result.Stats.Threads != 3 {
			t.Errorf("got %v on %d threads, want %v", got, s.result.Stats.Threads, want)
		}
	}
}

func TestAHiddenBandIsFoundAndSharded(t *testing.T) {
	m, s := hiddenBand(60000), new(Solver)
	want := solveAndVerify(t, s, m, Options{Duals: true, Shards: 1}, "whole")
	got := solveAndVerify(t, s, m, Options{Duals: true, Threads: 3}, "sharded")
	if stats := s.result.Stats; !near(got, want) || stats.Shards != 3 || stats.ShardSeconds == 0 {
		t.Errorf("got %v with %+v, want %v", got, stats, want)
	}
	first := slices.Clone(s.result.Pairs)
	solveAndVerify(t, s, m, Options{Duals: true, Threads: 3}, "again")
	if !slices.Equal(s.result.Pairs, first) {
		t.Error("a second run gives other pairs")
	}
	structure, err := Inspect(context.Background(), m, Options{Threads: 3})
	if err != nil || structure.Bandwidth < 50000 || structure.OrderedBandwidth > 200 || len(structure.Cuts) != 4 {
		t.Errorf("%v; bandwidth %d, then %d; cuts %v", err, structure.Bandwidth, structure.OrderedBandwidth, structure.Cuts)
	}
}

func TestAConstantMatrixGivesTheIdentity(t *testing.T) {
	for _, shape := range [][2]int{{5, 5}, {3, 40}, {40, 3}, {700, 700}, {500, 900}, {900, 500}} {
		for _, columnMajor := range []bool{false, true} {
			m := matrix.Dense(shape[0], shape[1], slices.Repeat([]float64{2.5}, shape[0]*shape[1]))
			m.ColumnMajor = columnMajor
			result, err := Solve(context.Background(), m, Options{})
			if err != nil || slices.ContainsFunc(result.Pairs, func(p [2]int) bool { return p[0] != p[1] }) {
				t.Errorf("%v, column-major %v: %v", shape, columnMajor, err)
			}
		}
	}
}

func TestAWarmSolverAllocatesNothing(t *testing.T) {
	for _, m := range []matrix.Matrix{plane(30, 30), plane(50, 20), plane(600, 600), plane(900, 400)} {
		var s Solver
		if allocations := testing.AllocsPerRun(3, func() {
			if _, err := s.Solve(context.Background(), m, Options{Threads: 1, Duals: true, Timeout: time.Hour}); err != nil {
				t.Fatal(err)
			}
		}); allocations != 0 {
			t.Errorf("%d x %d: %v allocations", m.Rows, m.Cols, allocations)
		}
	}
}

func TestCancellingStopsEveryWorker(t *testing.T) {
	var s Solver
	for _, m := range []matrix.Matrix{plane(1100, 1100), hiddenBand(60000)} {
		for _, phase := range []string{"auction", "search"} {
			ctx, cancel := context.WithCancel(context.Background())
			reports := 0
			_, err := s.Solve(ctx, m, Options{Threads: 3, Progress: func(now string, _ float64) {
				reports++
				if now == phase || now == "joining" {
					cancel()
				}
			}})
			cancel()
			if !errors.Is(err, context.Canceled) || reports == 0 {
				t.Errorf("%s: got %v", phase, err)
			}
		}
	}
	_, err := s.Solve(context.Background(), plane(9, 9), Options{Timeout: time.Nanosecond})
	// The clock of Windows is too coarse to see a nanosecond pass.
	if !errors.Is(err, context.DeadlineExceeded) && runtime.GOOS != "windows" {
		t.Errorf("got %v", err)
	}
	solveAndVerify(t, &s, plane(500, 500), Options{Duals: true}, "after cancelling")
}

func TestBadInputIsNamed(t *testing.T) {
	with := func(m matrix.Matrix, at int, cost float64) matrix.Matrix {
		matrix.SliceOf[float64](m.Values)[at] = cost
		return m
	}
	one := []float64{1}
	for _, c := range []struct {
		m    matrix.Matrix
		o    Options
		want string
	}{
		{with(plane(3, 3), 5, math.NaN()), Options{}, "row 1, column 2 is NaN"},
		{with(plane(700, 500), 349999, math.NaN()), Options{}, "row 699, column 499 is NaN"},
		{with(plane(500, 700), 701, -inf), Options{}, "row 1, column 1 is -Inf"},
		{with(plane(3, 3), 0, inf), Options{Maximize: true}, "row 0, column 0 is +Inf"},
		{matrix.Dense(1, 2, []int64{1, math.MinInt64}), Options{}, "row 0, column 1 is -9223372036854775808, too large"},
		{matrix.Dense(2, 2, slices.Repeat([]float64{math.MaxFloat64}, 4)), Options{}, "too large for float64"},
		{matrix.Dense(2, 2, one), Options{}, "needs 4 costs"},
		{matrix.Sparse(1, 1, []int64{0, 1}, []int32{1}, one), Options{}, "column 1 is out of range"},
		{matrix.Sparse(2, 1, []int64{0, 2, 1}, []int32{0}, one), Options{}, "row 1: the offsets go backwards"},
		{matrix.Sparse(1, 2, []int64{0, 2}, []int32{1, 1}, []int32{3, 4}), Options{}, "row 0, column 1 is stored twice"},
		{plane(2, 3), Options{ColMax: []int{1, 1}}, "`col_max` has 2 numbers"},
		{plane(2, 3), Options{RowMin: []int{2}, RowMax: []int{1}}, "more than its `row_max`"},
		{plane(2, 3), Options{Partial: true, UnmatchedCost: new(1.0)}, "cannot be used together"},
	} {
		if _, err := Solve(context.Background(), c.m, c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestExtremesAreSolved(t *testing.T) {
	const huge, big = math.MaxFloat64, 1 << 56
	for _, c := range []struct {
		m    matrix.Matrix
		o    Options
		want float64
	}{
		{matrix.Dense(2, 2, []float64{huge, 1e-9, 2e-9, huge}), Options{Duals: true}, 3e-9},
		{matrix.Dense(2, 2, []float64{huge, huge, -huge / 2, 5}), Options{}, huge / 2},
		{matrix.Dense(2, 2, []float64{math.NaN(), 1, 2, 0}), Options{Duals: true, NaN: NaNForbid}, 3},
		{
			matrix.Sparse(1, 2, []int64{0, 2}, []int32{1, 1}, []int32{3, 3}),
			Options{Duals: true, RowMax: []int{2}, Partial: true}, 3,
		},
		{matrix.Dense(2, 2, []int64{1, big, big, 2}), Options{UnmatchedCost: new(0.75)}, 2.5},
	} {
		result, err := Solve(context.Background(), c.m, c.o)
		if err == nil && c.o.Duals {
			err = Verify(context.Background(), c.m, result, c.o)
		}
		if err != nil || !near(result.Objective, c.want) {
			t.Errorf("got %+v, %v; want %v", result, err, c.want)
		}
	}
}

func TestMatchOnKnownAndHardGraphs(t *testing.T) {
	var layers, path [][]int32
	const width, length = 30, 1_000_000
	for row := range int32(41 * width) {
		var cols []int32
		for col := max(0, row/width-1) * width; col < min(40, row/width+1)*width; col++ {
			cols = append(cols, col)
		}
		layers = append(layers, cols)
	}
	for row := range int32(length / 2) {
		path = append(path, []int32{row + 1, row})
	}
	for name, c := range map[string]struct {
		m    matrix.Matrix
		want int
	}{
		"the paper's first case": {graph(4, [][]int32{
			{0, 1}, {1, 2}, {2, 3}, {0, 1, 2, 3}, {0, 1, 2, 3}, {0, 3}, {1, 3}, {0}, {1}, {2},
		}...), 4},
		"its second": {graph(8, [][]int32{
			{0, 1, 2, 3}, {1, 2, 3, 4}, {2, 3, 4, 5}, {3, 4, 5, 6}, {4, 5, 6, 7},
		}...), 5},
		"layers":      {graph(42*width, layers...), 40 * width},
		"a long path": {graph(length/2+1, append(path, []int32{length / 2})...), length/2 + 1},
	} {
		result, err := Match(context.Background(), c.m, Options{Duals: true})
		if err == nil {
			err = VerifyMatch(context.Background(), c.m, result, Options{})
		}
		if err != nil || len(result.Pairs) != c.want {
			t.Errorf("%s: %v; want %d pairs", name, err, c.want)
		}
	}
}

// A mapped file's other writer can change any cost at any time.
func TestCostsThatChangeNeitherCrashNorHang(t *testing.T) {
	if raceDetector {
		t.Skip("the race is the point")
	}
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 60 {
		rows, cols := 20+random.IntN(900), 20+random.IntN(900)
		costs := make([]float64, rows*cols)
		for k := range costs {
			costs[k] = float64(k/cols*(k%cols)%97) + random.Float64()
		}
		var stop atomic.Bool
		var writer sync.WaitGroup
		writer.Go(func() {
			values := []float64{0, 1, -5, 1e9, -1e300, inf, -inf, math.NaN()}[:3+round%6]
			for k := 0; !stop.Load(); k++ {
				costs[rand.IntN(len(costs))] = values[k%len(values)]
			}
		})
		options := Options{Duals: true, Partial: round%4 == 1, Timeout: time.Minute, ColMax: []int{1 + round%5/4}}
		_, err := Solve(context.Background(), matrix.Dense(rows, cols, costs), options)
		stop.Store(true)
		writer.Wait()
		if errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("round %d hangs", round)
		}
	}
}
