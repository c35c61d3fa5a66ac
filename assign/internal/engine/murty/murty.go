// Package murty lists the next best matchings of a solved one-to-one problem.
//
// It is Murty's method ("An algorithm for ranking all the assignments in order of increasing cost", 1968). Once a
// matching is listed, the other matchings of its subproblem are partitioned into children. The k-th child keeps the
// first k rows where they are, and bans the next row from its column. The best matching of any child is listed next.
//
// Invariant: the waiting children partition the matchings that are not listed yet, and no child has a matching whose
// excess is under the child's key. A matching's excess is its total less that of the best one.
//
// Cost: each matching takes O(entries) to partition, and a few shortest augmenting paths.
//
// Departures: it has the three savings of Miller, Stone and Cox ("Optimizing Murty's ranked assignment method", 1997).
//
//   - A child starts from its parent's matching and prices, so it needs only one augmenting path.
//   - A child waits under a cheap lower bound, and is solved only when that comes to the front (bounds.go).
//   - The rows are ordered so that the promising children are the small ones.
//
// It also looks only at the pairs of small reduced cost (reach.go).
package murty

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/shortestpath"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// noParent is the parent of the best matching.
	noParent = -1
	// cellsPerColumn counts the work of solving a child, for each column, in dense cells that take as long to read.
	cellsPerColumn = 16
)

// Engine holds the memory of a listing.
type Engine[W number.Number] struct {
	// state is the matching that is being worked on. If rows may exit, that is, stay unmatched at a fixed cost, each
	// has a column of its own for that, after the real ones.
	state    shortestpath.State[W]
	loader   lists.Loader[W]
	realCols int32
	// hasFreeCols says that there are more columns than rows.
	hasFreeCols bool
	// banned has the pairs that are taken out of the state's lists while a child is solved.
	banned []answer.Pair[W]

	listed []matching[W]
	// queue has the index of each listed matching with waiting children, under the least of their keys.
	queue number.Heap[W]

	// rowSlack and colSlack are what findSlacks last found.
	rowSlack, colSlack []W
	// maxImbalance is the most difference between two slacks that one round of centring evens out.
	maxImbalance W
}

// matching is one that has been listed.
type matching[W number.Number] struct {
	excess   W
	colOfRow []int32
	heldCost []W
	// price is -Inf for the columns of the rows that its subproblem keeps where they are.
	price []W

	// parent is the index of the listed matching whose child it solves.
	parent int
	// bannedRow is the row which that child bans from the column that it has in the parent.
	bannedRow int32

	// order lists the rows that can move. The child at position k keeps order[:k] in place, and bans order[k].
	order []int32
	// children is a heap of its waiting children. Once a child has been solved, its key is its excess, and its ID its
	// position. Until then its key is only a lower bound, and its ID is unsolvedID(position).
	children number.Heap[W]
}

// unsolvedID is the ID of the child at that position, until it is solved. It is negative.
func unsolvedID(position int32) int32 {
	return ^position
}

// decodeID returns the position of the child with that ID, and whether it has been solved.
func decodeID(id int32) (position int32, solved bool) {
	if id < 0 {
		return ^id, false
	}
	return id, true
}

// List adds the next best matchings to out, which has an optimum and its duals. The problem is sparse, and has only the
// pairs within the reach. List returns the excess of the last matching, or Inf if there are fewer than were asked for.
func (e *Engine[W]) List(p *costs.Problem[W], m *machine.Machine, reach *Reach[W], out *answer.Answer[W]) (excess W) {
	e.loadPairs(p, m, out.Duals[costs.ColSide])
	e.loadMatching(p, out.Pairs)
	e.maxImbalance = W(min(reach.width, reach.fullWidth))
	e.listed = e.listed[:0]
	e.queue = e.queue[:0]
	out.Alternatives = nil

	m.Team.Enter(shard.Search)
	e.centrePrices(firstCentringRounds)
	e.listAndPartition(0, noParent, lists.Free)

	wanted := p.Best - 1
	for len(out.Alternatives) < wanted {
		if len(e.queue) == 0 {
			return number.Inf[W]()
		}
		m.Spend(cellsPerColumn * len(e.state.Price))

		next, isNextBest := e.solveFrontChild()
		if isNextBest {
			excess = next.excess
			m.Team.Report(float64(len(out.Alternatives)) / float64(wanted))
			out.Alternatives = append(out.Alternatives, e.realPairs())
			e.centrePrices(laterCentringRounds)
			e.listAndPartition(next.excess, next.parent, next.bannedRow)
		}
		e.liftBans()
	}
	return excess
}

