package shard

// This file is how a team's goroutines share out a job. Each piece is claimed: by its own worker if that comes in time,
// and otherwise by whoever is free first. So a helper that has no CPU delays no one.

import (
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// crew is a team's helpers, and what they have in common with worker 0.
type crew struct {
	team   *Team
	places []place
	// unpin releases worker 0 from its CPUs.
	unpin func()
	// patience is worker 0's.
	patience patience

	// round counts the jobs that have been announced. job is the last, and may be read by whoever has claimed a piece.
	round atomic.Int64
	job   Job
	// pieces has one for each worker.
	pieces []piece
	// pending counts the pieces of this round, other than piece 0, that are not done. done wakes worker 0 when none
	// is left.
	pending atomic.Int64
	done    chan struct{}

	stopping atomic.Bool
	exited   sync.WaitGroup
}

// piece is one worker's part of every job.
type piece struct {
	// claimed is the last round in which it was.
	claimed atomic.Int64
	// wake wakes its worker.
	wake chan struct{}
	// The padding keeps two pieces off one cache line.
	_ [48]byte
}

// crewed counts the goroutines of all the crews in the process. They spin only if each can have a CPU.
var crewed atomic.Int64

func startCrew(t *Team) *crew {
	c := &crew{team: t, places: placesFor(t.size), pieces: make([]piece, t.size), done: make(chan struct{}, 1)}
	crewed.Add(int64(t.size))
	for worker := 1; worker < t.size; worker++ {
		c.pieces[worker].wake = make(chan struct{}, 1)
		c.exited.Go(func() { c.serve(worker) })
	}
	c.unpin = pin(c.places[0].cpus)
	return c
}

func (c *crew) stop() {
	c.stopping.Store(true)
	c.wakeHelpers()
	c.exited.Wait()
	c.unpin()
	crewed.Add(-int64(len(c.pieces)))
}

// run is worker 0's part of a job. Piece 0 is always its own, as only it may count work and report progress.
func (c *crew) run(job Job) {
	c.job = job
	c.pending.Store(int64(len(c.pieces) - 1))
	round := c.round.Add(1)
	c.wakeHelpers()
	c.doPiece(0)
	c.claimPieces(0, round)

	isDone := func() bool { return c.pending.Load() == 0 }
	if c.spin(&c.patience, isDone) {
		return
	}
	// The helper that is late may be waiting for this very CPU.
	if share := c.team.share; share != nil {
		share.Give()
		defer share.Take()
	}
	sleep(c.done, isDone)
}

func (c *crew) wakeHelpers() {
	for worker := 1; worker < len(c.pieces); worker++ {
		notify(c.pieces[worker].wake)
	}
}

// serve is the life of a helper. It sleeps until there is a job, and then works for as long as jobs keep coming.
func (c *crew) serve(worker int) {
	debug.SetPanicOnFault(true)
	unpin := pin(c.places[worker].cpus)
	defer unpin()

	var round int64
	var patience patience
	hasNews := func() bool { return c.round.Load() != round || c.stopping.Load() }
	share := c.team.share
	for !c.stopping.Load() {
		sleep(c.pieces[worker].wake, hasNews)
		round = c.round.Load()
		if share != nil && !share.TryTake() {
			continue
		}
		for !c.stopping.Load() {
			c.claimPieces(worker, round)
			if !c.spin(&patience, hasNews) {
				break
			}
			round = c.round.Load()
		}
		if share != nil {
			share.Give()
		}
	}
}

// claimPieces does those of a round that no one has taken. A worker begins with its own, whose memory is on its NUMA
// node, and goes on to its neighbours'.
func (c *crew) claimPieces(worker int, round int64) {
	for k := range c.pieces {
		next := (worker + k) % len(c.pieces)
		claimed := &c.pieces[next].claimed
		// Every piece is claimed in every round, so this fails for a round that is over.
		if next == 0 || claimed.Load() != round-1 || !claimed.CompareAndSwap(round-1, round) {
			continue
		}
		if worker != 0 {
			c.team.label(noShard)
		}
		c.doPiece(next)
		if c.pending.Add(-1) == 0 && worker != 0 {
			notify(c.done)
		}
	}
}

// doPiece records a panic as the team's failure.
func (c *crew) doPiece(worker int) {
	defer func() {
		if r := recover(); r != nil {
			c.team.fail(r)
		}
	}()
	c.job.Do(worker)
}

// notify wakes a sleeper, and never blocks: if the channel is full, the sleeper will wake anyway.
func notify(sleeper chan struct{}) {
	select {
	case sleeper <- struct{}{}:
	default:
	}
}

// sleep returns when ready holds. The channel may hold a notice from an earlier round, so it tests again after each.
func sleep(wake chan struct{}, ready func() bool) {
	for !ready() {
		<-wake
	}
}

// patience is how many times a worker's longest spin has been halved. A spin that ends in work doubles the next one,
// and a spin in vain halves it.
type patience uint8

const (
	// Waking a sleeper takes about as long as the shortest spin, which is longestSpin halved mostHalvings times.
	longestSpin  = time.Millisecond
	mostHalvings = 5
	// pollsPerYield is a few microseconds of polling.
	pollsPerYield = 2000
)

// spin polls until ready holds, and reports whether it came to. It gives up early if other work could use the CPU.
func (c *crew) spin(p *patience, ready func() bool) bool {
	var deadline time.Time
	for {
		for range pollsPerYield {
			if ready() {
				*p = max(*p, 1) - 1
				return true
			}
		}
		if deadline.IsZero() {
			deadline = time.Now().Add(longestSpin >> *p)
		}
		if c.isCrowded() || time.Until(deadline) <= 0 {
			*p = min(*p+1, mostHalvings)
			return false
		}
		// If another process is waiting for this CPU, it gets it now.
		yieldCPU()
	}
}

func (c *crew) isCrowded() bool {
	if share := c.team.share; share != nil {
		return share.IsWanted()
	}
	return crewed.Load() > int64(runtime.GOMAXPROCS(0))
}
