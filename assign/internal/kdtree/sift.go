package kdtree

// This file is how a search gives way to reading whole rows where the bounds prune little, as among ties, or in many
// dimensions. The vector kernels then read a run of points about as fast as they read a matrix.

import (
	"math"
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

// Reading a whole family takes about as long as reading siftedLeaves of its leaves one by one.
const siftedLeaves = 3

// Bounds repay their cost from leafPoints × pruningGrowth^dimensions points on.
const pruningGrowth = 4

// Prunes reports whether a tree of that many points is faster than reading them all.
func Prunes(points, dimensions int) bool {
	return float64(points) >= leafPoints*math.Pow(pruningGrowth, float64(dimensions))
}

// sift is readLeaf for several leaves of the family that begins at position from. leaves has a bit for each.
func (s *Search) sift(from int, leaves uint) {
	distances, prices := s.measure(from, min(familyPoints, len(s.tree.Order)-from))
	s.mark(distances, prices)
	const leavesPerMask = kernel.Lanes / leafPoints
	for ; leaves != 0; leaves &= leaves - 1 {
		leaf := bits.TrailingZeros(leaves)
		mask := s.masks[leaf/leavesPerMask] >> (leaf % leavesPerMask * leafPoints)
		s.listMarked(from, leaf*leafPoints, mask&(1<<leafPoints-1))
	}
	if len(s.values) > 2*s.wanted {
		s.keepBest()
	}
}

// readAll is the search of a flat tree.
func (s *Search) readAll() {
	t := s.tree
	distances, prices := s.measure(0, len(t.Order))
	if s.wanted <= kernel.Lanes {
		// The kernel deals the points into lanes, and as many points reach the least value of a lane as lanes do.
		t.machine.Kernel.Minima(distances, t.Sign, prices, &s.lanes)
		enough := number.Select(s.lanes[:], min(s.wanted, kernel.Lanes-1))
		s.limit = min(s.limit, math.Nextafter(enough, math.Inf(1)))
	}
	s.mark(distances, prices)
	for k, mask := range s.masks {
		s.listMarked(0, k*kernel.Lanes, mask)
	}
}

// measure returns the distances that the bounds go by, and the prices, of a run of points.
func (s *Search) measure(from, count int) (distances matrix.Values, prices []float64) {
	t := s.tree
	padded := nodesFor(count, 0) * leafPoints
	s.distances = slab.Resize(s.distances, padded)
	t.machine.Kernel.Distances(t.boundMetric, s.query, &t.panels, from, padded, s.distances, 0)
	s.Visits += (1 + count/(siftedLeaves*leafPoints)) * (1 + len(s.query)/dimensionsPerVisit)

	distances = matrix.ValuesOf(s.distances[:count])
	if t.InOrder {
		return distances, s.price[from:]
	}
	s.prices = slab.Resize(s.prices, count)
	for k, point := range t.Order[from:][:count] {
		s.prices[k] = s.price[point]
	}
	return distances, s.prices
}

// mark sets the bits of the points whose value may be under the limit.
func (s *Search) mark(distances matrix.Values, prices []float64) {
	t := s.tree
	s.masks = slab.Resize(s.masks, (distances.Len()+kernel.Lanes-1)/kernel.Lanes)
	t.machine.Kernel.Below(distances, t.Sign*t.scale, prices, number.JustUnder(s.limit+t.margin), s.masks, distances)
}

// listMarked lists those of the marked points that are allowed, and under the limit. The run begins at position from of
// Order, and the mask at its point first.
func (s *Search) listMarked(from, first int, mask uint32) {
	t := s.tree
	for ; mask != 0; mask &= mask - 1 {
		k := first + bits.TrailingZeros32(mask)
		cost := t.Sign * s.distances[k]
		if t.boundMetric != t.Metric {
			cost = t.Metric.Distance(s.query, t.point(from+k))
		}
		point := t.Order[from+k]
		if value := cost - s.price[point]; value < s.limit && cost <= t.Threshold {
			s.found.Cols = append(s.found.Cols, point)
			s.found.Costs = append(s.found.Costs, cost)
			s.values = append(s.values, value)
		}
	}
}
