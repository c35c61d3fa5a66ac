// Package core is the state that all weighted engines share, with the auction that prices it
// and the search that completes it.
//
// The problem is to match every row, at least total cost, where there are no fewer columns
// than rows. A row may instead exit, at a fixed cost, if the problem allows. A column's value
// to a row is cost − price. A state is optimal when:
//
//  1. every matched row holds a column of least value, and that value is no more than Exit;
//  2. every row that has exited has no value under Exit;
//  3. no price is above 0, and every free column's price is 0, unless none is free.
//
// Augment keeps rules 1 and 2 while it places one more row, and Level then restores rule 3.
// Each costs one run of Dijkstra's algorithm, so a solve is O(rows × entries × log) at worst.
// Both only lower prices, which is what lets a row's shortlist stand for the whole row.
package core

import (
	"math"
	"slices"
	"unsafe"

	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// Number is the type that a solve computes in. It is float64 unless the costs are integers
// so large that sums of them would be rounded.
type Number interface{ float64 | int64 }

// IsFloat reports whether W is float64.
func IsFloat[W Number]() bool { return W(1)/2 != 0 }

// Inf is above every value and distance. For int64 those stay within ±2^62: a path's length
// is under 2^61, since (rows + cols) × cost < 2^60, and the auction adds at most 2^58.
func Inf[W Number]() W {
	if IsFloat[W]() {
		return W(math.Inf(1))
	}
	return math.MaxInt64 - 1023 // the largest that float64 holds too
}

// Row is a row's shortlist. Every column that it leaves out has a value of Bound or more.
type Row[W Number] = kernel.List[W]

// Pair is one end of a pair, with its cost.
type Pair[W Number] struct {
	Other int32
	Cost  W
}

// Source is the seam through which engines read the rest of a row.
type Source[W Number] interface {
	// Relist makes new shortlists for these rows, at today's prices.
	Relist(rows []int32)
	// Open lists every column with cost − gate[col] ≤ limit. The next call overwrites it.
	Open(row int32, gate []W, limit W) Row[W]
}

// What RowOfCol and ColOfRow hold in place of a partner.
const (
	Free   = kernel.Unheld
	Exited = -2
	pooled = -3 // a column that the auction means to leave free
)

// Lists is a problem as the engines see it.
type Lists[W Number] struct {
	Rows []Row[W]
	// Price is -Inf for a column that is out of play.
	Price    []W
	RowOfCol []int32
	// Source is nil if every shortlist is its whole row.
	Source Source[W]
	// Exit is the cost of leaving a row unmatched, or Inf.
	Exit W
	// Whole says that all costs are integers, so prices must be too.
	Whole   bool
	Team    *shard.Team
	Kernel  *kernel.Table
	bestTwo func(cols []int32, costs, price []W) (int, W, W)
	// Relisted counts the rows that Relist has been given.
	Relisted int
	one      [1]int32
	// peak is the largest that a price has been since the matching was started.
	peak W
}

// Reset prepares for a problem of that shape, with all prices 0 and the lists undefined.
func (l *Lists[W]) Reset(rows, cols int) {
	l.Rows, l.Source, l.Relisted = Resize(l.Rows, rows), nil, 0
	l.Price, l.RowOfCol = Fill(l.Price, cols, 0), Fill(l.RowOfCol, cols, Free)
	if fast, ok := any(l.Kernel.BestTwo).(func([]int32, []W, []W) (int, W, W)); ok {
		l.bestTwo = fast
	} else if l.bestTwo == nil {
		l.bestTwo = func(cols []int32, costs, price []W) (int, W, W) { return kernel.BestTwo(cols, costs, price, Inf[W]()) }
	}
}

// Relist renews the shortlists of these rows.
func (l *Lists[W]) Relist(rows []int32) {
	if len(rows) > 0 {
		l.Relisted += len(rows)
		l.Source.Relist(rows)
	}
}

// RelistOne renews one row's shortlist.
func (l *Lists[W]) RelistOne(row int32) {
	l.one[0] = row
	l.Relist(l.one[:])
}

// Best returns the position and value of the best entry in a row's shortlist, and the second
// best value.
func (l *Lists[W]) Best(row int32) (at int, best, second W) {
	return l.bestTwo(l.Rows[row].Cols, l.Rows[row].Costs, l.Price)
}

// prefetchList starts to fetch a row's shortlist. Rows are visited in an order that the hardware
// cannot foresee, and a miss costs more than the bid or the scan.
func (l *Lists[W]) prefetchList(row int32) {
	list := &l.Rows[row]
	kernel.PrefetchList(unsafe.Pointer(unsafe.SliceData(list.Cols)), unsafe.Pointer(unsafe.SliceData(list.Costs)), min(96, len(list.Cols)))
}

// prefetchRow starts to fetch what prefetchList reads.
func (l *Lists[W]) prefetchRow(row int32) {
	kernel.Prefetch(unsafe.Pointer(&l.Rows[row]), unsafe.Pointer(&l.Rows[row].Bound))
}

// Lift adds the same amount to every price, and keeps the bounds true.
func (l *Lists[W]) Lift(by W) {
	if by == 0 {
		return
	}
	inf := Inf[W]()
	l.peak = max(l.peak, Abs(by))
	for col, price := range l.Price {
		if price != -inf {
			l.Price[col] = price + by
		}
	}
	for row := 0; row < len(l.Rows) && l.Source != nil; row++ {
		if bound := &l.Rows[row].Bound; *bound != inf {
			var rounding W
			if !l.Whole {
				rounding = W(0x1p-51 * float64(Abs(*bound)+Abs(by)))
			}
			*bound = *bound - by - rounding
		}
	}
}

// Abs is the absolute value.
func Abs[W Number](x W) W { return max(x, -x) }

// Resize returns n elements of any value, in s's memory if there is room.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	s = make([]T, n)
	adviseHuge(unsafe.Pointer(&s[0]), uintptr(n)*unsafe.Sizeof(s[0]))
	return s
}

// Fill is Resize, with every element set to value.
func Fill[T any](s []T, n int, value T) []T {
	const looped = 64
	s = Resize(s, n)
	for k := range min(n, looped) {
		s[k] = value
	}
	// copy uses vectors, which a compiled loop does not.
	for done := looped; done < n; {
		done += copy(s[done:], s[:min(done, 16*looped)])
	}
	return s
}

// Count is Resize, with the elements 0 to n − 1.
func Count(s []int32, n int) []int32 {
	s = Resize(s, n)
	for k := range s {
		s[k] = int32(k)
	}
	return s
}

// Scatter returns a position under n that looks random, and is the same on every run.
// Samples are taken with it because real rows come sorted.
func Scatter(seed, n int) int {
	x := uint64(seed+1) * 0x9E3779B97F4A7C15
	x = (x ^ x>>32) * 0xD6E8FEB86659FD93
	return int((x >> 32) * uint64(n) >> 32)
}

// Median sorts values, which must not be empty, and returns the middle one.
func Median[W Number](values []W) W {
	slices.Sort(values)
	return values[len(values)/2]
}
