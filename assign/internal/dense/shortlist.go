package dense

import (
	"cmp"
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/core"
)

// Room is the most columns that a shortlist holds.
const Room = 96

// A row's bound is the minimum of one of the 32 lanes. That lane's rank trades the cost of a bid against
// the number of rescans: shortRank lists about 33 columns, and longRank about 70.
const shortRank, firstRank, longRank = 20, 24, 28

// rankForLength rises with the cost of a rescan. The geometric family sets it.
func rankForLength(cols int) int64 { return int64(min(longRank, shortRank+max(0, cols-1000)/300)) }

func (s *Scanner[W]) boundRank() int64 { return cmp.Or(s.fixedRank, rankForLength(s.Line.Len())) }

// enoughTies is the length up to which a shortlist is filled with columns that tie with its bound.
const enoughTies = 24

// List makes a shortlist of the line in the memory that list has, which must be room for
// Room entries, or for the whole line. Among ties it prefers column self, then free columns.
func (s *Scanner[W]) List(list *core.Row[W], price []W, rowOfCol []int32, self int) {
	s.minima(price)
	s.listFromLanes(list, price, rowOfCol, self)
}

func (s *Scanner[W]) listFromLanes(list *core.Row[W], price []W, rowOfCol []int32, self int) {
	list.Bound = core.Inf[W]()
	if s.Line.Len() > Room {
		list.Bound = s.rankedLane(s.boundRank())
	}
	found := s.Below(price, justUnder(list.Bound))
	if len(found.Cols) > Room {
		found.Bound = list.Bound
		s.keepCheapest(&found, price, Room*3/4)
		list.Bound = found.Bound
	}
	list.Cols, list.Costs = append(list.Cols[:0], found.Cols...), append(list.Costs[:0], found.Costs...)
	if len(list.Cols) < int(min(enoughTies, s.boundRank())) && list.Bound != core.Inf[W]() {
		s.addTies(list, price, rowOfCol, self)
	}
}

// keepCheapest cuts a list down to keep entries, and lowers its bound to match.
func (s *Scanner[W]) keepCheapest(list *core.Row[W], price []W, keep int) {
	s.values = s.values[:0]
	for at, col := range list.Cols {
		s.values = append(s.values, list.Costs[at]-price[col])
	}
	bound := core.Select(s.values, keep)
	ties := keep
	for _, value := range s.values {
		if value < bound {
			ties--
		}
	}
	kept := 0
	for at, col := range list.Cols {
		value := list.Costs[at] - price[col]
		list.Cols[kept], list.Costs[kept] = col, list.Costs[at]
		if value < bound {
			kept++
		} else if value == bound && ties > 0 {
			kept, ties = kept+1, ties-1
		}
	}
	list.Cols, list.Costs, list.Bound = list.Cols[:kept], list.Costs[:kept], min(list.Bound, bound)
}

// addTies lists columns whose value is the bound. Each row starts somewhere else, or rows
// that tie everywhere would all list the same few.
func (s *Scanner[W]) addTies(list *core.Row[W], price []W, rowOfCol []int32, self int) {
	s.mark(price, list.Bound)
	for _, col := range list.Cols {
		s.masks[col/64] &^= 1 << (col % 64)
	}
	take := func(col int) {
		s.masks[col/64] &^= 1 << (col % 64)
		list.Cols, list.Costs = append(list.Cols, int32(col)), append(list.Costs, s.cost(col))
	}
	if self < s.Line.Len() && s.masks[self/64]>>(self%64)&1 != 0 {
		take(self)
	}
	start := core.Scatter(self, 64*len(s.masks))
	for _, free := range [2]bool{true, false} {
		for step, k := 0, start/64; step < len(s.masks); step, k = step+1, k+1 {
			if k == len(s.masks) {
				k = 0
			}
			for word := bits.RotateLeft64(s.masks[k], -start); word != 0; word &= word - 1 {
				if len(list.Cols) >= enoughTies {
					return
				}
				if col := 64*k + (bits.TrailingZeros64(word)+start)%64; !free || rowOfCol[col] < 0 {
					take(col)
				}
			}
		}
	}
}
