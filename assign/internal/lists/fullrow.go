package lists

// This file lets a row of a dense matrix bid over its full length, when shortlists do not serve it.
//
// On a plateau, hundreds of columns are nearly a row's best, so its shortlist runs out at almost every bid. To make a
// shortlist takes as long as several plain reads of the row. Such a row therefore does without one for some turns, and
// for about twice as many each time that a new shortlist fails it: an exponential backoff.

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// bidsThatRepay is the number of bids that a shortlist must serve to have been worth making.
	bidsThatRepay = 2
	// maxBackoffTurns is the longest that a row goes without trying a new shortlist.
	maxBackoffTurns = 31
	// fullRowEffort is the time of a plain read of a row, in the unit of Lists.Effort.
	fullRowEffort = 0.4
	// scannedRowsPerWorker is how many rows each worker reads ahead of their bids. More need fewer hand-overs, but
	// leave more prices to fall between the read and the bid.
	scannedRowsPerWorker = 8
)

// backoff records how well shortlists have served one row.
type backoff struct {
	// bids counts the times that the row has come to bid since it was listed. It stops just past bidsThatRepay.
	bids uint8
	// turns is the length of the latest wait for a new shortlist.
	turns uint8
	// turnsLeft is what remains of that wait, or 0 if the row is using a shortlist.
	turnsLeft uint8
}

// NoteBids records that these rows are about to bid.
func (l *Lists[W]) NoteBids(rows ...int32) {
	if l.Dense == nil {
		return
	}
	for _, row := range rows {
		b := &l.backoffs[row]
		b.bids = min(b.bids, bidsThatRepay+1) + 1
	}
}

// TakeFullRowTurn takes one turn for a row whose shortlist has run out. It returns true if the row should now bid over
// its full length, with Dense.Scan and Dense.BestTwo, and false if it should be listed again.
func (l *Lists[W]) TakeFullRowTurn(row int32) bool {
	if l.Dense == nil || !l.Dense.view.Contiguous() {
		return false
	}

	b := &l.backoffs[row]
	switch {
	case b.turnsLeft > 1:
		// The wait goes on.
		b.turnsLeft--
	case b.turnsLeft == 1:
		// The wait is over.
		b.turnsLeft = 0
		b.bids = 0
		return false
	case b.bids <= bidsThatRepay:
		// The shortlist ran out too soon, so a longer wait begins.
		b.turns = min(2*b.turns+1, maxBackoffTurns)
		b.turnsLeft = b.turns
	default:
		// The shortlist was worth making, so the next wait will be shorter.
		b.turns /= 2
		b.bids = 0
		return false
	}
	l.Effort += fullRowEffort
	return true
}

// Scan reads the first few of the rows for BestTwo, and returns how many it has read. Several workers may read them
// side by side. A price that falls between the scan and the bid does no harm, since BestTwo checks what it relies on.
func (d *Dense[W]) Scan(rows []int32) int {
	count := min(len(rows), scannedRowsPerWorker*d.lists.Team.Size())
	if d.lists.Workers(count*d.cols) == 1 {
		count = 1
	}
	d.willRead(count)
	d.batch = rows[:count]
	d.scanned = slab.Resize(d.scanned, count)

	// This weight keeps one row to one worker, and gives any more at least their cells, so that they are shared.
	cells := (count - 1) * 2 * d.cols
	d.run((*scanJob[W])(d), cells)
	return count
}

// scannedRow is what a scan has found in a row.
type scannedRow[W number.Number] struct {
	// lanes has the least value in each of the kernels' lanes.
	lanes [kernel.Lanes]W
	// col is the column of least value, or -1, and price was its price. second is the next value.
	col                       int
	cost, price, best, second W
}

// choose finds the best column of the row, which the scanner has.
func (s *scannedRow[W]) choose(scanner *costs.Scanner[W], price []W) {
	s.col, s.best, s.second = scanner.BestTwo(&s.lanes, price)
	if s.col >= 0 {
		s.cost = scanner.Cost(s.col)
		s.price = price[s.col]
	}
}

// scanJob scans each row of the batch.
type scanJob[W number.Number] Dense[W]

// Do scans one worker's share of the batch. It finds each row's best column too, while the row is in its cache.
func (j *scanJob[W]) Do(worker int) {
	lister := &j.listers[worker]
	price := j.lists.Price
	from, to := shard.Share(len(j.batch), worker, j.workers)
	for k := from; k < to; k++ {
		lister.Read(&j.view, int(j.batch[k]))
		lister.Minima(price)
		s := &j.scanned[k]
		s.lanes = lister.Lanes
		s.choose(&lister.Scanner, price)
	}
}

// BestTwo returns the column of least value for row k of the last Scan, or -1 if it has no allowed pair. It also
// returns that pair's cost, its value, and a value that the row's other columns all reach.
func (d *Dense[W]) BestTwo(k int) (col int32, cost, best, second W) {
	s := &d.scanned[k]
	if s.col >= 0 && d.lists.Price[s.col] != s.price {
		// Another row has bid for that column since.
		lister := &d.listers[0]
		lister.Read(&d.view, int(d.batch[k]))
		s.choose(&lister.Scanner, d.lists.Price)
	}
	return int32(s.col), s.cost, s.best, s.second
}
