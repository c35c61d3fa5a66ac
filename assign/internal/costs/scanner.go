package costs

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

// Scanner runs the kernels on one line of costs at a time. For int64, which the kernels do not
// compute in, it does their work itself.
type Scanner[W number.Number] struct {
	Table *kernel.Table
	Sign  W
	// Line is the costs, and Ahead those to be scanned next, if known.
	Line, Ahead matrix.Values

	// Lanes holds the least value in each class of columns, after Minima or Survey.
	Lanes [kernel.Lanes]W
	// Masks has a bit for each column, after Mark.
	Masks []uint64

	ranks    [kernel.Lanes]int64
	found    kernel.List[W]
	gathered []int64
}

// Use readies the scanner for a problem's costs.
func (s *Scanner[W]) Use(table *kernel.Table, sign W) { s.Table, s.Sign = table, sign }

// Forget lets go of the caller's matrix, which may be unmapped next.
func (s *Scanner[W]) Forget() { s.Line, s.Ahead = matrix.Values{}, matrix.Values{} }

// Read makes a row of a dense view the line.
func (s *Scanner[W]) Read(view *View, row int) {
	s.Line = view.Row(row, &s.gathered)
	s.Ahead = s.Line
}

// ReadBefore is Read, when the next row to be read is known.
func (s *Scanner[W]) ReadBefore(view *View, row, next int) {
	if s.Read(view, row); !view.Strided() {
		s.Ahead = view.StoredLine(next)
	}
}

func (s *Scanner[W]) floatLanes() *[kernel.Lanes]float64 {
	return (*[kernel.Lanes]float64)(number.Floats(s.Lanes[:]))
}

// Survey is Minima at zero prices, which also returns the line's range. W must be float64.
func (s *Scanner[W]) Survey() kernel.Range {
	return s.Table.Survey(s.Line, float64(s.Sign), s.floatLanes())
}

// Cost is Sign × one of the line's costs, or Inf.
func (s *Scanner[W]) Cost(col int) W { return Cost(s.Line, col, s.Sign) }

// value is cost − price for int64, where infinities need care.
func (s *Scanner[W]) value(col int, price []W) W {
	cost, inf := s.Cost(col), number.Inf[W]()
	switch {
	case cost == inf || price[col] == -inf:
		return inf
	case price[col] == inf:
		return -inf
	}
	return cost - price[col]
}

// Minima fills the lanes with the least values.
func (s *Scanner[W]) Minima(price []W) {
	if number.IsFloat[W]() {
		s.Table.Minima(s.Line, float64(s.Sign), number.Floats(price), s.floatLanes())
		return
	}
	slab.Fill(s.Lanes[:], kernel.Lanes, number.Inf[W]())
	for col := range s.Line.Len() {
		s.Lanes[col%kernel.Lanes] = min(s.Lanes[col%kernel.Lanes], s.value(col, price))
	}
}

// Least is the line's least value.
func (s *Scanner[W]) Least(price []W) W {
	s.Minima(price)
	least := s.Lanes[0]
	for _, lane := range s.Lanes {
		least = min(least, lane)
	}
	return least
}

// RankedLane returns the greatest lane that at most rank lanes are under.
func (s *Scanner[W]) RankedLane(rank int64) W {
	if number.IsFloat[W]() {
		s.Table.Ranks(s.floatLanes(), &s.ranks)
	} else {
		kernel.Ranks(&s.Lanes, &s.ranks)
	}
	var laneOfRank [kernel.Lanes]uint8
	var present uint64
	for lane, r := range s.ranks {
		laneOfRank[r%kernel.Lanes], present = uint8(lane), present|1<<(r%kernel.Lanes)
	}
	return s.Lanes[laneOfRank[bits.Len64(present&(2<<rank-1))-1]]
}

