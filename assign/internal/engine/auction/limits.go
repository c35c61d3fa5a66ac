// Package auction is the auction for problems with limits.
//
// A column with a quota of k keeps its k best bids, and costs the least of them. A free unit bids
// for the best column that its row does not hold, up to the value of the next best, plus ε. The
// level (see package units) bids for the vacant places: when a column's quota grows, it takes the
// dearest place from another that can spare one. So the quotas always sum to the units.
//
// Invariant: each unit's bid leaves it within ε of its row's best free choice. A bid reads one
// shortlist and changes a heap or two. The auction only supplies prices and a matching, which
// package cyclecancel makes exact.
package auction

import (
	"cmp"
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

const (
	// proofSweeps and proofPasses are the first proof's budget, over the shortlists and over the
	// matrix. Each of the later tries follows a closer auction, and gets twice as much.
	proofSweeps, proofPasses, tries = 40, 6, 10
	// bidCells is how many dense cells take as long to read as a bid does.
	bidCells = 512
)

// WithLimits holds an auction. W must be float64.
type WithLimits[W number.Number] struct {
	lists.Lists[W]
	units   units.Units[W]
	loader  lists.Loader[W]
	refiner cyclecancel.Canceller[W]

	// price is that of the lists, and then the exit's.
	price   []W
	columns []column[W]
	// dearest holds the columns that can spare a place, by minus a price that the place once had.
	dearest        number.Heap[W]
	level, epsilon W
	queue, next    []int32
	one            [1]int32
}

type column[W number.Number] struct {
	// bids holds the units, by minus the price that each would pay.
	bids  number.Heap[W]
	quota int32
	// queued is the key of the column's one true item in dearest.
	queued W
}

// Solve starts from the first prices, or from zero prices if those are nil. It declines if the
// auction does not settle, as on a problem with no solution.
func (e *WithLimits[W]) Solve(p *costs.Problem[W], m *machine.Machine, first []W, out *answer.Answer[W]) answer.Outcome {
	defer e.loader.Forget()
	if !e.loader.Load(&e.Lists, p, m, first) {
		return answer.UnexpectedCost
	}
	e.units.Reset(p)
	e.setQuotas()
	gauge := e.Gauge()
	schedule := scaling.Start(scaling.Problem{
		Gauge: gauge, Range: p.Range, Exit: p.ExitCost(), Rows: len(e.Rows), StartHigh: true,
	})
	budget := proofSweeps * (gauge.Entries + len(e.units.Pairs))
	if e.Source != nil {
		budget += proofPasses * len(e.Rows) * e.RowWork()
	}
	for try := 0; try < tries && schedule.Run(e, &m.Team); try++ {
		if p.Whole || gauge.Whole {
			e.FloorPrices(e.level)
		} else {
			e.LiftPrices(-e.level)
		}
		if e.refiner.Prove(&e.Lists, &e.units, budget<<try, out) {
			return answer.Solved
		}
		e.resume()
		schedule.Tighten()
	}
	return answer.Declined
}

// resume takes the matching back from a proof that has moved some units.
func (e *WithLimits[W]) resume() {
	e.attachExit()
	for col := range e.columns {
		e.columns[col].quota = e.units.Count[col]
	}
	for _, pair := range e.units.Pairs {
		e.Spend(bidCells)
		if at := slices.Index(e.Rows[pair.Row].Cols, pair.Col); at >= 0 {
			e.Unlist(pair.Row, at)
		}
	}
}

// attachExit puts the exit's price, and the level, at 0.
func (e *WithLimits[W]) attachExit() {
	e.price, e.level = append(e.Price, 0), 0 //nolint:gocritic // they share their memory
	e.Price = e.price[:e.units.ExitCol]
}

// setQuotas gives each column its minimum, and the rest of the units to those of lowest price.
func (e *WithLimits[W]) setQuotas() {
	u := &e.units
	e.attachExit()
	e.columns, e.queue = slab.Resize(e.columns, len(e.price)), slab.Sequence(e.queue, len(e.price))
	slices.SortStableFunc(e.queue, func(a, b int32) int { return cmp.Compare(e.price[a], e.price[b]) })
	optional := len(u.Pairs) - costs.Total(u.Min)
	e.level = e.price[e.queue[0]]
	for _, col := range e.queue {
		more := int32(max(0, min(optional, int(u.Max[col]-u.Min[col]))))
		if e.columns[col].quota, optional = u.Min[col]+more, optional-int(more); more > 0 {
			e.level = e.price[col]
		}
	}
}

// Hopeless implements scaling.Market.
func (e *WithLimits[W]) Hopeless() bool { return !number.Finite(slices.Min(e.price)) }

// Phase implements scaling.Market. It keeps the units that are already within ε.
func (e *WithLimits[W]) Phase(phase scaling.Phase) bool {
	e.epsilon = W(phase.Epsilon)
	e.reopen()
	total := len(e.units.Pairs)
	bids, before := e.Work.Bids+phase.Bids*total, e.Effort
	for len(e.queue) > 0 {
		e.queue, e.next = e.next[:0], e.queue
		for k, unit := range e.next {
			if k+1 < len(e.next) {
				e.PrefetchList(e.units.Pairs[e.next[k+1]].Row)
			}
			e.Spend(bidCells)
			if e.Work.Bids++; !e.bid(unit) || e.Work.Bids > bids || phase.Spent(e.Effort-before, len(e.queue)+len(e.next)-k, total) {
				return false
			}
		}
	}
	return true
}

func (e *WithLimits[W]) reopen() {
	u := &e.units
	e.queue, e.dearest = e.queue[:0], e.dearest[:0]
	for col := range e.columns {
		c := &e.columns[col]
		if c.bids, c.queued = c.bids[:0], number.Inf[W](); c.quota > u.Min[col] {
			e.price[col] = min(e.price[col], e.level)
		}
	}
	for row := range int32(len(e.Rows)) {
		e.Spend(bidCells * (1 + len(u.Of(row))))
		_, next, _ := e.Best(row)
		if next = min(next, e.Rows[row].Bound); u.ExitsLeft[row] > 0 {
			next = min(next, e.Exit-e.price[u.ExitCol])
		}
		for unit := u.First[row]; unit < u.First[row+1]; unit++ {
			switch pair := u.Pairs[unit]; {
			case pair.Col == units.Free:
				e.queue = append(e.queue, unit)
			case pair.Cost-e.price[pair.Col] > next+e.epsilon:
				e.evict(unit)
			default:
				e.columns[pair.Col].bids.Push(-e.offer(pair.Col, pair.Cost-e.price[pair.Col], next), unit)
			}
		}
	}
	for col := range int32(len(e.columns)) {
		e.offerToLevel(col)
	}
}

// offer is the price that a unit would pay for a column of that value, given its next best.
func (e *WithLimits[W]) offer(col int32, value, next W) W {
	return e.price[col] - min(next-value, scaling.MaxStep*e.epsilon) - e.epsilon
}

// choose returns a row's best column that it does not hold, or Free, and takes it off the shortlist.
func (e *WithLimits[W]) choose(row int32) (col int32, cost, best, second W) {
	list, exit := &e.Rows[row], number.Inf[W]()
	if e.units.ExitsLeft[row] > 0 {
		exit = e.Exit - e.price[e.units.ExitCol]
	}
	e.NoteBids(row)
	at, best, second := e.Best(row)
	switch col = units.Free; {
	case min(best, exit)-e.epsilon/2 <= list.Bound:
		second = min(second, list.Bound)
	case e.PrefersFullRow(row):
		e.one[0] = row
		e.units.WithHeldHidden(row, e.price, -number.Inf[W](), func() {
			e.Dense.Scan(e.one[:])
			col, cost, best, second = e.Dense.BestTwo(0)
		})
		at = slices.Index(list.Cols, col)
	default:
		e.RepriceTree()
		e.units.WithHeldHidden(row, e.price, -number.Inf[W](), func() { e.RelistOne(row) })
		at, best, second = e.Best(row)
		second = min(second, list.Bound)
	}
	if exit < best {
		return e.units.ExitCol, e.Exit, exit, min(best, second)
	}
	if at >= 0 {
		col, cost = list.Cols[at], list.Costs[at]
		e.Unlist(row, at)
	}
	return col, cost, best, min(second, exit)
}

// bid places a unit, which may free another. It reports false if the row has nowhere to go.
func (e *WithLimits[W]) bid(unit int32) bool {
	col, cost, best, second := e.choose(e.units.Pairs[unit].Row)
	if col == units.Free {
		return false
	}
	c := &e.columns[col]
	c.bids.Push(-e.offer(col, best, second), unit)
	switch e.units.Move(unit, col, cost); {
	case len(c.bids) <= int(c.quota):
	case c.quota < e.units.Max[col] && e.level >= -c.bids[0].Key:
		c.quota++
		e.offerToLevel(col)
		e.takeForLevel()
	default:
		e.evictLowestBid(col)
	}
	e.reprice(col)
	return true
}

func (e *WithLimits[W]) evict(unit int32) {
	left := e.units.Pairs[unit]
	if e.units.Move(unit, units.Free, 0); left.Col != e.units.ExitCol {
		e.Restore(left.Row, left.Col, left.Cost)
	}
	e.queue = append(e.queue, unit)
}

func (e *WithLimits[W]) evictLowestBid(col int32) {
	bid := e.columns[col].bids.Pop()
	e.price[col] = min(e.price[col], -bid.Key)
	e.evict(bid.ID)
}

// reprice lowers a column that has its quota to the price of its easiest place.
func (e *WithLimits[W]) reprice(col int32) {
	if c := &e.columns[col]; len(c.bids) == int(c.quota) && e.units.Max[col] > 0 {
		easiest := -number.Inf[W]()
		if c.quota < e.units.Max[col] {
			easiest = e.level
		}
		if len(c.bids) > 0 {
			easiest = max(easiest, -c.bids[0].Key)
		}
		e.price[col] = min(e.price[col], easiest)
	}
}

// placeKey is minus the price of the column's place that the level would take.
func (e *WithLimits[W]) placeKey(col int32) W {
	if c := &e.columns[col]; len(c.bids) >= int(c.quota) {
		return c.bids[0].Key
	}
	return -e.price[col]
}

func (e *WithLimits[W]) offerToLevel(col int32) {
	if c := &e.columns[col]; c.quota > e.units.Min[col] && e.placeKey(col) < c.queued {
		c.queued = e.placeKey(col)
		e.dearest.Push(c.queued, col)
	}
}

// takeForLevel lowers the quota of the column with the dearest place to spare.
func (e *WithLimits[W]) takeForLevel() {
	for {
		item := e.dearest.Pop()
		col, c := item.ID, &e.columns[item.ID]
		if item.Key != c.queued {
			continue
		}
		c.queued = number.Inf[W]()
		taken := e.placeKey(col) <= item.Key
		if taken {
			if c.quota--; len(c.bids) > int(c.quota) {
				e.evictLowestBid(col)
				item.Key += e.epsilon
			}
			e.level = min(e.level, -item.Key)
			e.reprice(col)
		}
		if e.offerToLevel(col); taken {
			return
		}
	}
}
