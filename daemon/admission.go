package daemon

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"
)

// A request's class is small or large. Each class has a pool of memory, and the lobby is a third
// pool, for large requests that do not have the turn. memory.go explains the turn.
const (
	small = iota
	large
	lobby

	classCount = 2
	poolCount  = 3
)

// Config.MaxMemory is cut into equal shares, and each pool has some of them.
const (
	smallShares  = 3
	largeShares  = 12
	lobbyShares  = 1
	memoryShares = smallShares + largeShares + lobbyShares
)

// gate is a limited resource that requests wait for, first come, first served.
type gate struct {
	semaphore *semaphore.Weighted
	size      int64
	// used is the amount that is taken, for the metrics.
	used atomic.Int64
	// flag is the one that a refusal names when the wait is too long.
	flag string
	// hasNoQueue says that a request is refused at once if the gate is full.
	hasNoQueue bool
}

func newGate(size int64, flag string) *gate {
	return &gate{semaphore: semaphore.NewWeighted(size), size: size, flag: flag}
}

// try takes some of a gate, if that needs no wait.
func (g *gate) try(amount int64) bool {
	free := g.semaphore.TryAcquire(amount)
	if free {
		g.used.Add(amount)
	}
	return free
}

// leave gives back an amount that was taken.
func (g *gate) leave(amount int64) {
	g.used.Add(-amount)
	g.semaphore.Release(amount)
}

// admission decides which requests go ahead. Small ones have memory of their own and need no
// worker, so they never wait behind large ones.
type admission struct {
	config *Config
	memory [poolCount]*gate
	// workers limits the large solves that are under way, running or paused.
	workers *gate
	// parsers limits the large JSON bodies that are parsed at once. A parse cannot pause, so by default they
	// leave one CPU to other work.
	parsers *gate
	// turn is held by the one request that may wait for more memory while it holds some.
	turn *gate
	// waiting counts the requests of each class that are waiting at any gate.
	waiting [classCount]atomic.Int64
}

func newAdmission(c *Config, cpus int) *admission {
	workers := newGate(int64(c.Workers), "queue-wait")
	if c.Workers == 0 {
		// Every solve starts at once, and those that the scheduler has paused are the queue.
		workers = newGate(int64(cpus)+int64(min(c.MaxQueue, c.MaxConnections)), "max-queue")
		workers.hasNoQueue = true
	}
	share := c.MaxMemory / memoryShares
	return &admission{
		config: c,
		memory: [poolCount]*gate{
			small: newGate(smallShares*share, "max-memory"),
			large: newGate(largeShares*share, "max-memory"),
			lobby: newGate(lobbyShares*share, "max-memory"),
		},
		workers: workers,
		parsers: newGate(int64(cmp.Or(c.Workers, max(1, cpus-1))), "queue-wait"),
		turn:    newGate(1, "max-memory"),
	}
}

// await takes some of a gate that was full, by waiting in the queue of that class.
func (a *admission) await(ctx context.Context, g *gate, amount int64, class int) error {
	waiting := a.waiting[class].Add(1)
	defer a.waiting[class].Add(-1)
	if g.hasNoQueue || waiting > int64(a.config.MaxQueue) {
		return tooBusy("max-queue", "%d requests are already waiting", a.config.MaxQueue)
	}

	bounded, cancel := context.WithTimeout(ctx, a.config.QueueWait)
	defer cancel()
	if err := g.semaphore.Acquire(bounded, amount); err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return tooBusy(g.flag, "the daemon was still busy after %v", a.config.QueueWait)
	}
	g.used.Add(amount)
	return nil
}

func (a *admission) checkBody(length int) error {
	if most := a.config.MaxBody; int64(length) > most {
		return tooLarge("max-body", "the body has %d bytes or more, and may have %d", length, most)
	}
	return nil
}

func (a *admission) checkShape(rows, cols int) error {
	if most := a.config.MaxSide; max(rows, cols) > most {
		return tooLarge("max-side", "the shape is %d x %d, and a side may be %d", rows, cols, most)
	}
	return nil
}

func tooMuchMemory(flag string, need, most int64) error {
	return tooLarge(flag, "the request needs about %s of memory, and may have %s",
		humanize.IBytes(uint64(need)), humanize.IBytes(uint64(most)))
}