// Mark sets the mask bits of the allowed columns whose value is at most limit.
func (s *Scanner[W]) Mark(price []W, limit W) {
	words := (s.Line.Len() + 63) / 64
	s.Masks, limit = slab.Resize(s.Masks, words), min(limit, number.JustUnder(number.Inf[W]()))
	if number.IsFloat[W]() {
		s.Masks[words-1] = 0
		halves := unsafe.Slice((*uint32)(unsafe.Pointer(&s.Masks[0])), 2*words)
		s.Table.Below(s.Line, float64(s.Sign), number.Floats(price), float64(limit), halves, s.Ahead)
		return
	}
	clear(s.Masks)
	for col := range s.Line.Len() {
		if s.value(col, price) <= limit {
			s.Masks[col/64] |= 1 << (col % 64)
		}
	}
}

// Below lists the allowed columns whose value is at most limit, until the next call.
func (s *Scanner[W]) Below(price []W, limit W) kernel.List[W] {
	s.Mark(price, limit)
	cols := s.found.Cols[:0]
	for k, word := range s.Masks {
		for ; word != 0; word &= word - 1 {
			cols = append(cols, int32(64*k+bits.TrailingZeros64(word)))
		}
	}
	s.found.Cols, s.found.Costs = cols, slices.Grow(s.found.Costs[:0], len(cols))[:len(cols)]
	Widen(s.found.Costs, s.Line, cols, s.Sign)
	return s.found
}

// Lower brings each least[col] down to cost − dual.
func (s *Scanner[W]) Lower(dual W, least []W) {
	if number.IsFloat[W]() {
		s.Table.Lower(s.Line, float64(s.Sign), float64(dual), number.Floats(least))
		return
	}
	for col := range s.Line.Len() {
		if cost := s.Cost(col); cost != number.Inf[W]() {
			least[col] = min(least[col], cost-dual)
		}
	}
}

// Count is the length of the list that Below would return.
func (s *Scanner[W]) Count(price []W, limit W) (n int) {
	s.Mark(price, limit)
	for _, word := range s.Masks {
		n += bits.OnesCount64(word)
	}
	return n
}

// BestTwo returns the column of least value, that value and the next, or -1 if no pair is allowed.
// lanes is what Minima gave, at prices that may since have fallen.
func (s *Scanner[W]) BestTwo(lanes *[kernel.Lanes]W, price []W) (col int, best, second W) {
	for {
		lane, least, next := 0, lanes[0], number.Inf[W]()
		for k := 1; k < kernel.Lanes; k++ {
			if value := lanes[k]; value < next {
				if next = value; value < least {
					lane, least, next = k, value, least
				}
			}
		}
		if col, best, second = s.bestInLane(lane, price); best <= next {
			return col, best, min(second, next)
		}
		lanes[lane] = best
	}
}

func (s *Scanner[W]) bestInLane(lane int, price []W) (col int, best, second W) {
	sign, floats := float64(s.Sign), number.Floats(price)
	var least, next float64
	switch {
	case number.IsFloat[W]() && s.Line.Type() == matrix.Float64:
		col, least, next = bestInLane(matrix.SliceOf[float64](s.Line), lane, sign, floats)
	case number.IsFloat[W]() && s.Line.Type() == matrix.Float32:
		col, least, next = bestInLane(matrix.SliceOf[float32](s.Line), lane, sign, floats)
	case number.IsFloat[W]() && s.Line.Type() == matrix.Int32:
		col, least, next = bestInLane(matrix.SliceOf[int32](s.Line), lane, sign, floats)
	default:
		col, best, second = -1, number.Inf[W](), number.Inf[W]()
		for k := lane; k < s.Line.Len(); k += kernel.Lanes {
			if value := s.value(k, price); value < second {
				if second = value; value < best {
					col, best, second = k, value, best
				}
			}
		}
		return col, best, second
	}
	return col, W(least), W(next)
}

func bestInLane[E matrix.Element](line []E, lane int, sign float64, price []float64) (col int, best, second float64) {
	col, best, second, price = -1, math.Inf(1), math.Inf(1), price[:len(line)]
	for k := lane; k < len(line); k += kernel.Lanes {
		if value := sign*float64(line[k]) - price[k]; value < second {
			if second = value; value < best {
				col, best, second = k, value, best
			}
		}
	}
	return col, best, second
}
