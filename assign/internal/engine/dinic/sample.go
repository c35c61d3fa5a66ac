package dinic

// This file is the pass that adds arcs across the cut: from the rows that the short ones reach, to the columns that
// they do not. A line is a row or a column, whichever package pricing reads, and its partners are the other side.

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/pricing"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// spareArcs is how many more arcs a line adds than its share of the missing pairs. A random graph with this many has
// nearly every pair that the whole has.
const spareArcs = 4

// sampler is the memory of the passes, and their pricing.Visitor.
type sampler[W number.Number] struct {
	engine *Engine[W]
	// toRead lists the lines at the cut. price is 0 for the partners across it, and hides the others.
	toRead []int32
	price  []W
	// share is how many arcs each line adds, if it can be in that many pairs.
	share   int
	workers []finder[W]
	// cheapest is the least cost of an unused pair across the cut, as of the last pass.
	cheapest W
}

// finder is one worker's part of a pass.
type finder[W number.Number] struct {
	price    []W
	found    []answer.Pair[W]
	cheapest W
	// The padding keeps two workers' finders off one cache line.
	_ [64]byte
}

// isAtCut reports whether a row is one that was reached, or a column one that was not.
func (e *Engine[W]) isAtCut(side int, k int) bool {
	return (e.depth[side][k] != unreached) == (side == costs.RowSide)
}

// sampleAcrossCut returns how many arcs it added. missing is the number of pairs that are still wanted, and passes how
// many passes have not been enough: each doubles the sample, so that few are needed.
func (e *Engine[W]) sampleAcrossCut(missing, passes int) (added int) {
	s, side := &e.sampler, e.lines.Side
	s.engine = e
	s.toRead = s.toRead[:0]
	for line := range e.lines.Count {
		if e.isAtCut(side, line) {
			s.toRead = append(s.toRead, int32(line))
		}
	}
	s.price = slab.Fill(s.price, e.lines.Partners, -number.Inf[W]())
	for partner := range s.price {
		if e.isAtCut(1-side, partner) {
			s.price[partner] = 0
		}
	}
	if e.hasMasses {
		// Any amount can be moved by a forest, which has an arc for each partner.
		missing = e.lines.Partners
	}
	const mostDoublings = 16
	s.share = (1 + missing/(1+len(s.toRead))) << min(passes, mostDoublings)
	s.workers = slab.Resize(s.workers, e.machine.Team.Size())

	s.cheapest = number.Inf[W]()
	for k := range e.lines.Pass(s.toRead, s.price, s) {
		f := &s.workers[k]
		e.arcs = append(e.arcs, f.found...)
		added += len(f.found)
		s.cheapest = min(s.cheapest, f.cheapest)
	}
	e.flow = append(e.flow, make([]int64, added)...)
	e.state = append(e.state, slices.Repeat([]arcState{open}, added)...)
	return added
}

// Begin implements pricing.Visitor.
func (s *sampler[W]) Begin(worker int) {
	f := &s.workers[worker]
	f.price = append(f.price[:0], s.price...)
	f.found = f.found[:0]
	f.cheapest = number.Inf[W]()
}

// Visit implements pricing.Visitor. An open arc across the cut would have been followed, so the only known pairs that
// it could find again are used ones.
func (s *sampler[W]) Visit(worker int, line int32, r *pricing.Reader[W]) {
	e, f := s.engine, &s.workers[worker]
	known := e.links[e.lines.Side].Of(line)
	places := int(min(e.room[e.lines.Side][line], int64(e.lines.Partners)))
	for _, l := range known {
		if e.state[l.arc]&used != 0 {
			f.price[l.other] = -number.Inf[W]()
			places++
		}
	}

	// Most passes find nothing in most lines, and then only the least cost is needed.
	least := r.Least(f.price)
	f.cheapest = min(f.cheapest, least)
	if least <= e.threshold {
		some := r.Some(f.price, e.threshold, spareArcs+min(s.share, 2*places+len(known)))
		for k, partner := range some.Cols {
			row, col := e.lines.Pair(line, partner)
			f.found = append(f.found, answer.Pair[W]{Row: row, Col: col, Cost: some.Costs[k]})
		}
	}

	for _, l := range known {
		f.price[l.other] = s.price[l.other]
	}
}
