package even

// This file is the network of the tight pairs, and a maximum flow in it, by Dinic's algorithm.
//
// The nodes are the lines, which are the rows or the columns as package pricing reads them, and then their partners. An
// unused pair leads from its line to its partner, and a used one back. Where every cost ties, every pair is tight, so
// a line holds its unused pairs as bits.

import (
	"math"
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/pricing"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// unlimited is more than any height, or number of pairs, and so is twice it.
const unlimited = math.MaxInt / 4

// node is a line or a partner.
//
// A partner's height is its load. A line's is the reward less its load, since a path that starts at a line gives it a
// pair. The sum of the squared heights is then that of the loads, less twice the reward for each pair, and a
// constant.
type node struct {
	height int
	// least and most are the heights that it may have.
	least, most int
	// depth is its distance from the sources in the present phase, and next the first of its arcs that may lead on.
	depth, next int32
}

// These depths are no distance.
const (
	// outside is that of a node that is not in the group, or that leads nowhere in this phase.
	outside   = -2
	unreached = -1
)

// holder is a line that is paired with a partner.
type holder struct {
	line int32
	// pair is its position among the answer's first pairs, or newPair.
	pair int32
}

const newPair = -1

type network struct {
	machine      *machine.Machine
	nodes        []node
	firstPartner int32
	// order has every node. Each group is a stretch of it.
	order []int32
	// reward is what each pair takes off the sum of squares, halved.
	reward int

	// open has each line's unused pairs, and holders each partner's used ones that may be broken.
	open    [][]pricing.Block
	holders [][]holder
	// pairs counts all the used pairs.
	pairs int

	demand demand
	queue  []int32
	// mayEnter has a bit for each partner that a search may still come to.
	mayEnter []uint64
}

func (n *network) reset(m *machine.Machine, lineCount, partnerCount, pairs int) {
	n.machine = m
	n.nodes = slab.Resize(n.nodes, lineCount+partnerCount)
	n.firstPartner = int32(lineCount)
	n.order = slab.Sequence(n.order, len(n.nodes))
	n.reward = 0
	n.open = slab.Fill(n.open, lineCount, nil)
	n.holders = slab.Resize(n.holders, partnerCount)
	for partner := range n.holders {
		n.holders[partner] = n.holders[partner][:0]
	}
	n.pairs = pairs
	n.mayEnter = slab.Fill(n.mayEnter, partnerCount/pricing.BlockSize+1, 0)
}

// kind is a set of nodes.
type kind uint8

const (
	lines kind = 1 << iota
	partners
	either = lines | partners
)

func (n *network) kindOf(x int32) kind {
	if x < n.firstPartner {
		return lines
	}
	return partners
}

// setNode takes a node's load and the range of that, while the reward is 0.
func (n *network) setNode(x int32, load, least, most int) {
	n.nodes[x] = node{height: load, least: least, most: most, depth: outside}
	if n.kindOf(x) == lines {
		n.nodes[x] = node{height: -load, least: -most, most: -least, depth: outside}
	}
}

func (n *network) load(x int32) int {
	if n.kindOf(x) == lines {
		return n.reward - n.nodes[x].height
	}
	return n.nodes[x].height
}

// largestReward is one at which no pair is ever worth giving up.
func (n *network) largestReward() int {
	var ofLine, ofPartner int
	for _, line := range n.nodes[:n.firstPartner] {
		ofLine = max(ofLine, n.reward-line.least)
	}
	for _, partner := range n.nodes[n.firstPartner:] {
		ofPartner = max(ofPartner, partner.most)
	}
	return ofLine + ofPartner
}

func (n *network) setReward(reward int) {
	for x := range n.firstPartner {
		line := &n.nodes[x]
		line.height += reward - n.reward
		line.least += reward - n.reward
		line.most += reward - n.reward
	}
	n.reward = reward
}

// blockOf returns the block of a line that a partner is in, or nil, and the partner's bit.
func (n *network) blockOf(line, partner int32) (*pricing.Block, uint64) {
	return pricing.FindBlock(n.open[line], partner), 1 << (partner % pricing.BlockSize)
}

// close takes a pair out of the open ones, and reports whether it was one.
func (n *network) close(line, partner int32) bool {
	block, bit := n.blockOf(line, partner)
	if block == nil || block.Members&bit == 0 {
		return false
	}
	block.Members &^= bit
	return true
}

// demand says what a flow is to do.
type demand struct {
	// The nodes of kind from fall as far as downTo, and those of kind to rise as far as upTo.
	from, to     kind
	downTo, upTo int
	// most is the greatest number of paths.
	most int
}

func (n *network) isSource(x int32) bool {
	node := &n.nodes[x]
	return node.height > max(n.demand.downTo, node.least) && n.kindOf(x)&n.demand.from != 0
}

func (n *network) isSink(x int32) bool {
	node := &n.nodes[x]
	return node.height < min(n.demand.upTo, node.most) && n.kindOf(x)&n.demand.to != 0
}

// flow flips paths within a group until none is left. It puts the nodes that the remaining sources reach first in the
// group, and returns their number.
func (n *network) flow(group []int32, d demand) (reached int) {
	n.demand = d
	for n.demand.most > 0 && n.measureDepths(group) {
		n.machine.Work.Searches++
		n.flipPaths(group)
	}

	for k, x := range group {
		if n.nodes[x].depth >= 0 {
			group[reached], group[k] = x, group[reached]
			reached++
		}
		n.setDepth(x, outside)
	}
	return reached
}

// setDepth lets a search come to a partner only if it is unreached.
func (n *network) setDepth(x, depth int32) {
	n.nodes[x].depth = depth
	n.allowEntry(x, depth == unreached)
}

func (n *network) allowEntry(x int32, allowed bool) {
	partner := x - n.firstPartner
	switch {
	case partner < 0:
	case allowed:
		n.mayEnter[partner/pricing.BlockSize] |= 1 << (partner % pricing.BlockSize)
	default:
		n.mayEnter[partner/pricing.BlockSize] &^= 1 << (partner % pricing.BlockSize)
	}
}

// nodeCells is how many dense cells take as long to read as a node, or an arc, does in a phase.
const nodeCells = 16

// measureDepths searches breadth first from the sources, and reports whether it has reached a sink.
func (n *network) measureDepths(group []int32) (reachesSink bool) {
	n.queue = n.queue[:0]
	reach := func(x, depth int32) {
		n.setDepth(x, depth)
		n.nodes[x].next = 0
		n.queue = append(n.queue, x)
	}
	for _, x := range group {
		if n.isSource(x) {
			reach(x, 0)
		} else {
			n.setDepth(x, unreached)
		}
	}

	for k := 0; k < len(n.queue); k++ {
		x := n.queue[k]
		depth := n.nodes[x].depth
		reachesSink = reachesSink || n.isSink(x)
		if n.kindOf(x) == partners {
			holders := n.holders[x-n.firstPartner]
			n.machine.Spend(nodeCells * (1 + len(holders)))
			for _, h := range holders {
				if n.nodes[h.line].depth == unreached {
					reach(h.line, depth+1)
				}
			}
			continue
		}
		n.machine.Spend(nodeCells + len(n.open[x]))
		for _, block := range n.open[x] {
			for members := block.Members & n.mayEnter[block.Index]; members != 0; members &= members - 1 {
				reach(n.firstPartner+block.First()+int32(bits.TrailingZeros64(members)), depth+1)
			}
		}
	}
	return reachesSink
}

// flipPaths is one phase. It flips paths that go one deeper at each step, until none is left.
func (n *network) flipPaths(group []int32) {
	for _, x := range group {
		n.allowEntry(x, n.nodes[x].depth > 0)
	}
	for _, x := range n.queue {
		for n.nodes[x].depth == 0 && n.isSource(x) && n.demand.most > 0 {
			found := n.leadOn(x)
			if !found {
				break
			}
			n.nodes[x].height--
			n.demand.most--
		}
	}
}

// stepTo takes a path to a node, if that has the given depth. It ends the path at a sink, and otherwise leads it on.
func (n *network) stepTo(x, depth int32) (found bool) {
	if n.nodes[x].depth != depth {
		return false
	}
	if n.isSink(x) {
		n.nodes[x].height++
		return true
	}
	return n.leadOn(x)
}

// leadOn looks for a path from a node to a sink, and flips it. A node that has none is left out for the rest of the
// phase.
func (n *network) leadOn(x int32) (found bool) {
	n.machine.Spend(nodeCells)
	if n.kindOf(x) == lines {
		found = n.makePair(x)
	} else {
		found = n.breakPair(x)
	}
	if !found {
		n.setDepth(x, outside)
	}
	return found
}

func (n *network) makePair(line int32) bool {
	node := &n.nodes[line]
	for ; int(node.next) < len(n.open[line]); node.next++ {
		block := &n.open[line][node.next]
		for members := block.Members & n.mayEnter[block.Index]; members != 0; members &= members - 1 {
			partner := block.First() + int32(bits.TrailingZeros64(members))
			found := n.stepTo(n.firstPartner+partner, node.depth+1)
			if found {
				block.Members &^= members & -members // This is the lowest set bit.
				n.holders[partner] = append(n.holders[partner], holder{line: line, pair: newPair})
				n.pairs++
				return true
			}
		}
	}
	return false
}

func (n *network) breakPair(x int32) bool {
	node := &n.nodes[x]
	partner := x - n.firstPartner
	for holders := n.holders[partner]; int(node.next) < len(holders); node.next++ {
		line := holders[node.next].line
		found := n.stepTo(line, node.depth+1)
		if found {
			last := len(holders) - 1
			holders[node.next] = holders[last]
			n.holders[partner] = holders[:last]
			block, bit := n.blockOf(line, partner)
			block.Members |= bit
			n.pairs--
			return true
		}
	}
	return false
}
