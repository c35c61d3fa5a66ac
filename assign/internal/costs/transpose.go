package costs

import (
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// maxTransposers limits the workers of a transposition, each of which counts every column.
const maxTransposers = 8

// parallelEntries is the least number of entries that repays starting the workers.
const parallelEntries = 1 << 18

// Transposer transposes by a counting sort, with each worker taking a band of rows.
type Transposer struct {
	result  matrix.Matrix
	source  *matrix.Matrix
	next    [][]int32
	origins []int32
	room    []int64
	placing bool
	costs   bool
}

// Transpose returns m's transpose, with or without its costs, until the next call.
func (t *Transposer) Transpose(m *matrix.Matrix, costs bool, team *shard.Team) *matrix.Matrix {
	entries, workers := len(m.Indices), 1
	if entries >= parallelEntries {
		workers = min(team.Size(), maxTransposers)
	}
	t.source, t.costs, t.next = m, costs, slab.Resize(t.next, workers)
	t.result = matrix.Matrix{
		Rows: m.Cols, Cols: m.Rows, Whole: m.Whole,
		Offsets: slab.Resize(t.result.Offsets, m.Cols+1), Indices: slab.Resize(t.result.Indices, entries),
	}
	if costs {
		t.origins, t.room = slab.Resize(t.origins, entries), slab.Resize(t.room, entries)
	}
	t.run(false, team)
	var at int32
	for col := range m.Cols {
		for _, next := range t.next {
			next[col], at = at, at+next[col]
		}
		t.result.Offsets[col+1] = int64(at)
	}
	t.run(true, team)
	if t.source = nil; costs {
		t.result.Values = m.Values.Gather(t.room, t.origins, 1)
	}
	return &t.result
}

func (t *Transposer) run(placing bool, team *shard.Team) {
	if t.placing = placing; len(t.next) == 1 {
		t.Do(0)
	} else {
		team.Run(t)
	}
	team.Check()
}

// Do counts a band's entries by column, or puts them in their places.
func (t *Transposer) Do(worker int) {
	if worker >= len(t.next) {
		return
	}
	m := t.source
	first, last := shard.Share(m.Rows, worker, len(t.next))
	if !t.placing {
		counts := slab.Fill(t.next[worker], m.Cols, 0)
		for _, col := range m.Indices[m.Offsets[first]:m.Offsets[last]] {
			counts[col]++
		}
		t.next[worker] = counts
		return
	}
	next, indices := t.next[worker], t.result.Indices
	for row := first; row < last; row++ {
		from := m.Offsets[row]
		for k, col := range m.Indices[from:m.Offsets[row+1]] {
			if indices[next[col]] = int32(row); t.costs {
				t.origins[next[col]] = int32(from) + int32(k)
			}
			next[col]++
		}
	}
}
