// This file is the auction for problems with limits. Its bids are in limits_bid.go, and its level in
// limits_level.go.
//
// Problem: give each row its number of pairs, no two of them with the same column, and keep each column between
// its minimum and its maximum, at the least total cost. A row has one unit for each pair that it is to make (see
// package units), and the units are the bidders.
//
// Source: Bertsekas and Castañón, "The auction algorithm for the transportation problem" (1989). A column with
// a quota of k units keeps its k strongest bids, and its price is that of the weakest. A stronger bid is a lower
// price.
//
// Invariant: each unit's bid leaves it within ε of the best column that its row does not hold, which is
// ε-complementary slackness. Each quota is within its column's limits, and the quotas sum to the number of units.
//
// Cost: a bid reads one shortlist, and changes a heap or two. A phase has a budget of bids for each unit.
//
// Departures: units bid one at a time, and only for columns that their row does not hold. The quotas are not
// given, but move between the limits as the level bids. Package cyclecancel makes the answer exact.

package auction

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/cyclecancel"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
)

// bidCells is how many cells of a dense matrix take as long to read as a bid does. It paces the checks for
// cancellation.
const bidCells = 512

// WithLimits solves one problem at a time, and keeps its memory for the next. The zero value is ready to use.
// W must be float64.
type WithLimits[W number.Number] struct {
	// Lists holds the shortlists. A pair is off its row's shortlist for as long as the row holds it.
	lists.Lists[W]
	units     units.Units[W]
	loader    lists.Loader[W]
	canceller cyclecancel.Canceller[W]
	meter     meter

	// price is Lists.Price, in the same memory, followed by the price of the exit's column.
	price   []W
	columns []column[W]
	epsilon W
	// nextBest has, for each row, the best value among the columns that it does not hold, as of its last bid.
	nextBest []W

	// level is the price that the columns with room share.
	level W
	// donors is a heap of the columns whose quota is over their minimum, by placeKey. A key may be out of date,
	// so takeForLevel checks it.
	donors number.Heap[W]

	// queue lists the free units that bid in the next round, and round those of the present one.
	queue []int32
	round []int32
	// oneRow is room to pass one row as a slice.
	oneRow [1]int32
}

// column is the state of one column, or of the exit.
type column[W number.Number] struct {
	// bids is a heap of the column's units, weakest bid first: its keys are minus the prices that they offer.
	bids number.Heap[W]
	// quota is the number of units that the column is to hold.
	quota int32
	// donorKey is the key of the column's one valid item in donors, or Inf if it has none.
	donorKey W
}

