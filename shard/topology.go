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

// mostCPUs is the number that an affinity mask can name.
const mostCPUs = 1024

// allNodes reads the machine's topology once, on first use. It has every CPU, whether the process may use it or not.
var allNodes = sync.OnceValue(func() Topology {
	every := make([]int, mostCPUs)
	for cpu := range every {
		every[cpu] = cpu
	}
	return readTopology(os.DirFS("/sys"), every)
})

// firstCPUs is the affinity mask that the process began with, which the runtime's own threads have.
var firstCPUs = allowedCPUs()

// Host is the topology of this machine, within the calling thread's affinity mask.
func Host() Topology { return allNodes().within(allowedCPUs()) }

// Threads is the default number of workers. GOMAXPROCS follows the cgroup's CPU quota. The affinity mask is read each
// time, as a program may narrow it after its first solve.
func Threads() int { return min(runtime.GOMAXPROCS(0), countAllowedCPUs()) }

func (t Topology) within(allowed []int) (narrower Topology) {
	for _, node := range t.Nodes {
		cpus := slices.DeleteFunc(slices.Clone(node.CPUs), func(cpu int) bool {
			_, isAllowed := slices.BinarySearch(allowed, cpu)
			return !isAllowed
		})
		if len(cpus) > 0 {
			narrower.Nodes = append(narrower.Nodes, Node{ID: node.ID, CPUs: cpus})
		}
	}
	return narrower
}

// placesFor says where each of a team's workers is to run. On one node they are left to the system, which can then
// move them off a busy CPU, unless they have to be held within a mask that has changed.
func placesFor(workers int) []place {
	allowed := allowedCPUs()
	if len(allNodes().Nodes) > 1 {
		return allNodes().within(allowed).place(workers)
	}
	if slices.Equal(allowed, firstCPUs) {
		allowed = nil
	}
	return slices.Repeat([]place{{cpus: allowed}}, workers)
}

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

// place spreads workers over the nodes in proportion to their CPUs, neighbours together. Each may use its whole node,
// so that two teams do not pile up on the same CPUs.
func (t Topology) place(workers int) []place {
	var ofCPU []place
	for _, node := range t.Nodes {
		for range node.CPUs {
			ofCPU = append(ofCPU, place{node: node.ID, cpus: node.CPUs})
		}
	}

	places := make([]place, workers)
	if len(ofCPU) == 0 {
		return places // The topology is unknown, so no worker is pinned.
	}
	for worker := range places {
		places[worker] = ofCPU[worker*len(ofCPU)/workers]
	}
	return places
}
