package daemon

import (
	"context"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/cpus"
	"github.com/kmd-solver/kmd/matrix"
)

// endlessMatches makes /v1/match a solve that takes every CPU that it can, and keeps them until it is stopped.
func endlessMatches(t *testing.T) {
	original := routes[1].serve
	t.Cleanup(func() { routes[1].serve = original })
	endless := func(ctx context.Context, _ matrix.Matrix, options assign.Options) (*assign.Result, error) {
		share := cpus.ShareOf(ctx)
		for range options.Threads - 1 {
			if share.TryTake() {
				defer share.Give()
			}
		}
		<-ctx.Done()
		return nil, ctx.Err()
	}
	routes[1].serve = func(x *exchange) error { return x.answerOne(endless) }
}

func TestRequestsAreAnsweredBesideASolveThatHasEveryCPU(t *testing.T) {
	endlessMatches(t)
	r := start(t, Config{})
	big := encoded(plane(1, 400), "npy")
	long := r.raw(post("/v1/match", big))
	await(func() bool { return r.scheduler.Busy() == int64(r.scheduler.Size()) })

	r.expect("POST /v1/solve", tiny, "200", `"serial_share":1,"wait_seconds":`)
	r.expect("POST /v1/problems", tiny, "200", `"wait_seconds":`)
	r.expect("POST /v1/solve", big, "200", `"status":"optimal"`)

	// This one outlasts level 0, so it is paused, and lives on its slices.
	result, err := r.client.Solve(t.Context(), plane(2, 1200), assign.Options{})
	if err != nil || result.Stats.WaitSeconds <= 0 {
		t.Errorf("%v, with %+v", err, result)
	}
	_ = long.Close()
	await(func() bool { return r.scheduler.Busy() == 0 })
	r.expect("GET /metrics", "", "200", "kmd_threads_waiting 0", "kmd_wait_seconds_count")
}

func TestSolvesBeyondTheCPUsAndTheQueueAreRefused(t *testing.T) {
	endlessMatches(t)
	r := start(t, Config{MaxQueue: 1, DrainTimeout: 1})
	big := encoded(plane(1, 400), "npy")
	most := int64(r.scheduler.Size() + 1)
	for range most {
		r.raw(post("/v1/match", big))
	}
	await(func() bool { return r.admission.workers.used.Load() == most })
	r.expect("POST /v1/solve", big, "503", "--max-queue")
	r.expect("POST /v1/solve", tiny, "200")
}

func TestARequestHoldsNoCPUAtAGateAndReportsItsWait(t *testing.T) {
	r := start(t, Config{Workers: 1, QueueWait: 1 << 50})
	r.admission.workers.semaphore.TryAcquire(1)
	queued := r.raw(post("/v1/solve", encoded(plane(1, 400), "npy")))
	await(func() bool { return r.admission.waiting[large].Load() == 1 })
	if busy := r.scheduler.Busy(); busy != 0 {
		t.Errorf("%d CPUs are held", busy)
	}
	r.admission.workers.semaphore.Release(1)
	if got := reply(queued); !strings.Contains(got, `"wait_seconds":`) || strings.Contains(got, `"wait_seconds":0}`) {
		t.Errorf("got %q", got[max(0, len(got)-300):])
	}
}
