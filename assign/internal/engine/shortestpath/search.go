package shortestpath

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// checkEvery is how many entries a loop reads between looks at the clock: about 0.1 ms.
const checkEvery = 1 << 16

// node is a column's part in a search. Between searches its distance is Inf.
type node[W number.Number] struct {
	// distance is -Inf once the column is closed.
	distance W
	// cost is that of the pair (from, column) by which the search came.
	cost W
	// from is Free for a column that is a source.
	from  int32
	spent bool
}

// search is one run of Dijkstra's algorithm over shortlists. The heap holds columns, by
// distance, and ^k for pending[k]: the distance at which a row's shortlist runs out.
type search[W number.Number] struct {
	*State[W]
	id      uint16
	heap    number.Heap[W]
	pending []pendingRow[W]
	// deferred holds such events while columns at the same distance are left, as those cost less.
	deferred []number.Item[W]
	touched  []int32
	closed   []number.Item[W]
	// bound is the distance of the nearest end so far: the free column sink, or leaver's exit.
	bound        W
	sink, leaver int32
	exit         W
	// holes counts the free columns still to be reached when levelling; otherwise it is 0.
	holes int
	// gate is price + distance, to let a kernel pass over the columns that a row cannot improve.
	gate                      []W
	work, nextCheck, searches int
}

type pendingRow[W number.Number] struct {
	base W
	row  int32
	// step counts the times that it has run out.
	step int32
}

func (s *search[W]) begin(exit W) {
	s.searches++
	s.heap, s.pending, s.deferred, s.gate = s.heap[:0], s.pending[:0], s.deferred[:0], s.gate[:0]
	s.bound, s.sink, s.leaver, s.exit, s.holes = number.Inf[W](), lists.Free, lists.Free, exit, 0
}

// scan reaches out from a row, whose columns are at base + value.
func (s *search[W]) scan(row int32, base W) { s.scanList(row, &s.Rows[row], base, 0) }

func (s *search[W]) scanList(row int32, list *lists.Row[W], base W, step int32) {
	inf := number.Inf[W]()
	s.offer(row, list, base)
	if s.exit != inf && base+s.exit < s.bound {
		s.bound, s.sink, s.leaver = base+s.exit, lists.Free, row
	}
	if list.Bound != inf && base+list.Bound < s.bound {
		s.heap.Push(base+list.Bound, ^int32(len(s.pending)))
		s.pending = append(s.pending, pendingRow[W]{base, row, step})
	}
}

func (s *search[W]) offer(row int32, list *lists.Row[W], base W) {
	price, costs, bound := s.Price, list.Costs[:len(list.Cols)], s.bound
	s.work += len(costs)
	for k, col := range list.Cols {
		distance := base + (costs[k] - price[col])
		if distance >= bound {
			continue
		}
		n := &s.nodes[col]
		// An integer distance to a column out of play wraps round, hence the second test.
		if distance >= n.distance || !number.IsFloat[W]() && price[col] == -number.Inf[W]() {
			continue
		}
		if n.distance == number.Inf[W]() {
			s.touched = append(s.touched, col)
		}
		n.distance, n.cost, n.from = distance, costs[k], row
		if holder := s.RowOfCol[col]; holder >= 0 {
			s.PrefetchRow(holder)
		} else if s.holes == 0 {
			bound, s.bound, s.sink, s.leaver = distance, distance, col, lists.Free
			continue
		}
		s.heap.Push(distance, col)
	}
}

// run closes columns until none is nearer than bound. A shard's lane gives up, and returns
// false, if that takes it outside the shard.
func (s *search[W]) run() bool {
	for {
		item, found := s.nearest()
		if !found {
			return true
		}
		if s.work >= s.nextCheck {
			s.nextCheck = s.work + checkEvery
			s.Team.Check()
		}
		if item.ID < 0 {
			if s.id != 0 {
				return false
			}
			s.extend(s.pending[^item.ID])
			continue
		}
		col, n := item.ID, &s.nodes[item.ID]
		if n.distance != item.Key {
			continue
		}
		if len(s.heap) > 0 && s.heap[0].ID >= 0 && s.RowOfCol[s.heap[0].ID] >= 0 {
			s.PrefetchList(s.RowOfCol[s.heap[0].ID])
		}
		n.distance, s.closed = -number.Inf[W](), append(s.closed, item)
		switch row := s.RowOfCol[col]; {
		case row < 0:
			if s.holes--; s.holes == 0 {
				s.bound = item.Key
			}
		case s.id != 0 && s.home[row] != s.id:
			return false
		default:
			s.scan(row, item.Key-(s.HeldCost[row]-s.Price[col]))
		}
	}
}

