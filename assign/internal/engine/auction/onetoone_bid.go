// This file makes the bids of the one-to-one auction. Most are made by kernel.Bid, from the rows' shortlists.

package auction

import (
	"github.com/kmd-solver/kmd/assign/internal/engine/shortestpath"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
)

const (
	// checkEvery is how many bids a zone makes between checks for cancellation.
	checkEvery = 1 << 12
	// The kernel prefetches the shortlists of the rows ahead of it in the queue. unfetchedBids is the number of
	// rows at the front for which it cannot, and so its caller does.
	unfetchedBids = 6
)

// bidders holds the free rows of one zone. A zone is the rows whose shortlists lie in one shard, or the rest of
// the rows (see shortestpath.Border).
type bidders struct {
	zone uint16

	// queue lists the rows that are to bid next, and outcomes is room for the kernel to note what their bids did.
	queue    []int32
	outcomes []int32

	// These three are handed over to exchange.
	stale    []int32 // rows whose shortlists have run out
	outbox   []int32 // evicted rows that belong to another zone
	unpooled []int32 // columns that bids have taken out of the pool

	// bids counts the bids of the present phase. The zone stops when it reaches budget, and checks for
	// cancellation when it reaches nextCheck.
	bids      int
	budget    int
	nextCheck int
	// uncounted is the number of bids that are not yet in the machine's count of work.
	uncounted int
	// passedFloor says that an integer price has gone under priceFloor.
	passedFloor bool

	_ [64]byte // Padding keeps two workers' bidders off one cache line.
}

// reset empties the zone for a new phase.
func (b *bidders) reset(budget int) {
	b.queue = b.queue[:0]
	b.clearHandovers()
	b.bids = 0
	b.budget = budget
	b.nextCheck = 0
	b.passedFloor = false
}

func (b *bidders) clearHandovers() {
	b.stale = b.stale[:0]
	b.outbox = b.outbox[:0]
	b.unpooled = b.unpooled[:0]
}

// enqueue puts a free row in its zone's queue.
func (a *OneToOne[W]) enqueue(row int32) {
	b := &a.bidders[a.Home[row]]
	b.queue = append(b.queue, row)
}

// bidJob lets the rows of every shard bid. It is the auction under another name, so that running it allocates
// nothing.
type bidJob[W number.Number] OneToOne[W]

// Do implements shard.Job.
func (j *bidJob[W]) Do(worker int) {
	a := (*OneToOne[W])(j)
	from, to := a.ZonesOf(worker)
	for zone := from; zone < to; zone++ {
		a.Team.LabelShard(zone - 1)
		a.bidInZone(&a.bidders[zone])
	}
}

// bidInZone lets a zone's free rows bid, and then the rows that they evict, until only the zone's share of the
// stragglers is left, or its budget is spent.
func (a *OneToOne[W]) bidInZone(b *bidders) {
	mayStayFree := a.mayStayFree / len(a.bidders)
	for len(b.queue) > mayStayFree && b.bids < b.budget {
		b.bids += len(b.queue)
		if b.bids >= b.nextCheck {
			b.nextCheck = b.bids + checkEvery
			a.Team.Check()
		}

		b.outcomes = slab.Resize(b.outcomes, len(b.queue))
		b.uncounted += len(b.queue)
		a.NoteBids(b.queue...)
		noted := kernel.Bid(a.Kernel, &a.terms, b.queue, b.outcomes)
		if noted < 0 {
			b.passedFloor = true
			return
		}

		// The kernel notes -2 - col for a column taken from the pool, kernel.Stale + row for a row that could
		// not bid, and the plain number of a row that was evicted.
		b.queue = b.queue[:0]
		for _, outcome := range b.outcomes[:noted] {
			switch {
			case outcome < 0:
				b.unpooled = append(b.unpooled, -2-outcome)
			case outcome >= kernel.Stale:
				b.stale = append(b.stale, outcome-kernel.Stale)
			case len(a.bidders) == 1 || a.Home[outcome] == b.zone:
				b.queue = append(b.queue, outcome)
			default:
				b.outbox = append(b.outbox, outcome)
			}
		}

		for _, row := range b.queue[:min(len(b.queue), unfetchedBids)] {
			a.PrefetchList(row)
		}
	}
}

// bidOverFullRows takes rows whose shortlists have run out. Those for which a new one would not last, as on a
// plateau, bid over their full length. It returns the others, in the memory of stale.
func (a *OneToOne[W]) bidOverFullRows(stale []int32) []int32 {
	full := a.fullRows[:0]
	others := stale[:0]
	for _, row := range stale {
		if a.TakeFullRowTurn(row) {
			full = append(full, row)
		} else {
			others = append(others, row)
		}
	}
	a.fullRows = full
	a.fullRowBids += len(full)

	for len(full) > 0 {
		scanned := a.Dense.Scan(full)
		for k, row := range full[:scanned] {
			col, _, best, second := a.Dense.BestTwo(k)
			a.bid(row, col, best, second)
		}
		full = full[scanned:]
	}
	return others
}

// bid is the kernel's bid, for a row whose best column and two least values are known. col is negative if the
// row has no allowed pair.
func (a *OneToOne[W]) bid(row, col int32, best, second W) {
	terms := &a.terms
	if a.Exit != terms.None {
		exitCol := int32(len(a.Price)-len(a.Rows)) + row
		exitValue := a.Exit - a.Price[exitCol]
		second = min(second, exitValue)
		if exitValue < best {
			col = exitCol
			second = best
			best = exitValue
		}
	}
	if col < 0 {
		return
	}

	gap := terms.MaxGap
	if second != terms.None {
		gap = min(gap, second-best)
	}
	a.Price[col] = a.Price[col] - gap - terms.Epsilon
	if !number.IsFloat[W]() && a.Price[col] < terms.Floor {
		a.bidders[shortestpath.Border].passedFloor = true
	}

	evicted := a.RowOfCol[col]
	a.RowOfCol[col] = row
	if evicted >= 0 {
		a.enqueue(evicted)
	} else if evicted == pooled {
		a.refillPool(col)
	}
}
