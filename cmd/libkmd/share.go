package main

/*
#include "kmd.h"

static int stop_is_asked(const kmd_stop *stop) { return stop->asked(stop->context); }
*/
import "C"

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
)

const (
	// Up to briefWork cells a call ends within a few milliseconds, so it is not worth watching. Nor
	// is a batch of briefJobs times that.
	briefWork, briefJobs = 1 << 18, 8
	// sharedWork is the least in a batch that repays waking another thread.
	sharedWork = 1 << 14
	stopPoll   = 20 * time.Millisecond
	// lastSpins is how long the caller polls for the last job, as waking it takes longer than a small one.
	lastSpins = 50_000
)

// worker is the memory that one call at a time reuses.
type worker struct {
	solver        assign.Solver
	decoder       wire.Decoder
	gathered      []uint64
	unmatchedCost float64
}

var workers = sync.Pool{New: func() any { return new(worker) }}

func takeWorker() *worker { return workers.Get().(*worker) }

func (w *worker) release() { workers.Put(w) }

// share does count jobs of that much work in all. Each is told how many threads it may use, or 0 for all.
func share(stop *C.kmd_stop, count, work int, job func(ctx context.Context, w *worker, k, threads int)) {
	helpers, threads := 0, 0
	if count > 1 && work >= sharedWork {
		cpus := runtime.GOMAXPROCS(0)
		helpers, threads = min(count, cpus)-1, max(1, cpus/count)
	}
	// Jobs are taken a run at a time, so that two threads seldom write to one cache line.
	run := max(1, min(count/(8*(helpers+1)), count*sharedWork/max(1, work)))
	watch(stop, work > briefWork*min(count, briefJobs), func(ctx context.Context) {
		var next, done atomic.Int64
		finished := make(chan struct{})
		// The caller waits for the jobs and not for the helpers, which may wake after the last.
		help := func() {
			w := takeWorker()
			defer w.release()
			for from := int(next.Add(int64(run))) - run; from < count; from = int(next.Add(int64(run))) - run {
				to := min(from+run, count)
				for k := from; k < to; k++ {
					job(ctx, w, k, threads)
				}
				if int(done.Add(int64(to-from))) == count {
					close(finished)
				}
			}
		}
		for range helpers {
			go help()
		}
		help()
		for spin := 0; int(done.Load()) < count; spin++ {
			if spin == lastSpins {
				<-finished
			}
		}
	})
}

// watch does long work on another thread, so that this one is free to ask whether it should stop.
func watch(stop *C.kmd_stop, long bool, work func(context.Context)) {
	if !long || stop == nil || stop.asked == nil {
		work(context.Background())
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	done, poll := make(chan struct{}), time.NewTicker(stopPoll)
	defer poll.Stop()
	go func() {
		defer close(done)
		work(ctx)
	}()
	for {
		select {
		case <-done:
			return
		case <-poll.C:
			if ctx.Err() == nil && C.stop_is_asked(stop) != 0 {
				cancel()
			}
		}
	}
}