// nearest takes the next column or event that is nearer than bound.
func (s *search[W]) nearest() (item number.Item[W], found bool) {
	for len(s.heap) > 0 && s.heap[0].Key < s.bound && (len(s.deferred) == 0 || s.heap[0].Key <= s.deferred[0].Key) {
		if item = s.heap.Pop(); item.ID >= 0 {
			return item, true
		}
		s.deferred = append(s.deferred, item)
	}
	if len(s.deferred) == 0 || s.deferred[0].Key >= s.bound {
		return item, false
	}
	item, s.deferred = s.deferred[len(s.deferred)-1], s.deferred[:len(s.deferred)-1]
	return item, true
}

// extend goes past the end of a row's shortlist: first to a new one, then to the whole row, or
// for points to ever longer lists.
func (s *search[W]) extend(p pendingRow[W]) {
	s.work += s.RowWork()
	if s.RepriceTree(); p.step == 0 {
		s.RelistOne(p.row)
		s.scanList(p.row, &s.Rows[p.row], p.base, 1)
		return
	} else if s.Points != nil {
		more := s.Points.Further(p.row, int(p.step))
		s.scanList(p.row, &more, p.base, p.step+1)
		return
	}
	if len(s.gate) == 0 {
		s.gate = slab.Resize(s.gate, len(s.Price))
		for col := range s.gate {
			s.closeGate(int32(col))
		}
	}
	rest := s.Source.ColumnsBelow(p.row, s.gate, -p.base)
	s.offer(p.row, &rest, p.base)
	for _, col := range rest.Cols {
		s.closeGate(col)
	}
}

func (s *search[W]) closeGate(col int32) {
	inf := number.Inf[W]()
	switch reach := min(s.nodes[col].distance, s.bound); {
	case s.Price[col] == -inf:
		s.gate[col] = -inf
	case reach == inf || reach == -inf:
		s.gate[col] = reach
	default:
		s.gate[col] = s.Price[col] + reach
	}
}

// reprice lowers the closed columns' prices, so that every pair on a shortest path is tight.
func (s *search[W]) reprice() {
	for _, item := range s.closed {
		if item.Key < s.bound {
			s.Price[item.ID] -= s.bound - item.Key
		}
	}
}

// shift moves each row on the path to col one column along. It ends at a free row, or at a
// column that was a source, which it leaves free.
func (s *search[W]) shift(col int32) {
	for steps := 0; col >= 0; steps++ {
		machine.CheckPath(steps, len(s.nodes))
		n := &s.nodes[col]
		if n.from < 0 {
			s.RowOfCol[col] = lists.Free
			return
		}
		left := s.ColOfRow[n.from]
		s.Match(n.from, col, n.cost)
		col = left
	}
}

// complete reprices and augments, if the search found an end.
func (s *search[W]) complete() bool {
	if s.bound == number.Inf[W]() {
		return false
	}
	s.reprice()
	if s.leaver >= 0 {
		s.sink, s.ColOfRow[s.leaver] = s.ColOfRow[s.leaver], Exited
	}
	s.shift(s.sink)
	return true
}

func (s *search[W]) end() {
	for _, col := range s.touched {
		s.nodes[col].distance, s.nodes[col].spent = number.Inf[W](), false
	}
	s.touched, s.closed = s.touched[:0], s.closed[:0]
}

// place searches from a free row. It leaves the search open.
func (s *search[W]) place(row int32) bool {
	s.begin(s.Exit)
	s.scan(row, 0)
	return s.run() && s.complete()
}

// Augment places a free row by the cheapest chain of moves, and reports whether there is one.
func (s *State[W]) Augment(row int32) bool {
	defer s.countWork()
	defer s.lanes[0].end()
	return s.lanes[0].place(row)
}

// augmentOrRetire is Augment, which records a failure in Unserved.
func (s *State[W]) augmentOrRetire(row int32) {
	l := &s.lanes[0]
	if !l.place(row) {
		s.Unserved = append(s.Unserved, row)
		for _, item := range l.closed {
			s.Price[item.ID] = -number.Inf[W]()
		}
		// All that was touched is closed, and stays so.
		l.touched = l.touched[:0]
	}
	l.end()
}

// Recall matches one more of the rows that have exited, by the cheapest chain of moves, and
// raises Exit by what that took. If none can be matched, it returns false, and appends to
// reached the columns that those rows can get to.
func (s *State[W]) Recall(reached []int32) (bool, []int32) {
	l := &s.lanes[0]
	defer l.end()
	l.begin(number.Inf[W]())
	l.scanExited()
	if l.run(); l.complete() {
		s.Exit += l.bound
		return true, reached
	}
	return false, append(reached, l.touched...)
}

func (s *search[W]) scanExited() {
	for row, col := range s.ColOfRow {
		if col == Exited {
			s.scan(int32(row), -s.Exit)
		}
	}
}
