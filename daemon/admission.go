package daemon

import (
	"context"
	"net/http"
	"sync/atomic"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"
)

// A request's class, as an index. Each has a pool of memory, and the lobby is a third.
const small, large, lobby = 0, 1, 2

// gate is a resource that requests wait for, in order.
type gate struct {
	*semaphore.Weighted
	size int64
	used atomic.Int64
	flag string
}

func newGate(size int64, flag string) *gate {
	return &gate{Weighted: semaphore.NewWeighted(size), size: size, flag: flag}
}

// try takes some of a gate, if that needs no wait.
func (g *gate) try(amount int64) bool {
	free := g.TryAcquire(amount)
	if free {
		g.used.Add(amount)
	}
	return free
}

func (g *gate) leave(amount int64) {
	g.used.Add(-amount)
	g.Release(amount)
}

// admission decides which requests go ahead. Small ones have memory of their own and need no
// worker, so they never wait behind large ones.
type admission struct {
	config           *Config
	memory           [3]*gate
	workers, parsers *gate
	// turn is held by the one request that may wait for more memory while it holds some.
	turn    *gate
	waiting [2]atomic.Int64
}

func newAdmission(c *Config) *admission {
	share := func(sixteenths int64) *gate { return newGate(c.MaxMemory/16*sixteenths, "max-memory") }
	return &admission{
		config: c, turn: newGate(1, "max-memory"),
		memory:  [3]*gate{small: share(3), large: share(12), lobby: share(1)},
		workers: newGate(int64(c.Workers), "queue-wait"), parsers: newGate(int64(c.Workers), "queue-wait"),
	}
}

// enter takes some of a gate, and waits for it if need be.
func (a *admission) enter(ctx context.Context, g *gate, amount int64, class int) error {
	if !g.TryAcquire(amount) {
		defer a.waiting[class].Add(-1)
		if a.waiting[class].Add(1) > int64(a.config.MaxQueue) {
			return overLimit(http.StatusServiceUnavailable, "max-queue", "%d requests are already waiting", a.config.MaxQueue)
		}
		bounded, cancel := context.WithTimeout(ctx, a.config.QueueWait)
		defer cancel()
		if g.Acquire(bounded, amount) != nil {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			return overLimit(http.StatusServiceUnavailable, g.flag, "the daemon was still busy after %v", a.config.QueueWait)
		}
	}
	g.used.Add(amount)
	return nil
}

func (a *admission) checkBody(length int) error {
	if most := a.config.MaxBody; int64(length) > most {
		return overLimit(http.StatusRequestEntityTooLarge, "max-body", "the body has %d bytes or more, and may have %d", length, most)
	}
	return nil
}

func (a *admission) checkShape(rows, cols int) error {
	if most := a.config.MaxSide; max(rows, cols) > most {
		return overLimit(http.StatusRequestEntityTooLarge, "max-side", "the shape is %d x %d, and a side may be %d", rows, cols, most)
	}
	return nil
}

func tooMuchMemory(flag string, need, most int64) error {
	return overLimit(http.StatusRequestEntityTooLarge, flag, "the request needs about %s of memory, and may have %s",
		humanize.IBytes(uint64(need)), humanize.IBytes(uint64(most)))
}
