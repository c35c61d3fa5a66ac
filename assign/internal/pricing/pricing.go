// Package pricing finds the pairs that an engine should add to the few that it knows. It is the pricing step of column
// generation, for the engines that keep a network of their own.
//
// It reads by lines: the rows, or the columns if those are what is contiguous in memory. So a pass over a mapped
// file reads the file in order, whichever way round the problem is. The members of the other side are called a line's
// partners here, and a partner's value to a line is their cost less the partner's price.
package pricing

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// These are how many dense cells take as long to read as a stored pair of a sparse line, and as a search of a k-d tree.
const (
	entryCells  = 8
	searchCells = 1 << 12
)

// Lines is a problem's costs, as lines. The costs are a matrix, dense or sparse, or points.
type Lines[W number.Number] struct {
	// Side is the problem's side that the lines are.
	Side int
	// Count is the number of lines, and Partners that of the other side.
	Count, Partners int

	// problem is flipped if need be, so that its rows are the lines.
	problem costs.Problem[W]
	machine *machine.Machine
	// lineCells is the work of reading one line.
	lineCells int
	// tree holds the partners, if they are points.
	tree kdtree.Tree
	// positions says where each of a sparse matrix's columns is among the partners.
	positions []int32

	readers []Reader[W]
	// These describe the pass that is running.
	lines   []int32
	visitor Visitor[W]
	workers int
}

// Visitor is what a pass does with each line. Workers call it side by side, each with its own reader.
type Visitor[W number.Number] interface {
	// Begin readies a worker for its share of the lines.
	Begin(worker int)
	// Visit is given a reader that has the line.
	Visit(worker int, line int32, r *Reader[W])
}

// Open takes a problem, which must not be empty. Close must follow.
func (l *Lines[W]) Open(p *costs.Problem[W], m *machine.Machine) {
	l.machine = m
	l.problem = *p
	l.Side = costs.RowSide
	if p.Clouds == nil && p.Strided() {
		l.problem = p.Flip()
		l.Side = costs.ColSide
	}
	l.Count, l.Partners = l.problem.Shape()

	switch {
	case p.Clouds != nil:
		l.problem.BuildTree(&l.tree, m)
		l.lineCells = searchCells
	case p.Matrix.IsSparse():
		l.positions = costs.ColumnPositions(l.problem.View, l.positions)
		l.lineCells = entryCells * (1 + len(p.Matrix.Indices)/p.Matrix.Rows)
	default:
		l.lineCells = l.Partners
	}

	l.readers = slab.Resize(l.readers, m.Team.Size())
	for k := range l.readers {
		l.readers[k].lines = l
		l.readers[k].draws = k << 24 // Each worker has a sequence of its own.
		l.readers[k].scanner.Use(m.Kernel, p.Sign)
	}
}

// Close lets go of the caller's matrix, which may be unmapped next.
func (l *Lines[W]) Close() {
	for k := range l.readers {
		l.readers[k].scanner.Forget()
	}
}

// PassCells is the work of a pass over every line, in dense cells.
func (l *Lines[W]) PassCells() int { return l.Count * l.lineCells }

// Pair gives the row and the column that a line and its partner are.
func (l *Lines[W]) Pair(line, partner int32) (row, col int32) {
	if l.Side == costs.RowSide {
		return line, partner
	}
	return partner, line
}

// Pass visits some lines, in their order, and returns how many workers shared them. The visitor may read at any prices
// that are nowhere above those given.
func (l *Lines[W]) Pass(lines []int32, price []W, visitor Visitor[W]) (workers int) {
	m := l.machine
	if l.problem.Clouds != nil {
		l.tree.Reprice(number.Floats(price))
	}
	l.lines = lines
	l.visitor = visitor
	l.workers = m.Workers(len(lines) * l.lineCells)
	m.Run((*passJob[W])(l), l.workers)

	if l.problem.Clouds == nil && l.problem.Matrix.IsSparse() {
		m.Spend(len(lines) * l.lineCells)
	} else {
		m.CountRows(len(lines), l.lineCells)
	}
	for k := range l.readers {
		m.Work.Visits += l.readers[k].search.Visits
		l.readers[k].search.Visits = 0
	}
	return l.workers
}

// Some regions of space take far longer to search than others, so each worker takes runsPerWorker runs of the points.
const runsPerWorker = 32

// passJob is one pass.
type passJob[W number.Number] Lines[W]

// Do visits a worker's share of the lines.
func (j *passJob[W]) Do(worker int) {
	r := &j.readers[worker]
	j.visitor.Begin(worker)
	runs := j.workers
	if j.problem.Clouds != nil {
		runs *= runsPerWorker
	}
	for run := worker; run < runs; run += j.workers {
		from, to := shard.Share(len(j.lines), run, runs)
		for k := from; k < to; k++ {
			j.machine.Pace(k, j.lineCells)
			r.read(int(j.lines[k]), int(j.lines[min(k+1, to-1)]))
			j.visitor.Visit(worker, j.lines[k], r)
		}
	}
}
