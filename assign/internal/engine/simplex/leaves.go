package simplex

// This file takes the leaves out of the tree's thread, for problems in which one side is far larger than the other.
//
// Nearly all of that side's nodes are leaves, and a pivot would spend its time on moving their potentials. But a leaf's
// potential is its parent's plus the cost of its arc, so it need not be stored. The tree that is left has at most two
// nodes for each of the smaller side. A leaf goes back in the thread for any pivot that it is an end of.

import "github.com/kmd-solver/kmd/assign/internal/slab"

// anchor gives a node's potential as that of a node in the thread, plus an offset. A node in the thread is its own.
type anchor struct {
	node   int32
	offset int64
}

// leaves is the state of the nodes that may be out of the thread, which are those from first up to end.
type leaves struct {
	first, end int32
	anchors    []anchor
}

// detachLeaves takes out the leaves among some nodes, no two of which may be joined by an arc.
func (n *network) detachLeaves(first, end int32) {
	l := &n.leaves
	l.first, l.end = first, end
	l.anchors = slab.Resize(l.anchors, len(n.nodes))
	for x := range l.anchors {
		l.anchors[x] = anchor{node: int32(x)}
	}
	for x := first; x < end; x++ {
		n.detachIfLeaf(x)
	}
}

// attachLeaves puts them all back.
func (n *network) attachLeaves() {
	l := &n.leaves
	for x := l.first; x < l.end; x++ {
		n.attach(x)
	}
	l.first, l.end = 0, 0
}

func (n *network) detachIfLeaf(x int32) {
	l := &n.leaves
	if x < l.first || x >= l.end || n.nodes[x].size > 1 || l.anchors[x].node != x {
		return
	}
	parent := n.nodes[x].parent
	before := n.previous[x]
	n.link(before, n.next[x])
	n.replaceLast(parent, x, before)
	n.addToSizes(parent, noNode, -1)
	l.anchors[x] = anchor{node: parent, offset: n.uplinks[x].cost}
}

// attach puts a node in the thread, if it is out.
func (n *network) attach(x int32) {
	a := n.leaves.anchors[x]
	if a.node == x {
		return
	}
	parent := a.node
	n.potential[x] = n.potential[parent] + a.offset
	n.last[x] = x
	n.link(x, n.next[parent])
	n.link(parent, x)
	n.replaceLast(parent, parent, x)
	n.addToSizes(parent, noNode, 1)
	n.leaves.anchors[x] = anchor{node: x}
}

// pivotAmongLeaves is pivot, when some leaves are out of the thread.
func (n *network) pivotAmongLeaves(k int) {
	tail, head := n.arcs[k].tail, n.arcs[k].head
	n.attach(tail)
	n.attach(head)
	n.pivot(k)
	// Only the ends of the arcs that entered and left can have become leaves.
	for _, x := range [...]int32{tail, head, n.arcs[k].tail, n.arcs[k].head} {
		n.detachIfLeaf(x)
	}
}

// mostNegativeAmongLeaves is mostNegative, when some leaves are out of the thread.
func (n *network) mostNegativeAmongLeaves(block []candidate) int {
	potential := n.potential
	anchors := n.leaves.anchors
	best, least := -1, int64(0)
	for k, c := range block {
		tail := anchors[c.tail]
		head := anchors[c.head]
		reduced := c.cost - potential[tail.node] - tail.offset + potential[head.node] + head.offset
		if reduced < least {
			best, least = k, reduced
		}
	}
	return best
}
