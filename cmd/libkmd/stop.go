package main

/*
#cgo noescape this_thread
#cgo nocallback this_thread
#include "kmd.h"

static int stop_is_asked(const kmd_stop *stop) { return stop->asked(stop->context); }

// Each thread has its own copy of the variable, so the address tells them apart.
static uintptr_t this_thread(void) {
	static _Thread_local char mark;
	return (uintptr_t)&mark;
}
*/
import "C"

import (
	"context"
	"sync/atomic"
	"time"
)

// thisThread identifies the operating system's thread that runs it.
func thisThread() uintptr { return uintptr(C.this_thread()) }

// stopPoll is how often a call asks whether it should stop, as kmd.h promises.
const stopPoll = 20 * time.Millisecond

// stopContext is the context of one call. It ends when the caller's kmd_stop says so.
//
// Only the caller's own thread may ask. It does so from Err while it solves, and from await while
// other threads solve. So any call that runs for stopPoll can be stopped, whatever its size.
// Nothing may be derived from this context, which has no Done channel.
type stopContext struct {
	context.Context
	// stop is nil if the call cannot be stopped.
	stop *C.kmd_stop
	// caller is the thread that made the call.
	caller uintptr
	// due is when to ask next, as the time since epoch.
	due     atomic.Int64
	stopped atomic.Bool
}

// epoch lets a time be held as one integer, which can be read atomically.
var epoch = time.Now()

// begin readies the context for a call. It must run on the caller's thread.
func (c *stopContext) begin(stop *C.kmd_stop) {
	c.Context = context.Background()
	c.stop = nil
	c.stopped.Store(false)
	if stop != nil && stop.asked != nil {
		c.stop = stop
		c.caller = thisThread()
		c.due.Store(int64(time.Since(epoch) + stopPoll))
	}
}

// Err implements context.Context.
func (c *stopContext) Err() error {
	if c.stop != nil && int64(time.Since(epoch)) >= c.due.Load() && thisThread() == c.caller {
		c.ask()
	}
	if c.stopped.Load() {
		return context.Canceled
	}
	return nil
}

// ask asks the caller whether to stop. It must run on the caller's thread.
func (c *stopContext) ask() {
	if c.stop == nil || c.stopped.Load() {
		return
	}
	c.stopped.Store(C.stop_is_asked(c.stop) != 0)
	c.due.Store(int64(time.Since(epoch) + stopPoll))
}

// await keeps the caller's thread asking until other threads have finished.
func (c *stopContext) await(finished <-chan struct{}) {
	ticks := time.NewTicker(stopPoll)
	defer ticks.Stop()
	for {
		select {
		case <-finished:
			return
		case <-ticks.C:
			c.ask()
		}
	}
}
