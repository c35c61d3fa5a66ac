package lists

// This file makes the shortlist of one row of a dense matrix, without sorting the row.
//
// One vector scan finds the least value, cost − price, in each of the kernels' 32 lanes. One of those minima becomes
// the bound, and a second scan lists the columns whose values are under it.

import (
	"cmp"
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

const (
	// MaxLength is the most columns that a shortlist of a dense row holds.
	MaxLength = 96
	// trimmedLength is what a new shortlist is cut down to, if it comes out longer than that.
	trimmedLength = MaxLength * 3 / 4
	// lengthWithTies is the length up to which a shortlist is filled with columns that tie with its bound.
	lengthWithTies = 24
)

// The rank of a bound is its position among the lanes' minima. A higher one makes a longer shortlist, which is slower
// to bid over, but has to be made again less often. These were tuned on the geometric family of benchmarks.
const (
	// shortRank lists about 33 columns.
	shortRank = 20
	// firstPassRank is the highest that is used along the lines at zero prices.
	firstPassRank = 24
	// longRank lists about 70 columns.
	longRank = 28

	// Rows of up to shortRankCols columns have shortRank, and the rank rises by one for each colsPerRank more.
	shortRankCols = 1000
	colsPerRank   = 300
)

// rankForLength returns a rank that rises with the length of a row, and so with the time to read it again.
func rankForLength(cols int) int64 {
	return int64(min(longRank, shortRank+max(0, cols-shortRankCols)/colsPerRank))
}

// Lister makes shortlists of the lines that its Scanner reads. Each worker has its own.
type Lister[W number.Number] struct {
	costs.Scanner[W]
	// fixedRank is the rank of the bounds, or 0 to choose it by the line's length.
	fixedRank int64
	// values is memory for keepBest.
	values []W
	// gates and sampledMinima serve a sweep, and are explained there.
	gates         []W
	sampledMinima []W
	// seen is the range of the costs that this worker has surveyed.
	seen kernel.Range
	// The padding keeps two workers' listers off one cache line.
	_ [64]byte
}

func (l *Lister[W]) boundRank() int64 { return cmp.Or(l.fixedRank, rankForLength(l.Line.Len())) }

// List makes a shortlist of the line, in the memory that list has. That must be room for MaxLength entries, or for the
// whole line. Among ties it prefers the column with the row's own number, and then free columns.
func (l *Lister[W]) List(list *Row[W], price []W, rowOfCol []int32, row int) {
	l.Minima(price)
	l.listFromLanes(list, price, rowOfCol, row)
}

// listFromLanes is List, when Lanes already holds the minima at these prices.
func (l *Lister[W]) listFromLanes(list *Row[W], price []W, rowOfCol []int32, row int) {
	bound := number.Inf[W]()
	if l.Line.Len() > MaxLength {
		bound = l.RankedLane(l.boundRank())
	}

	found := l.Below(price, number.JustUnder(bound))
	found.Bound = bound
	if len(found.Cols) > MaxLength {
		l.keepBest(&found, price, trimmedLength)
	}
	list.Cols = append(list.Cols[:0], found.Cols...)
	list.Costs = append(list.Costs[:0], found.Costs...)
	list.Bound = found.Bound

	// Without ties, at least as many columns as the bound's rank would be under it.
	shortenedByTies := len(list.Cols) < int(min(lengthWithTies, l.boundRank()))
	if shortenedByTies && list.Bound != number.Inf[W]() {
		l.addTies(list, price, rowOfCol, row)
	}
}

// keepBest cuts a list down to its count entries of least value, and lowers its bound to the least value cut.
func (l *Lister[W]) keepBest(list *Row[W], price []W, count int) {
	l.values = l.values[:0]
	for at, col := range list.Cols {
		l.values = append(l.values, list.Costs[at]-price[col])
	}
	bound := number.Select(l.values, count)

	roomForTies := count
	for _, value := range l.values {
		if value < bound {
			roomForTies--
		}
	}

	// Every entry is copied down, and one that is not kept is overwritten by the next.
	kept := 0
	for at, col := range list.Cols {
		value := list.Costs[at] - price[col]
		list.Cols[kept] = col
		list.Costs[kept] = list.Costs[at]
		if value < bound {
			kept++
		} else if value == bound && roomForTies > 0 {
			kept++
			roomForTies--
		}
	}
	list.Cols = list.Cols[:kept]
	list.Costs = list.Costs[:kept]
	list.Bound = min(list.Bound, bound)
}

// addTies fills a shortlist up to lengthWithTies with columns whose value equals its bound.
func (l *Lister[W]) addTies(list *Row[W], price []W, rowOfCol []int32, row int) {
	// Leave marked only the ties that are not listed yet.
	l.Mark(price, list.Bound)
	for _, col := range list.Cols {
		l.unmark(int(col))
	}
	take := func(col int) {
		l.unmark(col)
		list.Cols = append(list.Cols, int32(col))
		list.Costs = append(list.Costs, l.Cost(col))
	}

	// If every row can list the column of its own number, the shortlists hold a full matching.
	if row < l.Line.Len() && l.isMarked(row) {
		take(row)
	}

	// Each row starts at a different word of the masks, and at a different bit of each word. Otherwise rows that tie
	// everywhere would all list the same few columns.
	start := number.PseudoRandom(row, costs.MaskBits*len(l.Masks))
	for _, onlyFree := range [2]bool{true, false} {
		k := start / costs.MaskBits
		for range l.Masks {
			// Each step takes the lowest set bit of the rotated word, and then clears it.
			for word := bits.RotateLeft64(l.Masks[k], -start); word != 0; word &= word - 1 {
				if len(list.Cols) >= lengthWithTies {
					return
				}
				col := costs.MaskBits*k + (bits.TrailingZeros64(word)+start)%costs.MaskBits
				if !onlyFree || rowOfCol[col] < 0 {
					take(col)
				}
			}
			k++
			if k == len(l.Masks) {
				k = 0
			}
		}
	}
}

func (l *Lister[W]) isMarked(col int) bool {
	return l.Masks[col/costs.MaskBits]&(1<<(col%costs.MaskBits)) != 0
}

func (l *Lister[W]) unmark(col int) {
	l.Masks[col/costs.MaskBits] &^= 1 << (col % costs.MaskBits)
}
