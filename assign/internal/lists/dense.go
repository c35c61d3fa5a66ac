package lists

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// Dense is the Source of a dense view. It reads the matrix where it lies, until it has read so much that a copy in a
// faster form is worth making. A pass is one reading of the whole matrix.
type Dense[W number.Number] struct {
	lists *Lists[W]
	// view is the problem's own, or that of the copy.
	view       costs.View
	rows, cols int
	// listers has one for each worker.
	listers []Lister[W]
	entries entries[W]
	allRows []int32

	copier costs.Copier
	// rowsReread is the reading done since the first pass, counted in the time of a contiguous row.
	rowsReread int
	// copyDecided says that the copy has been made, or found not to fit.
	copyDecided bool

	// batch is the rows of the job in hand, and workers is how many share it.
	batch   []int32
	workers int
	// firstPass says that the job makes the first shortlists.
	firstPass bool
	// surveying says that the first pass also finds the range of the costs.
	surveying bool
	// zeroPrices says that every price is 0 in the first pass.
	zeroPrices bool
	// salt changes with each job, so that a row which is listed again draws other ties.
	salt int
	// scanned has an entry for each row of the last Scan.
	scanned []scannedRow[W]
}

// load makes the first pass, and reports whether the problem accepts the range of the costs.
func (d *Dense[W]) load(l *Lists[W], p *costs.Problem[W], priced bool) bool {
	d.lists = l
	d.view = p.View
	d.rows, d.cols = p.Shape()
	d.rowsReread = 0
	d.copyDecided = false
	d.salt = 0
	d.entries.divide(l.Rows, d.roomPerRow())
	d.allRows = slab.Sequence(d.allRows, d.rows)
	d.listers = slab.Resize(d.listers, l.Team.Size())
	for k := range d.listers {
		d.listers[k].Use(l.Kernel, p.Sign)
		d.listers[k].seen = kernel.EmptyRange()
	}

	l.Source = d
	l.Dense = d
	l.backoffs = slab.Fill(l.backoffs, d.rows, backoff{bids: bidsThatRepay})

	d.firstPass = true
	d.surveying = !p.Surveyed
	d.zeroPrices = !priced
	d.Relist(d.allRows)
	d.firstPass = false
	d.surveying = false
	d.zeroPrices = false

	seen := kernel.EmptyRange()
	for k := range d.listers {
		seen.Add(d.listers[k].seen)
	}
	return p.AcceptRange(seen)
}

// roomPerRow is the most entries that one shortlist can have.
func (d *Dense[W]) roomPerRow() int { return min(MaxLength, d.cols) }

// These decide when the view is copied. An early copy is wasted on an easy problem, and a late one slows a hard one.
const (
	// passesBeforeCopy is how long it takes to make a transposed or gathered copy. One is made once reading without
	// it has taken that long.
	passesBeforeCopy = 2
	// passesBeforeNarrowing is the wait for a contiguous view, whose copy in float32 only halves the reading.
	passesBeforeNarrowing = 6
	// minCellsToNarrow is the size under which a matrix stays in the cache, so that float32 is of no use.
	minCellsToNarrow = 1 << 20
	// stridedSlowdown is how many times longer it takes to gather a row across the lines than to read one along them.
	stridedSlowdown = 12
	// passesPerSweep is the most that a batch of such rows counts for, since a large one is listed by a sweep.
	passesPerSweep = 2
)

// willRead counts rows that are about to be read, and copies the view if that has become worth it.
func (d *Dense[W]) willRead(rows int) {
	d.lists.CountRows(rows, d.cols)
	if d.firstPass || d.copyDecided {
		return
	}

	if d.view.Strided() {
		rows = min(stridedSlowdown*rows, passesPerSweep*d.rows)
	}
	d.rowsReread += rows

	passes := passesBeforeCopy
	if d.view.Contiguous() {
		passes = passesBeforeNarrowing
	}
	if d.rowsReread >= passes*d.rows {
		d.copyDecided = true
		d.copyView()
	}
}

