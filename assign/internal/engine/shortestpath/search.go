// This file is Dijkstra's algorithm on the residual graph. Its nodes are the columns. From a column, the search
// goes to the row that holds it, and on to that row's other columns. The length of each such step is the reduced
// cost of the new pair, which complementary slackness keeps from being negative.

package shortestpath

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// checkEvery is how many entries a search reads between checks for cancellation, which is about 0.1 ms of work.
const checkEvery = 1 << 16

// node is a column's part in a search.
type node[W number.Number] struct {
	// distance is the length of the shortest path found so far. It is Inf between searches, and -Inf once the
	// column is closed, which is when its distance is final.
	distance W
	// cost is that of the pair by which the path arrives.
	cost W
	// from is the row of that pair, or lists.Free if the column is one of the search's sources.
	from int32
	// claimed says that LevelFreeColumns has taken the column for one of its paths.
	claimed bool
}

// overrun is the event that a search gets as far as the bound of a row's shortlist, and so must read more of
// the row.
type overrun[W number.Number] struct {
	// base is what a column's value to the row is added to, to give its distance.
	base W
	row  int32
	// earlier counts the row's earlier overruns in this search.
	earlier int32
}

// searcher runs one search at a time, for the rows of one zone (see Border).
type searcher[W number.Number] struct {
	*State[W]
	zone uint16

	// heap holds the open columns and the overruns, by distance. The ID of overruns[k] is ^k, which is negative.
	heap     number.Heap[W]
	overruns []overrun[W]
	// deferred holds overruns while columns at the same distance are left, as a column is less work.
	deferred []number.Item[W]
	// touched lists the columns that have a distance, so that end need not visit the others.
	touched []int32
	// closed lists the closed columns, with their distances.
	closed []number.Item[W]

	// shortest is the length of the shortest augmenting path so far, or Inf. That path ends either in the free
	// column sink, or with the exit of the row leaver. The other of the two is lists.Free.
	shortest W
	sink     int32
	leaver   int32
	// exit is the cost of an exit in this search, or Inf if no row may take one.
	exit W
	// freeToReach counts the free columns that LevelFreeColumns has still to reach. In other searches it is 0,
	// and a free column ends a path.
	freeToReach int
	// gate is price + distance for each column, with which a kernel skips the columns that a row cannot bring
	// nearer. It is empty until the search first reads a whole row.
	gate []W

	// work counts the entries read, and nextCheck is the count at which to check for cancellation.
	work      int
	nextCheck int
	// searches counts the searches that CountSearches has not seen yet.
	searches int

	// freeRows lists the rows that PlaceFree has given to this zone, and budget limits the work on them.
	freeRows []int32
	budget   int

	_ [64]byte // Padding keeps two workers' searchers off one cache line.
}

// attach makes the searcher that of one of a state's zones.
func (s *searcher[W]) attach(state *State[W], zone uint16) {
	s.State = state
	s.zone = zone
	s.touched = s.touched[:0]
	s.closed = s.closed[:0]
	s.searches = 0
}

// begin starts a search in which a row may exit at that cost.
func (s *searcher[W]) begin(exit W) {
	s.searches++
	s.heap = s.heap[:0]
	s.overruns = s.overruns[:0]
	s.deferred = s.deferred[:0]
	s.gate = s.gate[:0]

	s.shortest = number.Inf[W]()
	s.sink = lists.Free
	s.leaver = lists.Free
	s.exit = exit
	s.freeToReach = 0
}

// end resets the nodes that the search has touched.
func (s *searcher[W]) end() {
	for _, col := range s.touched {
		s.nodes[col].distance = number.Inf[W]()
		s.nodes[col].claimed = false
	}
	s.touched = s.touched[:0]
	s.closed = s.closed[:0]
}

// run closes columns, nearest first, until none is nearer than the shortest augmenting path. In a shard's zone
// it gives up, and returns false, as soon as it would have to leave the shard.
func (s *searcher[W]) run() bool {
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
			if s.zone != Border {
				return false
			}
			s.readFurther(s.overruns[^item.ID])
			continue
		}

		col := item.ID
		n := &s.nodes[col]
		if n.distance != item.Key {
			continue // A shorter path has closed the column since this item was pushed.
		}
		// The column at the top of the heap is likely to be closed next, so start to fetch its row's shortlist.
		if len(s.heap) > 0 && s.heap[0].ID >= 0 && s.RowOfCol[s.heap[0].ID] >= 0 {
			s.PrefetchList(s.RowOfCol[s.heap[0].ID])
		}
		n.distance = -number.Inf[W]()
		s.closed = append(s.closed, item)

		row := s.RowOfCol[col]
		switch {
		case row < 0:
			s.freeToReach--
			if s.freeToReach == 0 {
				s.shortest = item.Key
			}
		case s.zone != Border && s.Home[row] != s.zone:
			return false
		default:
			rowDual := s.HeldCost[row] - s.Price[col]
			s.scan(row, item.Key-rowDual)
		}
	}
}

