package shortestpath

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
)

// doubtBids takes the place of a phase's bids until the problem is known to be feasible.
const doubtBids = 10

// plateauBids is the number of whole-row bids a row, in one phase, that shows plateaus.
const plateauBids = 1

// bidders are the rows of one lane that have no column.
type bidders struct {
	queue, next []int32
	// stale rows wait for a new shortlist, and outbox rows for their own lane's turn.
	stale, outbox []int32
	// reclaimed columns have been taken out of the pool.
	reclaimed    []int32
	budget, bids int
	// overflowed says that an integer price has passed lowestPrice.
	overflowed bool
}

// auction is the state of Bertsekas's forward auction.
//
// When places are to stay empty, implicit rows of zero cost fill them: they hold the pool,
// which is the dearest columns. An exit is a column of the row's own, numbered after the rest.
type auction[W number.Number] struct {
	kernel.Auction[W]
	// spare is the number of implicit rows, and leave that of real ones which a phase may leave free.
	spare, leave int
	// plateaus says that many columns tie for most rows, so phases leave no stragglers: there a few
	// free rows would leave the prices wrong over a whole region.
	plateaus bool
	// integers says that the costs look whole, so that whole prices will be exact.
	integers              bool
	stragglers, wholeBids int
	whole                 []int32
	// dearest holds the columns outside the pool, by minus a price that they once had.
	dearest number.Heap[W]
	// level is the lowest price in the pool.
	level W
}

type bidJob[W number.Number] State[W]

func (j *bidJob[W]) Do(worker int) {
	lanes := (*State[W])(j).ownLanes(worker)
	for k := range lanes {
		j.Team.LabelShard(int(lanes[k].id) - 1)
		lanes[k].bid(j.auction.leave / len(j.lanes))
	}
}

// bid lets the lane's rows bid, and those that they evict, until at most leave are left.
func (l *lane[W]) bid(leave int) {
	for len(l.queue) > leave && l.work < l.budget {
		if l.work += len(l.queue); l.work >= l.nextCheck {
			l.nextCheck = l.work + checkEvery/16
			l.Team.Check()
		}
		l.next, l.bids = slab.Resize(l.next, len(l.queue)), l.bids+len(l.queue)
		l.NoteBids(l.queue...)
		noted := kernel.Bid(l.Kernel, &l.auction.Auction, l.queue, l.next)
		if noted < 0 {
			l.overflowed = true
			return
		}
		l.queue = l.queue[:0]
		for _, outcome := range l.next[:noted] {
			switch {
			case outcome < 0:
				l.reclaimed = append(l.reclaimed, -2-outcome)
			case outcome >= kernel.Stale:
				l.stale = append(l.stale, outcome-kernel.Stale)
			case len(l.lanes) == 1 || l.home[outcome] == l.id:
				l.queue = append(l.queue, outcome)
			default:
				l.outbox = append(l.outbox, outcome)
			}
		}
		for _, row := range l.queue[:min(len(l.queue), fetchedFirst)] {
			l.PrefetchList(row)
		}
	}
}

// fetchedFirst is the number of bids at the start of a round that the kernel does not fetch for.
const fetchedFirst = 6

// lowestPrice is where integer prices would stop being exact, once a search has added to them.
func (s *State[W]) lowestPrice() W {
	if number.IsFloat[W]() {
		return -(1 << 50)
	}
	return -(1 << 58)
}

// pool lets an implicit row take the dearest column, and evict its row.
func (s *State[W]) pool(epsilon W) {
	a := &s.auction
	item := a.dearest.Pop()
	for ; item.Key != -s.Price[item.ID]; item = a.dearest.Pop() {
		a.dearest.Push(-s.Price[item.ID], item.ID)
	}
	a.level = min(a.level, -item.Key-epsilon)
	s.Price[item.ID] = a.level
	if row := s.RowOfCol[item.ID]; row >= 0 {
		s.requeue(row)
	}
	s.RowOfCol[item.ID] = pooled
}