// loadPairs gives the state its own copy of the rows' lists, which bans will change, with the exits added.
func (e *Engine[W]) loadPairs(p *costs.Problem[W], m *machine.Machine, price []W) {
	s := &e.state
	e.loader.Load(&s.Lists, p, m, nil)
	e.realCols = int32(len(s.Price))
	s.Price = append(s.Price[:0], price...)
	s.Exit = number.Inf[W]()

	for row := range s.Rows {
		list := &s.Rows[row]
		list.Cols = slices.Clone(list.Cols)
		list.Costs = slices.Clone(list.Costs)
		if p.HasExit() {
			list.Cols = append(list.Cols, e.exitCol(int32(row)))
			list.Costs = append(list.Costs, p.Exit)
			s.Price = append(s.Price, 0)
		}
	}
	e.hasFreeCols = len(s.Price) > len(s.Rows)
	e.banned = e.banned[:0]
}

func (e *Engine[W]) exitCol(row int32) int32 {
	return e.realCols + row
}

// loadMatching gives the state these pairs, with every other row in its exit.
func (e *Engine[W]) loadMatching(p *costs.Problem[W], pairs []answer.Pair[W]) {
	s := &e.state
	s.Clear()
	if p.HasExit() {
		for row := range int32(len(s.Rows)) {
			s.Match(row, e.exitCol(row), p.Exit)
		}
	}
	for _, pair := range pairs {
		s.Release(pair.Row)
		s.Match(pair.Row, pair.Col, pair.Cost)
	}
}

// realPairs returns the state's pairs, without the exits, in new memory.
func (e *Engine[W]) realPairs() []answer.Pair[W] {
	pairs := make([]answer.Pair[W], 0, len(e.state.Rows))
	for row, col := range e.state.ColOfRow {
		if col < e.realCols {
			pairs = append(pairs, answer.Pair[W]{Row: int32(row), Col: col, Cost: e.state.HeldCost[row]})
		}
	}
	return pairs
}

// solvedChild says which child the state has the best matching of.
type solvedChild[W number.Number] struct {
	parent    int
	bannedRow int32
	excess    W
}

// solveFrontChild solves the waiting child of least key, and reports whether its matching is the next best. If not,
// the child waits again under its true excess, or is dropped if it has no matching. liftBans must follow.
func (e *Engine[W]) solveFrontChild() (child solvedChild[W], isNextBest bool) {
	parent := int(e.queue.Pop().ID)
	children := &e.listed[parent].children
	position, solvedBefore := decodeID(children.Pop().ID)

	excess, feasible := e.solveChild(parent, position)
	if feasible {
		overtaken := hasKeyUnder(e.queue, excess) || hasKeyUnder(*children, excess)
		isNextBest = solvedBefore || !overtaken
		if !isNextBest {
			children.Push(excess, position)
		}
	}

	if len(*children) > 0 {
		e.queue.Push((*children)[0].Key, int32(parent))
	}
	child = solvedChild[W]{parent: parent, bannedRow: e.listed[parent].order[position], excess: excess}
	return child, isNextBest
}

func hasKeyUnder[W number.Number](heap number.Heap[W], key W) bool {
	return len(heap) > 0 && heap[0].Key < key
}

