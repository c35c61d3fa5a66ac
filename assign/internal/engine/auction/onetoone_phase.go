// This file runs the phases of the one-to-one auction. In a phase every row starts free, and bids at one ε.

package auction

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/engine/shortestpath"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
)

const (
	// doubtfulBids is a phase's budget for each bidder while the problem may be infeasible. Bidding never ends
	// on such a problem, so this trades wasted bids against a needless check of feasibility.
	doubtfulBids = 10
	// plateauBids is the number of full-row bids for each row, in one phase, above which there are plateaus.
	plateauBids = 1
	// gapHeadroom keeps a bid's gap under Inf / gapHeadroom, which is 2^60 for int64. The gap and ε, taken from
	// a price that is above the floor, then cannot overflow.
	gapHeadroom = 8
)

// runPhases runs the schedule, and reports whether its last phase settled. It leaves that phase's matching, which
// is optimal only to within ε. The highest price is then 0, and the prices are whole if the costs are.
func (a *OneToOne[W]) runPhases(schedule *scaling.Schedule) (settled bool) {
	cols := len(a.Price)
	a.pool.size = a.Vacancies()
	if a.Exit != number.Inf[W]() {
		// While the rows bid, each one's exit is a column of its own, numbered after the real ones.
		for range a.Rows {
			a.Price = append(a.Price, 0)
		}
	}

	settled = schedule.Run(a, &a.Team)

	a.recordMatching(cols)
	a.Price = a.Price[:cols]
	a.RowOfCol = a.RowOfCol[:cols]
	a.normalizePrices()
	return settled
}

// recordMatching fills in each row's column and cost, as bids note only each column's row. The columns from cols
// on are exits.
func (a *OneToOne[W]) recordMatching(cols int) {
	a.ColOfRow = slab.Fill(a.ColOfRow, len(a.Rows), lists.Free)
	for col, row := range a.RowOfCol {
		a.RowOfCol[col] = lists.Free
		if row < 0 {
			continue
		}
		if col >= cols {
			a.ColOfRow[row] = shortestpath.Exited
		} else {
			a.Match(row, int32(col), a.Cost(row, int32(col)))
		}
	}
}

// normalizePrices moves the pool's level, or the highest price if there is no pool, to 0, and caps the prices
// there. It rounds them down if the costs are whole.
func (a *OneToOne[W]) normalizePrices() {
	highest := a.pool.level
	if a.pool.size == 0 {
		highest = slices.Max(a.Price)
	}
	if a.Whole || a.looksWhole {
		a.FloorPrices(highest)
		highest = 0
	}
	a.CapPrices(highest)
}

// Hopeless implements scaling.Auction. It is true if the problem is infeasible, or a price is out of range.
func (a *OneToOne[W]) Hopeless() bool {
	lowest := slices.Min(a.Price)
	underFloor := a.Whole && lowest < priceFloor[W]()
	return a.Infeasible() || underFloor || !number.Finite(lowest)
}

// Phase implements scaling.Auction. In each round the shards' rows bid in parallel, then the border's rows bid,
// and then the rows that could not go on are dealt with.
func (a *OneToOne[W]) Phase(phase scaling.Phase) (settled bool) {
	rows := len(a.Rows)
	fullBudget := phase.Bids * (rows + a.pool.size)
	budget := fullBudget
	if a.FeasibilityInDoubt() {
		budget = doubtfulBids * (rows + a.pool.size)
	}
	a.beginPhase(phase, budget)

	effortBefore := a.Effort
	for {
		a.RunShards((*bidJob[W])(a))
		a.bidInZone(&a.bidders[shortestpath.Border])
		waiting := a.exchange()
		if waiting <= a.mayStayFree {
			a.meter.onTrial = false
			return true
		}

		funded := a.shareBudget(budget)
		if !funded && a.FeasibilityInDoubt() {
			a.CheckFeasibility()
			if a.Infeasible() {
				return false
			}
			budget = fullBudget
			funded = a.shareBudget(budget)
		}
		a.countWork()
		if !funded || phase.Spent(a.Effort-effortBefore, waiting, rows) || a.meter.isOverrun() {
			return false
		}
	}
}

// beginPhase frees every row and queues it in its zone, gives the zones their budgets, and fills the pool.
func (a *OneToOne[W]) beginPhase(phase scaling.Phase, budget int) {
	if a.fullRowBids > plateauBids*len(a.Rows) {
		a.plateaus = true
	}
	a.fullRowBids = 0
	a.mayStayFree = a.stragglers
	if a.plateaus || phase.Coarse {
		a.mayStayFree = 0
	}

	a.RowOfCol = slab.Fill(a.RowOfCol, len(a.Price), lists.Free)
	epsilon := W(phase.Epsilon)
	a.terms = kernel.Auction[W]{
		Lists:   a.Rows,
		Price:   a.Price,
		Holders: a.RowOfCol,
		Epsilon: epsilon,
		MaxGap:  W(min(scaling.MaxStep*float64(epsilon), float64(number.Inf[W]())/gapHeadroom)),
		Exit:    a.Exit,
		None:    number.Inf[W](),
		Floor:   priceFloor[W](),
	}

	for zone := range a.bidders {
		a.bidders[zone].reset(a.PerShard(budget))
	}
	for row := range a.Rows {
		a.enqueue(int32(row))
	}
	if a.pool.size > 0 {
		a.fillPool()
	}
}

// exchange does, between rounds, the work that no zone can do alone: it passes evicted rows to their own zones,
// refills the pool, and serves the rows whose shortlists have run out. It returns the number of rows still to bid.
func (a *OneToOne[W]) exchange() (waiting int) {
	border := &a.bidders[shortestpath.Border]
	stale := border.stale
	for zone := range a.bidders {
		b := &a.bidders[zone]
		if zone != shortestpath.Border {
			stale = append(stale, b.stale...)
		}
		for _, row := range b.outbox {
			a.enqueue(row)
		}
		a.refillPool(b.unpooled...)
		b.clearHandovers()
	}

	stale = a.bidOverFullRows(stale)
	slices.Sort(stale) // A file is read fastest in its own order.
	a.Relist(stale)
	for _, row := range stale {
		a.Rehome(row)
		a.enqueue(row)
	}
	border.stale = stale[:0]

	for zone := range a.bidders {
		waiting += len(a.bidders[zone].queue)
	}
	return waiting
}

// shareBudget shares out what is left of a phase's budget of bids, and reports whether the phase may go on. The
// zones draw on one budget, as the last bids may all fall to one of them.
func (a *OneToOne[W]) shareBudget(budget int) bool {
	left := budget
	for zone := range a.bidders {
		if a.bidders[zone].passedFloor {
			return false
		}
		left -= a.bidders[zone].bids
	}

	// The extra bid lets every zone go on, however little is left.
	for zone := range a.bidders {
		b := &a.bidders[zone]
		b.budget = b.bids + 1 + a.PerShard(left)
	}
	return left > 0
}
