// Package units holds a matching with limits. A row has one unit for each pair that it is to make,
// and a unit is free or in a column. The exit is one more column, which a row may use several times.
//
// A level stands for the vacant places: the price of a column with room is at least the level,
// and that of a column over its minimum is at most the level.
package units

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Free is the column of a unit that is in none, and ends a list of holders.
const Free = -1

// Units is a matching in progress.
type Units[W number.Number] struct {
	// Pairs has each row's units together, from First[row].
	Pairs []answer.Pair[W]
	First []int32
	// Min, Max and Count go by column.
	Min, Max, Count []int32
	// ExitCol is the exit's column, which comes last. ExitsLeft is how often each row may still take it.
	ExitCol   int32
	ExitsLeft []int32
	// AllColumnsFull says that every column must be full, so that only the differences of prices matter.
	AllColumnsFull bool

	head  []int32
	links []link
	saved []W
}

type link struct{ next, previous int32 }

// Reset makes a problem's units, all free.
func (u *Units[W]) Reset(p *costs.Problem[W]) {
	rows, cols := p.Shape()
	total := p.Places(costs.RowSide)
	u.ExitCol, u.AllColumnsFull = int32(cols), !p.HasExit() && total == p.Places(costs.ColSide)
	u.Pairs, u.links, u.First = slab.Resize(u.Pairs, total)[:0], slab.Resize(u.links, total), append(u.First[:0], 0)
	u.ExitsLeft = slab.Fill(u.ExitsLeft, rows, 0)
	for row, limits := 0, p.Limits[costs.RowSide]; row < rows; row++ {
		for range limits.MaxOf(row) {
			u.Pairs = append(u.Pairs, answer.Pair[W]{Row: int32(row), Col: Free})
		}
		if u.First = append(u.First, int32(len(u.Pairs))); p.HasExit() {
			u.ExitsLeft[row] = limits.MaxOf(row) - limits.MinOf(row)
		}
	}
	u.Min, u.Max = slab.Fill(u.Min, cols+1, 0), slab.Fill(u.Max, cols+1, 0)
	u.Count, u.head = slab.Fill(u.Count, cols+1, 0), slab.Fill(u.head, cols+1, Free)
	for col, limits := 0, p.Limits[costs.ColSide]; col < cols; col++ {
		if u.Min[col], u.Max[col] = limits.MinOf(col), limits.MaxOf(col); u.AllColumnsFull {
			u.Min[col] = u.Max[col]
		}
	}
	if p.HasExit() {
		u.Max[cols] = int32(total + 1)
	}
}

// Of returns a row's units.
func (u *Units[W]) Of(row int32) []answer.Pair[W] { return u.Pairs[u.First[row]:u.First[row+1]] }

// Holder returns the first unit in a column, or Free.
func (u *Units[W]) Holder(col int32) int32 { return u.head[col] }

// Next returns the next unit in the same column, or Free.
func (u *Units[W]) Next(unit int32) int32 { return u.links[unit].next }

// HasRoom reports whether a column is under its maximum.
func (u *Units[W]) HasRoom(col int32) bool { return u.Count[col] < u.Max[col] }

// OverMinimum reports whether a column is over its minimum.
func (u *Units[W]) OverMinimum(col int32) bool { return u.Count[col] > u.Min[col] }

// Move puts a unit in a column, at that cost, or frees it.
func (u *Units[W]) Move(unit, col int32, cost W) {
	pair, l := &u.Pairs[unit], &u.links[unit]
	if pair.Col != Free {
		if l.previous == Free {
			u.head[pair.Col] = l.next
		} else {
			u.links[l.previous].next = l.next
		}
		if l.next != Free {
			u.links[l.next].previous = l.previous
		}
		u.Count[pair.Col]--
	}
	if pair.Col == u.ExitCol || col == u.ExitCol {
		u.ExitsLeft[pair.Row] += int32(number.Bit(pair.Col == u.ExitCol) - number.Bit(col == u.ExitCol))
	}
	if pair.Col, pair.Cost = col, cost; col != Free {
		if *l = (link{next: u.head[col], previous: Free}); l.next != Free {
			u.links[l.next].previous = unit
		}
		u.head[col] = unit
		u.Count[col]++
	}
}

// WithHeldHidden runs read while the columns that a row holds have that value in values, and then restores them.
func (u *Units[W]) WithHeldHidden(row int32, values []W, hidden W, read func()) {
	pairs := u.Of(row)
	u.saved = slab.Resize(u.saved, len(pairs))
	for k := range pairs {
		if col := pairs[k].Col; col != Free && col != u.ExitCol {
			u.saved[k], values[col] = values[col], hidden
		}
	}
	read()
	for k := range pairs {
		if col := pairs[k].Col; col != Free && col != u.ExitCol {
			values[col] = u.saved[k]
		}
	}
}

// NormalizePrices lifts the columns' prices until the level is 0, mends their rounding, and returns the amount.
func (u *Units[W]) NormalizePrices(price []W, level W) (lifted W) {
	if price = price[:u.ExitCol]; u.AllColumnsFull {
		level = slices.Max(price)
	}
	for k := range price {
		col := int32(k)
		if price[col] -= level; price[col] < 0 && u.HasRoom(col) || price[col] > 0 && (u.OverMinimum(col) || u.Count[col] == 0) {
			price[col] = 0
		}
	}
	return -level
}

// WriteAnswer fills in an answer, at levelled prices. nextBest gives a row's least value among the
// columns that it does not hold, or a bound under that which may be a rounding under its held values.
func (u *Units[W]) WriteAnswer(price []W, exit W, nextBest func(row int32) W, out *answer.Answer[W]) {
	rows, duals := len(u.ExitsLeft), &out.Duals[costs.RowSide]
	*duals = slab.Resize(*duals, rows)
	out.SetPrices(price[:u.ExitCol])
	var slack, terms float64
	for row := range int32(rows) {
		dual, pairs := -number.Inf[W](), u.Of(row)
		value := func(pair *answer.Pair[W]) W {
			if pair.Col == u.ExitCol {
				return exit
			}
			return pair.Cost - price[pair.Col]
		}
		for k := range pairs {
			dual = max(dual, value(&pairs[k]))
		}
		if len(pairs) == 0 {
			dual = 0
		}
		if dual = min(dual, nextBest(row)); u.ExitsLeft[row] > 0 {
			dual = min(dual, exit)
		}
		(*duals)[row] = dual
		for k := range pairs {
			pair := &pairs[k]
			slack += float64(max(0, value(pair)-dual))
			if terms += float64(number.Abs(pair.Cost)); pair.Col != u.ExitCol {
				terms += float64(number.Abs(dual)) + float64(number.Abs(price[pair.Col]))
				out.Add(row, pair.Col, pair.Cost)
			}
		}
	}
	if slack > 0 {
		out.RelativeSlack = slack / terms
	}
}
