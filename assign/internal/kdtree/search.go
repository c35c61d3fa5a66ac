package kdtree

// This file searches a tree, depth first, for the points of least value to a query point. It takes the most promising
// child first, and passes over each node whose lower bound shows that it holds nothing better than what has been found.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// These weigh the steps of a search by about how long they take.
const (
	// visitsPerFamily is the weight of bounding a family of siblings.
	visitsPerFamily = 2
	// A leaf weighs 1, and 1 more for every dimensionsPerVisit.
	dimensionsPerVisit = 4
)

// Search holds one worker's state for searching a tree. A list that it returns lasts until its next call.
type Search struct {
	// Visits counts the nodes that have been looked at, each weighted by about how long it takes.
	Visits int

	tree  *Tree
	query []float64
	price []float64
	// wanted is the number of points to find.
	wanted int
	// limit is the value that a point must be under to be listed. It falls each time that the list is cut to wanted.
	limit float64
	// random chooses between nodes that tie. Otherwise rows that tie everywhere would all list the same few points.
	random uint64

	// found holds the points listed so far, with their costs, and values holds their values.
	found  kernel.List[float64]
	values []float64
	// reordered is a copy of the values, for number.Select.
	reordered []float64
	// The kernels write into these. As local variables they would be allocated at each call.
	leafCosts    [leafPoints]float64
	kernelBounds [fanOut]float64
	// These serve sift.go. They have an entry, or a bit, for each point of a run.
	distances, prices []float64
	masks             []uint32
	lanes             [kernel.Lanes]float64

	// The padding keeps two workers' searches off one cache line.
	_ [64]byte
}

// Best lists the count points of least value to the query, among those whose value is under limit. No point that it
// leaves out has a value under the list's Bound. The seed decides between ties.
func (s *Search) Best(t *Tree, query, price []float64, count int, limit float64, seed int) kernel.List[float64] {
	s.tree = t
	s.query = query
	s.price = price
	s.wanted = count
	s.limit = limit
	s.random = uint64(seed+1) * number.GoldenMultiplier
	s.found.Cols = s.found.Cols[:0]
	s.found.Costs = s.found.Costs[:0]
	s.values = s.values[:0]

	if t.isFlat {
		s.readAll()
	} else {
		s.visitFamily(len(t.levels)-1, 0)
	}
	if len(s.values) > count {
		s.keepBest()
	}
	s.found.Bound = s.limit
	return s.found
}

// Below lists all the points whose value to the query is at most limit.
func (s *Search) Below(t *Tree, query, price []float64, limit float64) kernel.List[float64] {
	const all = math.MaxInt / 2 // readLeaf doubles the count.
	return s.Best(t, query, price, all, math.Nextafter(limit, math.Inf(1)), 0)
}

// visitFamily searches the siblings that begin at node first of a level, in the order of their lower bounds.
func (s *Search) visitFamily(level, first int) {
	t := s.tree
	family := t.node(level, first)
	var bounds [fanOut]float64
	if t.kernelCanBound {
		t.machine.Kernel.Bounds(t.boundMetric, s.query, family, &s.kernelBounds)
		for k, bound := range &s.kernelBounds {
			bounds[k] = bound*t.scale - t.margin
		}
	} else {
		for k := range bounds {
			bounds[k] = t.lowerBound(s.query, family[k:])
		}
	}
	s.Visits += visitsPerFamily

	// pending has a bit for each sibling that is still to be searched. A branch here would often be mispredicted.
	var pending uint
	for k, bound := range bounds {
		pending |= uint(number.Bit(bound < s.limit)) << k
	}

	// This is a step of a linear congruential generator, whose top bits choose the sibling that wins a tie.
	s.random = s.random*number.MixMultiplier + 1
	favoured := int(s.random >> (64 - fanOutBits))

	maySift := level == 0 && !t.Unweighted
	if maySift && s.limit < math.Inf(1) && bits.OnesCount(pending) > siftedLeaves {
		s.sift(first*leafPoints, pending)
		return
	}
	for pending != 0 {
		// Find the pending sibling of least bound, going round from the favoured one.
		best := 0
		least := math.Inf(1)
		for rest := bits.RotateLeft8(uint8(pending), -favoured); rest != 0; rest &= rest - 1 {
			k := (bits.TrailingZeros8(rest) + favoured) % fanOut
			if bounds[k] < least {
				best = k
				least = bounds[k]
			}
		}
		if least >= s.limit {
			return // The limit has fallen under all the bounds that remain.
		}

		pending &^= 1 << best
		if level > 0 {
			s.visitFamily(level-1, (first+best)*fanOut)
		} else {
			s.readLeaf((first + best) * leafPoints)
		}

		if maySift && s.limit < math.Inf(1) {
			for k, bound := range bounds {
				pending &^= uint(number.Bit(bound >= s.limit)) << k
			}
			if bits.OnesCount(pending) >= siftedLeaves {
				s.sift(first*leafPoints, pending)
				return
			}
			maySift = false
		}
	}
}

