package shard

// This file is how a solve fails: a worker panics, the others notice at their next Check, and End returns the error.

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// ErrFault reports a read of mapped memory that is no longer there.
var ErrFault = errors.New("the matrix's memory could not be read: was its file truncated during the solve?")

// ErrInternal reports a panic that kmd has no explanation for.
var ErrInternal = errors.New("internal error")

// abort is the panic that unwinds a solve.
type abort struct{ err error }

// memoryFault is the runtime's panic for a bad address, under debug.SetPanicOnFault.
type memoryFault interface{ Addr() uintptr }

// Abort unwinds the solve with err.
func Abort(err error) { panic(abort{err: err}) }

// Check unwinds the solve if it is cancelled, is out of time or has failed in another worker. It also pauses the
// calling worker while other work has the better claim to its CPU.
func (t *Team) Check() {
	if t.share != nil && t.share.IsWanted() {
		t.share.Give()
		t.share.Take()
	}
	if failure := t.failure.Load(); failure != nil {
		Abort(*failure)
	}
	if err := t.ctx.Err(); err != nil {
		Abort(err)
	}
	if !t.deadline.IsZero() && time.Until(t.deadline) <= 0 {
		Abort(context.DeadlineExceeded)
	}
}

// Explain turns a recovered panic into an error.
func Explain(recovered any) error {
	switch cause := recovered.(type) {
	case abort:
		return cause.err
	case memoryFault:
		return ErrFault
	}
	return fmt.Errorf("%w: %v", ErrInternal, recovered)
}

// fail records a recovered panic as the solve's failure, unless there is one already.
func (t *Team) fail(recovered any) {
	err := Explain(recovered)
	t.failure.CompareAndSwap(nil, &err)
}