// Solve declines a bad start, as Start says. It hands on what it has if the auction does not settle, or if no proof
// succeeds within its budget.
func (a *WithLimits[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, start Start[W], work Budget, out *answer.Answer[W],
) answer.Outcome {
	defer a.loader.Forget()
	if !a.loader.Load(&a.Lists, p, m, start.Prices) {
		return answer.UnexpectedCost
	}
	a.meter = newMeter(work, m)
	a.meter.onTrial = start.isOnTrial()
	if a.meter.onTrial && a.uncontestedShare(p) < start.Uncrowded {
		return answer.Declined
	}
	a.units.Reset(p)
	a.setQuotas()

	gauge := a.Gauge()
	schedule := scaling.Start(scaling.Problem{
		Gauge:     gauge,
		Range:     p.Range,
		Exit:      p.ExitCost(),
		Rows:      len(a.Rows),
		StartHigh: true,
		StartLow:  start.AreClose,
	})
	budget := finishSweeps*(gauge.Entries+len(a.units.Pairs)) + passesBudget(&a.Lists)

	for range work.Attempts {
		settled := schedule.Run(a, &m.Team)
		if !settled {
			break
		}

		// A proof starts with the level at 0.
		if p.Whole || gauge.Whole {
			a.FloorPrices(a.level)
		} else {
			a.LiftPrices(-a.level)
		}
		proven := a.canceller.Prove(&a.Lists, &a.units, budget, out)
		if proven {
			return answer.Solved
		}

		a.resume()
		if a.OutOfBudget() {
			break
		}
		budget *= retryGrowth
		schedule.Tighten()
	}
	return a.handOver(out)
}

// uncontestedShare lets each row ask for its best columns, and returns the share of the requests that the columns'
// limits would let stand. A row that would rather exit asks for nothing, which nobody contests.
func (a *WithLimits[W]) uncontestedShare(p *costs.Problem[W]) float64 {
	rows := p.Limits[costs.RowSide]
	cols := p.Limits[costs.ColSide]
	demand := make([]int32, len(a.Price))
	var values []W
	for row, list := range a.Rows {
		wanted := min(int(rows.Max[row]), len(list.Cols))
		if wanted == 0 {
			continue
		}
		values = append(values[:0], list.Costs...)
		limit := min(number.Select(values, wanted-1), p.Exit)
		for at, col := range list.Cols {
			if list.Costs[at] <= limit && wanted > 0 {
				demand[col]++
				wanted--
			}
		}
	}

	var over, under int32
	for col, count := range demand {
		over += max(0, count-cols.Max[col])
		under += max(0, cols.Min[col]-count)
	}
	return 1 - float64(max(over, under))/float64(max(1, p.Places(costs.RowSide)))
}

// OutOfBudget implements scaling.Auction.
func (a *WithLimits[W]) OutOfBudget() bool { return a.meter.isUsedUp() }

// handOver gives the next method the prices, with the level at 0, and the pairs that there are.
func (a *WithLimits[W]) handOver(out *answer.Answer[W]) answer.Outcome {
	if a.Hopeless() || a.meter.onTrial {
		return answer.Declined
	}
	for _, pair := range a.units.Pairs {
		if pair.Col != units.Free && pair.Col != a.units.ExitCol {
			out.Add(pair.Row, pair.Col, pair.Cost)
		}
	}
	a.LiftPrices(-a.level)
	out.SetPrices(a.Price)
	return answer.Priced
}

// resume takes the matching back from a proof that has failed, and may have moved some units.
func (a *WithLimits[W]) resume() {
	a.attachExit()
	for col := range a.columns {
		a.columns[col].quota = a.units.Count[col]
	}

	// A proof leaves the pairs that it makes on their shortlists.
	for _, pair := range a.units.Pairs {
		a.Spend(bidCells)
		if at := slices.Index(a.Rows[pair.Row].Cols, pair.Col); at >= 0 {
			a.Unlist(pair.Row, at)
		}
	}
}

// attachExit puts the exit's price after the columns', and sets it and the level to 0.
func (a *WithLimits[W]) attachExit() {
	a.price = append(a.Price, 0) //nolint:gocritic // The two slices are meant to share their memory.
	a.Price = a.price[:a.units.ExitCol]
	a.level = 0
}

// Hopeless implements scaling.Auction. It is true if a price is no longer finite.
func (a *WithLimits[W]) Hopeless() bool {
	return !number.Finite(slices.Min(a.price))
}

// Phase implements scaling.Auction. The free units bid in rounds, and those that they evict bid in the next.
func (a *WithLimits[W]) Phase(phase scaling.Phase) (settled bool) {
	a.epsilon = W(phase.Epsilon)
	a.beginPhase()

	total := len(a.units.Pairs)
	lastBid := a.Work.Bids + phase.Bids*total
	effortBefore := a.Effort
	for len(a.queue) > 0 {
		a.round, a.queue = a.queue, a.round[:0]
		for k, unit := range a.round {
			if k+1 < len(a.round) {
				a.PrefetchList(a.units.Pairs[a.round[k+1]].Row)
			}
			a.Spend(bidCells)
			a.Work.Bids++
			placed := a.bid(unit)

			waiting := len(a.queue) + len(a.round) - k
			if !placed || a.Work.Bids > lastBid || phase.Spent(a.Effort-effortBefore, waiting, total) {
				return false
			}
		}
		if len(a.queue) > 0 && a.meter.isOverrun() {
			return false
		}
	}
	a.meter.onTrial = false
	return true
}

// beginPhase rebuilds the heaps for a new ε, and queues the units that must bid.
func (a *WithLimits[W]) beginPhase() {
	a.queue = a.queue[:0]
	a.donors = a.donors[:0]
	a.nextBest = slab.Resize(a.nextBest, len(a.Rows))
	for col := range a.columns {
		c := &a.columns[col]
		c.bids = c.bids[:0]
		c.donorKey = number.Inf[W]()
		if c.quota > a.units.Min[col] {
			a.price[col] = min(a.price[col], a.level)
		}
	}

	for row := range int32(len(a.Rows)) {
		a.renewBids(row)
	}
	for col := range int32(len(a.columns)) {
		a.offerToLevel(col)
	}
}

// renewBids lets those of a row's units that are already within ε keep their columns, and queues the others.
func (a *WithLimits[W]) renewBids(row int32) {
	u := &a.units
	a.Spend(bidCells * (1 + len(u.Of(row))))

	_, nextBest, _ := a.Best(row)
	nextBest = min(nextBest, a.Rows[row].Bound)
	if u.ExitsLeft[row] > 0 {
		nextBest = min(nextBest, a.Exit-a.price[u.ExitCol])
	}
	a.nextBest[row] = nextBest

	for unit := u.First[row]; unit < u.First[row+1]; unit++ {
		pair := u.Pairs[unit]
		if pair.Col == units.Free {
			a.queue = append(a.queue, unit)
			continue
		}
		value := pair.Cost - a.price[pair.Col]
		if value > nextBest+a.epsilon {
			a.evict(unit)
		} else {
			a.columns[pair.Col].bids.Push(-a.offer(pair.Col, value, nextBest), unit)
		}
	}
}
