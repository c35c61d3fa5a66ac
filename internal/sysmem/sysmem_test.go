package sysmem

import (
	"math"
	"runtime/debug"
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func TestGoIsGivenTheCgroupsLimitUnlessItHasOne(t *testing.T) {
	const none = math.MaxInt64
	noCgroup := func() (uint64, error) { return 0, memlimit.ErrNoCgroup }
	t.Setenv("GOMEMLIMIT", "")
	machine := readLimits(noCgroup).machine
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	for _, c := range []struct {
		name   string
		cgroup memlimit.Provider
		// variable is GOMEMLIMIT, and parsed is what the runtime makes of it when it starts.
		variable            string
		parsed, total, heap int64
	}{
		{"no limit", noCgroup, "", none, machine, none},
		{"a cgroup", memlimit.Limit(200 << 20), "", none, 200 << 20, 180 << 20},
		{"a cgroup larger than the machine", memlimit.Limit(math.MaxUint64), "", none, machine, none},
		{"the variable", noCgroup, "100MiB", 100 << 20, 100 << 20, 100 << 20},
		{"the variable under a cgroup", memlimit.Limit(200 << 20), "100MiB", 100 << 20, 100 << 20, 100 << 20},
		{"the variable over a cgroup", memlimit.Limit(200 << 20), "300MiB", 300 << 20, 200 << 20, 300 << 20},
		{"the variable turned off", memlimit.Limit(200 << 20), "off", none, 200 << 20, none},
	} {
		t.Setenv("GOMEMLIMIT", c.variable)
		debug.SetMemoryLimit(c.parsed)
		found := readLimits(c.cgroup)
		found.limitHeap()
		if total, heap := found.least(), debug.SetMemoryLimit(-1); total != c.total || heap != c.heap {
			t.Errorf("%s: the total is %d and Go's limit %d; want %d and %d", c.name, total, heap, c.total, c.heap)
		}
	}
}
