// Package sysmem says how much memory the process may use, for default limits.
package sysmem

import (
	"context"
	"os"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// heapPercent is the share of a cgroup's limit that Go is given. The rest is for what Go does not
// count, such as the program's code and the kernel's page tables.
const heapPercent = 90

// limits are the bounds on the process's memory, in bytes. Each is 0 if there is none.
type limits struct {
	machine int64
	// cgroup is of either version, and is the least of the group's own and its ancestors'.
	cgroup int64
	// goMemLimit is what the environment's GOMEMLIMIT says, and math.MaxInt64 if that is "off".
	goMemLimit int64
}

var processLimits = sync.OnceValue(func() limits { return readLimits(memlimit.FromCgroup) })

func readLimits(fromCgroup memlimit.Provider) limits {
	const assumedMachine = 8 << 30 // for a system that does not say how much memory it has
	found := limits{machine: int64(memory.TotalMemory())}
	if found.machine == 0 {
		found.machine = assumedMachine
	}
	if limit, err := fromCgroup(); err == nil && limit < uint64(found.machine) {
		found.cgroup = int64(limit)
	}
	if os.Getenv("GOMEMLIMIT") != "" {
		found.goMemLimit = debug.SetMemoryLimit(-1) // a negative limit only reads what the runtime has parsed
	}
	return found
}

func (l limits) least() int64 {
	least := l.machine
	for _, limit := range []int64{l.cgroup, l.goMemLimit} {
		if limit > 0 {
			least = min(least, limit)
		}
	}
	return least
}

func (l limits) limitHeap() {
	if l.cgroup > 0 && l.goMemLimit == 0 {
		debug.SetMemoryLimit(l.cgroup * heapPercent / 100)
	}
}

// Total is the least of the machine's memory, the cgroup's limit and GOMEMLIMIT, in bytes.
func Total() int64 { return processLimits().least() }

// LimitHeap tells Go's garbage collector of the cgroup's limit, unless GOMEMLIMIT is set. Otherwise the collector
// lets the heap grow to twice what is in use. This affects the whole process, so only a program calls it, never a
// library.
func LimitHeap() { processLimits().limitHeap() }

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