// solveChild makes the state the best matching of a child, if it has any, and returns its excess.
func (e *Engine[W]) solveChild(parentIndex int, position int32) (excess W, feasible bool) {
	s := &e.state
	parent := &e.listed[parentIndex]
	e.restore(parent)

	// No search enters a column whose price is -Inf, so its row stays where it is.
	for _, kept := range parent.order[:position] {
		s.Price[s.ColOfRow[kept]] = -number.Inf[W]()
	}

	// The child has a ban of its own, and inherits those of its ancestors.
	row := parent.order[position]
	e.ban(row, s.ColOfRow[row])
	for ancestor := parent; ancestor.parent != noParent; ancestor = &e.listed[ancestor.parent] {
		bannedCol := e.listed[ancestor.parent].colOfRow[ancestor.bannedRow]
		e.ban(ancestor.bannedRow, bannedCol)
	}

	s.Release(row)
	if !s.Augment(row) {
		return 0, false
	}
	if e.hasFreeCols {
		// The column that the row left may now be free at a lower price than the other free ones.
		s.LevelFreeColumns(math.MaxInt)
	}

	var added W
	for _, movable := range parent.order[position:] {
		added += s.HeldCost[movable] - parent.heldCost[movable]
	}
	return parent.excess + added, true
}

// restore gives the state the pairs and the prices of a listed matching.
func (e *Engine[W]) restore(from *matching[W]) {
	s := &e.state
	copy(s.ColOfRow, from.colOfRow)
	copy(s.HeldCost, from.heldCost)
	copy(s.Price, from.price)
	slab.Fill(s.RowOfCol, len(s.Price), lists.Free)
	for row, col := range s.ColOfRow {
		s.RowOfCol[col] = int32(row)
	}
}

// ban takes a pair out of its row's list, until liftBans.
func (e *Engine[W]) ban(row, col int32) {
	list := &e.state.Rows[row]
	at := slices.Index(list.Cols, col)
	e.banned = append(e.banned, answer.Pair[W]{Row: row, Col: col, Cost: list.Costs[at]})
	e.state.Unlist(row, at)
}

func (e *Engine[W]) liftBans() {
	for _, pair := range e.banned {
		list := &e.state.Rows[pair.Row]
		list.Cols = append(list.Cols, pair.Col)
		list.Costs = append(list.Costs, pair.Cost)
	}
	e.banned = e.banned[:0]
}

// listAndPartition lists the state's matching, and queues its children.
func (e *Engine[W]) listAndPartition(excess W, parent int, bannedRow int32) {
	// Growing the slice, where append would overwrite the element, reuses the memory of an earlier listing.
	index := len(e.listed)
	e.listed = slices.Grow(e.listed, 1)[:index+1]
	added := &e.listed[index]

	added.excess = excess
	added.colOfRow = append(added.colOfRow[:0], e.state.ColOfRow...)
	added.heldCost = append(added.heldCost[:0], e.state.HeldCost...)
	added.price = append(added.price[:0], e.state.Price...)
	added.parent = parent
	added.bannedRow = bannedRow

	added.partition(e.appendRowBounds(added.children[:0]))
	if len(added.children) > 0 {
		e.queue.Push(added.children[0].Key, int32(index))
	}
}

// partition makes a child for each row that can move. It is given those rows, each keyed by the least that moving it
// would add to the total, and turns that slice into the heap of children.
func (m *matching[W]) partition(rows []number.Item[W]) {
	slices.SortFunc(rows, func(a, b number.Item[W]) int {
		return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.ID, b.ID))
	})

	// The first child keeps no row in place, and so is the largest. It goes to the least promising row.
	m.order = m.order[:0]
	for k, row := range slices.Backward(rows) {
		position := int32(len(m.order))
		m.order = append(m.order, row.ID)
		rows[k] = number.Item[W]{Key: m.excess + row.Key, ID: unsolvedID(position)}
	}
	m.children = rows // A sorted slice is a heap already.
}
