// Package sysmem says how much memory the process may use, for default limits.
package sysmem

import (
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
