// Package poll lets a connection try to read for a moment before it sleeps, since waking a thread
// takes longer than a small solve.
package poll

import (
	"runtime"
	"sync/atomic"
	"time"
)

// usual covers a small solve, or a client's own work between two requests.
const usual = 200 * time.Microsecond

// Default is how long to poll on this machine: not at all on one CPU, or where a quota would pay for it.
func Default() time.Duration {
	if runtime.NumCPU() < 2 || runtime.GOMAXPROCS(0) < 2 || !hasFreeCPUs() {
		return 0
	}
	return usual
}

// Pace is shared by connections, so that they poll only on CPUs that have nothing else to do.
type Pace struct {
	limit time.Duration
	spare int64
	// taken counts the CPUs that poll or work.
	taken atomic.Int64
	polls atomic.Int64
}

// NewPace polls for that long, or never if it is not positive. It leaves one CPU to the other end.
func NewPace(limit time.Duration) *Pace {
	return &Pace{limit: limit, spare: int64(max(1, min(runtime.NumCPU(), runtime.GOMAXPROCS(0))-1))}
}

// Work counts CPUs as busy, or as free again if the number is negative.
func (p *Pace) Work(cpus int) { p.taken.Add(int64(cpus)) }

// Polls is how many reads have polled.
func (p *Pace) Polls() int64 { return p.polls.Load() }
