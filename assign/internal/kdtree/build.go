package kdtree

// This file builds a tree. It puts the points in order by splitting them in two again and again, each time across the
// axis on which they spread furthest, and then it finds the box of each node.

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
)

const (
	// cellsPerPoint is about how many cells of a dense matrix are read in the time that it takes to sort one point.
	cellsPerPoint = 64
	// runsPerWorker is how many runs each worker is given to sort. More share the work more evenly, but the splits
	// that make them are done by one worker.
	runsPerWorker = 4
)

// run is the points at the positions [from, to) of Order.
type run struct{ from, to int }

// Build makes the tree of count points, of which there must be at least one. Reprice must be called before a search.
func (t *Tree) Build(count int, point func(k int) []float64, m *machine.Machine) {
	// A threshold, or a need for any allowed point, ends a search early in any number of dimensions.
	t.isFlat = !Prunes(count, len(point(0))) && math.IsInf(t.Threshold, 1) && !t.Unweighted
	t.InOrder = t.InOrder || t.isFlat
	t.Sort(count, point, m)
	t.panels.Lay(count, t.dimensions, t.point)
	t.chooseBounds()
	t.levels = t.levels[:0]
	if t.isFlat {
		return
	}

	// The top level is one family of siblings. No root is stored above it.
	t.addLevel()
	for pointsPerNode(len(t.levels)) < count {
		t.addLevel()
	}

	m.Run((*boxJob)(t), t.workers)
}

// longestChord is the size of a cloud on the unit sphere up to which its chords are near enough to its arcs to bound
// them.
const longestChord = 0.5

// chooseBounds decides how the nodes' bounds are computed.
func (t *Tree) chooseBounds() {
	costsAreDistances := t.Sign == 1 && math.IsInf(t.Threshold, 1) && !t.Unweighted
	t.boundMetric = t.Metric
	t.scale = 1
	if t.Metric == metric.Haversine && costsAreDistances {
		low, high := t.extent(0, len(t.Order), t.longestAxis(0, len(t.Order)))
		if high-low <= longestChord {
			t.boundMetric = metric.Euclidean
			t.scale = metric.EarthRadius
		}
	}
	if t.Metric == metric.Cosine && costsAreDistances {
		t.boundMetric = metric.SqEuclidean
		t.scale = t.Metric.Finish(1)
	}
	hasPlanes := t.dimensions <= maxPlaneDimensions && !t.isFlat
	t.kernelCanBound = kernel.CanBound(t.boundMetric) && costsAreDistances && hasPlanes
	if !t.kernelCanBound {
		t.boundMetric = t.Metric
		t.scale = 1
	}
}

// addLevel adds a level of blank nodes above the others, in the memory that an earlier tree had for it.
func (t *Tree) addLevel() {
	level := len(t.levels)
	nodes := nodesFor(len(t.Order), level)
	families := nodesFor(len(t.Order), level+1)
	t.levels = slices.Grow(t.levels, 1)[:level+1]
	t.levels[level] = slab.Fill(t.levels[level], families*t.familySize(), 0)

	// The last family may lack some siblings, which are put out of play.
	for k := nodes; k < families*fanOut; k++ {
		t.node(level, k)[topPriceAt] = math.Inf(-1)
	}
}

// Sort is the first step of Build. It sets Order, in which points that are near each other tend to stand together.
// There must be at least one point.
func (t *Tree) Sort(count int, point func(k int) []float64, m *machine.Machine) {
	t.machine = m
	t.workers = m.Workers(cellsPerPoint * count)
	t.dimensions = len(point(0))
	t.Order = slab.Sequence(t.Order, count)
	t.coordinates = slab.Resize(t.coordinates, count*t.dimensions)
	for k := range count {
		copy(t.point(k), point(k))
	}

	if t.InOrder {
		return
	}
	t.unsorted = append(t.unsorted[:0], run{from: 0, to: count})
	if t.workers > 1 {
		t.splitForWorkers()
	}
	m.Run((*sortJob)(t), t.workers)
}

// SortFinely is Sort, which goes on to split the leaves until no run has more than size points.
func (t *Tree) SortFinely(count int, point func(k int) []float64, size int, m *machine.Machine) {
	t.Sort(count, point, m)
	for length := leafPoints; length > size; length /= 2 {
		for from := 0; from+length/2 < count; from += length {
			to := min(from+length, count)
			t.partition(from, to, from+length/2, t.longestAxis(from, to))
		}
	}
}

