// Package sysmem says how much memory the process may use, for default limits.
package sysmem

import (
	"context"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// Total is the machine's memory in bytes, or the cgroup's limit if that is less.
var Total = sync.OnceValue(func() int64 {
	total := memory.TotalMemory()
	if total == 0 {
		total = 8 << 30
	}
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 {
		total = min(total, limit)
	}
	return int64(total)
})

type spareKey struct{}

// WithSpare limits the memory that a solve under the context may take to copy its matrix.
func WithSpare(ctx context.Context, bytes int64) context.Context {
	return context.WithValue(ctx, spareKey{}, int(bytes))
}

// Spare is that limit. By default it is an eighth of Total.
func Spare(ctx context.Context) int {
	if bytes, ok := ctx.Value(spareKey{}).(int); ok {
		return bytes
	}
	return int(Total() / 8)
}
