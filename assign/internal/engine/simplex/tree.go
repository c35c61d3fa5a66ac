package simplex

// This file keeps the spanning tree. Its nodes are threaded in preorder, so a subtree is one stretch of the thread
// (the XTI method of Barr, Glover and Klingman, 1979).

import "github.com/kmd-solver/kmd/assign/internal/slab"

// noNode is the root's parent.
const noNode = -1

// node is what a pivot reads of a node as it climbs. The rooms are those of the arc to its parent.
type node struct {
	parent int32
	// size counts the nodes of its subtree.
	size int32
	// roomUp is how much more can flow to the parent, and roomDown how much more can come from it.
	roomUp, roomDown int64
}

// uplink is the rest of a node's arc to its parent.
type uplink struct {
	// cost is that of a unit of flow to the parent.
	cost  int64
	given float64
	kind  arcKind
}

// tree is a spanning tree, with potentials that give each of its arcs a reduced cost of 0.
type tree struct {
	root      int32
	nodes     []node
	uplinks   []uplink
	potential []int64
	// next and previous link the nodes in preorder, in a ring. last is the last node of each one's subtree.
	next, previous, last []int32
	// stem is memory for rehang.
	stem []stemNode
}

// reset makes a star: that many nodes, all under a root that is numbered after them. Each then needs its arc from hang.
func (t *tree) reset(count int) {
	t.root = int32(count)
	t.nodes = slab.Fill(t.nodes, count+1, node{parent: t.root, size: 1})
	t.uplinks = slab.Resize(t.uplinks, count+1)
	t.potential = slab.Fill(t.potential, count+1, 0)
	t.last = slab.Sequence(t.last, count+1)
	t.next = slab.Resize(t.next, count+1)
	t.previous = slab.Resize(t.previous, count+1)
	for x := range t.root {
		t.link(x, x+1)
	}
	t.link(t.root, 0)
	t.nodes[t.root] = node{parent: noNode, size: t.root + 1}
	t.last[t.root] = t.previous[t.root]
}

func (t *tree) link(x, y int32) {
	t.next[x] = y
	t.previous[y] = x
}

// hang makes an arc its tail's arc to its parent. roomUp is the part of the arc's capacity that is left that way.
func (t *tree) hang(a arc, roomUp int64) {
	x := &t.nodes[a.tail]
	x.parent = a.head
	x.roomUp = roomUp
	x.roomDown = a.room - roomUp
	t.uplinks[a.tail] = uplink{cost: a.cost, given: a.given, kind: a.kind}
}

// arcUp is a node's arc to its parent, with its whole capacity as its room.
func (t *tree) arcUp(x int32) arc {
	n, up := &t.nodes[x], &t.uplinks[x]
	return arc{tail: x, head: n.parent, room: n.roomUp + n.roomDown, cost: up.cost, given: up.given, kind: up.kind}
}

// residualOf is a node's arc to its parent, which must be empty or full, turned the way in which it has room.
func (t *tree) residualOf(x int32) arc {
	if t.nodes[x].roomUp == 0 {
		return t.arcUp(x).reversed()
	}
	return t.arcUp(x)
}

// push sends an amount up from a node to its ancestor. A negative one comes down.
func (t *tree) push(x, ancestor int32, amount int64) {
	for x != ancestor {
		n := &t.nodes[x]
		n.roomUp -= amount
		n.roomDown += amount
		x = n.parent
	}
}

// stemNode is a node on the path that rehang turns round, with its subtree's old place in the thread.
type stemNode struct {
	node int32
	// before precedes the subtree, last ends it, and after follows it.
	before, last, after int32
}

