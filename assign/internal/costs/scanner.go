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

// MaskBits is the number of columns that one word of Scanner.Masks stands for.
const MaskBits = 64

// Scanner runs the vector kernels on one line of a dense matrix at a time. The kernels compute only in float64, so for
// int64 it does the same work in plain loops.
//
// Most of its methods are about values. The value of a column is Sign × its cost in the line, less its price. The
// kernels deal the columns into 32 lanes: column j is in lane j mod kernel.Lanes.
type Scanner[W number.Number] struct {
	// Table holds the kernels.
	Table *kernel.Table
	// Sign multiplies every cost, as in Problem.
	Sign W
	// Line is the costs to scan.
	Line matrix.Values
	// Ahead is the costs that will be scanned next, if that is known. Mark fetches them into the cache.
	Ahead matrix.Values

	// Lanes holds the least value in each lane, after Minima or Survey.
	Lanes [kernel.Lanes]W
	// Masks has a bit for each column, after Mark.
	Masks []uint64

	ranks    [kernel.Lanes]int64 // for each lane, how many lanes are smaller
	found    kernel.List[W]      // the result of Below
	gathered []int64             // memory for a row that is not contiguous
}

// Use readies the scanner for a problem's costs.
func (s *Scanner[W]) Use(table *kernel.Table, sign W) {
	s.Table = table
	s.Sign = sign
}

// Forget lets go of the caller's matrix, which may be unmapped next.
func (s *Scanner[W]) Forget() {
	s.Line = matrix.Values{}
	s.Ahead = matrix.Values{}
}

// Read makes a row of a dense view the line to scan.
func (s *Scanner[W]) Read(view *View, row int) {
	s.Line = view.Row(row, &s.gathered)
	s.Ahead = s.Line
}

// ReadBefore is Read for a caller who knows which row it will read next.
func (s *Scanner[W]) ReadBefore(view *View, row, next int) {
	s.Read(view, row)
	if !view.Strided() {
		s.Ahead = view.StoredLine(next)
	}
}

// floatLanes returns Lanes as the kernels take them. W must be float64.
func (s *Scanner[W]) floatLanes() *[kernel.Lanes]float64 {
	return (*[kernel.Lanes]float64)(number.Floats(s.Lanes[:]))
}

// Survey is Minima at zero prices, and also returns the range of the line's costs. W must be float64.
func (s *Scanner[W]) Survey() kernel.Range {
	return s.Table.Survey(s.Line, float64(s.Sign), s.floatLanes())
}

// Cost returns Sign × one of the line's costs, or Inf if the pair is forbidden.
func (s *Scanner[W]) Cost(col int) W { return Cost(s.Line, col, s.Sign) }

// value returns cost − price. It treats the infinities apart, because in int64 they would overflow.
func (s *Scanner[W]) value(col int, price []W) W {
	inf := number.Inf[W]()
	cost := s.Cost(col)
	switch {
	case cost == inf || price[col] == -inf:
		return inf
	case price[col] == inf:
		return -inf
	}
	return cost - price[col]
}

// Minima sets Lanes to the least value in each lane.
func (s *Scanner[W]) Minima(price []W) {
	if number.IsFloat[W]() {
		s.Table.Minima(s.Line, float64(s.Sign), number.Floats(price), s.floatLanes())
		return
	}
	slab.Fill(s.Lanes[:], kernel.Lanes, number.Inf[W]())
	for col := range s.Line.Len() {
		lane := col % kernel.Lanes
		s.Lanes[lane] = min(s.Lanes[lane], s.value(col, price))
	}
}

// Least returns the line's least value. It sets Lanes too.
func (s *Scanner[W]) Least(price []W) W {
	s.Minima(price)
	least := s.Lanes[0]
	for _, value := range s.Lanes {
		// This is not min, whose care for NaN makes each step wait for the last.
		if value < least {
			least = value
		}
	}
	return least
}

// RankedLane returns the value that would be at position rank if Lanes were sorted.
func (s *Scanner[W]) RankedLane(rank int64) W {
	if number.IsFloat[W]() {
		s.Table.Ranks(s.floatLanes(), &s.ranks)
	} else {
		kernel.Ranks(&s.Lanes, &s.ranks)
	}

	// Lanes that tie share the lowest of their ranks, so the answer has the highest rank in use up to the given one.
	var laneOfRank [kernel.Lanes]uint8
	var ranksInUse uint64
	for lane, laneRank := range s.ranks {
		laneRank %= kernel.Lanes // This changes no rank, but it saves a bounds check.
		laneOfRank[laneRank] = uint8(lane)
		ranksInUse |= 1 << laneRank
	}
	upToRank := uint64(2)<<rank - 1
	highest := bits.Len64(ranksInUse&upToRank) - 1
	return s.Lanes[laneOfRank[highest]]
}

