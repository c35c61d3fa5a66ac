package core

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/kernel"
)

// The auction only supplies prices, so none of these can make an answer wrong.
const (
	// stragglers is the share of rows that a phase may leave free: the last ones bid the longest.
	// Sparse rows leave fewer, as their searches are longer, and local ones leave none.
	stragglers, sparseStragglers = 0.002, 0.0001
	// Each one costs a long search on one thread; geometric at n = 16,000 sets maxStragglers.
	maxStragglers = 8
	// maxStep caps a bid, in units of ε, so that a filler never becomes a price.
	maxStep = 64
	// A phase that takes more bids or new shortlists a row than these is a price war.
	warBids, warRelists = 100, 8.0
	// doubtBids takes the place of warBids until the problem is known to be feasible.
	doubtBids = 10
	// So that too small an ε is soon given up, probeRelists takes the place of warRelists in the first
	// phase, and earlyRelists until one has settled. The clustered and cities families set them.
	probeRelists, earlyRelists = 0.15, 3
)

// bidders are the rows of one lane that have no column.
type bidders struct {
	queue, next []int32
	// stale rows wait for a new shortlist, and outbox rows for their own lane's turn.
	stale, outbox []int32
	// reclaimed columns have been taken out of the pool.
	reclaimed []int32
	budget    int
	// overflowed says that an integer price has passed lowestPrice.
	overflowed bool
}

// auction is the state of Bertsekas's forward auction.
//
// When places are to stay empty, implicit rows of zero cost fill them: they hold the pool,
// which is the dearest columns. An exit is a column of the row's own, numbered after the rest.
type auction[W Number] struct {
	kernel.Auction[W]
	leave int
	// dearest holds the columns outside the pool, by minus a price that they once had.
	dearest Heap[W]
	// level is the lowest price in the pool.
	level W
}

type bidJob[W Number] State[W]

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
		l.next = Resize(l.next, len(l.queue))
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
			l.prefetchList(row)
		}
	}
}

// fetchedFirst is the number of bids at the start of a round that the kernel does not fetch for.
const fetchedFirst = 6

// lowestPrice is where integer prices would stop being exact, once a search has added to them.
func (s *State[W]) lowestPrice() W {
	if IsFloat[W]() {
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

func (s *State[W]) requeue(row int32) {
	l := &s.lanes[s.home[row]]
	l.queue = append(l.queue, row)
}

// fillPool puts the spare dearest columns in the pool, all at one price.
func (s *State[W]) fillPool(spare int) {
	a := &s.auction
	s.sample = append(s.sample[:0], s.Price...)
	a.dearest, a.level = a.dearest[:0], Select(s.sample, len(s.sample)-spare)
	for _, price := range s.Price {
		spare -= bit(price > a.level)
	}
	for col, price := range s.Price {
		if price > a.level || price == a.level && spare > 0 {
			spare -= bit(price == a.level)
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
		for _, col := range l.reclaimed {
			s.auction.dearest.Push(-s.Price[col], col)
		}
		for range l.reclaimed {
			s.pool(s.auction.Epsilon)
		}
		l.stale, l.outbox, l.reclaimed = l.stale[:0], l.outbox[:0], l.reclaimed[:0]
	}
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

// phase runs the auction at one ε, and reports whether it ended without a price war.
func (s *State[W]) phase(epsilon W, spare int, relists float64) bool {
	rows := len(s.Rows)
	s.RowOfCol = Fill(s.RowOfCol, len(s.Price), Free)
	s.auction.Auction = kernel.Auction[W]{
		Lists: s.Rows, Price: s.Price, Holders: s.RowOfCol, Exit: s.Exit, None: Inf[W](), Floor: s.lowestPrice(),
		Epsilon: epsilon, MaxGap: W(min(maxStep*float64(epsilon), float64(Inf[W]())/8)),
	}
	budget := warBids * (rows + spare)
	if s.feasible != nil {
		budget = doubtBids * (rows + spare)
	}
	s.enqueue(func(int) bool { return true }, budget/max(1, len(s.lanes)-1))
	if spare > 0 {
		s.fillPool(spare)
	}
	for most := s.Relisted + int(relists*float64(rows)); ; {
		s.runShards((*bidJob[W])(s))
		s.lanes[0].bid(s.auction.leave / len(s.lanes))
		waiting := s.exchange()
		if waiting <= s.auction.leave {
			return true
		}
		funded := s.shareBudget(budget)
		if !funded && s.feasible != nil && !s.hopeless() {
			budget = warBids * (rows + spare)
			funded = s.shareBudget(budget)
		}
		if !funded || s.Relisted > most {
			return false
		}
	}
}

// withExits runs bidding with each row's exit among the columns, and then readies the prices
// for the search: whole if the costs are, and with the pool's at 0.
func (s *State[W]) withExits(bidding func(spare int)) {
	cols, spare := len(s.Price), s.spare()
	if s.Exit != Inf[W]() {
		for range s.Rows {
			s.Price = append(s.Price, 0)
		}
	}
	bidding(spare)
	s.Price, s.RowOfCol = s.Price[:cols], s.RowOfCol[:cols]
	top := s.auction.level
	if spare == 0 {
		top = slices.Max(s.Price)
	}
	s.settle(top)
}

// settle makes top the highest price, at 0, and all prices whole if the costs are.
func (s *State[W]) settle(top W) {
	if s.Whole && IsFloat[W]() {
		top = W(math.Floor(float64(top)))
		for col, price := range s.Price {
			s.Price[col] = W(math.Floor(float64(price)))
		}
		for row := range s.Rows {
			s.Rows[row].Bound = W(math.Floor(float64(s.Rows[row].Bound)))
		}
	}
	s.capPrices(top)
}