// rehang cuts off top's subtree, and hangs it by an arc from one of its nodes, which becomes its new top. The stem is
// the path between the two tops. apex is the nearest common ancestor of the arc's ends. It returns the stem's length.
func (t *tree) rehang(top int32, by arc, roomUp int64, apex int32) int {
	t.stem = t.stem[:0]
	for x := by.tail; ; x = t.nodes[x].parent {
		last := t.last[x]
		t.stem = append(t.stem, stemNode{node: x, before: t.previous[x], last: last, after: t.next[last]})
		if x == top {
			break
		}
	}
	old := t.stem[len(t.stem)-1]
	size := t.nodes[top].size
	oldParent, newParent := t.nodes[top].parent, by.head

	t.addToSizes(oldParent, apex, -size)
	t.replaceLast(oldParent, old.last, old.before)
	last := t.rethreadStem()
	t.link(old.before, old.after)

	t.reverseStem(by, roomUp, last)
	t.addToSizes(newParent, apex, size)
	t.link(last, t.next[newParent])
	t.link(newParent, by.tail)
	t.replaceLast(newParent, newParent, last)
	return len(t.stem)
}

// addToSizes changes the size of a node's subtree, and of those above it that are under an ancestor.
func (t *tree) addToSizes(x, ancestor, change int32) {
	for x != ancestor {
		t.nodes[x].size += change
		x = t.nodes[x].parent
	}
}

// replaceLast gives a new last node to those subtrees, of a node and its ancestors, that end at an old one.
func (t *tree) replaceLast(x, old, last int32) {
	for x != noNode && t.last[x] == old {
		t.last[x] = last
		x = t.nodes[x].parent
	}
}

// rethreadStem links the cut subtree in its new preorder, and returns its last node. Each node of the stem follows the
// one that was its child, with the parts of its subtree that came before and after that child's.
func (t *tree) rethreadStem() (last int32) {
	last = t.stem[0].last
	for k := 1; k < len(t.stem); k++ {
		child, parent := &t.stem[k-1], &t.stem[k]
		t.link(last, parent.node)
		last = child.before
		if parent.last != child.last {
			t.link(last, child.after)
			last = parent.last
		}
	}
	return last
}

// reverseStem makes each node of the stem the child of the one that was its child, and hangs the first by an arc.
func (t *tree) reverseStem(by arc, roomUp int64, last int32) {
	total := t.nodes[t.stem[len(t.stem)-1].node].size
	turned := node{parent: by.head, size: total, roomUp: roomUp, roomDown: by.room - roomUp}
	turnedLink := uplink{cost: by.cost, given: by.given, kind: by.kind}
	for k := range t.stem {
		x := t.stem[k].node
		old, oldLink := t.nodes[x], t.uplinks[x]
		t.nodes[x] = turned
		t.uplinks[x] = turnedLink
		t.last[x] = last
		turned = node{parent: x, size: total - old.size, roomUp: old.roomDown, roomDown: old.roomUp}
		turnedLink = uplink{cost: -oldLink.cost, given: oldLink.given, kind: oldLink.kind}
	}
}

// shiftSubtree adds an amount to the potentials of a subtree, and returns how many it changed. Only their differences
// matter, so if the subtree has most of the nodes it takes the amount from the others.
func (t *tree) shiftSubtree(top int32, amount int64) int {
	first := top
	last := t.last[top]
	count := int(t.nodes[top].size)
	if all := int(t.nodes[t.root].size); 2*count > all {
		first, last = t.next[last], t.previous[top]
		count = all - count
		amount = -amount
	}
	// Each step along the thread waits for a load. Walking in from both ends keeps two of them in flight.
	potential := t.potential
	next := t.next
	previous := t.previous
	for range count / 2 {
		potential[first] += amount
		potential[last] += amount
		first, last = next[first], previous[last]
	}
	if count%2 == 1 {
		potential[first] += amount
	}
	return count
}

// computePotentials works the potentials out from the costs of the tree's arcs, with the root's at 0.
func (t *tree) computePotentials() {
	t.potential[t.root] = 0
	for x := t.next[t.root]; x != t.root; x = t.next[x] {
		t.potential[x] = t.potential[t.nodes[x].parent] + t.uplinks[x].cost
	}
}
