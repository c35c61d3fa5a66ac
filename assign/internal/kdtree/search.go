package kdtree

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// Search is one worker's way into a tree. Its lists last until its next call.
type Search struct {
	// Visits counts the nodes that have been looked at.
	Visits int

	tree     *Tree
	x, price []float64
	// Points are listed if their value is under limit, which falls whenever twice wanted are.
	limit  float64
	wanted int
	// coin chooses between two nodes that tie, or rows that tie everywhere would all list the same few.
	coin   uint64
	found  kernel.List[float64]
	values []float64
	ranked []float64
	leaf   [leafPoints]float64
	_      [64]byte // keeps two workers off one cache line
}

// Best lists at most count of the points whose value is under limit: the best ones. No other is under its Bound.
func (s *Search) Best(t *Tree, x, price []float64, count int, limit float64, seed int) kernel.List[float64] {
	s.tree, s.x, s.price, s.limit, s.wanted, s.coin = t, x, price, limit, count, uint64(seed+1)*0x9E3779B97F4A7C15
	s.found.Cols, s.found.Costs, s.values = s.found.Cols[:0], s.found.Costs[:0], s.values[:0]
	if t.bound(x, t.node(1), limit) < limit {
		s.visit(t.root())
	}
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

func (s *Search) visit(at span) {
	t := s.tree
	for !at.isLeaf() {
		near, far := at.halves()
		nearer, further := t.bound(s.x, t.node(near.id), s.limit), t.bound(s.x, t.node(far.id), s.limit)
		s.Visits += 2
		if s.coin = s.coin*0xD6E8FEB86659FD93 + 1; further < nearer || further == nearer && s.coin>>63 == 1 {
			near, far, nearer, further = far, near, further, nearer
		}
		if nearer >= s.limit {
			return
		}
		if s.visit(near); further >= s.limit {
			return
		}
		at = far
	}
	s.readLeaf(at)
}

func (s *Search) readLeaf(at span) {
	t := s.tree
	t.machine.Kernel.Distances(t.Metric, s.x, &t.laid, at.from, leafPoints, s.leaf[:], 0)
	s.Visits += 1 + len(s.x)/4
	for k, point := range t.Order[at.from:at.to] {
		cost := t.Sign * s.leaf[k%leafPoints]
		if cost > t.Ceiling {
			continue
		} else if t.Unweighted {
			cost = 0
		}
		if value := cost - s.price[point]; value < s.limit {
			s.found.Cols, s.found.Costs, s.values = append(s.found.Cols, point), append(s.found.Costs, cost), append(s.values, value)
		}
	}
	if len(s.values) > 2*s.wanted || len(s.values) > s.wanted && s.limit == math.Inf(1) {
		s.keepBest()
	}
}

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
