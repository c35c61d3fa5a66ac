package lists

import (
	"cmp"
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// Lister makes shortlists of the lines that it reads. Each worker has its own.
type Lister[W number.Number] struct {
	costs.Scanner[W]
	fixedRank int64
	values    []W
	// gate and scouted serve a sweep.
	gate, scouted []W
	seen          kernel.Range
	_             [64]byte // keeps two workers off one cache line
}

// MaxLength is the most columns that a shortlist holds.
const MaxLength = 96

// A row's bound is the minimum of one of the 32 lanes. That lane's rank trades the cost of a bid against
// the number of rescans: shortRank lists about 33 columns, and longRank about 70.
const shortRank, firstRank, longRank = 20, 24, 28

// rankForLength rises with the cost of a rescan. The geometric family sets it.
func rankForLength(cols int) int64 { return int64(min(longRank, shortRank+max(0, cols-1000)/300)) }

func (s *Lister[W]) boundRank() int64 { return cmp.Or(s.fixedRank, rankForLength(s.Line.Len())) }

// enoughTies is the length up to which a shortlist is filled with columns that tie with its bound.
const enoughTies = 24

// List makes a shortlist of the line in the memory that list has, which must be room for
// Room entries, or for the whole line. Among ties it prefers column self, then free columns.
func (s *Lister[W]) List(list *Row[W], price []W, rowOfCol []int32, self int) {
	s.Minima(price)
	s.listFromLanes(list, price, rowOfCol, self)
}

func (s *Lister[W]) listFromLanes(list *Row[W], price []W, rowOfCol []int32, self int) {
	list.Bound = number.Inf[W]()
	if s.Line.Len() > MaxLength {
		list.Bound = s.RankedLane(s.boundRank())
	}
	found := s.Below(price, number.JustUnder(list.Bound))
	if len(found.Cols) > MaxLength {
		found.Bound = list.Bound
		s.keepCheapest(&found, price, MaxLength*3/4)
		list.Bound = found.Bound
	}
	list.Cols, list.Costs = append(list.Cols[:0], found.Cols...), append(list.Costs[:0], found.Costs...)
	if len(list.Cols) < int(min(enoughTies, s.boundRank())) && list.Bound != number.Inf[W]() {
		s.addTies(list, price, rowOfCol, self)
	}
}

// keepCheapest cuts a list down to keep entries, and lowers its bound to match.
func (s *Lister[W]) keepCheapest(list *Row[W], price []W, keep int) {
	s.values = s.values[:0]
	for at, col := range list.Cols {
		s.values = append(s.values, list.Costs[at]-price[col])
	}
	bound := number.Select(s.values, keep)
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
func (s *Lister[W]) addTies(list *Row[W], price []W, rowOfCol []int32, self int) {
	s.Mark(price, list.Bound)
	for _, col := range list.Cols {
		s.Masks[col/64] &^= 1 << (col % 64)
	}
	take := func(col int) {
		s.Masks[col/64] &^= 1 << (col % 64)
		list.Cols, list.Costs = append(list.Cols, int32(col)), append(list.Costs, s.Cost(col))
	}
	if self < s.Line.Len() && s.Masks[self/64]>>(self%64)&1 != 0 {
		take(self)
	}
	start := number.PseudoRandom(self, 64*len(s.Masks))
	for _, free := range [2]bool{true, false} {
		for step, k := 0, start/64; step < len(s.Masks); step, k = step+1, k+1 {
			if k == len(s.Masks) {
				k = 0
			}
			for word := bits.RotateLeft64(s.Masks[k], -start); word != 0; word &= word - 1 {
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
