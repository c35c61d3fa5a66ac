package dense

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

// Scanner runs the kernels on one line of costs at a time. For int64, which the kernels do not
// compute in, it does their work itself.
type Scanner[W core.Number] struct {
	Table *kernel.Table
	Sign  W
	// Line is the costs, and Ahead those to be scanned next, if known.
	Line, Ahead matrix.Values

	fixedRank int64
	lanes     [kernel.Lanes]W
	ranks     [kernel.Lanes]int64
	masks     []uint64
	found     core.Row[W]
	values    []W
}

func floats[W core.Number](s []W) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(s))), len(s))
}

func (s *Scanner[W]) floatLanes() *[kernel.Lanes]float64 {
	return (*[kernel.Lanes]float64)(floats(s.lanes[:]))
}

func (s *Scanner[W]) cost(col int) W { return core.Cost(s.Line, col, s.Sign) }

// value is cost − price for int64, where infinities need care.
func (s *Scanner[W]) value(col int, price []W) W {
	cost, inf := s.cost(col), core.Inf[W]()
	switch {
	case cost == inf || price[col] == -inf:
		return inf
	case price[col] == inf:
		return -inf
	}
	return cost - price[col]
}

// minima fills the lanes with the least values.
func (s *Scanner[W]) minima(price []W) {
	if core.IsFloat[W]() {
		s.Table.Minima(s.Line, float64(s.Sign), floats(price), s.floatLanes())
		return
	}
	core.Fill(s.lanes[:], kernel.Lanes, core.Inf[W]())
	for col := range s.Line.Len() {
		s.lanes[col%kernel.Lanes] = min(s.lanes[col%kernel.Lanes], s.value(col, price))
	}
}

// Least is the line's least value.
func (s *Scanner[W]) Least(price []W) W {
	s.minima(price)
	least := s.lanes[0]
	for _, lane := range s.lanes {
		least = min(least, lane)
	}
	return least
}

// rankedLane returns the greatest lane that at most rank lanes are under.
func (s *Scanner[W]) rankedLane(rank int64) W {
	if core.IsFloat[W]() {
		s.Table.Ranks(s.floatLanes(), &s.ranks)
	} else {
		kernel.Ranks(&s.lanes, &s.ranks)
	}
	var laneOfRank [kernel.Lanes]uint8
	var present uint64
	for lane, r := range s.ranks {
		laneOfRank[r%kernel.Lanes], present = uint8(lane), present|1<<(r%kernel.Lanes)
	}
	return s.lanes[laneOfRank[bits.Len64(present&(2<<rank-1))-1]]
}

// justUnder is the greatest number under x.
func justUnder[W core.Number](x W) W {
	if core.IsFloat[W]() {
		return W(math.Nextafter(float64(x), math.Inf(-1)))
	}
	return x - 1
}

// mark sets the mask bits of the allowed columns whose value is at most limit.
func (s *Scanner[W]) mark(price []W, limit W) {
	words := (s.Line.Len() + 63) / 64
	s.masks, limit = core.Resize(s.masks, words), min(limit, justUnder(core.Inf[W]()))
	if core.IsFloat[W]() {
		s.masks[words-1] = 0
		halves := unsafe.Slice((*uint32)(unsafe.Pointer(&s.masks[0])), 2*words)
		s.Table.Below(s.Line, float64(s.Sign), floats(price), float64(limit), halves, s.Ahead)
		return
	}
	clear(s.masks)
	for col := range s.Line.Len() {
		if s.value(col, price) <= limit {
			s.masks[col/64] |= 1 << (col % 64)
		}
	}
}

// Below lists the allowed columns whose value is at most limit, until the next call.
func (s *Scanner[W]) Below(price []W, limit W) core.Row[W] {
	s.mark(price, limit)
	cols := s.found.Cols[:0]
	for k, word := range s.masks {
		for ; word != 0; word &= word - 1 {
			cols = append(cols, int32(64*k+bits.TrailingZeros64(word)))
		}
	}
	costs := s.found.Costs[:0]
	if line := matrix.SliceOf[float64](s.Line); line != nil && core.IsFloat[W]() {
		for _, col := range cols {
			costs = append(costs, s.Sign*W(line[col]))
		}
	} else {
		for _, col := range cols {
			costs = append(costs, s.cost(int(col)))
		}
	}
	s.found.Cols, s.found.Costs = cols, costs
	return s.found
}

// lower brings each least[col] down to cost − dual.
func (s *Scanner[W]) lower(dual W, least []W) {
	if core.IsFloat[W]() {
		s.Table.Lower(s.Line, float64(s.Sign), float64(dual), floats(least))
		return
	}
	for col := range s.Line.Len() {
		if cost := s.cost(col); cost != core.Inf[W]() {
			least[col] = min(least[col], cost-dual)
		}
	}
}

// count is the length of the list that Below would return.
func (s *Scanner[W]) count(price []W, limit W) (n int) {
	s.mark(price, limit)
	for _, word := range s.masks {
		n += bits.OnesCount64(word)
	}
	return n
}
