// Package machine is what every step of a solve runs on: threads, kernels, spare memory and
// the count of work done.
package machine

import (
	"errors"

	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// ErrCostsChanged ends a loop that has passed its proven bound, as only changing costs can make it.
var ErrCostsChanged = errors.New("the costs changed during the solve")

// Machine serves one solve at a time.
type Machine struct {
	Team   shard.Team
	Kernel *kernel.Table
	// SpareBytes is the most bytes that a copy of the costs may take.
	SpareBytes int
	// MostPairs is the most pairs that the solve may hold, or 0 for any number.
	MostPairs int
	Work      Work

	unchecked int
}

// Work counts what a solve has done. The counts are the same on every run and kernel.
type Work struct {
	// RowsRead counts the lines of a dense matrix that were read whole.
	RowsRead int
	// Bids counts the auctions' bids, and Searches the runs of a shortest-path search.
	Bids, Searches int
	// Visits counts the engines' steps through a k-d tree, as kdtree.Search weighs them.
	Visits int
	// Shards is the most shards that a problem was cut into.
	Shards int
}

// MayHold reports whether there is memory for that many pairs.
func (m *Machine) MayHold(pairs int) bool { return m.MostPairs == 0 || pairs <= m.MostPairs }

// checkCells is how many cells are read between looks at the clock: about 0.2 ms.
const checkCells = 1 << 19

// CountRows counts lines of that length, and now and then sees whether the solve should stop.
// Only worker 0 calls it.
func (m *Machine) CountRows(lines, length int) {
	m.Work.RowsRead += lines
	m.Spend(lines * length)
}

// Spend is Read for other work, in cells that take as long.
func (m *Machine) Spend(cells int) {
	if m.unchecked += cells; m.unchecked >= checkCells {
		m.unchecked = 0
		m.Team.Check()
	}
}

// parallelCells is the least work that repays starting the workers, and sharedCells the least
// that repays a hand-over once they run.
const parallelCells, sharedCells = 1 << 20, 1 << 13

// Workers is how many should share a job of that many cells.
func (m *Machine) Workers(cells int) int {
	if cells >= parallelCells || cells >= sharedCells && m.Team.Used() > 1 {
		return m.Team.Size()
	}
	return 1
}

// Run has that many workers, which is one or all, do a job.
func (m *Machine) Run(job shard.Job, workers int) {
	if workers == 1 {
		job.Do(0)
	} else {
		m.Team.Run(job)
	}
}

// Pace lets any worker see whether the solve should stop, after done lines of that length.
func (m *Machine) Pace(done, length int) {
	if done*length/checkCells != (done+1)*length/checkCells {
		m.Team.Check()
	}
}

// CheckPath ends a solve whose path has come round in a circle, as it may when another writer
// puts a NaN in the matrix.
func CheckPath(steps, nodes int) {
	if steps > nodes {
		panic("a path is a circle; was the matrix changed during the solve?")
	}
}
