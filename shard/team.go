// Package shard spreads a solve over cores. It orders a sparse pattern into a band, cuts the
// band into shards, and runs the jobs that it is handed on workers pinned to NUMA nodes.
//
// The package serves kmd's engines and its info command.
package shard

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// ErrFault reports a read of mapped memory that is no longer there.
var ErrFault = errors.New("the matrix's memory could not be read: was its file truncated during the solve?")

// spinRounds is how long an idle worker polls before it sleeps. Waking one costs tens of
// microseconds, as much as a batch of rescans; dense geometric at n = 16,000 sets it.
const spinRounds = 200_000

// Job is work for a team. Each worker calls Do with its own number.
type Job interface{ Do(worker int) }

// Team runs the jobs of one solve. Worker 0 is the goroutine that called Begin; the others
// start with the first job. A failure in any of them unwinds them all, by a panic that End
// turns into an error, so that the engines' loops need no error paths.
type Team struct {
	phases
	ctx      context.Context
	deadline time.Time
	size     int
	oldFault bool

	failure atomic.Pointer[error]
	job     Job
	round   atomic.Int64
	pending atomic.Int64
	wake    []chan struct{}
	done    chan struct{}
	exited  sync.WaitGroup
	unpin   func()
	places  []place
}

// abort is the panic that unwinds a solve.
type abort struct{ err error }

// Begin starts a solve on at most threads workers, or on all CPUs for 0. A timeout of 0 is
// none. The same goroutine must defer End.
func (t *Team) Begin(ctx context.Context, timeout time.Duration, threads int, progress func(string, float64)) {
	t.phases = phases{progress: progress, since: time.Now()}
	t.started = t.since
	t.ctx, t.size, t.deadline = ctx, threads, time.Time{}
	if timeout > 0 {
		t.deadline = t.since.Add(timeout)
	}
	t.failure.Store(nil)
	t.oldFault = debug.SetPanicOnFault(true)
}

// End stops the workers, and stores in err the failure that unwound the solve, if one did.
// It must be deferred directly.
func (t *Team) End(err *error) {
	if r := recover(); r != nil {
		t.fail(r)
		*err = *t.failure.Load()
	}
	if t.wake != nil {
		t.job = nil
		t.signal()
		t.exited.Wait()
		t.unpin()
		t.wake = nil
	}
	t.restoreLabels(t.ctx)
	t.ctx = nil
	debug.SetPanicOnFault(t.oldFault)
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

// Abort unwinds the solve with err.
func Abort(err error) { panic(abort{err}) }

// Check unwinds the solve if it is cancelled, is out of time or has failed elsewhere.
func (t *Team) Check() {
	if failure := t.failure.Load(); failure != nil {
		Abort(*failure)
	}
	if err := t.ctx.Err(); err != nil {
		Abort(err)
	}
	if !t.deadline.IsZero() && time.Until(t.deadline) <= 0 {
		Abort(context.DeadlineExceeded)
	}
}

// Explain turns a recovered panic into an error.
func Explain(recovered any) error {
	switch cause := recovered.(type) {
	case abort:
		return cause.err
	case interface{ Addr() uintptr }:
		return ErrFault
	}
	return fmt.Errorf("%w: %v", ErrInternal, recovered)
}

// ErrInternal reports a panic that kmd has no explanation for.
var ErrInternal = errors.New("internal error")

func (t *Team) fail(recovered any) {
	err := Explain(recovered)
	t.failure.CompareAndSwap(nil, &err)
}

// Run has every worker do job, and returns when all have.
func (t *Team) Run(job Job) {
	if t.Size() == 1 {
		job.Do(0)
		return
	}
	if t.wake == nil {
		t.start()
	}
	t.job = job
	t.pending.Store(int64(t.size - 1))
	t.signal()
	t.do(0)
	t.await(t.done, func() bool { return t.pending.Load() == 0 })
	t.Check()
}

func (t *Team) start() {
	t.places = host().place(t.size)
	t.wake, t.done = make([]chan struct{}, t.size-1), make(chan struct{}, 1)
	for k := range t.wake {
		t.wake[k] = make(chan struct{}, 1)
		seen := t.round.Load()
		t.exited.Go(func() { t.serve(k+1, seen) })
	}
	t.unpin = pin(t.places[0].cpus)
}

func (t *Team) serve(worker int, seen int64) {
	debug.SetPanicOnFault(true)
	defer pin(t.places[worker].cpus)()
	for {
		t.await(t.wake[worker-1], func() bool { return t.round.Load() != seen })
		if seen++; t.job == nil {
			return
		}
		t.label(-1)
		t.do(worker)
		if t.pending.Add(-1) == 0 {
			notify(t.done)
		}
	}
}

func (t *Team) do(worker int) {
	defer func() {
		if r := recover(); r != nil {
			t.fail(r)
		}
	}()
	t.job.Do(worker)
}

func (t *Team) signal() {
	t.round.Add(1)
	for _, wake := range t.wake {
		notify(wake)
	}
}

func notify(waiter chan struct{}) {
	select {
	case waiter <- struct{}{}:
	default:
	}
}

func (t *Team) await(wake chan struct{}, ready func() bool) {
	// With more workers than CPUs, spinning would only keep the busy ones waiting.
	if t.size <= runtime.GOMAXPROCS(0) {
		for spin := 0; spin < spinRounds && !ready(); spin++ {
		}
	}
	for !ready() {
		<-wake
	}
}

// Share returns part's share of n items, when they are split into that many runs.
func Share(n, part, parts int) (from, to int) { return n * part / parts, n * (part + 1) / parts }

// Place asks for memory to be put on worker's NUMA node. Where that is refused, the pages
// land on the node of the worker that touches them first.
func (t *Team) Place(memory []byte, worker int) {
	if t.wake != nil && len(host().Nodes) > 1 {
		_ = bind(memory, t.places[worker].node)
	}
}
