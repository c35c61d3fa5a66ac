package kdtree

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// Search is one worker's way into a tree. Its lists last until its next call.
type Search struct {
	// Visits counts the nodes that have been looked at, each weighted by about how long it takes.
	Visits int

	tree     *Tree
	x, price []float64
	// Points are listed if their value is under limit, which falls whenever twice wanted are.
	limit  float64
	wanted int
	// coin chooses between nodes that tie, or rows that tie everywhere would all list the same few.
	coin   uint64
	found  kernel.List[float64]
	values []float64
	ranked []float64
	leaf   [leafPoints]float64
	bounds [fan]float64
	_      [64]byte // keeps two workers off one cache line
}

// Best lists at most count of the points whose value is under limit: the best ones. No other is under its Bound.
func (s *Search) Best(t *Tree, x, price []float64, count int, limit float64, seed int) kernel.List[float64] {
	s.tree, s.x, s.price, s.limit, s.wanted, s.coin = t, x, price, limit, count, uint64(seed+1)*0x9E3779B97F4A7C15
	s.found.Cols, s.found.Costs, s.values = s.found.Cols[:0], s.found.Costs[:0], s.values[:0]
	s.visit(len(t.levels)-1, 0)
	if len(s.values) > count {
		s.keepBest()
	}
	s.found.Bound = s.limit
	return s.found
}

// Below lists all the points whose value is at most limit.
func (s *Search) Below(t *Tree, x, price []float64, limit float64) kernel.List[float64] {
	return s.Best(t, x, price, math.MaxInt/2, math.Nextafter(limit, math.Inf(1)), 0)
}

// visit looks at the nodes of a level from first on, which are siblings, the most promising first.
func (s *Search) visit(level, first int) {
	t := s.tree
	var bounds [fan]float64
	if family := t.node(level, first); t.plain {
		t.machine.Kernel.Bounds(t.Metric, s.x, family, &s.bounds)
		bounds = s.bounds
	} else {
		for k := range bounds {
			bounds[k] = t.bound(s.x, family[k:])
		}
	}
	var open uint
	for k, bound := range bounds {
		open |= uint(number.Bit(bound < s.limit)) << k
	}
	s.Visits, s.coin = s.Visits+2, s.coin*0xD6E8FEB86659FD93+1
	for turn := int(s.coin >> 61); open != 0; {
		best, least := 0, math.Inf(1)
		for left := bits.RotateLeft8(uint8(open), -turn); left != 0; left &= left - 1 {
			if k := (bits.TrailingZeros8(left) + turn) % fan; bounds[k] < least {
				best, least = k, bounds[k]
			}
		}
		if open &^= 1 << best; least >= s.limit {
			return
		} else if level > 0 {
			s.visit(level-1, (first+best)*fan)
		} else {
			s.readLeaf((first + best) * leafPoints)
		}
	}
}

func (s *Search) readLeaf(from int) {
	t := s.tree
	t.machine.Kernel.Distances(t.Metric, s.x, &t.laid, from, leafPoints, s.leaf[:], 0)
	s.Visits += 1 + len(s.x)/4
	for k := 0; k < leafPoints && !t.plain; k++ {
		if s.leaf[k] *= t.Sign; s.leaf[k] > t.Threshold {
			s.leaf[k] = math.Inf(1)
		} else if t.Unweighted {
			s.leaf[k] = 0
		}
	}
	// Every point is written, and those that are not wanted are written over, which needs no branch.
	kept, price, limit := len(s.values), s.price, s.limit
	cols, costs, values := withRoom(s.found.Cols), withRoom(s.found.Costs), withRoom(s.values)
	for k, point := range t.Order[from:min(from+leafPoints, len(t.Order))] {
		cost := s.leaf[k%leafPoints]
		value := cost - price[point]
		cols[kept], costs[kept], values[kept] = point, cost, value
		kept += number.Bit(value < limit)
	}
	s.found.Cols, s.found.Costs, s.values = cols[:kept], costs[:kept], values[:kept]
	if len(s.values) > 2*s.wanted || len(s.values) > s.wanted && s.limit == math.Inf(1) {
		s.keepBest()
	}
}

func withRoom[T any](list []T) []T { return slices.Grow(list, leafPoints)[:len(list)+leafPoints] }

func (s *Search) keepBest() {
	s.ranked = append(s.ranked[:0], s.values...)
	s.limit = number.Select(s.ranked, s.wanted)
	ties := s.wanted
	for _, value := range s.values {
		ties -= number.Bit(value < s.limit)
	}
	kept, cols, costs := 0, s.found.Cols, s.found.Costs
	for k, value := range s.values {
		cols[kept], costs[kept], s.values[kept] = cols[k], costs[k], value
		if kept += number.Bit(value < s.limit); value == s.limit && ties > 0 {
			kept, ties = kept+1, ties-1
		}
	}
	s.found.Cols, s.found.Costs, s.values = cols[:kept], costs[:kept], s.values[:kept]
}
