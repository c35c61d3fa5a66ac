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

// host reads the machine's topology once, on first use.
var host = sync.OnceValue(func() Topology { return readTopology(os.DirFS("/sys"), allowedCPUs()) })

// Host is the topology of this machine.
func Host() Topology { return host() }

// Threads is the default number of workers. GOMAXPROCS follows the cgroup's CPU quota, and
// NumCPU the affinity mask.
func Threads() int { return min(runtime.GOMAXPROCS(0), runtime.NumCPU()) }

// readTopology reads the NUMA nodes from sysfs, and keeps of each the CPUs that are allowed.
func readTopology(sysfs fs.FS, allowed []int) (t Topology) {
	const folder = "devices/system/node"
	entries, _ := fs.ReadDir(sysfs, folder)
	for _, entry := range entries {
		id, err := strconv.Atoi(strings.TrimPrefix(entry.Name(), "node"))
		if err != nil {
			continue // This entry is not a node.
		}

		list, _ := fs.ReadFile(sysfs, folder+"/"+entry.Name()+"/cpulist")
		if cpus := listed(string(list), allowed); len(cpus) > 0 {
			t.Nodes = append(t.Nodes, Node{ID: id, CPUs: cpus})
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
		first, firstErr := strconv.Atoi(from)
		last, lastErr := strconv.Atoi(to)
		if firstErr != nil || lastErr != nil {
			continue
		}

		for _, cpu := range allowed {
			if first <= cpu && cpu <= last {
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
	// Both lists have an element for each CPU.
	var onOneCPU, onWholeNode []place
	for _, node := range t.Nodes {
		for k := range node.CPUs {
			onOneCPU = append(onOneCPU, place{node: node.ID, cpus: node.CPUs[k : k+1]})
			onWholeNode = append(onWholeNode, place{node: node.ID, cpus: node.CPUs})
		}
	}
	cpus := len(onOneCPU)
	if workers == cpus {
		return onOneCPU
	}

	places := make([]place, workers)
	if cpus == 0 {
		return places // The topology is unknown, so no worker is pinned.
	}
	for worker := range places {
		places[worker] = onWholeNode[worker*cpus/workers]
	}
	return places
}
