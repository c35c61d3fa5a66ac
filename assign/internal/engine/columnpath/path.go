package columnpath

// This file passes one unit of excess along a shortest path among the columns.
//
// The search is the kernel that package hungarian uses. That takes a matrix and a matching, and goes from a column to
// the row that holds it, until it reaches a free column. Here the matrix is that of the arcs, and each node is "held"
// by its own row of arcs, at a cost of 0. A sink, which is a node with a negative excess, is shown to it as free.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/kernel"
)

// arc is one step of a path.
type arc struct {
	from, to int32
	// unit is the one that moves. On an arc to or from the level only a quota changes, and this is units.Free.
	unit int32
}

// updateExcess brings a column's excess, and its arcs to and from the level, up to date. The arc to the level raises
// the column's quota, and the arc from it lowers the quota.
func (e *Engine[W]) updateExcess(col int32) {
	e.excess[col] = e.units.Count[col] - e.quota[col]
	e.graph.arcsFrom(col)[e.levelNode] = zeroIfAllowed(e.quota[col] < e.units.Max[col])
	e.graph.arcsFrom(e.levelNode)[col] = zeroIfAllowed(e.quota[col] > e.units.Min[col])
	e.markSink(col)
}

// zeroIfAllowed is the cost of an arc that is either free of charge or forbidden.
func zeroIfAllowed(allowed bool) float64 {
	if allowed {
		return 0
	}
	return math.Inf(1)
}

// markSink tells the kernel whether a search ends at a node.
func (e *Engine[W]) markSink(node int32) {
	packed := &e.graph.packed
	isSink := e.excess[node] < 0
	packed.Rank[node] = kernel.Rank(int(node), !isSink)
	if isSink {
		packed.RowOfCol[node] = units.Free
	} else {
		packed.RowOfCol[node] = node
	}
}

// augmentFrom passes one unit of a node's excess to the nearest sink, and reports whether there is a path to one.
func (e *Engine[W]) augmentFrom(source int32) bool {
	packed := &e.graph.packed
	steps := e.machine.Kernel.Search(packed, int(source), len(packed.Steps))
	e.machine.Work.Searches++
	e.machine.CountRows(len(steps), packed.Stride)

	end := steps[len(steps)-1]
	reachedSink := end.Distance < math.Inf(1) && packed.RowOfCol[end.Col] < 0
	if !reachedSink {
		return false
	}

	e.tracePath(source, steps)
	e.lowerPrices(source, steps)
	for _, step := range e.path {
		e.follow(step)
	}
	for _, step := range e.path {
		for _, node := range [2]int32{step.from, step.to} {
			if node != e.levelNode {
				e.graph.updateArcs(node)
				e.updateExcess(node)
			}
		}
	}
	e.markSink(e.levelNode)
	return true
}

// tracePath finds the arcs of a search's path, and the unit that moves along each. Step 0 of the search scanned the
// source, and step k the node that step k − 1 closed.
func (e *Engine[W]) tracePath(source int32, steps []kernel.Step) {
	e.path = e.path[:0]
	k := len(steps) - 1
	for {
		step := arc{from: source, to: int32(steps[k].Col), unit: units.Free}
		scan := e.firstScanToReach(steps[k], source, steps)
		if scan > 0 {
			step.from = int32(steps[scan-1].Col)
		}
		if step.from != e.levelNode && step.to != e.levelNode {
			step.unit = e.graph.cheapestUnit(step.from, step.to)
		}

		e.path = append(e.path, step)
		if step.from == source {
			return
		}
		k = scan - 1
	}
}

// firstScanToReach returns the first step whose scan gives exactly the distance at which a node was closed, as the
// kernel records no predecessors. Among paths that tie, the first scan gives a short one.
func (e *Engine[W]) firstScanToReach(closed kernel.Step, source int32, steps []kernel.Step) int {
	price := e.graph.packed.Price[closed.Col]
	if e.graph.arcsFrom(source)[closed.Col]-price == closed.Distance {
		return 0
	}
	for scan := 1; ; scan++ {
		from := int32(steps[scan-1].Col)
		if e.graph.arcsFrom(from)[closed.Col]-price+steps[scan].Base == closed.Distance {
			return scan
		}
	}
}

// lowerPrices lowers the price of the source, and of each closed node, by how much nearer it is than the path's end.
func (e *Engine[W]) lowerPrices(source int32, steps []kernel.Step) {
	price := e.graph.packed.Price
	end := steps[len(steps)-1]

	sourceDistance := -price[source] // the value of its arc to itself, which costs 0
	price[source] -= max(0, end.Distance-sourceDistance)
	for _, closed := range steps[:len(steps)-1] {
		if int32(closed.Col) != source {
			price[closed.Col] -= max(0, end.Distance-closed.Distance)
		}
	}
}

// follow sends one unit of excess along an arc.
func (e *Engine[W]) follow(step arc) {
	switch {
	case step.to == e.levelNode:
		e.quota[step.from]++
		e.excess[e.levelNode]++
	case step.from == e.levelNode:
		e.quota[step.to]--
		e.excess[e.levelNode]--
	default:
		e.moveUnit(step)
	}
}

// moveUnit moves an arc's unit, in the matching and in the graph.
func (e *Engine[W]) moveUnit(step arc) {
	row := e.units.Pairs[step.unit].Row
	e.take(step.unit, step.to)
	e.graph.leave(step.unit, step.from)
	e.graph.join(step.unit, row, step.to, float64(e.units.Pairs[step.unit].Cost))

	// The columns that are open to the row have changed, and with them the moves of its other units.
	for other := e.units.First[row]; other < e.units.First[row+1]; other++ {
		if other != step.unit {
			col := e.units.Pairs[other].Col
			e.graph.updateBlock(other, col)
			e.graph.updateArcs(col)
		}
	}
}