// reclaim lets the implicit rows that have lost these columns bid.
func (s *State[W]) reclaim(cols ...int32) {
	for _, col := range cols {
		s.auction.dearest.Push(-s.Price[col], col)
	}
	for range cols {
		s.pool(s.auction.Epsilon)
	}
}

// bidWhole lets the stale rows whose shortlists do not last bid over their whole length, and
// returns the others.
func (s *State[W]) bidWhole(stale []int32) []int32 {
	whole, others := s.auction.whole[:0], stale[:0]
	for _, row := range stale {
		if s.PrefersFullRow(row) {
			whole = append(whole, row)
		} else {
			others = append(others, row)
		}
	}
	s.auction.wholeBids += len(whole)
	for s.auction.whole = whole; len(whole) > 0; {
		scanned := s.Dense.Scan(whole)
		for k, row := range whole[:scanned] {
			col, _, best, second := s.Dense.BestTwo(k)
			s.take(row, col, best, second)
		}
		whole = whole[scanned:]
	}
	return others
}

// take is the kernel's bid, for a row whose best column and two least values are known.
func (s *State[W]) take(row, col int32, best, second W) {
	a := &s.auction
	if exit := int32(len(s.Price)-len(s.Rows)) + row; s.Exit != a.None {
		out := s.Exit - s.Price[exit]
		if second = min(second, out); out < best {
			col, best, second = exit, out, best
		}
	}
	if col < 0 {
		return
	}
	gap := a.MaxGap
	if second != a.None {
		gap = min(gap, second-best)
	}
	holder := s.RowOfCol[col]
	if s.Price[col], s.RowOfCol[col] = s.Price[col]-gap-a.Epsilon, row; !number.IsFloat[W]() && s.Price[col] < a.Floor {
		s.lanes[0].overflowed = true
	}
	if holder >= 0 {
		s.requeue(holder)
	} else if holder == pooled {
		s.reclaim(col)
	}
}

func (s *State[W]) requeue(row int32) {
	l := &s.lanes[s.home[row]]
	l.queue = append(l.queue, row)
}

// fillPool puts the spare dearest columns in the pool, all at one price.
func (s *State[W]) fillPool(spare int) {
	a := &s.auction
	s.sample = append(s.sample[:0], s.Price...)
	a.dearest, a.level = a.dearest[:0], number.Select(s.sample, len(s.sample)-spare)
	for _, price := range s.Price {
		spare -= number.Bit(price > a.level)
	}
	for col, price := range s.Price {
		if price > a.level || price == a.level && spare > 0 {
			spare -= number.Bit(price == a.level)
			s.Price[col], s.RowOfCol[col] = a.level, pooled
		} else {
			a.dearest.Push(-price, int32(col))
		}
	}
}

// exchange passes rows between lanes, after new shortlists and the implicit rows' bids.
// It returns the number of rows still to bid.
func (s *State[W]) exchange() (waiting int) {
	stale := s.lanes[0].stale
	for k := range s.lanes {
		l := &s.lanes[k]
		if k > 0 {
			stale = append(stale, l.stale...)
		}
		for _, row := range l.outbox {
			s.requeue(row)
		}
		s.reclaim(l.reclaimed...)
		l.stale, l.outbox, l.reclaimed = l.stale[:0], l.outbox[:0], l.reclaimed[:0]
	}
	stale = s.bidWhole(stale)
	slices.Sort(stale) // a file is read fastest in its own order
	s.Relist(stale)
	for _, row := range stale {
		s.rehome(row)
		s.requeue(row)
	}
	s.lanes[0].stale = stale[:0]
	for k := range s.lanes {
		waiting += len(s.lanes[k].queue)
	}
	return waiting
}

