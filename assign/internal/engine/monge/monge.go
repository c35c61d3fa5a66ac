// Package monge solves matrices that are Monge in some order of their rows and columns, such as
// products, or convex costs between points on a line. An auction is at its worst on them, as every
// price hangs on all the others.
//
// In that order some optimum has no two pairs that cross. If every column is used it is the
// diagonal; otherwise one table over the rows and the spare columns finds it, in
// O(rows × spare). A row or column with several places counts as that many copies. Neighbours'
// prices follow from one another, and package cyclecancel proves them, so a wrong guess is harmless.
package monge

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/cyclecancel"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/shard"
)

// Engine holds the memory of a solve. W must be float64.
type Engine[W number.Number] struct {
	order[W]
	// sequence lists the units in their order, and slots the columns' places in theirs.
	sequence, slots []int32
	// best is a row of the table, and took has a bit for each cell at which its unit takes that slot.
	best, line, price []W
	took              []uint64

	units   units.Units[W]
	lists   lists.Lists[W]
	loader  lists.Loader[W]
	refiner cyclecancel.Canceller[W]
}

// Solve needs a dense problem with no exit, in which one side takes at most one pair each.
// It hands on its prices if the proof takes longer than reading proofRows rows.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, proofRows int, out *answer.Answer[W]) answer.Outcome {
	defer e.loader.Forget()
	if m.Team.Enter(shard.Sampling); !e.find(p) {
		return answer.Declined
	}
	e.spellOut(p)
	if e.match(p, m); !e.setPrices(p) {
		return answer.Declined
	}
	if !e.loader.Load(&e.lists, p, m, e.price) {
		return answer.UnexpectedCost
	}
	if e.refiner.Prove(&e.lists, &e.units, proofRows*(lists.MaxLength+e.lists.RowWork()), out) {
		return answer.Solved
	}
	out.SetPrices(e.lists.Price)
	return answer.Priced
}

func (e *Engine[W]) spellOut(p *costs.Problem[W]) {
	e.units.Reset(p)
	e.sequence, e.slots = e.sequence[:0], e.slots[:0]
	for _, row := range e.rows {
		for unit := e.units.First[row.ID]; unit < e.units.First[row.ID+1]; unit++ {
			e.sequence = append(e.sequence, unit)
		}
	}
	for _, col := range e.cols {
		for range e.units.Max[col.ID] {
			e.slots = append(e.slots, col.ID)
		}
	}
}

// match places the units. In the table, best[s] is the least total of the units so far that skips at most s slots.
func (e *Engine[W]) match(p *costs.Problem[W], m *machine.Machine) {
	width := len(e.slots) - len(e.sequence) + 1
	words := (width + 63) / 64
	if width > 1 {
		e.best, e.took = slab.Fill(e.best, width, 0), slab.Resize(e.took, words*len(e.sequence))
		e.line = slab.Resize(e.line, len(e.slots))
	}
	for k, read := 0, int32(-1); k < len(e.sequence) && width > 1; k++ {
		if row := e.units.Pairs[e.sequence[k]].Row; row != read {
			end := k + len(e.units.Of(row)) - 1 + width
			line := p.StoredLine(int(row))
			touch(line.Bytes())
			costs.Widen(e.line[k:end], line, e.slots[k:end], p.Sign)
			read = row
		}
		m.CountRows(1, width)
		extend(e.best, e.line[k:], e.took[k*words:])
	}
	for k, skipped := len(e.sequence)-1, width-1; k >= 0; k-- {
		for skipped > 0 && e.took[k*words+skipped/64]>>(skipped%64)&1 == 0 {
			skipped--
		}
		unit, col := e.sequence[k], e.slots[k+skipped]
		e.units.Move(unit, col, p.Cost(int(e.units.Pairs[unit].Row), int(col)))
	}
}

// touch reads a line in its own order, which the hardware fetches far faster than at random.
//
//go:noinline
func touch(line []byte) (sum byte) {
	for at := 0; at < len(line); at += 64 {
		sum += line[at]
	}
	return sum
}

// extend adds a unit with these costs to a row of the table.
func extend[W number.Number](best, line []W, took []uint64) {
	least := number.Inf[W]()
	for from := 0; from < len(best); from += 64 {
		var word uint64
		part := best[from:min(from+64, len(best))]
		for k, cost := range line[from:][:len(part)] {
			if total := part[k] + cost; total < least {
				least, word = total, word|1<<k
			}
			part[k] = least
		}
		took[from/64] = word
	}
}

// setPrices reports whether the pairs are allowed, and prices them.
func (e *Engine[W]) setPrices(p *costs.Problem[W]) bool {
	if e.price = slab.Fill(e.price, len(e.cols), 0); e.units.AllColumnsFull {
		e.priceBetween(p)
	} else {
		e.priceFromTop(p, 1)
		e.priceFromTop(p, -1)
	}
	var size float64
	for _, pair := range e.units.Pairs {
		size += float64(number.Abs(pair.Cost) + number.Abs(e.price[pair.Col]))
	}
	e.units.NormalizePrices(e.price, 0)
	return size <= math.MaxFloat64
}

// priceBetween makes each step from one column's price to the next the middle of those that keep
// both rows in place, which avoids ties.
func (e *Engine[W]) priceBetween(p *costs.Problem[W]) {
	var sum number.Sum
	for k := 1; k < len(e.sequence); k++ {
		above, below := e.units.Pairs[e.sequence[k-1]], e.units.Pairs[e.sequence[k]]
		most, least := p.Cost(int(above.Row), int(below.Col))-above.Cost, below.Cost-p.Cost(int(below.Row), int(above.Col))
		if step := least + (most-least)/2; p.Whole {
			sum.Add(float64(number.Floor(step)))
		} else {
			sum.Add(float64(step))
		}
		e.price[below.Col] = W(sum.Total())
	}
}

// priceFromTop goes one way along the pairs, and lowers each price until the row before does not want it.
func (e *Engine[W]) priceFromTop(p *costs.Problem[W], step int) {
	var sum number.Sum
	for k := max(0, -step*(len(e.sequence)-1)); k+step >= 0 && k+step < len(e.sequence); k += step {
		before, col := e.units.Pairs[e.sequence[k]], e.units.Pairs[e.sequence[k+step]].Col
		if W(sum.Total()) != e.price[before.Col] {
			sum = number.Sum{}
			sum.Add(float64(e.price[before.Col]))
		}
		sum.Add(float64(p.Cost(int(before.Row), int(col)) - before.Cost))
		e.price[col] = min(e.price[col], W(sum.Total()))
	}
}
