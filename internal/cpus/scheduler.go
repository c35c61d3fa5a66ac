package cpus

// This file decides which task has a CPU. It is a multilevel feedback queue: a task's level is the logarithm of the
// CPU time that it has had, and the lowest level goes first. Within a level the oldest task does, so equal tasks end
// one after another. No task is stopped by force: it asks IsWanted, and gives a CPU up itself. There are five
// additions to the textbook's rule.
//
//   - A task at level 0 never waits for its first CPU. It overdraws, and the others make up for that at their next
//     check. So a short request does not sleep, and is not held up by work that cannot pause.
//   - Every task's first CPU goes ahead of any task's second.
//   - The task that has waited longest gets a slice of time at intervals, whatever its level, so none starves.
//   - While a task that wants more CPUs has under an even part of them, none may have over that part.
//   - While new tasks keep coming, an older one leaves a CPU free. Their clients, and the reading of their requests,
//     need one too, and the system would make them wait several milliseconds for it at each step.

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// The benchmark's section "mixed" shows what these trade: the latency of short work, and the time of long work.
const (
	// firstLevel is the CPU time at which a task leaves level 0. Each later level ends at levelGrowth times the last.
	firstLevel  = 4 * time.Millisecond
	levelGrowth = 4
	// slice is how long a task that was passed over keeps its CPU. Each CPU gives one in every sliceInterval.
	slice         = 2 * time.Millisecond
	sliceInterval = 8 * time.Millisecond
	// evenPartLasts is how long the CPUs are kept to even parts after a task has last asked for its own.
	evenPartLasts = 2 * time.Millisecond
	// spareLasts is how long a CPU is left free after a task has come.
	spareLasts = 100 * time.Millisecond
)

// Scheduler shares a number of CPUs among tasks.
type Scheduler struct {
	size int
	// clock is the time since some fixed moment.
	clock func() time.Duration
	// onBusy is told of each change in the number of CPUs that are held.
	onBusy func(change int)
	// begun counts the tasks.
	begun atomic.Int64
	// isContended is false if no task need give up a CPU, so that IsWanted seldom takes the mutex.
	isContended atomic.Bool

	// mutex guards the rest, and the tasks' accounts.
	mutex sync.Mutex
	// free is negative while the CPUs are overdrawn.
	free int
	// running counts the tasks that hold a CPU.
	running int
	// waiters are in the order in which they came.
	waiters   []*waiter
	lastSlice time.Duration
	// evenUntil is when tasks may again have more than an even part.
	evenUntil time.Duration
	// newest is the number of the last task to come. The others leave a CPU free until spareUntil.
	newest     int64
	spareUntil time.Duration
}

// waiter is a goroutine that waits for a CPU.
type waiter struct {
	task  *Task
	since time.Duration
	// granted is closed once it has one.
	granted chan struct{}
}

// NewScheduler shares that many CPUs. It tells onBusy of each change in the number that are held.
func NewScheduler(size int, onBusy func(change int)) *Scheduler {
	start := time.Now()
	return &Scheduler{size: size, free: size, onBusy: onBusy, clock: func() time.Duration { return time.Since(start) }}
}

// Size is the number of CPUs.
func (s *Scheduler) Size() int { return s.size }

// Busy is the number of CPUs that are held. It is over Size while they are overdrawn.
func (s *Scheduler) Busy() int64 {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return int64(s.size - s.free)
}

// Waiting is the number of goroutines that wait for a CPU.
func (s *Scheduler) Waiting() int64 {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return int64(len(s.waiters))
}

// lock takes the mutex, and returns the time. The methods after unlock are for its holder.
func (s *Scheduler) lock() (now time.Duration) {
	s.mutex.Lock()
	return s.clock()
}

func (s *Scheduler) unlock(now time.Duration) {
	s.isContended.Store(s.free < 0 || len(s.waiters) > 0 || now < max(s.evenUntil, s.spareUntil))
	s.mutex.Unlock()
}

// hold changes the number of CPUs that a task holds.
func (s *Scheduler) hold(t *Task, change int, now time.Duration) {
	t.settle(now)
	if t.held == 0 {
		s.running++
	}
	t.held += change
	if t.held == 0 {
		s.running--
	}
	s.free -= change
	s.onBusy(change)
}

// dispatch gives out a slice if one is due, even by overdrawing, and then the CPUs that are free.
func (s *Scheduler) dispatch(now time.Duration) {
	if starved := s.dueForSlice(now); starved != nil {
		s.lastSlice = now
		starved.task.sliceEnds = now + slice
		s.grant(starved, now)
	}
	for s.free > 0 && len(s.waiters) > 0 {
		s.grant(s.next(), now)
	}
}

// grant ends a wait.
func (s *Scheduler) grant(w *waiter, now time.Duration) {
	s.hold(w.task, 1, now)
	w.task.waiting--
	s.waiters = slices.DeleteFunc(s.waiters, func(other *waiter) bool { return other == w })
	close(w.granted)
}

// next is the waiter that has the best claim to a CPU. There must be one.
func (s *Scheduler) next() *waiter {
	best := s.waiters[0]
	for _, w := range s.waiters[1:] {
		if w.task.goesBefore(best.task) {
			best = w
		}
	}
	return best
}

// dueForSlice is the waiter that has been paused for longest, if it is time for a slice. Otherwise it is nil.
func (s *Scheduler) dueForSlice(now time.Duration) *waiter {
	for _, w := range s.waiters {
		if w.task.held > 0 {
			continue
		}
		if now-max(w.since, s.lastSlice) < sliceInterval/time.Duration(s.size) {
			return nil
		}
		return w
	}
	return nil
}

// mostHeld is the most CPUs that a task may have now.
func (s *Scheduler) mostHeld(t *Task, now time.Duration) int {
	most := s.size
	if now < s.spareUntil && t.number < s.newest {
		most = max(1, s.size-1)
	}
	if now >= s.evenUntil || s.running == 0 {
		return most
	}
	return min(most, (s.size+s.running-1)/s.running)
}

// shouldGive reports whether a task should give up one of its CPUs.
func (s *Scheduler) shouldGive(t *Task, now time.Duration) bool {
	switch {
	case t.held > 1:
		return s.free < 0 || len(s.waiters) > 0 || t.held > s.mostHeld(t, now)
	case t.waiting > 0:
		// This goroutine may be spinning until the one that waits has done its piece.
		return true
	case t.level == 0 || now < t.sliceEnds:
		return false
	case s.free < 0 || s.dueForSlice(now) != nil:
		return true
	case len(s.waiters) == 0:
		return false
	}
	rival := s.next().task
	return rival.held == 0 && rival.outranks(t)
}