// copyView replaces the view with a contiguous copy, in float32 if that changes no cost. It leaves the view alone if
// there is no memory for a copy, or if one would be no faster.
func (d *Dense[W]) copyView() {
	m := d.lists.Machine
	if !costs.CopyFits(d.view, m) {
		return
	}
	if d.rows*d.cols >= minCellsToNarrow {
		if narrow, ok := d.copier.Narrow(d.view, m); ok {
			d.view = narrow
		}
	}
	if !d.view.Contiguous() {
		d.view = d.copier.Copy(d.view, m)
	}
}

// run does a job with as many workers as its number of cells repays.
func (d *Dense[W]) run(job shard.Job, cells int) {
	d.workers = d.lists.Workers(cells)
	d.lists.Run(job, d.workers)
}

// linesPerReport is how many lines the first pass reads between two reports of its progress.
const linesPerReport = 64

// pace is called when a worker has read done of its total lines. Now and then it checks whether the solve should stop,
// and reports the progress of the first pass.
func (d *Dense[W]) pace(worker, done, total, length int) {
	d.lists.Pace(done, length)
	if worker == 0 && d.firstPass && done%linesPerReport == 0 {
		d.lists.Team.Report(float64(done) / float64(total))
	}
}

// Relist implements Source.
func (d *Dense[W]) Relist(rows []int32) {
	d.willRead(len(rows))
	d.batch = rows
	d.salt += len(rows)

	switch {
	case !d.prefersSweep():
		d.run((*relistJob[W])(d), len(rows)*d.cols)
	case d.rows < shortLine:
		d.run((*sweepJob[W])(d), 0) // No cells, so that one worker does it.
	default:
		d.run((*sweepJob[W])(d), d.rows*d.cols)
	}
}

// relistJob lists the rows of the batch one by one.
type relistJob[W number.Number] Dense[W]

// Do lists one worker's share of the batch.
func (j *relistJob[W]) Do(worker int) {
	d := (*Dense[W])(j)
	lister := &d.listers[worker]
	lister.fixedRank = d.boundRank()
	from, to := shard.Share(len(d.batch), worker, d.workers)
	if d.firstPass {
		d.placeRows(worker, from, to)
	}

	// At zero prices a survey finds the lanes' minima too.
	surveyGivesMinima := d.surveying && d.zeroPrices
	for k := from; k < to; k++ {
		d.pace(worker, k-from, to-from, d.cols)
		row := int(d.batch[k])
		nextRow := int(d.batch[min(k+1, to-1)])
		lister.ReadBefore(&d.view, row, nextRow)
		if d.surveying {
			lister.seen.Add(lister.Survey())
		}
		if !surveyGivesMinima {
			lister.Minima(d.lists.Price)
		}
		lister.listFromLanes(&d.lists.Rows[row], d.lists.Price, d.lists.RowOfCol, row)
	}
}

// boundRank chooses how long the shortlists of the job in hand are; see shortRank.
func (d *Dense[W]) boundRank() int64 {
	switch {
	case d.view.Strided():
		// A row is slow to gather, so its shortlist should last.
		return longRank
	case d.zeroPrices && d.cols >= 2*d.rows:
		// With many more columns than rows, few rows will be read again.
		return shortRank
	case d.zeroPrices:
		// Easy rows need no more than this, and hard ones outgrow any first shortlist.
		return min(firstPassRank, rankForLength(d.cols))
	}
	return rankForLength(d.cols)
}

// placeRows puts the shortlists of the rows in [from, to) in the memory of their worker's NUMA node.
func (d *Dense[W]) placeRows(worker, from, to int) {
	room := d.roomPerRow()
	d.entries.place(&d.lists.Team, worker, from*room, to*room)
}

// ColumnsBelow implements Source.
func (d *Dense[W]) ColumnsBelow(row int32, price []W, limit W) Row[W] {
	d.willRead(1)
	lister := &d.listers[0]
	lister.Read(&d.view, int(row))
	return lister.Below(price, limit)
}

// cost reads the cost of one pair from the view, with its sign.
func (d *Dense[W]) cost(row, col int) W {
	return costs.Cost(d.view.Matrix.Values, d.view.PositionOf(row, col), d.listers[0].Sign)
}
