package cpus

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// rig is a scheduler whose clock moves only when it is told to.
type rig struct {
	*Scheduler
	now, reported atomic.Int64
}

func newRig(size int) *rig {
	r := new(rig)
	r.Scheduler = NewScheduler(size, func(change int) { r.reported.Add(int64(change)) })
	r.clock = func() time.Duration { return time.Duration(r.now.Load()) }
	return r
}

func (r *rig) pass(d time.Duration) { r.now.Add(int64(d)) }

// task has had that much CPU time, and holds no CPU.
func (r *rig) task(ctx context.Context, used time.Duration) *Task {
	t := new(Task)
	t.Begin(ctx, r.Scheduler)
	t.used = used
	return t
}

// started is a task that has asked for its first CPU. It may be left in the queue.
func (r *rig) started(used time.Duration) *Task {
	t := r.task(context.Background(), used)
	t.takeOrQueue()
	return t
}

// check does what a solve does at a check, if it holds a CPU.
func check(t *Task) {
	if t.held > 0 && t.IsWanted() {
		t.Give()
		t.takeOrQueue()
	}
}

func fill(t *Task) {
	for t.TryTake() {
		check(t)
	}
}

func TestALoneTaskGetsEveryCPUAndGivesOneToANewcomer(t *testing.T) {
	r := newRig(8)
	long := r.started(time.Second)
	fill(long)
	if long.held != 8 || long.IsWanted() {
		t.Fatalf("alone, it holds %d CPUs", long.held)
	}
	short := r.started(0)
	if short.held != 1 || short.IsWanted() || !long.IsWanted() {
		t.Fatal("the newcomer did not go ahead")
	}
	check(long)
	if long.held != 7 {
		t.Errorf("beside it, the long task holds %d CPUs", long.held)
	}
	short.End()
	if long.held != 8 || r.reported.Load() != 8 {
		t.Errorf("after it, the long task holds %d CPUs, and %d were reported", long.held, r.reported.Load())
	}
}

func TestLessTimeGoesFirstAndThenAge(t *testing.T) {
	r := newRig(1)
	holder := r.started(time.Minute)
	long, older := r.started(time.Second), r.task(t.Context(), 21*time.Millisecond)
	younger := r.started(20 * time.Millisecond)
	older.takeOrQueue()
	if !holder.IsWanted() {
		t.Error("the longest task keeps its CPU")
	}
	for k, next := range []*Task{older, younger, long} {
		r.pass(time.Millisecond)
		holder.End()
		if next.held != 1 || next.IsWanted() || next.Paused() != time.Duration(k+1)*time.Millisecond {
			t.Fatalf("task %d holds %d CPUs after %v", k, next.held, next.Paused())
		}
		holder = next
	}
}

func TestEqualTasksDoNotAllEndLast(t *testing.T) {
	const count, work, step = 8, 500 * time.Millisecond, 250 * time.Microsecond
	r := newRig(1)
	var tasks []*Task
	for range count {
		tasks = append(tasks, r.started(firstLevel))
	}
	var ends []time.Duration
	checks, swaps := 0, 0
	for len(ends) < count {
		for _, task := range tasks {
			if task.held == 0 {
				continue
			}
			r.pass(step)
			task.settle(r.clock())
			if task.used >= work {
				task.End()
				ends = append(ends, r.clock())
				continue
			}
			check(task)
			checks++
			swaps += 1 - task.held
		}
	}
	if ends[0] > ends[count-1]*2/3 || swaps > checks/8 {
		t.Errorf("they ended at %v, with %d swaps in %d checks", ends, swaps, checks)
	}
}

func TestLongWorkIsNotStarved(t *testing.T) {
	const step, steps = 500 * time.Microsecond, 2000
	r := newRig(1)
	long, short := r.started(time.Minute), r.started(0)
	for range steps {
		r.pass(step)
		check(long)
		// The next short task always comes before the last has gone.
		next := r.started(0)
		short.End()
		short = next
	}
	if part := float64(long.used-time.Minute) / float64(steps*step); part < 0.15 || part > 0.3 {
		t.Errorf("the long task ran for %.2f of the time", part)
	}
}

func TestALongTaskLeavesACPUFreeWhileOthersKeepComing(t *testing.T) {
	r := newRig(4)
	long := r.started(time.Second)
	r.started(0).End()
	fill(long)
	if long.held != 3 {
		t.Errorf("just after a request, it holds %d CPUs", long.held)
	}
	r.pass(spareLasts)
	fill(long)
	if long.held != 4 {
		t.Errorf("once they have stopped, it holds %d CPUs", long.held)
	}
}

func TestTasksThatWantMoreGetEvenParts(t *testing.T) {
	r := newRig(8)
	first := r.started(time.Second)
	fill(first)
	second := r.started(0)
	for range 8 {
		fill(second)
		if first.IsWanted() {
			first.Give() // as a helper that goes to sleep
		}
		fill(first)
	}
	if first.held != 4 || second.held != 4 {
		t.Errorf("they hold %d and %d CPUs", first.held, second.held)
	}
	second.End()
	r.pass(spareLasts)
	fill(first)
	if first.held != 8 {
		t.Errorf("alone again, the first holds %d CPUs", first.held)
	}
}

func TestAWaitEndsThoughNoCPUIsGivenUp(t *testing.T) {
	for name, end := range map[string]func(*rig, context.CancelFunc){
		"cancelled": func(_ *rig, cancel context.CancelFunc) { cancel() },
		"timed out": func(r *rig, _ context.CancelFunc) { r.pass(time.Millisecond) },
		"a slice":   func(r *rig, _ context.CancelFunc) { r.pass(sliceInterval) },
	} {
		r := newRig(1)
		r.started(0)
		ctx, cancel := context.WithCancel(t.Context())
		paused := r.task(ctx, time.Second)
		if name == "timed out" {
			paused.SetTimeout(time.Millisecond)
		}
		var taking sync.WaitGroup
		taking.Go(paused.Take)
		for r.Waiting() == 0 {
			runtime.Gosched()
		}
		end(r, cancel)
		taking.Wait()
		paused.Give()
		if r.Busy() != 1 || r.Waiting() != 0 {
			t.Errorf("%s: %d CPUs are held, and %d wait", name, r.Busy(), r.Waiting())
		}
		cancel()
	}
}

func TestEveryCPUComesBack(t *testing.T) {
	r := newRig(3)
	work := func(task *Task) {
		for range 50 {
			r.pass(100 * time.Microsecond)
			runtime.Gosched()
			if task.IsWanted() {
				task.Give()
				task.Take()
			}
		}
		task.Give()
	}
	var all sync.WaitGroup
	for range 16 {
		all.Go(func() {
			task := r.task(t.Context(), 0)
			for range 20 {
				task.Take()
				if task.TryTake() {
					all.Go(func() { work(task) })
				}
				work(task)
			}
		})
	}
	all.Wait()
	if r.Busy() != 0 || r.Waiting() != 0 || r.running != 0 || r.reported.Load() != 0 {
		t.Errorf("%d CPUs are held by %d tasks, and %d wait", r.Busy(), r.running, r.Waiting())
	}
}