// Mark sets the bits in Masks of the allowed columns whose value is at most limit, and clears the others.
func (s *Scanner[W]) Mark(price []W, limit W) {
	words := (s.Line.Len() + MaskBits - 1) / MaskBits
	s.Masks = slab.Resize(s.Masks, words)
	limit = min(limit, number.JustUnder(number.Inf[W]())) // A forbidden pair must not pass even an infinite limit.

	if number.IsFloat[W]() {
		// The kernel writes masks of 32 bits, so it may not reach the upper half of the last word.
		s.Masks[words-1] = 0
		halves := unsafe.Slice((*uint32)(unsafe.Pointer(&s.Masks[0])), 2*words)
		s.Table.Below(s.Line, float64(s.Sign), number.Floats(price), float64(limit), halves, s.Ahead)
		return
	}
	clear(s.Masks)
	for col := range s.Line.Len() {
		if s.value(col, price) <= limit {
			s.Masks[col/MaskBits] |= 1 << (col % MaskBits)
		}
	}
}

// Below lists the allowed columns whose value is at most limit, with their costs. The list lasts until the next call.
func (s *Scanner[W]) Below(price []W, limit W) kernel.List[W] {
	s.Mark(price, limit)
	cols := s.found.Cols[:0]
	for k, word := range s.Masks {
		for word != 0 {
			cols = append(cols, int32(MaskBits*k+bits.TrailingZeros64(word)))
			word &= word - 1 // This clears the lowest set bit.
		}
	}

	s.found.Cols = cols
	s.found.Costs = slices.Grow(s.found.Costs[:0], len(cols))[:len(cols)]
	Widen(s.found.Costs, s.Line, cols, s.Sign)
	return s.found
}

// Count returns the length of the list that Below would return.
func (s *Scanner[W]) Count(price []W, limit W) (n int) {
	s.Mark(price, limit)
	for _, word := range s.Masks {
		n += bits.OnesCount64(word)
	}
	return n
}

// Lower lowers each least[col] to cost − dual, if that is less. It is one row's part of a column reduction.
func (s *Scanner[W]) Lower(dual W, least []W) {
	if number.IsFloat[W]() {
		s.Table.Lower(s.Line, float64(s.Sign), float64(dual), number.Floats(least))
		return
	}
	for col := range s.Line.Len() {
		cost := s.Cost(col)
		if cost != number.Inf[W]() {
			least[col] = min(least[col], cost-dual)
		}
	}
}

// BestTwo returns the column of least value, that value, and a lower bound on the values of the other columns. The
// column is -1 if no pair is allowed.
//
// lanes is what Minima gave for this line, at prices that may since have fallen. Values can then only have risen, so
// each lane is still a lower bound, and only the least lanes are read again. If no price has fallen, second is exactly
// the second least value.
func (s *Scanner[W]) BestTwo(lanes *[kernel.Lanes]W, price []W) (col int, best, second W) {
	for {
		leastLane := 0
		least := lanes[0]
		leastElsewhere := number.Inf[W]()
		for lane := 1; lane < kernel.Lanes; lane++ {
			value := lanes[lane]
			if value < leastElsewhere {
				leastElsewhere = value
				if value < least {
					leastElsewhere = least
					least = value
					leastLane = lane
				}
			}
		}

		col, best, second = s.bestTwoInLane(leastLane, price)
		if best <= leastElsewhere {
			return col, best, min(second, leastElsewhere)
		}
		lanes[leastLane] = best
	}
}

// bestTwoInLane returns the column of least value in one lane, or -1, and the lane's two least values.
func (s *Scanner[W]) bestTwoInLane(lane int, price []W) (col int, best, second W) {
	if !number.IsFloat[W]() || s.Line.Type() == matrix.Int64 {
		return s.bestTwoOfAnyType(lane, price)
	}

	sign := float64(s.Sign)
	floatPrice := number.Floats(price)
	var least, next float64
	switch s.Line.Type() {
	case matrix.Float64:
		col, least, next = bestTwoOfType(matrix.SliceOf[float64](s.Line), lane, sign, floatPrice)
	case matrix.Float32:
		col, least, next = bestTwoOfType(matrix.SliceOf[float32](s.Line), lane, sign, floatPrice)
	default:
		col, least, next = bestTwoOfType(matrix.SliceOf[int32](s.Line), lane, sign, floatPrice)
	}
	return col, W(least), W(next)
}

// bestTwoOfAnyType is the general form of bestTwoInLane, which looks at the line's type for every cost.
func (s *Scanner[W]) bestTwoOfAnyType(lane int, price []W) (col int, best, second W) {
	col = -1
	best = number.Inf[W]()
	second = best
	for k := lane; k < s.Line.Len(); k += kernel.Lanes {
		value := s.value(k, price)
		if value < best {
			second = best
			best = value
			col = k
		} else if value < second {
			second = value
		}
	}
	return col, best, second
}

// bestTwoOfType is the fast form of bestTwoInLane, for a solve in float64. Most values fail its first comparison.
func bestTwoOfType[E matrix.Element](
	line []E, lane int, sign float64, price []float64,
) (col int, best, second float64) {
	col = -1
	best = math.Inf(1)
	second = best
	price = price[:len(line)] // This saves a bounds check in the loop.
	for k := lane; k < len(line); k += kernel.Lanes {
		value := sign*float64(line[k]) - price[k]
		if value < second {
			second = value
			if value < best {
				second = best
				best = value
				col = k
			}
		}
	}
	return col, best, second
}
