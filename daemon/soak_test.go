package daemon

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/client"
	"github.com/kmd-solver/kmd/matrix"
)

var soakRequests = flag.Int("soak", 6400, "the number of requests in the soak test")

type usage struct{ HeapMB, Goroutines, Descriptors int }

// settled is the process's usage once the server has no client.
func (r *running) settled() usage {
	r.client.Close()
	r.http.CloseIdleConnections()
	await(func() bool { return r.Server.http.GetCurrentConcurrency() == 0 })
	runtime.GC()
	runtime.GC() // the second empties the pools
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	var descriptors []os.DirEntry
	// Wine shows its own there, of which it takes several for each thread.
	if runtime.GOOS != "windows" {
		descriptors, _ = os.ReadDir("/dev/fd")
	}
	return usage{int(memory.HeapAlloc >> 20), runtime.NumGoroutine(), len(descriptors)}
}

func TestSoak(t *testing.T) {
	const connections, rounds = 64, 4
	r, ctx := start(t, Config{MaxQueue: 2}), context.Background()
	var problems []matrix.Matrix
	var totals []float64
	// The first is long enough to be paused, the second takes milliseconds, and the rest are small.
	const long, medium, firstSmall = 0, 1, 2
	for _, n := range []int{1000, 400, 3, 8, 16, 20, 32, 64} {
		result, err := assign.Solve(ctx, plane(uint64(n), n), assign.Options{})
		if err != nil {
			t.Fatal(err)
		}
		problems, totals = append(problems, plane(uint64(n), n)), append(totals, result.Total)
	}
	abandoned := post("/v1/solve", encoded(problems[medium], "npy"))
	var busy atomic.Int64
	request := func(k int) {
		pick := firstSmall + k%(len(problems)-firstSmall)
		switch k % 200 {
		case 1, 2:
			if conn, err := connect(r.Server); err == nil {
				_, _ = io.WriteString(conn, abandoned[:len(abandoned)/(k%200)])
				_ = conn.Close()
			}
			return
		case 3, 4, 5, 6:
			if got := r.call("POST /v1/solve", strings.NewReader(tiny[:k%len(tiny)])); !strings.HasPrefix(got, "400") {
				t.Errorf("a bad body gave %s", got)
			}
			return
		case 0:
			pick = medium
		case 7:
			if k%1000 == 7 {
				pick = long
			}
		}
		result, err := r.client.Solve(ctx, problems[pick], assign.Options{})
		if refusal := new(client.Error); pick < firstSmall && errors.As(err, &refusal) && refusal.Code == "busy" {
			busy.Add(1)
		} else if err != nil || result.Total != totals[pick] {
			t.Errorf("problem %d: %v, or a wrong total", pick, err)
		}
	}
	var first usage
	for round := range rounds {
		var clients sync.WaitGroup
		for range connections {
			clients.Go(func() {
				for k := 0; k < (*soakRequests-1)/connections/rounds+1 && !t.Failed(); k++ {
					request(k)
				}
			})
		}
		clients.Wait()
		now := r.settled()
		t.Logf("round %d: %+v; %d refused as busy so far", round, now, busy.Load())
		if round == 0 {
			first = now
		}
		// fasthttp keeps an idle goroutine for each connection that it has lately had.
		if now.HeapMB > first.HeapMB+16 || now.Goroutines > first.Goroutines+4*connections ||
			now.Descriptors > first.Descriptors+connections/4 {
			t.Errorf("usage grew from %+v to %+v", first, now)
		}
	}
	r.expect("GET /metrics", "", "200", "kmd_memory_in_flight_bytes 0", "kmd_large_solves 0", "kmd_queue_length 0",
		"kmd_cpus_busy 0", "kmd_threads_waiting 0")
}
