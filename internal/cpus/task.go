package cpus

import (
	"context"
	"slices"
	"time"
)

// wakeInterval is how often a waiter looks at its deadline, and for a slice that no running task has handed out.
const wakeInterval = sliceInterval

// Task is one request's Share of a scheduler's CPUs. It may be used again after End.
type Task struct {
	scheduler *Scheduler
	ctx       context.Context
	// number orders the tasks by age.
	number int64

	// The rest is guarded by the scheduler's mutex.
	// held counts its CPUs, and waiting its goroutines that wait for one.
	held, waiting int
	// used is its CPU time, and paused the time for which it has waited with no CPU at all, both up to settled.
	used, paused, settled time.Duration
	// It leaves level when used comes to levelEnds.
	level     int
	levelEnds time.Duration
	// sliceEnds is the time until which it keeps one CPU, whoever waits.
	sliceEnds time.Duration
	// deadline is the time after which it waits no more, or 0 for none.
	deadline time.Duration
}

// Begin starts a task, which holds no CPU yet. Its waits end when ctx does.
func (t *Task) Begin(ctx context.Context, s *Scheduler) {
	*t = Task{scheduler: s, ctx: ctx, number: s.begun.Add(1), levelEnds: firstLevel}
}

// End gives back whatever the task still holds. Its other goroutines must have finished.
func (t *Task) End() {
	if t.held == 0 {
		return
	}
	s := t.scheduler
	now := s.lock()
	defer s.unlock(now)
	s.hold(t, -t.held, now)
	s.dispatch(now)
}

// SetTimeout ends the task's waits after that long from now, so that a paused solve finds that it has timed out.
// A timeout of 0 is none. No other goroutine of the task may be running.
func (t *Task) SetTimeout(timeout time.Duration) {
	t.deadline = 0
	if timeout > 0 {
		// The sum is negative if it overflows, and such a deadline never comes.
		t.deadline = max(0, t.scheduler.clock()+timeout)
	}
}

// Paused is the time for which the task has waited with no CPU at all. No other goroutine of it may be running.
func (t *Task) Paused() time.Duration { return t.paused }

// TryTake implements Share.
func (t *Task) TryTake() bool {
	s := t.scheduler
	now := s.lock()
	defer s.unlock(now)
	// No CPU is free while anyone waits.
	if s.free > 0 && t.held < s.mostHeld(t, now) {
		s.hold(t, 1, now)
		return true
	}
	if t.held > 0 && t.held < s.size/s.running {
		s.evenUntil = now + evenPartLasts
	}
	return false
}

// Take implements Share.
func (t *Task) Take() {
	w := t.takeOrQueue()
	if w == nil {
		return
	}
	ticks := time.NewTicker(wakeInterval)
	defer ticks.Stop()
	for {
		select {
		case <-w.granted:
			return
		case <-t.ctx.Done():
			t.review(w, true)
		case <-ticks.C:
			t.review(w, false)
		}
	}
}

// takeOrQueue takes a CPU and returns nil, or else returns a place in the queue.
func (t *Task) takeOrQueue() *waiter {
	s := t.scheduler
	now := s.lock()
	defer s.unlock(now)
	t.settle(now)
	if t.number > s.newest {
		s.newest = t.number
		s.spareUntil = now + spareLasts
	}
	mayOverdraw := t.held == 0 && (t.level == 0 || now < t.sliceEnds)
	if s.free > 0 || mayOverdraw || t.isLate(now) {
		s.hold(t, 1, now)
		return nil
	}
	w := &waiter{task: t, since: now, granted: make(chan struct{})}
	s.waiters = append(s.waiters, w)
	t.waiting++
	return w
}

// review ends a wait that should not go on. A task that is cancelled or late overdraws, as it is about to stop.
func (t *Task) review(w *waiter, isCancelled bool) {
	s := t.scheduler
	now := s.lock()
	defer s.unlock(now)
	if (isCancelled || t.isLate(now)) && slices.Contains(s.waiters, w) {
		s.grant(w, now)
	}
	s.dispatch(now)
}

// Give implements Share.
func (t *Task) Give() {
	s := t.scheduler
	now := s.lock()
	defer s.unlock(now)
	s.hold(t, -1, now)
	s.dispatch(now)
}

// IsWanted implements Share.
func (t *Task) IsWanted() bool {
	s := t.scheduler
	if !s.isContended.Load() {
		return false
	}
	now := s.lock()
	defer s.unlock(now)
	t.settle(now)
	return s.shouldGive(t, now)
}

func (t *Task) isLate(now time.Duration) bool { return t.deadline > 0 && now >= t.deadline }

// settle brings the task's account up to now.
func (t *Task) settle(now time.Duration) {
	passed := now - t.settled
	t.settled = now
	t.used += time.Duration(t.held) * passed
	if t.held == 0 && t.waiting > 0 {
		t.paused += passed
	}
	for t.used >= t.levelEnds {
		t.level++
		t.levelEnds *= levelGrowth
	}
}

// goesBefore reports whether the task has a better claim to a CPU than another.
func (t *Task) goesBefore(other *Task) bool {
	if t.held != other.held {
		return t.held < other.held
	}
	return t.outranks(other)
}

// outranks reports whether the task has the lower level, or else is the older.
func (t *Task) outranks(other *Task) bool {
	if t.level != other.level {
		return t.level < other.level
	}
	return t.number < other.number
}
