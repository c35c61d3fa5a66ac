// Package poll lets a connection try to read for a moment before it sleeps, since waking a thread
// takes longer than a small solve.
package poll

import (
	"runtime"
	"sync/atomic"
	"time"
)

// usual is the default time to poll. It covers a small solve, or a client's own work between two requests.
const usual = 200 * time.Microsecond

// Default is how long to poll on this machine: not at all on one CPU, or where it would use up a CPU quota.
func Default() time.Duration {
	if runtime.NumCPU() < 2 || runtime.GOMAXPROCS(0) < 2 || !hasFreeCPUs() {
		return 0
	}
	return usual
}

// Pace is shared by connections, so that they poll only on CPUs that have nothing else to do.
type Pace struct {
	// limit is how long one read may poll.
	limit time.Duration
	// spare is how many CPUs may poll or work before polling stops.
	spare int64
	// taken counts the CPUs that poll or work.
	taken atomic.Int64
	// polls counts the reads that have polled.
	polls atomic.Int64
}

// NewPace polls for that long, or never if it is not positive. It leaves one CPU to the other end.
func NewPace(limit time.Duration) *Pace {
	cpus := min(runtime.NumCPU(), runtime.GOMAXPROCS(0))
	return &Pace{limit: limit, spare: int64(max(1, cpus-1))}
}

// isCrowded reports whether more CPUs are taken than can be spared.
func (p *Pace) isCrowded() bool { return p.taken.Load() > p.spare }

// Work counts CPUs as busy, or as free again if the number is negative.
func (p *Pace) Work(cpus int) { p.taken.Add(int64(cpus)) }

// Polls is how many reads have polled.
func (p *Pace) Polls() int64 { return p.polls.Load() }
