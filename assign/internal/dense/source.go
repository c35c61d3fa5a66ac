// Package dense reads a large dense matrix for the engines, in as few passes as it can.
//
// It keeps each row's few dozen cheapest columns with a bound on the rest, renews them on
// request, and finds good first prices. The matrix is read in place and in its own order;
// the memory used is linear in rows + cols.
package dense

import (
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// parallelCells is the least work that is shared out, against the cost of a hand-over.
// Smaller matrices than parallelMatrix do not repay starting the workers.
const parallelCells, parallelMatrix = 1 << 16, 1 << 20

// checkCells is how many cells a pass reads between looks at the clock.
const checkCells = 1 << 19

// Source is a core.Source over a view of a dense matrix.
type Source[W core.Number] struct {
	lists      *core.Lists[W]
	view       core.View
	rows, cols int
	// across says that the view's rows run across the matrix's lines, not along them.
	across  bool
	readers []reader[W]
	indices []int32
	costs   []W
	all     []int32

	// What the job in hand works on.
	batch     []int32
	surveying bool
	duals     []W
	workers   int

	starts starts[W]
}

// reader is one worker's scanner, with room for a line that has to be gathered.
type reader[W core.Number] struct {
	Scanner[W]
	gathered []int64
	// gate and scouted serve a sweep.
	gate, scouted []W
	seen          kernel.Range
	_             [64]byte
}

// Load resets lists for a view of sign × the costs, and makes its first shortlists. It returns
// the range of those costs; if that holds -Inf or is too wide for W, the lists are of no use.
func (s *Source[W]) Load(lists *core.Lists[W], view core.View, sign W) kernel.Range {
	s.lists, s.view, s.across = lists, view, view.Flipped != view.Matrix.ColumnMajor
	s.rows, s.cols = view.Shape()
	lists.Reset(s.rows, s.cols)
	lists.Source = s
	room := min(Room, s.cols)
	s.indices, s.costs = core.Resize(s.indices, s.rows*room), core.Resize(s.costs, s.rows*room)
	for row := range lists.Rows {
		from := row * room
		lists.Rows[row] = core.Row[W]{Cols: s.indices[from : from : from+room], Costs: s.costs[from : from : from+room]}
	}
	s.readers = core.Resize(s.readers, lists.Team.Size())
	for k := range s.readers {
		r := &s.readers[k]
		r.Table, r.Sign, r.seen = lists.Kernel, sign, kernel.EmptyRange()
	}
	s.all, s.surveying = core.Count(s.all, s.rows), core.IsFloat[W]()
	s.Relist(s.all)
	s.surveying = false
	seen := kernel.EmptyRange()
	for k := range s.readers {
		seen.Add(s.readers[k].seen)
	}
	return seen
}

// Forget drops the references to the caller's matrix.
func (s *Source[W]) Forget() {
	s.view = core.View{}
	for k := range s.readers {
		s.readers[k].Line, s.readers[k].Ahead = matrix.Values{}, matrix.Values{}
	}
}

// stored returns one of the matrix's lines, whole.
func (s *Source[W]) stored(line int) matrix.Values {
	m := s.view.Matrix
	length := m.Cols
	if m.ColumnMajor {
		length = m.Rows
	}
	return m.Values.Slice(line*length, (line+1)*length)
}

// read points r at a row of the view.
func (s *Source[W]) read(r *reader[W], row int) {
	if !s.across {
		r.take(s.stored(core.Pick(s.view.Rows, row)), s.view.Cols, 1, s.cols)
		return
	}
	all := s.view.Matrix.Values
	r.take(all.Slice(core.Pick(s.view.Rows, row), all.Len()), s.view.Cols, s.stored(0).Len(), s.cols)
}

// readColumn points r at a column of a view that runs across the lines.
func (s *Source[W]) readColumn(r *reader[W], col int) {
	r.take(s.stored(core.Pick(s.view.Cols, col)), s.view.Rows, 1, s.rows)
}

// take makes the line n elements of values: those picked, at stride elements apart.
func (r *reader[W]) take(values matrix.Values, picked []int32, stride, n int) {
	if r.Line = values; picked != nil || stride != 1 {
		r.gathered = core.Resize(r.gathered, n)
		r.Line = values.Gather(r.gathered, picked, stride)
	}
	r.Ahead = r.Line
}

// run shares a job out if it has enough cells to read.
func (s *Source[W]) run(job shard.Job, cells int) {
	if s.workers = 1; cells < parallelCells || s.rows*s.cols < parallelMatrix {
		job.Do(0)
		return
	}
	s.workers = s.lists.Team.Size()
	s.lists.Team.Run(job)
}

// pace looks at the clock now and then during a pass, of which done of total lines are read.
func (s *Source[W]) pace(worker, done, total, length int) {
	if done&(checkCells>>min(19, bits.Len(uint(length)))-1) == 0 {
		s.lists.Team.Check()
		if worker == 0 && s.surveying {
			s.lists.Team.Report(float64(done) / float64(total))
		}
	}
}

// Relist implements core.Source.
func (s *Source[W]) Relist(rows []int32) {
	s.batch = rows
	switch {
	case !s.across || !s.surveying && len(rows)*sweepShare <= max(s.rows, shortLine):
		s.run((*relistJob[W])(s), len(rows)*s.cols)
	case s.rows < shortLine:
		s.run((*sweepJob[W])(s), 0)
	default:
		s.run((*sweepJob[W])(s), s.rows*s.cols)
	}
}

type relistJob[W core.Number] Source[W]

func (j *relistJob[W]) Do(worker int) {
	s, r := (*Source[W])(j), &j.readers[worker]
	from, to := shard.Share(len(s.batch), worker, s.workers)
	if s.surveying {
		s.placeLists(worker, from, to)
	}
	r.fixedRank = s.listRank()
	for k := from; k < to; k++ {
		s.pace(worker, k-from, to-from, s.cols)
		row := int(s.batch[k])
		s.read(r, row)
		if k+1 < to && !s.across {
			r.Ahead = s.stored(core.Pick(s.view.Rows, int(s.batch[k+1])))
		}
		if s.surveying {
			r.seen.Add(r.Table.Survey(r.Line, float64(r.Sign), r.floatLanes()))
		} else {
			r.minima(s.lists.Price)
		}
		r.listFromLanes(&s.lists.Rows[row], s.lists.Price, s.lists.RowOfCol, row)
	}
}

// listRank is the rank of the bounds for the job in hand.
func (s *Source[W]) listRank() int64 {
	switch {
	case s.across:
		return longRank // gathering a row is dear
	case s.surveying && s.cols >= 2*s.rows:
		return shortRank // with columns to spare, few rows will be read again
	case s.surveying:
		return min(firstRank, rankForLength(s.cols)) // easy rows need no more, and hard ones outgrow any first list
	}
	return rankForLength(s.cols)
}

// placeLists puts a band of rows' shortlists on their worker's node.
func (s *Source[W]) placeLists(worker, from, to int) {
	room := min(Room, s.cols)
	s.lists.Team.Place(matrix.ValuesOf(s.indices[from*room:to*room]).Bytes(), worker)
	s.lists.Team.Place(matrix.ValuesOf(s.costs[from*room:to*room]).Bytes(), worker)
}

// Open implements core.Source.
func (s *Source[W]) Open(row int32, gate []W, limit W) core.Row[W] {
	s.read(&s.readers[0], int(row))
	return s.readers[0].Below(gate, limit)
}

// Cost is sign × the cost of one pair, or Inf.
func (s *Source[W]) Cost(row, col int) W {
	return core.Cost(s.view.Matrix.Values, s.view.Matrix.Find(s.view.Cell(row, col)), s.readers[0].Sign)
}
