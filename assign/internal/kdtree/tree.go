// Package kdtree finds the points of least value, cost − price, for any other point without visiting the rest.
//
// Each node has its points' box, and two ceilings over their prices: the highest, and a plane. Where two
// clouds differ in shape the prices slope steeply, and only the plane keeps a search near its answer.
//
// Invariant: no price is above its nodes' ceilings. Prices only fall, so that stays true, and Reprice
// makes the ceilings tight again in O(points × log). In d dimensions a search visits about 2^d leaves.
package kdtree

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// A leaf has the points that one call to a kernel takes, and a node that many children.
const leafPoints, fan = 16, kernel.Boxes

// Tree holds one side's points.
type Tree struct {
	Costs
	machine    *machine.Machine
	dimensions int
	// plain says that the costs are distances or their squares as they stand, which a kernel can bound.
	plain bool
	// Order lists the points' numbers leaf by leaf, and points has their coordinates in that order.
	Order  []int32
	points []float64
	laid   kernel.Panels
	// levels has the leaves first. Node k of a level has the k-th run of size(level) points.
	levels [][]float64
	prices []float64
	// parts are the runs of points that the workers share.
	parts   [][2]int
	workers int
}

// Costs says how distances become costs: multiplied by Sign, and forbidden above Ceiling.
// With Unweighted the others are then 0.
type Costs struct {
	Metric          metric.Metric
	Sign, Threshold float64
	Unweighted      bool
}

// A node's numbers are fan apart, among its siblings', as kernel.Table.Bounds takes them: its highest price,
// its plane's height at the box's middle, and for each axis that middle, half the width, and the plane's slope.
const (
	topAt, heightAt, axesAt   = 0, fan, 2 * fan
	middleAt, halfAt, slopeAt = 0, fan, 2 * fan
	axisSize                  = 3 * fan
)

func size(level int) int { return leafPoints << (3 * level) }

func (t *Tree) familySize() int { return axesAt + axisSize*t.dimensions }

func (t *Tree) node(level, k int) []float64 { return t.levels[level][k/fan*t.familySize()+k%fan:] }

func (t *Tree) point(k int) []float64 { return t.points[k*t.dimensions:][:t.dimensions] }

// eachNode visits a worker's share of the nodes, with their runs of points.
func (t *Tree) eachNode(worker int, visit func(node []float64, from, to int)) {
	for level := range t.levels {
		t.machine.Team.Check()
		for k, last := shard.Share((len(t.Order)-1)/size(level)+1, worker, t.workers); k < last; k++ {
			visit(t.node(level, k), k*size(level), min((k+1)*size(level), len(t.Order)))
		}
	}
}

// Sort sets Order, for count points, which must be some.
func (t *Tree) Sort(count int, point func(k int) []float64, m *machine.Machine) {
	t.machine, t.dimensions, t.Order, t.points = m, len(point(0)), slab.Sequence(t.Order, count), slab.Resize(t.points, count*len(point(0)))
	for k := range count {
		copy(t.point(k), point(k))
	}
	t.workers, t.parts = m.Workers(64*count), append(t.parts[:0], [2]int{0, count})
	for t.workers > 1 && len(t.parts) < 4*t.workers && t.parts[0][1]-t.parts[0][0] > leafPoints {
		from, to := t.parts[0][0], t.parts[0][1]
		middle := t.split(from, to)
		t.parts = append(t.parts[1:], [2]int{from, middle}, [2]int{middle, to})
	}
	m.Run((*sortJob)(t), t.workers)
}

// Build is Sort, and then finds the boxes. Reprice must come next.
func (t *Tree) Build(count int, point func(k int) []float64, m *machine.Machine) {
	t.Sort(count, point, m)
	t.plain = t.dimensions <= planeDimensions && t.Metric <= metric.SqEuclidean && t.Costs == Costs{t.Metric, 1, math.Inf(1), false}
	t.levels = t.levels[:0]
	for level := 0; level == 0 || size(level) < count; level++ {
		t.levels = slices.Grow(t.levels, 1)[:level+1]
		t.levels[level] = slab.Fill(t.levels[level], ((count-1)/size(level+1)+1)*t.familySize(), 0)
		for k := (count-1)/size(level) + 1; k%fan != 0; k++ {
			t.node(level, k)[topAt] = math.Inf(-1) // there is no such child
		}
	}
	m.Run((*boxJob)(t), t.workers)
	t.laid.Lay(count, t.dimensions, t.point)
}

type sortJob Tree

func (j *sortJob) Do(worker int) {
	for k := worker; k < len(j.parts); k += j.workers {
		(*Tree)(j).sort(j.parts[k][0], j.parts[k][1])
	}
}

func (t *Tree) sort(from, to int) {
	if to-from > leafPoints {
		middle := t.split(from, to)
		t.sort(from, middle)
		t.sort(middle, to)
	}
}

// split parts a run along its longest axis, between two of the largest nodes in it.
func (t *Tree) split(from, to int) (middle int) {
	level, longest, length := 0, 0, -1.0
	for ; size(level+1) < to-from; level++ {
		t.machine.Team.Check()
	}
	for d := range t.dimensions {
		if low, high := t.extent(from, to, d); high-low > length {
			longest, length = d, high-low
		}
	}
	middle = from + ((to-from-1)/size(level)+1)/2*size(level)
	t.part(from, to, middle, longest)
	return middle
}

func (t *Tree) extent(from, to, axis int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for at := from*t.dimensions + axis; at < to*t.dimensions; at += t.dimensions {
		low, high = min(low, t.points[at]), max(high, t.points[at])
	}
	return low, high
}

type boxJob Tree

func (j *boxJob) Do(worker int) {
	t := (*Tree)(j)
	t.eachNode(worker, func(node []float64, from, to int) {
		for d := range t.dimensions {
			low, high := t.extent(from, to, d)
			axis, middle := node[axesAt+axisSize*d:], (low+high)/2
			axis[middleAt], axis[halfAt] = middle, max(high-middle, middle-low)*(1+rounding)
		}
	})
}

// part is Hoare's selection: afterwards no point before middle is further along the axis than one after.
func (t *Tree) part(from, to, middle, axis int) {
	key := func(k int) float64 { return t.points[k*t.dimensions+axis] }
	for round := from; to-from > 1; round++ {
		pivot, low, high := key(from+number.PseudoRandom(round, to-from)), from, to-1
		for low <= high {
			for key(low) < pivot {
				low++
			}
			for key(high) > pivot {
				high--
			}
			if low <= high {
				t.swap(low, high)
				low, high = low+1, high-1
			}
		}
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

func (t *Tree) swap(a, b int) {
	t.Order[a], t.Order[b] = t.Order[b], t.Order[a]
	first, second := t.point(a), t.point(b)
	for d := range first {
		first[d], second[d] = second[d], first[d]
	}
}