// splitForWorkers makes the first splits, breadth first, until there are enough runs to share.
func (t *Tree) splitForWorkers() {
	for len(t.unsorted) < runsPerWorker*t.workers {
		oldest := t.unsorted[0]
		if oldest.to-oldest.from <= leafPoints {
			return
		}
		middle := t.split(oldest.from, oldest.to)
		t.unsorted = append(t.unsorted[1:], run{from: oldest.from, to: middle}, run{from: middle, to: oldest.to})
	}
}

// sortJob sorts the unsorted runs.
type sortJob Tree

// Do sorts one worker's share of the runs.
func (j *sortJob) Do(worker int) {
	t := (*Tree)(j)
	for k := worker; k < len(t.unsorted); k += t.workers {
		t.sortRun(t.unsorted[k].from, t.unsorted[k].to)
	}
}

// sortRun splits a run until each part of it is one leaf.
func (t *Tree) sortRun(from, to int) {
	if to-from > leafPoints {
		middle := t.split(from, to)
		t.sortRun(from, middle)
		t.sortRun(middle, to)
	}
}

// split divides a run across its longest axis, and returns where the second part begins. That is near the median, and
// on the border between two nodes of the highest level at which the run has several.
func (t *Tree) split(from, to int) (middle int) {
	level := 0
	for pointsPerNode(level+1) < to-from {
		t.machine.Team.Check() // Only a long run gets here, so short ones do not pay for the check.
		level++
	}
	middle = from + nodesFor(to-from, level)/2*pointsPerNode(level)
	t.partition(from, to, middle, t.longestAxis(from, to))
	return middle
}

// longestAxis returns the axis on which a run's points spread furthest.
func (t *Tree) longestAxis(from, to int) int {
	longest := 0
	longestWidth := -1.0
	for axis := range t.dimensions {
		low, high := t.extent(from, to, axis)
		if high-low > longestWidth {
			longest = axis
			longestWidth = high - low
		}
	}
	return longest
}

// extent returns the least and the greatest coordinate of a run's points on one axis.
func (t *Tree) extent(from, to, axis int) (low, high float64) {
	low = math.Inf(1)
	high = math.Inf(-1)
	for at := from*t.dimensions + axis; at < to*t.dimensions; at += t.dimensions {
		low = min(low, t.coordinates[at])
		high = max(high, t.coordinates[at])
	}
	return low, high
}

// partition reorders a run so that no point before middle is further along the axis than any point from middle on.
// It is Hoare's quickselect.
func (t *Tree) partition(from, to, middle, axis int) {
	key := func(k int) float64 { return t.coordinates[k*t.dimensions+axis] }
	for seed := from; to-from > 1; seed++ {
		pivot := key(from + number.PseudoRandom(seed, to-from))
		low := from
		high := to - 1
		for low <= high {
			for key(low) < pivot {
				low++
			}
			for key(high) > pivot {
				high--
			}
			if low <= high {
				t.swap(low, high)
				low++
				high--
			}
		}

		// No point up to high is past the pivot, none from low on is short of it, and any between them equals it.
		switch {
		case middle <= high:
			to = high + 1
		case middle >= low:
			from = low
		default:
			return
		}
	}
}

// swap exchanges the points at two positions.
func (t *Tree) swap(a, b int) {
	t.Order[a], t.Order[b] = t.Order[b], t.Order[a]
	first := t.point(a)
	second := t.point(b)
	for axis := range first {
		first[axis], second[axis] = second[axis], first[axis]
	}
}

// boxJob finds the box of every node.
type boxJob Tree

// Do finds the boxes of one worker's share of the nodes. Each is widened a little, so that rounding leaves no point
// outside it.
func (j *boxJob) Do(worker int) {
	t := (*Tree)(j)
	t.eachNode(worker, func(node []float64, from, to int) {
		for d := range t.dimensions {
			low, high := t.extent(from, to, d)
			middle := (low + high) / 2
			axis := node[axesAt+axisSize*d:]
			axis[middleAt] = middle
			axis[halfWidthAt] = max(high-middle, middle-low) * (1 + roundingMargin)
		}
	})
}
