// Package units holds a matching with limits, in which a row or a column may be in several pairs.
//
// A row has one unit for each pair that it is to make, and a unit is either free or in a column. The exit, which
// is to leave a pair unmade at a fixed cost, is one more column, and the only one that a row may use several times.
//
// The level is the price that stands for the columns' vacant places. Complementary slackness asks that a column
// with room have a price of at least the level, and that one over its minimum have a price of at most the level.
package units

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Free is the column of a unit that is in none. It also ends the list of a column's units.
const Free = -1

// Units is a matching in progress. A unit's number is its index in Pairs.
type Units[W number.Number] struct {
	// Pairs has each unit's row, column and cost. A row's units lie together, from First[row] to First[row+1].
	Pairs []answer.Pair[W]
	First []int32

	// Min and Max are each column's limits, and Count is the number of units in it.
	Min   []int32
	Max   []int32
	Count []int32
	// AllColumnsFull says that every column must be full, so that only the differences of prices matter.
	AllColumnsFull bool

	// ExitCol is the exit's column, which comes after the real ones.
	ExitCol int32
	// ExitsLeft is how many more of each row's units may exit.
	ExitsLeft []int32

	// Each column's units form a doubly linked list, which starts at head[col] and goes through links[unit].
	head  []int32
	links []link
	// saved holds the values that WithHeldHidden has replaced.
	saved []W
}

// link is a unit's neighbours in its column's list, or Free at an end.
type link struct {
	next     int32
	previous int32
}

// Reset makes a problem's units, all free.
func (u *Units[W]) Reset(p *costs.Problem[W]) {
	rows, cols := p.Shape()
	total := p.Places(costs.RowSide)
	u.ExitCol = int32(cols)
	u.AllColumnsFull = !p.HasExit() && total == p.Places(costs.ColSide)
	u.resetRows(p, rows, total)
	u.resetColumns(p, cols, total)
}

// resetRows makes the rows' units, of which there are total.
func (u *Units[W]) resetRows(p *costs.Problem[W], rows, total int) {
	u.Pairs = slab.Resize(u.Pairs, total)[:0]
	u.links = slab.Resize(u.links, total)
	u.First = append(u.First[:0], 0)
	u.ExitsLeft = slab.Fill(u.ExitsLeft, rows, 0)

	limits := p.Limits[costs.RowSide]
	for row := range rows {
		for range limits.MaxOf(row) {
			u.Pairs = append(u.Pairs, answer.Pair[W]{Row: int32(row), Col: Free})
		}
		u.First = append(u.First, int32(len(u.Pairs)))
		if p.HasExit() {
			u.ExitsLeft[row] = limits.MaxOf(row) - limits.MinOf(row)
		}
	}
}

// resetColumns empties the columns and the exit, and sets their limits for total units.
func (u *Units[W]) resetColumns(p *costs.Problem[W], cols, total int) {
	u.Min = slab.Fill(u.Min, cols+1, 0)
	u.Max = slab.Fill(u.Max, cols+1, 0)
	u.Count = slab.Fill(u.Count, cols+1, 0)
	u.head = slab.Fill(u.head, cols+1, Free)

	limits := p.Limits[costs.ColSide]
	for col := range cols {
		u.Min[col] = limits.MinOf(col)
		u.Max[col] = limits.MaxOf(col)
		if u.AllColumnsFull {
			u.Min[col] = u.Max[col]
		}
	}
	if p.HasExit() {
		u.Max[u.ExitCol] = int32(total + 1) // The exit always has room.
	}
}

// Of returns a row's units.
func (u *Units[W]) Of(row int32) []answer.Pair[W] {
	return u.Pairs[u.First[row]:u.First[row+1]]
}

// Holder returns the first unit in a column, or Free.
func (u *Units[W]) Holder(col int32) int32 {
	return u.head[col]
}

// Next returns the next unit in the same column, or Free.
func (u *Units[W]) Next(unit int32) int32 {
	return u.links[unit].next
}

// HasRoom reports whether a column is under its maximum.
func (u *Units[W]) HasRoom(col int32) bool {
	return u.Count[col] < u.Max[col]
}

// OverMinimum reports whether a column is over its minimum.
func (u *Units[W]) OverMinimum(col int32) bool {
	return u.Count[col] > u.Min[col]
}

// Move puts a unit in a column, at that cost, or frees it if col is Free.
func (u *Units[W]) Move(unit, col int32, cost W) {
	pair := &u.Pairs[unit]
	if pair.Col != Free {
		u.unlink(unit, pair.Col)
	}
	if pair.Col == u.ExitCol {
		u.ExitsLeft[pair.Row]++
	}

	pair.Col = col
	pair.Cost = cost

	if col == u.ExitCol {
		u.ExitsLeft[pair.Row]--
	}
	if col != Free {
		u.link(unit, col)
	}
}

// unlink takes a unit out of its column's list.
func (u *Units[W]) unlink(unit, col int32) {
	own := u.links[unit]
	if own.previous == Free {
		u.head[col] = own.next
	} else {
		u.links[own.previous].next = own.next
	}
	if own.next != Free {
		u.links[own.next].previous = own.previous
	}
	u.Count[col]--
}

// link puts a unit at the front of a column's list.
func (u *Units[W]) link(unit, col int32) {
	next := u.head[col]
	u.links[unit] = link{next: next, previous: Free}
	if next != Free {
		u.links[next].previous = unit
	}
	u.head[col] = unit
	u.Count[col]++
}

// WithHeldHidden sets values[col] to hidden for each real column that a row holds, calls read, and restores the
// values. With a price of -Inf, for example, read finds only columns that the row may still take.
func (u *Units[W]) WithHeldHidden(row int32, values []W, hidden W, read func()) {
	pairs := u.Of(row)
	u.saved = slab.Resize(u.saved, len(pairs))
	for k := range pairs {
		if col := pairs[k].Col; u.isReal(col) {
			u.saved[k] = values[col]
			values[col] = hidden
		}
	}

	read()

	for k := range pairs {
		if col := pairs[k].Col; u.isReal(col) {
			values[col] = u.saved[k]
		}
	}
}

// isReal reports whether a unit's column is one of the problem's own.
func (u *Units[W]) isReal(col int32) bool {
	return col != Free && col != u.ExitCol
}
