package shard

import (
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Node is a NUMA node, with those of its CPUs that the process may use.
type Node struct {
	ID   int
	CPUs []int
}

// Topology lists the nodes that have a usable CPU. It is empty where sysfs or CPU affinity
// is missing, and workers then run unpinned.
type Topology struct{ Nodes []Node }

// place is where one worker runs.
type place struct {
	node int
	cpus []int
}

var host = sync.OnceValue(func() Topology { return readTopology(os.DirFS("/sys"), allowedCPUs()) })

// Host is the topology of this machine.
func Host() Topology { return host() }

// Threads is the default number of workers. GOMAXPROCS follows the cgroup's CPU quota, and
// NumCPU the affinity mask.
func Threads() int { return min(runtime.GOMAXPROCS(0), runtime.NumCPU()) }

func readTopology(sysfs fs.FS, allowed []int) (t Topology) {
	const folder = "devices/system/node"
	entries, _ := fs.ReadDir(sysfs, folder)
	for _, entry := range entries {
		id, err := strconv.Atoi(strings.TrimPrefix(entry.Name(), "node"))
		if err != nil {
			continue
		}
		list, _ := fs.ReadFile(sysfs, folder+"/"+entry.Name()+"/cpulist")
		if cpus := listed(string(list), allowed); len(cpus) > 0 {
			t.Nodes = append(t.Nodes, Node{id, cpus})
		}
	}
	slices.SortFunc(t.Nodes, func(a, b Node) int { return a.ID - b.ID })
	return t
}

// listed returns the allowed CPUs that a list such as "0-3,8" names.
func listed(list string, allowed []int) (cpus []int) {
	for span := range strings.SplitSeq(strings.TrimSpace(list), ",") {
		from, to, isRange := strings.Cut(span, "-")
		if !isRange {
			to = from
		}
		first, badFirst := strconv.Atoi(from)
		last, badLast := strconv.Atoi(to)
		for _, cpu := range allowed {
			if badFirst == nil && badLast == nil && first <= cpu && cpu <= last {
				cpus = append(cpus, cpu)
			}
		}
	}
	return cpus
}

// place spreads workers over the nodes in proportion to their CPUs, neighbours together.
// A team that fills the machine gets a CPU for each worker. A smaller one is pinned to whole
// nodes, so that two such teams do not pile up on the same CPUs.
func (t Topology) place(workers int) []place {
	var own, shared []place
	for _, node := range t.Nodes {
		for k := range node.CPUs {
			own, shared = append(own, place{node.ID, node.CPUs[k : k+1]}), append(shared, place{node.ID, node.CPUs})
		}
	}
	if workers == len(own) {
		return own
	}
	places := make([]place, workers)
	for worker := 0; worker < workers && len(shared) > 0; worker++ {
		places[worker] = shared[worker*len(shared)/workers]
	}
	return places
}
