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
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
)

// leafPoints is what one call to the kernel takes.
const leafPoints = 16

// Tree holds one side's points. Node 1 is the root, and node k has the children 2k and 2k + 1.
type Tree struct {
	Costs
	machine    *machine.Machine
	dimensions int
	// Order lists the points' numbers leaf by leaf, and points has their coordinates in that order.
	Order  []int32
	points []float64
	laid   kernel.Panels
	// nodes has each one's ceilings, and then its axes.
	nodes  []float64
	prices []float64
	// parts are the subtrees that the workers share.
	parts   []span
	workers int
}

// Costs says how distances become costs: multiplied by Sign, and forbidden above Ceiling.
// With Unweighted the others are then 0.
type Costs struct {
	Metric        metric.Metric
	Sign, Ceiling float64
	Unweighted    bool
}

// A node is its highest price, its plane's height at the box's middle, and then each axis: the
// box's two ends and the plane's slope.
const (
	topAt, heightAt, axesAt = 0, 1, 2
	lowAt, highAt, slopeAt  = 0, 1, 2
	axisSize                = 3
)

// span is a node with its points.
type span struct{ id, from, to int }

func (s span) isLeaf() bool { return s.to-s.from <= leafPoints }

// halves keeps every leaf but the last full.
func (s span) halves() (span, span) {
	middle := s.from + (s.to-s.from+2*leafPoints-1)/(2*leafPoints)*leafPoints
	return span{2 * s.id, s.from, middle}, span{2*s.id + 1, middle, s.to}
}

func (t *Tree) root() span { return span{1, 0, len(t.Order)} }

func (t *Tree) node(id int) []float64 {
	size := axesAt + axisSize*t.dimensions
	return t.nodes[id*size:][:size]
}

func (t *Tree) point(k int) []float64 { return t.points[k*t.dimensions:][:t.dimensions] }

// Build takes count points, which must be some. Reprice must come next, unless only Order is wanted.
func (t *Tree) Build(count int, point func(k int) []float64, m *machine.Machine) {
	t.machine, t.dimensions, t.Order, t.points = m, len(point(0)), slab.Count(t.Order, count), slab.Resize(t.points, count*len(point(0)))
	for k := range count {
		copy(t.point(k), point(k))
	}
	t.nodes = slab.Resize(t.nodes, 2<<bits.Len(uint((count-1)/leafPoints))*(axesAt+axisSize*t.dimensions))
	t.workers, t.parts = m.Workers(64*count), append(t.parts[:0], t.root())
	for len(t.parts) < t.workers && !t.parts[0].isLeaf() {
		t.split(t.parts[0])
		left, right := t.parts[0].halves()
		t.parts = append(t.parts[1:], left, right)
	}
	m.Run((*buildJob)(t), t.workers)
	t.laid.Lay(count, t.dimensions, t.point)
}

type buildJob Tree

func (j *buildJob) Do(worker int) {
	for k := worker; k < len(j.parts); k += j.workers {
		(*Tree)(j).build(j.parts[k])
	}
}

func (t *Tree) build(s span) {
	if t.split(s); !s.isLeaf() {
		left, right := s.halves()
		t.build(left)
		t.build(right)
	}
}

// split finds a node's box, and parts its points along the longest axis.
func (t *Tree) split(s span) {
	if s.to-s.from >= 1<<12 {
		t.machine.Team.Check()
	}
	axes, longest, length := t.node(s.id)[axesAt:], 0, -1.0
	for d := range t.dimensions {
		low, high := math.Inf(1), math.Inf(-1)
		for at := s.from*t.dimensions + d; at < s.to*t.dimensions; at += t.dimensions {
			if x := t.points[at]; x < low {
				low = x
			}
			if x := t.points[at]; x > high {
				high = x
			}
		}
		if axes[axisSize*d+lowAt], axes[axisSize*d+highAt] = low, high; high-low > length {
			longest, length = d, high-low
		}
	}
	if left, _ := s.halves(); !s.isLeaf() {
		t.part(s.from, s.to, left.to, longest)
	}
}

// part is Hoare's selection: afterwards no point before middle is further along the axis than one after.
func (t *Tree) part(from, to, middle, axis int) {
	key := func(k int) float64 { return t.points[k*t.dimensions+axis] }
	for round := from; to-from > 1; round++ {
		pivot, low, high := key(from+number.Scatter(round, to-from)), from, to-1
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
