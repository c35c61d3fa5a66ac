package auction

import "github.com/kmd-solver/kmd/assign/internal/number"

// pooled is what RowOfCol holds for a column in the pool. The kernel takes any number under lists.Free to mean
// that a column is reserved.
const pooled = -3

// pool is the set of columns that the one-to-one auction means to leave free.
//
// A forward auction is right only if every column ends up held. So implicit rows, to which every column costs 0,
// make the problem square. The best columns for such a row are those of highest price, and the pool is the
// columns that these rows hold. They are all alike, so one heap serves their bids, and they are never stored.
type pool[W number.Number] struct {
	// size is the number of implicit rows.
	size int
	// level is the lowest price in the pool.
	level W
	// outside is a heap of the other columns, highest price first: its keys are minus the prices. Bids do not
	// update it, so a key may be out of date, and popHighest checks it.
	outside number.Heap[W]
	// scratch is room to select among the prices.
	scratch []W
}

// popHighest takes the column of highest price off the heap, and returns it with that price.
func (p *pool[W]) popHighest(price []W) (col int32, highest W) {
	for {
		item := p.outside.Pop()
		if item.Key == -price[item.ID] {
			return item.ID, -item.Key
		}
		p.outside.Push(-price[item.ID], item.ID)
	}
}

// fillPool starts a phase with the columns of highest price in the pool, all lowered to one price.
func (a *OneToOne[W]) fillPool() {
	p := &a.pool
	p.scratch = append(p.scratch[:0], a.Price...)
	p.level = number.Select(p.scratch, len(p.scratch)-p.size)
	p.outside = p.outside[:0]

	// Every column above the level joins, and those that tie with it take the room that is left.
	roomForTies := p.size
	for _, price := range a.Price {
		if price > p.level {
			roomForTies--
		}
	}

	for col, price := range a.Price {
		joins := price > p.level
		if price == p.level && roomForTies > 0 {
			joins = true
			roomForTies--
		}
		if joins {
			a.Price[col] = p.level
			a.RowOfCol[col] = pooled
		} else {
			p.outside.Push(-price, int32(col))
		}
	}
}

// refillPool lets the implicit rows that have lost these columns bid for others.
func (a *OneToOne[W]) refillPool(lost ...int32) {
	for _, col := range lost {
		a.pool.outside.Push(-a.Price[col], col)
	}
	for range lost {
		a.bidForPool()
	}
}

// bidForPool lets an implicit row take the column of highest price outside the pool, and evict its row.
func (a *OneToOne[W]) bidForPool() {
	p := &a.pool
	col, price := p.popHighest(a.Price)
	p.level = min(p.level, price-a.terms.Epsilon)
	a.Price[col] = p.level

	if evicted := a.RowOfCol[col]; evicted >= 0 {
		a.enqueue(evicted)
	}
	a.RowOfCol[col] = pooled
}
