// This file restores the last rule of complementary slackness: every free column has the highest price, 0.

package shortestpath

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/shard"
)

// LevelFreeColumns brings every free column up to the highest price, 0, and keeps the matching optimal.
//
// Call a free column under that price a hole. At a price of 0, some rows might prefer it to their own columns.
// Raising its price would make the shortlists' bounds untrue, so each round lowers the highest price instead.
// A round is one search with every column as a source, at a distance of minus its price. A hole that is reached
// through rows is filled along that path, and the path's source comes free at the new highest price.
//
// It gives up, and returns false, if the rounds so far have read more than budget entries of shortlists.
func (s *State[W]) LevelFreeColumns(budget int) bool {
	search := &s.searchers[Border]
	workBefore := search.work
	for round := 0; ; round++ {
		search.begin(number.Inf[W]())
		lowest := s.lowestFreePrice()
		if lowest == 0 {
			return true
		}
		if search.work-workBefore > budget {
			return false
		}
		// Each round fills or levels a hole, so only costs that change can make more rounds than columns.
		if round > len(s.Price) {
			shard.Abort(machine.ErrCostsChanged)
		}

		search.seedColumns(lowest)
		search.scanExited()
		search.run()
		search.lowerHighestPrice()
		search.fillHoles()
		search.end()
		s.CapPrices(-search.shortest)
	}
}

// lowestFreePrice is the lowest price of a free column that is in play, or 0 if there is no hole.
func (s *State[W]) lowestFreePrice() W {
	var lowest W
	for col, price := range s.Price {
		if s.RowOfCol[col] < 0 && price < 0 && price != -number.Inf[W]() {
			lowest = min(lowest, price)
		}
	}
	return lowest
}

// seedColumns makes a source of each column whose price is lowest or more.
func (s *searcher[W]) seedColumns(lowest W) {
	s.work += len(s.Price)
	for col, price := range s.Price {
		if price < lowest {
			continue
		}
		if s.RowOfCol[col] < 0 {
			s.freeToReach++
		}
		s.nodes[col] = node[W]{distance: -price, from: lists.Free}
		s.touched = append(s.touched, int32(col))
		s.heap.Push(-price, int32(col))
	}

	// The search need go no further than the lowest hole, which it closes only if a row gets there sooner.
	s.shortest = -lowest
}

// lowerHighestPrice updates the closed columns' prices. The new highest price is minus the distance at which the
// search ended, and each closed source gets exactly that.
func (s *searcher[W]) lowerHighestPrice() {
	// Rounding can end the search just short of a source, whose price would then rise.
	for _, item := range s.closed {
		if s.nodes[item.ID].from < 0 {
			s.shortest = max(s.shortest, -s.Price[item.ID])
		}
	}

	s.updatePrices()
	highest := -s.shortest
	for _, item := range s.closed {
		isSource := s.nodes[item.ID].from < 0
		if isSource || s.Price[item.ID] > highest {
			s.Price[item.ID] = highest
		}
	}
}

// fillHoles moves rows along the path to each closed hole, unless it meets a path that has been used.
func (s *searcher[W]) fillHoles() {
	for _, item := range s.closed {
		if s.RowOfCol[item.ID] >= 0 {
			continue
		}
		disjoint := s.claimPath(item.ID)
		if disjoint {
			s.shiftPath(item.ID)
		}
	}
}

// claimPath marks the columns on the path to col, and reports whether none of them was marked already.
func (s *searcher[W]) claimPath(col int32) bool {
	for col >= 0 {
		n := &s.nodes[col]
		if n.claimed {
			return false
		}
		n.claimed = true
		if n.from < 0 {
			break
		}
		col = s.ColOfRow[n.from]
	}
	return true
}
