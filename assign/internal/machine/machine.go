// Package machine holds what every step of a solve runs on: the threads, the vector kernels, the limits on memory,
// and the count of the work done.
//
// Work of every kind is measured in cells. One cell is the time that it takes to read one cost of a dense matrix.
package machine

import (
	"errors"

	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// ErrCostsChanged ends a loop that has run past its proven bound. That can happen only if something writes to the
// matrix during the solve.
var ErrCostsChanged = errors.New("the costs changed during the solve")

// Machine serves one solve at a time.
type Machine struct {
	// Team is the workers. Its Check method unwinds a solve that has timed out or been cancelled.
	Team shard.Team
	// Kernel holds the hot loops, in the version that suits this CPU.
	Kernel *kernel.Table
	// SpareBytes is the most memory that a copy of the costs may take.
	SpareBytes int
	// MemoryBytes is all the memory that the process may use, or 0 if that is not known.
	MemoryBytes int
	// MostPairs is the most pairs that the solve may hold, or 0 for any number.
	MostPairs int
	// Work is what has been done so far.
	Work Work

	// uncheckedCells is the work that Spend has counted since it last checked whether to stop.
	uncheckedCells int
}

// Work counts what a solve has done. The counts are the same on every run and with every kernel, so tests can guard
// speed with them.
type Work struct {
	// RowsRead counts the lines of a dense matrix that were read whole.
	RowsRead int
	// Bids counts the bids of the auctions.
	Bids int
	// Searches counts the runs of a shortest-path search.
	Searches int
	// Pivots counts those of the network simplex.
	Pivots int
	// Visits counts the engines' steps through a k-d tree, as kdtree.Search weighs them.
	Visits int
	// Shards is the most shards that a problem was cut into.
	Shards int
}

const (
	// checkCells is the work between two checks of whether to stop, which is about 0.2 ms. Less would stop a solve
	// sooner, but would spend more time on reading the clock.
	checkCells = 1 << 19
	// parallelCells is the least work that repays starting the workers.
	parallelCells = 1 << 20
	// handOverCells is the least work that repays handing a job to workers that are already running.
	handOverCells = 1 << 13
)

// MayHold reports whether there is memory for that many pairs.
func (m *Machine) MayHold(pairs int) bool { return m.MostPairs == 0 || pairs <= m.MostPairs }

// StaysInMemory reports whether a matrix of that size can be held between passes. A quarter is left for all else.
func (m *Machine) StaysInMemory(bytes int) bool {
	return m.MemoryBytes == 0 || bytes <= m.MemoryBytes/4*3
}

// CountRows records that some lines of the given length were read, and spends their cells.
// Only worker 0 may call it.
func (m *Machine) CountRows(lines, length int) {
	m.Work.RowsRead += lines
	m.Spend(lines * length)
}

// Spend records work of any kind, and now and then checks whether the solve should stop.
// Only worker 0 may call it.
func (m *Machine) Spend(cells int) {
	m.uncheckedCells += cells
	if m.uncheckedCells >= checkCells {
		m.uncheckedCells = 0
		m.Team.Check()
	}
}

// Pace now and then checks whether the solve should stop, in a loop that has done that many lines of the given length.
// It writes no count, so any worker may call it.
func (m *Machine) Pace(done, length int) {
	// The quotients differ if the next line passes a multiple of checkCells.
	if done*length/checkCells != (done+1)*length/checkCells {
		m.Team.Check()
	}
}

// Workers returns how many workers should share a job of that many cells, which is either one or all.
func (m *Machine) Workers(cells int) int {
	if cells >= parallelCells || (cells >= handOverCells && m.Team.Used() > 1) {
		return m.Team.Size()
	}
	return 1
}

// Run does a job with the number of workers that Workers gave, and returns when they have all finished.
func (m *Machine) Run(job shard.Job, workers int) {
	if workers == 1 {
		job.Do(0)
	} else {
		m.Team.Run(job)
	}
}

// CheckPath ends a solve whose augmenting path has more steps than there are nodes, and so has run into a cycle.
// That may happen when something writes a NaN to the matrix during the solve.
func CheckPath(steps, nodes int) {
	if steps > nodes {
		panic("a path is a circle; was the matrix changed during the solve?")
	}
}
