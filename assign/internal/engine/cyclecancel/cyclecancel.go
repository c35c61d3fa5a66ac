// Package cyclecancel proves a matching that is optimal or nearly so, such as an auction's or Monge's.
//
// It is Bellman and Ford's method on the prices. If a row would rather have another column, that
// column's price falls until it would not, and the rows in that column look again, those whose
// price has fallen furthest first. If the falls come round in a circle, the matching was not
// optimal: the rows move along the circle, which lowers the total.
//
// Invariant: no unit of a column that is not waiting has a value above its row's clean, and no
// column that the row does not hold has a value under it. Each fall reads one shortlist, or one row
// where that has run out. A few passes are usual, and no bound is known, so there is a budget.
// Unlike a search from the auction's prices, it is not slowed by ties.
package cyclecancel

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/shard"
)

// slack is how far from tight a pair of floats may be left, as a share of its terms. A price falls
// only to within half of it, so that rounding dies out along a chain of ties and does not circle.
const slack = 8 * number.Rounding

// What a node's from holds in place of a unit.
const nowhere, viaLevel = -1, -2

// node is a column, the exit, or the level, which comes last.
type node[W number.Number] struct {
	// from is the unit that last lowered the price, and would pay cost here. The level's is a column.
	from          int32
	walk, held    int32
	waiting, seen bool
	cost, start   W
}

// Canceller holds the memory of a proof.
type Canceller[W number.Number] struct {
	lists *lists.Lists[W]
	units *units.Units[W]
	price []W
	nodes []node[W]
	level int32
	// clean is, for each row, a bound under the values of the columns that it does not hold.
	clean  []W
	queue  number.Heap[W]
	circle []int32
	stamp  int32
	// work is in entries of shortlists.
	work int
}

// Prove starts from prices whose level is 0, and units that are all placed. If it ends within
// budget, in entries read, it fills in the answer. Either way the level is 0 again.
func (r *Canceller[W]) Prove(l *lists.Lists[W], u *units.Units[W], budget int, out *answer.Answer[W]) bool {
	l.Team.Enter(shard.Search)
	l.Work.Searches++
	r.begin(l, u)
	proven := r.run(budget)
	if !proven {
		l.LiftPrices(-r.price[r.level])
		return false
	}
	lifted := u.NormalizePrices(r.price, r.price[r.level])
	u.WriteAnswer(r.price, l.Exit, func(row int32) W {
		clean := r.clean[row]
		if lifted == 0 || clean == number.Inf[W]() {
			return clean
		}
		return clean - lifted - r.rounding(2*number.Rounding, clean, lifted)
	}, out)
	out.LargestPrice = max(out.LargestPrice, float64(number.Abs(lifted)))
	return true
}

func (r *Canceller[W]) begin(l *lists.Lists[W], u *units.Units[W]) {
	r.lists, r.units, r.level, r.queue, r.stamp, r.work = l, u, u.ExitCol+1, r.queue[:0], 0, 0
	r.price = append(l.Price, 0, 0) //nolint:gocritic // the exit's price and the level follow the columns'
	l.Price, r.nodes = r.price[:u.ExitCol], slab.Resize(r.nodes, len(r.price))
	r.clean = slab.Fill(r.clean, len(l.Rows), -number.Inf[W]())
	for id, price := range r.price {
		r.nodes[id] = node[W]{from: nowhere, waiting: true, start: price}
	}
	for col := range u.ExitCol {
		r.checkRoom(col)
	}
}

func (r *Canceller[W]) run(budget int) bool {
	for next := r.level; next >= 0 || len(r.queue) > 0; {
		id := next
		if len(r.queue) > 0 {
			id = r.queue.Pop().ID
		} else if next--; id%1024 == 0 {
			r.lists.Team.Report(1 - float64(id)/float64(r.level))
		}
		n := &r.nodes[id]
		if !n.waiting {
			continue
		}
		if r.work > budget {
			return false
		}
		if n.seen {
			r.cancelCircle(id)
		}
		if n.waiting, n.seen = false, true; id == r.level {
			r.capAtLevel()
			continue
		}
		for unit := r.units.Holder(id); unit != units.Free; unit = r.units.Next(unit) {
			r.look(unit)
		}
	}
	// A row that makes no pair still needs a dual under its values.
	for row := range int32(len(r.clean)) {
		if len(r.units.Of(row)) == 0 {
			_, best, _ := r.lists.Best(row)
			r.clean[row] = min(best, r.lists.Rows[row].Bound)
		}
	}
	return true
}

