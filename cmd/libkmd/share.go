package main

// #include "kmd.h"
import "C"

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
)

// This file shares the jobs of one call among threads.

// Work is measured in dense cells.
const (
	// Up to briefWork a job usually ends in a few milliseconds, and waking another thread for it
	// would show in its time.
	briefWork = 1 << 18
	// A batch is brief too, up to briefJobs times that work.
	briefJobs = 8
	// sharedWork is the least in a batch that repays waking another thread.
	sharedWork = 1 << 14
	// lastSpins is how long the caller polls for the last job, as waking it takes longer than a small one.
	lastSpins = 50_000
	// runsPerThread is about the least number of claims for each thread, so that the threads finish together.
	runsPerThread = 8
)

// worker is the memory that one call at a time reuses.
type worker struct {
	solver  assign.Solver
	decoder wire.Decoder
	// gathered holds the copy of a matrix that has gaps.
	gathered []uint64
	// unmatchedCost is what a job's options point to, and is kept here so that it is not allocated.
	unmatchedCost float64
	// context serves a call that has this worker alone.
	context stopContext
}

var workers = sync.Pool{New: func() any { return new(worker) }}

func takeWorker() *worker { return workers.Get().(*worker) }

func (w *worker) release() { workers.Put(w) }

// job does the k-th part of a call. It may use that many threads, or all of them for 0.
type job func(ctx context.Context, w *worker, k, threads int)

// batch is the jobs of one call, which threads claim a run at a time.
type batch struct {
	context stopContext
	job     job
	count   int
	// threads is what each job may use.
	threads int
	// run is how many jobs are claimed at once, so that two threads seldom write to one cache line.
	run int
	// claimed and done count jobs, and finished is closed when all are done.
	claimed, done atomic.Int64
	finished      chan struct{}
}

// share does count jobs of that much work in all, on as many threads as pays.
func share(stop *C.kmd_stop, count, work int, job job) {
	if count == 0 {
		return
	}
	b := &batch{job: job, count: count, finished: make(chan struct{})}
	b.context.begin(stop)
	helpers := 0
	if count > 1 && work >= sharedWork {
		cpus := runtime.GOMAXPROCS(0)
		helpers = min(count, cpus) - 1
		b.threads = max(1, cpus/count)
	}
	balancedRun := count / (runsPerThread * (helpers + 1))
	worthwhileRun := count * sharedWork / max(1, work)
	b.run = max(1, min(balancedRun, worthwhileRun))
	for range helpers {
		go b.help()
	}

	// Asking whether to stop may block, as when Python's lock is taken, so large work is left to another thread.
	if b.context.stop != nil && work > briefWork*min(count, briefJobs) {
		go b.help()
		b.context.await(b.finished)
		return
	}
	b.help()
	// The caller waits for the jobs and not for the helpers, which may wake after the last.
	for range lastSpins {
		if int(b.done.Load()) == count {
			return
		}
	}
	b.context.await(b.finished)
}

// help does jobs until none is left to claim.
func (b *batch) help() {
	w := takeWorker()
	defer w.release()
	for {
		claimed := b.claimed.Add(int64(b.run))
		from := int(claimed) - b.run
		if from >= b.count {
			return
		}
		to := min(from+b.run, b.count)
		for k := from; k < to; k++ {
			b.job(&b.context, w, k, b.threads)
		}
		done := b.done.Add(int64(to - from))
		if int(done) == b.count {
			close(b.finished)
		}
	}
}
