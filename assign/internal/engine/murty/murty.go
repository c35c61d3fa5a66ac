// Package murty lists the next best matchings of a solved one-to-one problem, by Murty's method.
//
// A matching's remaining rivals are split into children: the k-th keeps its first k rows where they
// are, and bans the next from its column. It has Miller, Stone and Cox's three savings. A child starts
// from its parent's prices, so it needs one of package shortestpath's searches. It waits under a cheap bound
// until it is at the front. And the rows are ordered so that the promising children are the small ones.
//
// Invariant: the queue's children part the matchings that are not listed yet, and none has one
// under its key. Each matching takes O(entries) to split, and a few searches.
package murty

import (
	"cmp"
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

// The best matching's prices are centred firstRounds times, and each later one's laterRounds. More spare
// fewer searches than they cost, on uniform costs at n = 100.
const firstRounds, laterRounds = 20, 1

// Engine holds the memory of a listing. An exit is a column of its row's own, after the others.
type Engine[W number.Number] struct {
	state  shortestpath.State[W]
	loader lists.Loader[W]
	cols   int32
	// spare says that some columns stay free.
	spare bool

	listed []matching[W]
	// queue holds a listed matching's number under the key of its most promising child.
	queue          number.Heap[W]
	others, rivals []W
	// width is the most that a price moves by in a round of centring.
	width  W
	banned []answer.Pair[W]
}

// matching is one that has been listed, with its prices. The columns of rows that may not move have -Inf.
type matching[W number.Number] struct {
	// excess is over the best one's total.
	excess   W
	colOfRow []int32
	held     []W
	price    []W
	// It is the child of parent in which row is banned from its column.
	parent int
	row    int32
	// order lists the rows that may move, and children their places in it by the excess of their child,
	// or by a bound on that if the place is complemented.
	order    []int32
	children number.Heap[W]
}

// List gives out, which is an optimum with its duals, the next best matchings of a sparse problem.
// That has the pairs within the reach. It returns the excess of the last, or Inf if there are too few.
func (e *Engine[W]) List(p *costs.Problem[W], m *machine.Machine, reach *Reach[W], out *answer.Answer[W]) (excess W) {
	e.load(p, m, reach, out)
	m.Team.Enter(shard.Search)
	e.listed, e.queue, out.Alternatives = e.listed[:0], e.queue[:0], nil
	for e.keep(0, -1, 0); len(out.Alternatives) < p.Best-1; {
		if len(e.queue) == 0 {
			return number.Inf[W]()
		}
		m.Spend(16 * len(e.state.Price))
		parent := int(e.queue.Pop().ID)
		children := &e.listed[parent].children
		child := children.Pop()
		place := max(child.ID, ^child.ID)
		found, ok := e.solve(parent, place)
		first := ok && (child.ID >= 0 || !before(e.queue, found) && !before(*children, found))
		if ok && !first {
			children.Push(found, place)
		}
		if len(*children) > 0 {
			e.queue.Push((*children)[0].Key, int32(parent))
		}
		if first {
			excess = found
			m.Team.Report(float64(len(out.Alternatives)) / float64(p.Best-1))
			out.Alternatives = append(out.Alternatives, e.pairs())
			e.keep(found, parent, e.listed[parent].order[place])
		}
		e.lift()
	}
	return excess
}

func before[W number.Number](queue number.Heap[W], key W) bool {
	return len(queue) > 0 && queue[0].Key < key
}

// load gives the state its own copy of the lists, with the exits in them, and the best matching.
func (e *Engine[W]) load(p *costs.Problem[W], m *machine.Machine, reach *Reach[W], best *answer.Answer[W]) {
	s, duals := &e.state, best.Duals
	e.loader.Load(&s.Lists, p, m, nil)
	e.cols, e.width = int32(len(s.Price)), W(min(reach.reach, reach.widest))
	s.Price, s.Exit = append(s.Price[:0], duals[costs.ColSide]...), number.Inf[W]()
	for row := range s.Rows {
		list := &s.Rows[row]
		list.Cols, list.Costs = slices.Clone(list.Cols), slices.Clone(list.Costs)
		if p.HasExit() {
			list.Cols, list.Costs, s.Price = append(list.Cols, e.cols+int32(row)), append(list.Costs, p.Exit), append(s.Price, 0)
		}
	}
	s.Clear()
	for row := int32(0); int(row) < len(s.Rows) && p.HasExit(); row++ {
		s.Match(row, e.cols+row, p.Exit)
	}
	for _, pair := range best.Pairs {
		s.Release(pair.Row)
		s.Match(pair.Row, pair.Col, pair.Cost)
	}
	e.spare, e.banned = len(s.Price) > len(s.Rows), e.banned[:0]
}

func (e *Engine[W]) pairs() []answer.Pair[W] {
	pairs := make([]answer.Pair[W], 0, len(e.state.Rows))
	for row, col := range e.state.ColOfRow {
		if col < e.cols {
			pairs = append(pairs, answer.Pair[W]{Row: int32(row), Col: col, Cost: e.state.HeldCost[row]})
		}
	}
	return pairs
}

// solve makes the state a child's best matching, if it has one, and returns its excess. lift must follow.
func (e *Engine[W]) solve(parent int, place int32) (excess W, ok bool) {
	s, from := &e.state, &e.listed[parent]
	copy(s.ColOfRow, from.colOfRow)
	copy(s.HeldCost, from.held)
	copy(s.Price, from.price)
	slab.Fill(s.RowOfCol, len(s.Price), lists.Free)
	for row, col := range s.ColOfRow {
		s.RowOfCol[col] = int32(row)
	}
	for _, kept := range from.order[:place] {
		s.Price[s.ColOfRow[kept]] = -number.Inf[W]()
	}
	row := from.order[place]
	e.ban(row, s.ColOfRow[row])
	for at := from; at.parent >= 0; at = &e.listed[at.parent] {
		e.ban(at.row, e.listed[at.parent].colOfRow[at.row])
	}
	if s.Release(row); !s.Augment(row) {
		return 0, false
	}
	if e.spare {
		s.LevelFreeColumns()
	}
	for _, moved := range from.order[place:] {
		excess += s.HeldCost[moved] - from.held[moved]
	}
	return from.excess + excess, true
}

func (e *Engine[W]) ban(row, col int32) {
	list := &e.state.Rows[row]
	at := slices.Index(list.Cols, col)
	e.banned = append(e.banned, answer.Pair[W]{Row: row, Col: col, Cost: list.Costs[at]})
	e.state.Unlist(row, at)
}

// lift lifts the bans.
func (e *Engine[W]) lift() {
	for _, pair := range e.banned {
		list := &e.state.Rows[pair.Row]
		list.Cols, list.Costs = append(list.Cols, pair.Col), append(list.Costs, pair.Cost)
	}
	e.banned = e.banned[:0]
}

// keep lists the state's matching, and queues its children.
func (e *Engine[W]) keep(excess W, parent int, row int32) {
	s := &e.state
	if parent < 0 {
		e.centre(firstRounds)
	} else {
		e.centre(laterRounds)
	}
	e.listed = slices.Grow(e.listed, 1)[:len(e.listed)+1]
	own := &e.listed[len(e.listed)-1]
	*own = matching[W]{
		excess, append(own.colOfRow[:0], s.ColOfRow...), append(own.held[:0], s.HeldCost...), append(own.price[:0], s.Price...),
		parent, row, own.order[:0], e.bounds(own.children[:0]),
	}
	slices.SortFunc(own.children, func(a, b number.Item[W]) int { return cmp.Or(cmp.Compare(a.Key, b.Key), int(a.ID-b.ID)) })
	for place := range own.children {
		// A sorted list is a heap. The least promising row comes first in the order, as its child is the largest.
		child := &own.children[len(own.children)-1-place]
		own.order, child.Key, child.ID = append(own.order, child.ID), excess+child.Key, ^int32(place)
	}
	if len(own.children) > 0 {
		e.queue.Push(own.children[0].Key, int32(len(e.listed)-1))
	}
}

// slacks finds, for each row that may move, the least slack of its other columns, and for each column
// that of the other rows, or of staying free.
func (e *Engine[W]) slacks() {
	s, inf := &e.state, number.Inf[W]()
	e.others, e.rivals = slab.Fill(e.others, len(s.Rows), inf), slab.Fill(e.rivals, len(s.Price), inf)
	for row, own := range s.ColOfRow {
		if s.Price[own] == -inf {
			continue
		}
		list, value := &s.Rows[row], s.HeldCost[row]-s.Price[own]
		for at, col := range list.Cols {
			if price := s.Price[col]; col != own && price != -inf {
				slack := list.Costs[at] - price - value
				e.others[row], e.rivals[col] = min(e.others[row], slack), min(e.rivals[col], slack)
			}
		}
		if e.spare {
			e.rivals[own] = min(e.rivals[own], -s.Price[own])
		}
	}
}

// centre moves each price until its pair has the same slack on both sides. A search leaves many
// pairs tight, which makes the bounds 0; this spreads the slack round each circle.
func (e *Engine[W]) centre(rounds int) {
	s, inf := &e.state, number.Inf[W]()
	for range rounds {
		e.slacks()
		for row, own := range s.ColOfRow {
			other, rival := e.others[row], e.rivals[own]
			if other == inf && rival == inf {
				continue
			}
			least := min(other, rival)
			by := (min(other, least+e.width) - min(rival, least+e.width)) / 2
			if s.Whole {
				by = W(int64(by))
			}
			s.Price[own] -= by
		}
	}
}

// bounds appends each row that can move, with the least that would add.
func (e *Engine[W]) bounds(rows number.Heap[W]) number.Heap[W] {
	e.slacks()
	for row, own := range e.state.ColOfRow {
		if other, rival := e.others[row], e.rivals[own]; max(other, rival) != number.Inf[W]() {
			rows = append(rows, number.Item[W]{Key: other + rival, ID: int32(row)})
		}
	}
	return rows
}
