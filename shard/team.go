// Package shard spreads a solve over cores. It orders a sparse pattern into a band, cuts the
// band into shards, and runs the jobs that it is handed on workers pinned to NUMA nodes.
//
// The package serves kmd's engines and its info command.
package shard

import (
	"context"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/kmd-solver/kmd/internal/cpus"
)

// Job is work for a team, in as many pieces as the team has workers. Do is called once with each worker's number. A
// piece is usually done by that worker's goroutine, but another may take it. So the result does not depend on who has
// a CPU.
type Job interface{ Do(worker int) }

// Team runs the jobs of one solve. Worker 0 is the goroutine that called Begin; the others, its helpers,
// start with the first job. A failure in any of them unwinds them all, by a panic that End
// turns into an error, so that the engines' loops need no error paths.
type Team struct {
	phases
	ctx context.Context
	// share is where the goroutines get their CPUs, or nil if they need not ask.
	share cpus.Share
	// deadline is zero if the solve has no timeout.
	deadline time.Time
	// size is the number of workers, or 0 until Size has chosen the default.
	size int
	// oldPanicOnFault is the caller's own setting, which End restores.
	oldPanicOnFault bool
	// inJobs is the time spent in jobs that had several pieces.
	inJobs time.Duration

	// failure is the first error of any worker.
	failure atomic.Pointer[error]
	// crew is nil until the helpers are started.
	crew *crew
}

// Begin starts a solve on at most threads workers, or on all CPUs for 0. A timeout of 0 is
// none. The same goroutine must defer End.
func (t *Team) Begin(ctx context.Context, timeout time.Duration, threads int, progress func(string, float64)) {
	now := time.Now()
	t.phases = phases{progress: progress, started: now, entered: now}
	t.ctx = ctx
	t.share = cpus.ShareOf(ctx)
	t.size = threads
	t.inJobs = 0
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
	if t.crew != nil {
		t.crew.stop()
		t.crew = nil
	}

	t.restoreLabels(t.ctx)
	t.ctx = nil
	t.share = nil
	debug.SetPanicOnFault(t.oldPanicOnFault)
}

// Size is the number of workers.
func (t *Team) Size() int {
	if t.size == 0 {
		t.size = Threads()
	}
	return t.size
}

// Used is the number of workers that the work has been cut for so far.
func (t *Team) Used() int {
	if t.crew == nil {
		return 1
	}
	return t.size
}

// SerialShare is the share of the time since Begin that had no work for the helpers.
func (t *Team) SerialShare() float64 {
	if t.inJobs == 0 {
		return 1
	}
	return 1 - float64(t.inJobs)/float64(t.Elapsed())
}

// Run has every piece of a job done, and returns when all are.
func (t *Team) Run(job Job) {
	if t.Size() == 1 {
		job.Do(0)
		return
	}
	if t.crew == nil {
		t.crew = startCrew(t)
	}
	started := time.Now()
	t.crew.run(job)
	t.inJobs += time.Since(started)
	t.Check()
}

// Share splits n items into that many parts of about equal length, and returns the bounds of one of them.
func Share(n, part, parts int) (from, to int) { return n * part / parts, n * (part + 1) / parts }

// Place asks for memory to be put on worker's NUMA node. Where that is refused, the pages
// land on the node of the worker that touches them first.
func (t *Team) Place(memory []byte, worker int) {
	if t.crew != nil && len(allNodes().Nodes) > 1 {
		_ = bind(memory, t.crew.places[worker].node)
	}
}
