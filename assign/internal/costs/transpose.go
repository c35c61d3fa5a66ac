package costs

import (
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// maxTransposeWorkers limits the workers of a transposition, because each needs a count for every column.
	maxTransposeWorkers = 8
	// parallelEntries is the least number of entries that repays starting the workers.
	parallelEntries = 1 << 18
)

// Transposer transposes a sparse matrix by a counting sort of its entries by column. Each worker takes a band of rows.
// It first counts the band's entries in each column, and then puts them in their places.
type Transposer struct {
	result matrix.Matrix
	source *matrix.Matrix
	// cursors has a slice for each worker. That first holds the worker's count for each column, and then the position
	// in the result of its next entry in that column.
	cursors [][]int32
	// origins is the position in the source of each entry of the result.
	origins []int32
	// costMemory holds the result's costs, whatever their type.
	costMemory []int64
	// placing says that the workers are past counting.
	placing   bool
	withCosts bool
}

// Transpose returns the transpose of m, with or without its costs. The result lasts until the next call.
func (t *Transposer) Transpose(m *matrix.Matrix, withCosts bool, team *shard.Team) *matrix.Matrix {
	entries := len(m.Indices)
	workers := 1
	if entries >= parallelEntries {
		workers = min(team.Size(), maxTransposeWorkers)
	}

	t.source = m
	t.withCosts = withCosts
	t.cursors = slab.Resize(t.cursors, workers)
	t.result = matrix.Matrix{
		Rows:    m.Cols,
		Cols:    m.Rows,
		Whole:   m.Whole,
		Offsets: slab.Resize(t.result.Offsets, m.Cols+1),
		Indices: slab.Resize(t.result.Indices, entries),
	}
	if withCosts {
		t.origins = slab.Resize(t.origins, entries)
		t.costMemory = slab.Resize(t.costMemory, entries)
	}

	t.placing = false
	t.runWorkers(team)
	t.turnCountsIntoPositions()
	t.placing = true
	t.runWorkers(team)
	t.source = nil

	if withCosts {
		t.result.Values = m.Values.Gather(t.costMemory, t.origins, 1)
	}
	return &t.result
}

func (t *Transposer) runWorkers(team *shard.Team) {
	if len(t.cursors) == 1 {
		t.Do(0)
	} else {
		team.Run(t)
	}
	team.Check()
}

// turnCountsIntoPositions replaces each count by the sum of those before it, and sets the result's offsets. Within a
// column the workers come in order, so each row of the result is sorted.
func (t *Transposer) turnCountsIntoPositions() {
	var position int32
	for col := range t.source.Cols {
		for _, cursors := range t.cursors {
			count := cursors[col]
			cursors[col] = position
			position += count
		}
		t.result.Offsets[col+1] = int64(position)
	}
}

// Do counts or places the entries of one worker's band of rows. It implements shard.Job.
func (t *Transposer) Do(worker int) {
	if worker >= len(t.cursors) {
		return
	}
	from, to := shard.Share(t.source.Rows, worker, len(t.cursors))
	if t.placing {
		t.placeEntries(worker, from, to)
	} else {
		t.countEntries(worker, from, to)
	}
}

func (t *Transposer) countEntries(worker, from, to int) {
	m := t.source
	counts := slab.Fill(t.cursors[worker], m.Cols, 0)
	for _, col := range m.Indices[m.Offsets[from]:m.Offsets[to]] {
		counts[col]++
	}
	t.cursors[worker] = counts
}

func (t *Transposer) placeEntries(worker, from, to int) {
	m := t.source
	cursors := t.cursors[worker]
	indices := t.result.Indices
	for row := from; row < to; row++ {
		start := m.Offsets[row]
		for k, col := range m.Indices[start:m.Offsets[row+1]] {
			indices[cursors[col]] = int32(row)
			if t.withCosts {
				t.origins[cursors[col]] = int32(start) + int32(k)
			}
			cursors[col]++
		}
	}
}
