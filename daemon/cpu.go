package daemon

import (
	"context"
	"runtime"
	"time"

	"github.com/kmd-solver/kmd/assign"
)

// This file ties a request to the scheduler of CPUs.
//
// A request holds a CPU from when its body has arrived until its answer is encoded. It gives the CPU up whenever it
// waits at a gate. So a solve that is paused, with its memory, waits only for requests that are running, and memory
// and CPUs cannot deadlock.

// keepThreadForNetwork lets Go run one thread more than the solves can keep busy, and returns the undoing of that.
// Go's scheduler would leave a new request unread for 10 ms behind them, and the system's does not.
func keepThreadForNetwork(cpus int) (undo func()) {
	before := runtime.GOMAXPROCS(0)
	if before > cpus {
		return func() {}
	}
	runtime.GOMAXPROCS(cpus + 1)
	return func() {
		// Only the default follows a CPU quota that changes.
		runtime.SetDefaultGOMAXPROCS()
		if runtime.GOMAXPROCS(0) != before {
			runtime.GOMAXPROCS(before)
		}
	}
}

// takeCPU begins the request's work.
func (x *exchange) takeCPU() {
	x.task.Take()
	x.held.hasCPU = true
}

// yieldCPU lets other work go first if it should. A solve does so by itself, so this is for the steps around it.
func (x *exchange) yieldCPU() {
	if x.task.IsWanted() {
		x.task.Give()
		x.task.Take()
	}
}

// enter takes some of a gate. If the request must wait, it does so without its CPU, in the queue of that class.
func (x *exchange) enter(ctx context.Context, g *gate, amount int64, class int) error {
	if g.try(amount) {
		return nil
	}
	if x.held.hasCPU {
		x.task.Give()
		defer x.task.Take()
	}
	start := time.Now()
	err := x.server.admission.await(ctx, g, amount, class)
	x.queued += time.Since(start)
	return err
}

// waited is the time that the request has spent at gates, and paused.
func (x *exchange) waited() time.Duration { return x.queued + x.task.Paused() }

// reportWait puts in a result the waiting that no earlier result of the request has had.
func (x *exchange) reportWait(result *assign.Result) {
	waited := x.waited()
	result.Stats.WaitSeconds = (waited - x.reportedWait).Seconds()
	x.reportedWait = waited
}