// readLeaf lists the points whose value is under the limit, in the leaf that begins at position from of Order.
func (s *Search) readLeaf(from int) {
	t := s.tree
	t.machine.Kernel.Distances(t.Metric, s.query, &t.panels, from, leafPoints, s.leafCosts[:], 0)
	s.Visits += 1 + len(s.query)/dimensionsPerVisit
	if !t.kernelCanBound {
		s.turnDistancesIntoCosts()
	}

	// Every point is written to the lists, and one that is not kept is overwritten by the next. That needs no branch.
	price := s.price
	limit := s.limit
	kept := len(s.values)
	cols := extendByLeaf(s.found.Cols)
	costs := extendByLeaf(s.found.Costs)
	values := extendByLeaf(s.values)
	for k, point := range t.Order[from:min(from+leafPoints, len(t.Order))] {
		cost := s.leafCosts[k%leafPoints] // The remainder is k itself, but it saves a bounds check.
		value := cost - price[point]
		cols[kept] = point
		costs[kept] = cost
		values[kept] = value
		kept += number.Bit(value < limit)
	}
	s.found.Cols = cols[:kept]
	s.found.Costs = costs[:kept]
	s.values = values[:kept]

	// A cut takes time, so it waits until the list is twice too long. But until there is a limit no node can be passed
	// over, so the first cut comes as soon as it can.
	canSetFirstLimit := kept > s.wanted && limit == math.Inf(1)
	if kept > 2*s.wanted || canSetFirstLimit {
		s.keepBest()
	}
}

// turnDistancesIntoCosts applies the tree's Costs to the distances in leafCosts.
func (s *Search) turnDistancesIntoCosts() {
	t := s.tree
	for k := range s.leafCosts {
		s.leafCosts[k] *= t.Sign
		if s.leafCosts[k] > t.Threshold {
			s.leafCosts[k] = math.Inf(1)
		} else if t.Unweighted {
			s.leafCosts[k] = 0
		}
	}
}

// extendByLeaf lengthens a list by an element of any value for each point of a leaf.
func extendByLeaf[T any](list []T) []T { return slices.Grow(list, leafPoints)[:len(list)+leafPoints] }

// keepBest cuts the list down to the wanted number of points, and lowers the limit to the least value that it cuts.
// It counts by arithmetic, because a branch on the values would often be mispredicted.
func (s *Search) keepBest() {
	s.reordered = append(s.reordered[:0], s.values...)
	s.limit = number.Select(s.reordered, s.wanted)

	roomForTies := s.wanted
	for _, value := range s.values {
		roomForTies -= number.Bit(value < s.limit)
	}

	cols := s.found.Cols
	costs := s.found.Costs
	kept := 0
	for k, value := range s.values {
		cols[kept] = cols[k]
		costs[kept] = costs[k]
		s.values[kept] = value
		kept += number.Bit(value < s.limit)
		if value == s.limit && roomForTies > 0 {
			kept++
			roomForTies--
		}
	}
	s.found.Cols = cols[:kept]
	s.found.Costs = costs[:kept]
	s.values = s.values[:kept]
}