func (r *Canceller[W]) rounding(share float64, a, b W) W {
	if r.lists.Whole {
		return 0
	}
	return W(share * float64(number.Abs(a)+number.Abs(b)))
}

// look lowers the price of every column that a unit would rather have.
func (r *Canceller[W]) look(unit int32) {
	pair := &r.units.Pairs[unit]
	row, value, margin := pair.Row, pair.Cost-r.price[pair.Col], r.rounding(slack, pair.Cost, r.price[pair.Col])
	limit := value - margin
	if r.work++; limit <= r.clean[row] {
		return
	}
	r.stamp++
	for _, own := range r.units.Of(row) {
		r.nodes[own.Col].held = r.stamp
	}
	list := r.lists.Rows[row]
	least, spent := list.Bound, len(r.units.Of(row))
	if least < limit {
		list, least, spent = r.lists.Source.ColumnsBelow(row, r.price, number.JustUnder(limit)), limit, spent+r.lists.RowWork()
	}
	offer := func(col int32, cost W) {
		if own := cost - r.price[col]; col == r.units.ExitCol || r.nodes[col].held != r.stamp {
			if own < limit && limit-own > r.rounding(2*number.Rounding, r.price[col], 0) {
				own = value - margin/2
				r.lower(col, cost-own, unit, cost)
			}
			least = min(least, own)
		}
	}
	for k, col := range list.Cols {
		if list.Costs[k]-r.price[col] < least {
			offer(col, list.Costs[k])
		}
		least = max(least, limit)
	}
	if r.units.ExitsLeft[row] > 0 {
		offer(r.units.ExitCol, r.lists.Exit)
	}
	r.clean[row], r.work = max(least, limit), r.work+spent+len(list.Cols)
	r.lists.Spend(8 * (spent + len(list.Cols)))
}

func (r *Canceller[W]) lower(id int32, price W, from int32, cost W) {
	n := &r.nodes[id]
	r.price[id], n.from, n.cost = price, from, cost
	if r.work += 4; id == r.level || r.units.Count[id] > 0 {
		r.wake(id)
	}
	if id != r.level {
		r.checkRoom(id)
	}
}

func (r *Canceller[W]) wake(id int32) {
	r.nodes[id].waiting = true
	r.queue.Push(r.price[id]-r.nodes[id].start, id)
}

func (r *Canceller[W]) checkRoom(col int32) {
	if r.price[col] < r.price[r.level] && r.units.HasRoom(col) {
		r.lower(r.level, r.price[col], col, 0)
	}
}

func (r *Canceller[W]) capAtLevel() {
	level := r.price[r.level]
	r.work += len(r.price)
	for col := range r.level {
		switch {
		case r.price[col] <= level:
		case r.units.OverMinimum(col):
			r.lower(col, level, viaLevel, 0)
		case r.units.Count[col] == 0:
			r.price[col], r.nodes[col].from = level, nowhere
		}
	}
}

// before is the node whose fall caused this one's, or nowhere.
func (r *Canceller[W]) before(id int32) int32 {
	switch from := r.nodes[id].from; {
	case id == r.level || from == nowhere:
		return from
	case from == viaLevel:
		return r.level
	default:
		return r.units.Pairs[from].Col
	}
}

// cancelCircle follows the causes of a node's fall. If they come round, it moves their units.
func (r *Canceller[W]) cancelCircle(id int32) {
	for r.stamp++; id != nowhere && r.nodes[id].walk != r.stamp; id = r.before(id) {
		r.nodes[id].walk = r.stamp
		r.work++
	}
	if id == nowhere {
		return
	}
	var change W
	for r.circle = r.circle[:0]; len(r.circle) == 0 || id != r.circle[0]; id = r.before(id) {
		if r.circle = append(r.circle, id); id != r.level && r.nodes[id].from >= 0 {
			change += r.nodes[id].cost - r.units.Pairs[r.nodes[id].from].Cost
		}
	}
	for _, id := range r.circle {
		n := &r.nodes[id]
		if change < 0 && id != r.level && n.from >= 0 {
			r.move(n.from, id, n.cost)
		}
		n.from = nowhere
	}
	for _, id := range r.circle {
		if id != r.level {
			r.checkRoom(id)
		}
	}
}

func (r *Canceller[W]) move(unit, col int32, cost W) {
	left := r.units.Pairs[unit]
	if r.units.Move(unit, col, cost); left.Col != r.units.ExitCol {
		r.lists.Restore(left.Row, left.Col, left.Cost)
	}
	r.clean[left.Row] = -number.Inf[W]()
	for _, own := range r.units.Of(left.Row) {
		r.wake(own.Col)
	}
}
