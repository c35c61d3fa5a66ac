package daemon

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
)

func randoms(seed uint64, n int) []float64 {
	rng, values := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
	for k := range values {
		values[k] = rng.Float64()
	}
	return values
}

func band(n, width int) matrix.Matrix {
	offsets, indices := []int64{0}, []int32{}
	for row := range n {
		for k := range width {
			indices = append(indices, int32((row+k)%n))
		}
		offsets = append(offsets, int64(len(indices)))
	}
	return matrix.Sparse(n, n, offsets, indices, randoms(1, len(indices)))
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// A solver keeps the memory of every method that it has run, so what it holds at the end is its peak.
func TestASolveKeepsWithinItsGrant(t *testing.T) {
	const n, room = 1000, 16 << 20
	all, few := []int{n}, []int{4}
	options := []assign.Options{
		{},
		{RowMax: few, ColMax: few, Duals: true},
		{RowMax: all, ColMax: all, UnmatchedCost: new(0.001)},
		{RowMax: all, ColMax: all, UnmatchedCost: new(1000.0)},
		{RowMax: all, ColMax: all, Partial: true},
		{RowMax: all, ColMax: all, Threshold: new(0.01), Partial: true},
		{RowMax: all, ColMax: all, PairCount: new(5)},
		{RowMax: few, ColMax: few, PairCount: new(3000)},
		{RowMax: all, MissingCost: new(2.0)},
		{RowMax: all, ColMax: all, MissingCost: new(2.0), UnmatchedCost: new(0.1)},
		{RowMax: few, ColMax: few, Bottleneck: true},
		{Best: 20},
		{RowMass: randoms(3, n), Duals: true},
		{RowMass: randoms(3, n), ColMass: randoms(4, n), Threshold: new(0.1), Partial: true},
	}
	for name, m := range map[string]matrix.Matrix{
		"dense":  matrix.Dense(n, n, randoms(1, n*n)),
		"sparse": band(n, 10),
		"points": matrix.Between(randoms(1, 2*n), randoms(2, 2*n), 2, ""),
	} {
		for k, o := range options {
			o.Threads = 1
			demand := demandOf(&m, &o)
			grant := demand.within(room + demand.bytes)
			before := liveBytes()
			var solver assign.Solver
			var reply []byte
			result, err := solver.Solve(grant.bind(context.Background()), m, o)
			if err == nil {
				reply = (&wire.Answer{Result: result}).AppendJSON(nil)
			} else if !errors.Is(err, sysmem.ErrTooManyPairs) &&
				!strings.Contains(err.Error(), "MiB that may be used") {
				t.Errorf("%s, options %d: %v", name, k, err)
			}
			if held := liveBytes() - before; held > grant.bytes {
				t.Errorf("%s, options %d: the solve holds %d bytes, and was granted %d", name, k, held, grant.bytes)
			}
			runtime.KeepAlive(&solver)
			runtime.KeepAlive(reply)
		}
	}
}

func pointsRequest(n int, options string) string {
	list := func(seed uint64) string {
		var points []string
		coordinates := randoms(seed, 2*n)
		for k := range n {
			points = append(points, fmt.Sprintf("[%v,%v]", coordinates[2*k], coordinates[2*k+1]))
		}
		return "[" + strings.Join(points, ",") + "]"
	}
	return `{"row_points":` + list(1) + `,"col_points":` + list(2) + "," + options + "}"
}

func TestLargeMaximaAreRefusedOnlyIfThePairsOutgrowTheMemory(t *testing.T) {
	r, limits := start(t, Config{MaxMemory: 32 << 20}), `"row_max":2000,"col_max":2000`
	r.expect("POST /v1/solve", pointsRequest(2000, limits+`,"unmatched_cost":0.001`), "200", `"status":"optimal"`)
	r.expect("POST /v1/solve", pointsRequest(2000, limits+`,"unmatched_cost":1000`), "413",
		"pairs, which is all that fit", "--max-memory")
	r.expect("POST /v1/solve", pointsRequest(2000, limits), "413", "the request needs about", "--max-memory")
}

func TestMassesAreGivenRoomForTheirPairsAndTheirFlow(t *testing.T) {
	const n = 1500
	// The clouds overlap only in part, so the maximum flow takes many passes to find how much can be moved.
	shifted := randoms(1, 2*n)
	for k := range shifted {
		shifted[k] += 0.3
	}
	m := matrix.Between(shifted, randoms(2, 2*n), 2, "")
	r := start(t, Config{MaxMemory: 256 << 20})
	for _, o := range []assign.Options{
		{RowMass: randoms(3, n)},
		{RowMass: randoms(3, n), Threshold: new(0.3), Partial: true},
	} {
		result, err := r.client.Solve(t.Context(), m, o)
		if err != nil {
			t.Fatal(err)
		}
		if len(result.Pairs) <= n {
			t.Errorf("%d pairs would have fitted a one-to-one problem's room", len(result.Pairs))
		}
	}

	tight := start(t, Config{MaxMemory: 16 << 20})
	tight.expect("POST /v1/solve", pointsRequest(2000, `"row_mass":1.5`), "413", "the request needs about")
}

func TestAClientThatHangsUpStopsASmallRequestThatRunsLong(t *testing.T) {
	r := start(t, Config{})
	// Integers this large are solved without the kernels, and a product of them takes the most searches.
	const n = 360
	costs := make([]int64, n*n)
	for k := range costs {
		costs[k] = int64(k/n+1<<24)*int64(k%n+1<<24) + int64(k%7)
	}
	m := matrix.Dense(n, n, costs)
	if d := demandOf(&m, &assign.Options{PairCount: new(300)}); d.isLarge {
		t.Fatal("the request is large")
	}
	quitter := r.raw(post("/v1/solve?pair_count=300", encoded(m, "npy")))
	await(func() bool { return r.admission.memory[small].used.Load() > 2<<20 })
	_ = quitter.Close()
	await(func() bool { return r.admission.memory[small].used.Load() == 0 })
	r.expect("GET /metrics", "", "200", `status="499"`)
}
