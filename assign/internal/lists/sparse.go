package lists

import (
	"sort"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// cellsPerRepackedEntry is how many cells of a dense matrix are read in the time that it takes to repack an entry.
const cellsPerRepackedEntry = 4

// sparse makes each row of a sparse matrix a shortlist of all its allowed pairs, with an infinite bound. Nothing is
// left to read later, so it is not a Source.
type sparse[W number.Number] struct {
	lists *Lists[W]
	// view is the problem's, or one of its transpose. It is never Flipped.
	view       costs.View
	sign       W
	transposer costs.Transposer
	// colPositions is the position in the view of each of the matrix's columns, or -1.
	colPositions []int32
	// rowStarts is where each row begins in entries, followed by where the last one ends.
	rowStarts []int32
	entries   entries[W]
	workers   int
}

// load makes the shortlists. If the problem's sign is 0, their costs are undefined.
func (s *sparse[W]) load(l *Lists[W], p *costs.Problem[W]) {
	view := p.View
	if view.Flipped {
		const withCosts = true
		view.Matrix = s.transposer.Transpose(view.Matrix, withCosts, &l.Team)
		view.Flipped = false
	}
	s.lists = l
	s.view = view
	s.sign = p.Sign
	s.workers = l.Workers(cellsPerRepackedEntry * len(view.Matrix.Indices))
	defer func() { s.view = costs.View{} }() // The caller's matrix may be unmapped after the solve.

	if !s.mustRepack(p) {
		s.useInPlace()
		return
	}
	s.repack()
	if p.Shuffled {
		// The stored order of a row's entries must not decide its ties.
		for row := range l.Rows {
			sort.Sort((*byColumn[W])(&l.Rows[row]))
		}
	}
}

// mustRepack reports whether the shortlists need memory of their own, and cannot be slices of the matrix.
func (s *sparse[W]) mustRepack(p *costs.Problem[W]) bool {
	leavesOutPairs := s.view.Rows != nil || s.view.Cols != nil || p.MayForbid()
	// The engines for limits take entries out of the shortlists, and those of a shuffled problem are sorted.
	willBeChanged := !p.OneToOne() && !p.HasMasses() || p.Shuffled
	// The shards of a band are read faster from the NUMA nodes of their workers.
	spansNodes := s.workers > 1 && p.Layout == costs.Local && len(shard.Host().Nodes) > 1
	return leavesOutPairs || willBeChanged || spansNodes
}

// useInPlace points the shortlists at the matrix's own indices, and at its own costs if they need no converting.
func (s *sparse[W]) useInPlace() {
	m := s.view.Matrix
	listed := matrix.SliceOf[W](m.Values) // This is nil if the costs are of another type.
	needsSign := s.sign != 1 && s.sign != 0
	if listed == nil || needsSign {
		s.entries.costs = slab.Resize(s.entries.costs, m.Values.Len())
		listed = s.entries.costs
		if s.sign != 0 {
			costs.Widen(listed, m.Values, nil, s.sign)
		}
	}

	inf := number.Inf[W]()
	for row := range s.lists.Rows {
		from := m.Offsets[row]
		to := m.Offsets[row+1]
		list := &s.lists.Rows[row]
		list.Cols = m.Indices[from:to:to]
		list.Costs = listed[from:to:to]
		list.Bound = inf
	}
}

// repack copies the view's allowed pairs into entries. Each row has the room that it has in the matrix.
func (s *sparse[W]) repack() {
	m := s.view.Matrix
	rows := len(s.lists.Rows)
	s.rowStarts = slab.Resize(s.rowStarts, rows+1)
	for row := range rows {
		storedRow := costs.Pick(s.view.Rows, row)
		s.rowStarts[row+1] = s.rowStarts[row] + int32(m.Offsets[storedRow+1]-m.Offsets[storedRow])
	}
	s.entries.resize(int(s.rowStarts[rows]))

	if s.view.Cols != nil {
		s.colPositions = costs.ColumnPositions(s.view, s.colPositions)
	}
	s.lists.Run(s, s.workers)
}

// Do repacks one worker's band of rows, so that the worker is the first to touch their memory. It implements
// shard.Job. The rows are copied first and filtered after, which keeps the scattered reads free of branches.
func (s *sparse[W]) Do(worker int) {
	from, to := shard.Share(len(s.lists.Rows), worker, s.workers)
	s.entries.place(&s.lists.Team, worker, int(s.rowStarts[from]), int(s.rowStarts[to]))
	signToApply := s.copyRows(from, to)
	s.lists.Team.Check()
	s.filterRows(from, to, signToApply)
}

// copyRows copies the rows in [from, to) whole. It returns the factor that their costs must still be multiplied by.
func (s *sparse[W]) copyRows(from, to int) (signToApply W) {
	m := s.view.Matrix
	sameType := matrix.SliceOf[W](m.Values)
	for row := from; row < to; row++ {
		storedRow := costs.Pick(s.view.Rows, row)
		start := m.Offsets[storedRow]
		end := m.Offsets[storedRow+1]
		copy(s.entries.cols[s.rowStarts[row]:], m.Indices[start:end])

		into := s.entries.costs[s.rowStarts[row]:s.rowStarts[row+1]]
		if sameType != nil {
			copy(into, sameType[start:end])
		} else {
			costs.Widen(into, m.Values.Slice(int(start), int(end)), nil, s.sign)
		}
	}

	if sameType != nil {
		return s.sign
	}
	return 1 // Widen has applied the sign.
}

// filterRows makes shortlists of the copied rows in [from, to). It gives the columns their numbers in the view, and
// drops the forbidden pairs and those that the view leaves out.
func (s *sparse[W]) filterRows(from, to int, sign W) {
	inf := number.Inf[W]()
	packed := &s.entries
	for row := from; row < to; row++ {
		start := s.rowStarts[row]
		end := start
		for at := start; at < s.rowStarts[row+1]; at++ {
			col := packed.cols[at]
			cost := sign * packed.costs[at]
			if s.view.Cols != nil {
				col = s.colPositions[col]
			}
			if col >= 0 && cost < inf {
				packed.cols[end] = col
				packed.costs[end] = cost
				end++
			}
		}
		s.lists.Rows[row] = Row[W]{Cols: packed.cols[start:end:end], Costs: packed.costs[start:end:end], Bound: inf}
	}
}

// byColumn sorts the entries of a shortlist by column.
type byColumn[W number.Number] kernel.List[W]

func (l *byColumn[W]) Len() int           { return len(l.Cols) }
func (l *byColumn[W]) Less(a, b int) bool { return l.Cols[a] < l.Cols[b] }
func (l *byColumn[W]) Swap(a, b int)      { swapEntries((*Row[W])(l), a, b) }
