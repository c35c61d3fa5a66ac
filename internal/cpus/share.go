// Package cpus lets the solves of one process share its CPUs.
package cpus

import "context"

// Share is one solve's claim on the CPUs. Each of its goroutines holds one while it works, and the goroutine that
// begins the solve holds one already. Any of them may call these methods, at the same time.
type Share interface {
	// TryTake takes a CPU if one is free and no one is waiting for it.
	TryTake() bool
	// Take waits for a CPU. If the solve is cancelled meanwhile it returns at once, as if it had one.
	Take()
	// Give gives one back.
	Give()
	// IsWanted reports whether other work should have one of this solve's CPUs now. It is cheap.
	IsWanted() bool
}

type shareKey struct{}

// WithShare makes the solves under a context take their CPUs from a share.
func WithShare(ctx context.Context, share Share) context.Context {
	return context.WithValue(ctx, shareKey{}, share)
}

// ShareOf returns a context's share, or nil.
func ShareOf(ctx context.Context) Share {
	share, _ := ctx.Value(shareKey{}).(Share)
	return share
}
