// Package shard spreads a solve over cores. It orders a sparse pattern into a band, cuts the
// band into shards, and runs the jobs that it is handed on workers pinned to NUMA nodes.
//
// The package serves kmd's engines and its info command.
package shard

import (
	"context"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// Job is work for a team. Each worker calls Do with its own number.
type Job interface{ Do(worker int) }

// Team runs the jobs of one solve. Worker 0 is the goroutine that called Begin; the others
// start with the first job. A failure in any of them unwinds them all, by a panic that End
// turns into an error, so that the engines' loops need no error paths.
type Team struct {
	phases
	ctx context.Context
	// deadline is zero if the solve has no timeout.
	deadline time.Time
	// size is the number of workers, or 0 until Size has chosen the default.
	size int
	// oldPanicOnFault is the caller's own setting, which End restores.
	oldPanicOnFault bool

	// failure is the first error of any worker.
	failure atomic.Pointer[error]
	// job is the current round's work. A nil one tells the workers to exit.
	job Job
	// round counts the jobs that have been announced.
	round atomic.Int64
	// pending counts the workers, other than worker 0, that have not finished this round.
	pending atomic.Int64
	// wake[k] wakes worker k+1. It is nil until the workers are started.
	wake []chan struct{}
	// done wakes worker 0 when pending reaches 0.
	done   chan struct{}
	exited sync.WaitGroup
	// unpin releases worker 0 from its CPUs.
	unpin func()
	// places has each worker's NUMA node and CPUs.
	places []place
}

// Begin starts a solve on at most threads workers, or on all CPUs for 0. A timeout of 0 is
// none. The same goroutine must defer End.
func (t *Team) Begin(ctx context.Context, timeout time.Duration, threads int, progress func(string, float64)) {
	now := time.Now()
	t.phases = phases{progress: progress, started: now, entered: now}
	t.ctx = ctx
	t.size = threads
	t.failure.Store(nil)

	t.deadline = time.Time{}
	if timeout > 0 {
		t.deadline = now.Add(timeout)
	}

	// A read of a mapped file that has been truncated then panics, where it would have killed the process.
	t.oldPanicOnFault = debug.SetPanicOnFault(true)
}

// End stops the workers, and stores in err the failure that unwound the solve, if one did.
// It must be deferred directly.
func (t *Team) End(err *error) {
	if r := recover(); r != nil {
		t.fail(r)
		*err = *t.failure.Load()
	}
	if t.wake != nil {
		t.stopWorkers()
	}

	t.restoreLabels(t.ctx)
	t.ctx = nil
	debug.SetPanicOnFault(t.oldPanicOnFault)
}

// Size is the number of workers.
func (t *Team) Size() int {
	if t.size == 0 {
		t.size = Threads()
	}
	return t.size
}

// Used is the number of workers that have taken part so far.
func (t *Team) Used() int { return 1 + len(t.wake) }

// Run has every worker do job, and returns when all have.
func (t *Team) Run(job Job) {
	if t.Size() == 1 {
		job.Do(0)
		return
	}
	if t.wake == nil {
		t.startWorkers()
	}

	t.job = job
	t.pending.Store(int64(t.size - 1))
	t.announceRound()
	t.doJob(0)
	t.await(t.done, func() bool { return t.pending.Load() == 0 })
	t.Check()
}

func (t *Team) startWorkers() {
	t.places = host().place(t.size)
	t.wake = make([]chan struct{}, t.size-1)
	t.done = make(chan struct{}, 1)
	for k := range t.wake {
		t.wake[k] = make(chan struct{}, 1)
		lastRound := t.round.Load()
		t.exited.Go(func() { t.serve(k+1, lastRound) })
	}
	t.unpin = pin(t.places[0].cpus)
}

func (t *Team) stopWorkers() {
	t.job = nil
	t.announceRound()
	t.exited.Wait()
	t.unpin()
	t.wake = nil
}

// serve is the loop of every worker but worker 0. It does the job of each round after lastRound.
func (t *Team) serve(worker int, lastRound int64) {
	debug.SetPanicOnFault(true)
	unpin := pin(t.places[worker].cpus)
	defer unpin()

	for {
		t.await(t.wake[worker-1], func() bool { return t.round.Load() != lastRound })
		lastRound++
		if t.job == nil {
			return
		}

		t.label(noShard)
		t.doJob(worker)
		stillWorking := t.pending.Add(-1)
		if stillWorking == 0 {
			notify(t.done)
		}
	}
}

// doJob does one worker's part of the job, and records a panic as the team's failure.
func (t *Team) doJob(worker int) {
	defer func() {
		if r := recover(); r != nil {
			t.fail(r)
		}
	}()
	t.job.Do(worker)
}

// announceRound starts the next round, both for the workers that spin and for those that sleep.
func (t *Team) announceRound() {
	t.round.Add(1)
	for _, wake := range t.wake {
		notify(wake)
	}
}

// notify wakes a waiter, and never blocks: if the channel is full, the waiter will wake anyway.
func notify(waiter chan struct{}) {
	select {
	case waiter <- struct{}{}:
	default:
	}
}

// spinRounds is how many times an idle worker polls before it sleeps. Polling burns CPU, but waking a sleeper costs
// tens of microseconds, as much as a batch of rescans. The dense geometric benchmark at n = 16,000 sets it.
const spinRounds = 200_000

// await returns when ready holds. It spins for a while, and then sleeps on wake.
func (t *Team) await(wake chan struct{}, ready func() bool) {
	// With more workers than CPUs, spinning would only keep the busy ones waiting.
	if t.size <= runtime.GOMAXPROCS(0) {
		for range spinRounds {
			if ready() {
				return
			}
		}
	}

	// The channel may hold a notice from an earlier round, so test again after each.
	for !ready() {
		<-wake
	}
}

// Share splits n items into that many parts of about equal length, and returns the bounds of one of them.
func Share(n, part, parts int) (from, to int) { return n * part / parts, n * (part + 1) / parts }

// Place asks for memory to be put on worker's NUMA node. Where that is refused, the pages
// land on the node of the worker that touches them first.
func (t *Team) Place(memory []byte, worker int) {
	if t.wake != nil && len(host().Nodes) > 1 {
		_ = bind(memory, t.places[worker].node)
	}
}