// shareBudget shares out the bids that are left of a phase's, and reports whether any are. The lanes
// draw on one budget, as the last bids may all fall to one of them.
func (s *State[W]) shareBudget(bids int) bool {
	for k := range s.lanes {
		if bids -= s.lanes[k].work; s.lanes[k].overflowed {
			return false
		}
	}
	for k := range s.lanes {
		s.lanes[k].budget = s.lanes[k].work + 1 + bids/max(1, len(s.lanes)-1)
	}
	return bids > 0
}

// Phase implements scaling.Market.
func (s *State[W]) Phase(phase scaling.Phase) bool {
	rows, spare, epsilon := len(s.Rows), s.auction.spare, W(phase.Epsilon)
	s.auction.plateaus = s.auction.plateaus || float64(s.auction.wholeBids) > plateauBids*float64(rows)
	if s.auction.leave, s.auction.wholeBids = s.auction.stragglers, 0; s.auction.plateaus || phase.Coarse {
		s.auction.leave = 0
	}
	s.RowOfCol = slab.Fill(s.RowOfCol, len(s.Price), lists.Free)
	s.auction.Auction = kernel.Auction[W]{
		Lists: s.Rows, Price: s.Price, Holders: s.RowOfCol, Exit: s.Exit, None: number.Inf[W](), Floor: s.lowestPrice(),
		Epsilon: epsilon, MaxGap: W(min(scaling.MaxStep*float64(epsilon), float64(number.Inf[W]())/8)),
	}
	budget := phase.Bids * (rows + spare)
	if s.doubter != nil {
		budget = doubtBids * (rows + spare)
	}
	s.enqueue(func(int) bool { return true }, budget/max(1, len(s.lanes)-1))
	if spare > 0 {
		s.fillPool(spare)
	}
	for before := s.Effort; ; {
		s.runShards((*bidJob[W])(s))
		s.lanes[0].bid(s.auction.leave / len(s.lanes))
		waiting := s.exchange()
		if waiting <= s.auction.leave {
			return true
		}
		funded := s.shareBudget(budget)
		if !funded && s.doubter != nil && !s.hopeless() {
			budget = phase.Bids * (rows + spare)
			funded = s.shareBudget(budget)
		}
		if !funded || phase.Spent(s.Effort-before, waiting, rows) {
			return false
		}
	}
}

// Hopeless implements scaling.Market.
func (s *State[W]) Hopeless() bool {
	lowest := slices.Min(s.Price)
	return len(s.Unserved) > 0 || s.Whole && lowest < s.lowestPrice() || !number.Finite(lowest)
}

// runPhases bids with each row's exit among the columns. It leaves the last phase's matching, which holds
// only to within ε, and prices that are whole if the costs are, with the pool's at 0.
func (s *State[W]) runPhases(schedule *scaling.Schedule) (settled bool) {
	cols := len(s.Price)
	if s.auction.spare = s.spare(); s.Exit != number.Inf[W]() {
		for range s.Rows {
			s.Price = append(s.Price, 0)
		}
	}
	settled = schedule.Run(s, &s.Team)
	s.ColOfRow = slab.Fill(s.ColOfRow, len(s.Rows), lists.Free)
	for col, row := range s.RowOfCol {
		if s.RowOfCol[col] = lists.Free; row >= 0 && col >= cols {
			s.ColOfRow[row] = Exited
		} else if row >= 0 && settled {
			s.Match(row, int32(col), s.Cost(row, int32(col)))
		}
	}
	s.Price, s.RowOfCol = s.Price[:cols], s.RowOfCol[:cols]
	top := s.auction.level
	if s.auction.spare == 0 {
		top = slices.Max(s.Price)
	}
	if s.Whole || s.auction.integers {
		s.FloorPrices(top)
		top = 0
	}
	s.CapPrices(top)
	return settled
}

// hopeless asks whether the problem is infeasible, if that has not been asked yet.
func (s *State[W]) hopeless() bool {
	if doubter := s.doubter; doubter != nil {
		if s.doubter = nil; !doubter.feasible() {
			s.Unserved = append(s.Unserved, lists.Free)
			return true
		}
	}
	return false
}