// nearest takes the nearest column or overrun, if that is nearer than the shortest augmenting path. At equal
// distances the columns come first.
func (s *searcher[W]) nearest() (item number.Item[W], found bool) {
	for len(s.heap) > 0 && s.heap[0].Key < s.shortest {
		heapIsNext := len(s.deferred) == 0 || s.heap[0].Key <= s.deferred[0].Key
		if !heapIsNext {
			break
		}
		item = s.heap.Pop()
		if item.ID >= 0 {
			return item, true
		}
		s.deferred = append(s.deferred, item)
	}

	if len(s.deferred) == 0 || s.deferred[0].Key >= s.shortest {
		return item, false
	}
	last := len(s.deferred) - 1
	item = s.deferred[last]
	s.deferred = s.deferred[:last]
	return item, true
}

// scan takes every step from a row. A column's distance by way of the row is base plus its value to the row.
func (s *searcher[W]) scan(row int32, base W) {
	s.scanList(row, &s.Rows[row], base, 0)
}

// scanExited makes sources of the rows that have exited. The dual of each is Exit.
func (s *searcher[W]) scanExited() {
	for row, col := range s.ColOfRow {
		if col == Exited {
			s.scan(int32(row), -s.Exit)
		}
	}
}

// scanList takes the steps from a row to the columns of a list and to its exit, and queues the list's overrun.
// earlier is the number of overruns that the row has had.
func (s *searcher[W]) scanList(row int32, list *lists.Row[W], base W, earlier int32) {
	inf := number.Inf[W]()
	s.relax(row, list, base)

	if s.exit != inf && base+s.exit < s.shortest {
		s.shortest = base + s.exit
		s.sink = lists.Free
		s.leaver = row
	}
	if list.Bound != inf && base+list.Bound < s.shortest {
		s.heap.Push(base+list.Bound, ^int32(len(s.overruns)))
		s.overruns = append(s.overruns, overrun[W]{base: base, row: row, earlier: earlier})
	}
}

// relax shortens the paths to those columns of a list that are nearer by way of the row.
func (s *searcher[W]) relax(row int32, list *lists.Row[W], base W) {
	// This is the search's inner loop, so what it reads most is held in locals, and costs needs no bounds check.
	price := s.Price
	costs := list.Costs[:len(list.Cols)]
	shortest := s.shortest
	s.work += len(costs)

	for k, col := range list.Cols {
		distance := base + (costs[k] - price[col])
		if distance >= shortest {
			continue
		}
		n := &s.nodes[col]
		if distance >= n.distance {
			continue
		}
		if !number.IsFloat[W]() && price[col] == -number.Inf[W]() {
			continue // The column is out of play, and its integer distance has wrapped round.
		}

		if n.distance == number.Inf[W]() {
			s.touched = append(s.touched, col)
		}
		n.distance = distance
		n.cost = costs[k]
		n.from = row

		if holder := s.RowOfCol[col]; holder >= 0 {
			s.PrefetchRow(holder)
		} else if s.freeToReach == 0 {
			shortest = distance
			s.shortest = distance
			s.sink = col
			s.leaver = lists.Free
			continue
		}
		s.heap.Push(distance, col)
	}
}

// readFurther goes past the end of a row's shortlist. The first time, it makes a new shortlist. After that it
// reads the whole row, or, if the columns are points in a tree, a longer list each time.
func (s *searcher[W]) readFurther(event overrun[W]) {
	s.work += s.RowWork()
	s.RepriceTree()

	switch {
	case event.earlier == 0:
		s.RelistOne(event.row)
		s.scanList(event.row, &s.Rows[event.row], event.base, 1)
	case s.Points != nil:
		longer := s.Points.LongerList(event.row, int(event.earlier))
		s.scanList(event.row, &longer, event.base, event.earlier+1)
	default:
		s.relaxWholeRow(event.row, event.base)
	}
}

// relaxWholeRow shortens the paths to all the columns that are nearer by way of the row.
func (s *searcher[W]) relaxWholeRow(row int32, base W) {
	if len(s.gate) == 0 {
		s.gate = slab.Resize(s.gate, len(s.Price))
		for col := range s.gate {
			s.updateGate(int32(col))
		}
	}

	// A column gets nearer if base + cost − price < distance, which is cost − gate < −base. Distances only
	// fall, so a gate that is out of date lets too many columns through, and never too few.
	nearer := s.Source.ColumnsBelow(row, s.gate, -base)
	s.relax(row, &nearer, base)
	for _, col := range nearer.Cols {
		s.updateGate(col)
	}
}

// updateGate sets a column's gate to price + distance. The infinities are kept out of the sum, as integers
// would overflow.
func (s *searcher[W]) updateGate(col int32) {
	inf := number.Inf[W]()
	toBeat := min(s.nodes[col].distance, s.shortest)
	switch {
	case s.Price[col] == -inf:
		s.gate[col] = -inf
	case toBeat == inf || toBeat == -inf:
		s.gate[col] = toBeat
	default:
		s.gate[col] = s.Price[col] + toBeat
	}
}
