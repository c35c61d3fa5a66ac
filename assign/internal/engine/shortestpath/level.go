package shortestpath

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/shard"
)

// LevelFreeColumns brings every free column up to the highest price, 0.
//
// A free column under that price is a hole: rows may have been better off in it than in a
// column that is dearer. Raising its price would make the bounds untrue, so each round lowers
// the highest price instead. That is one search with every column as a source, as far away
// as it is under the top. A hole that is reached through rows is filled along that path, and
// the path's source comes free at the new top price. Each round fills or levels a hole.
func (s *State[W]) LevelFreeColumns() {
	l := &s.lanes[0]
	for round := 0; l.seed(); round++ {
		if round > len(s.Price) {
			shard.Abort(machine.ErrCostsChanged)
		}
		l.scanExited()
		l.run()
		// Rounding can end the search just short of a source, whose price would then rise.
		for _, item := range l.closed {
			if s.nodes[item.ID].from < 0 {
				l.bound = max(l.bound, -s.Price[item.ID])
			}
		}
		l.reprice()
		for _, item := range l.closed {
			if s.nodes[item.ID].from < 0 || s.Price[item.ID] > -l.bound {
				s.Price[item.ID] = -l.bound
			}
		}
		for _, item := range l.closed {
			if s.RowOfCol[item.ID] < 0 && l.claim(item.ID) {
				l.shift(item.ID)
			}
		}
		l.end()
		s.CapPrices(-l.bound)
	}
}

// seed makes sources of the columns down to the deepest hole, and reports whether there is one.
func (s *search[W]) seed() bool {
	s.begin(number.Inf[W]())
	var deepest W
	for col, price := range s.Price {
		if s.RowOfCol[col] < 0 && price < 0 && price != -number.Inf[W]() {
			deepest = min(deepest, price)
		}
	}
	if deepest == 0 {
		return false
	}
	s.work += len(s.Price)
	for col, price := range s.Price {
		if price < deepest {
			continue
		}
		if s.RowOfCol[col] < 0 {
			s.holes++
		}
		s.nodes[col] = node[W]{distance: -price, from: lists.Free}
		s.touched = append(s.touched, int32(col))
		s.heap.Push(-price, int32(col))
	}
	// The deepest hole itself is closed only if no row has got there sooner.
	s.bound = -deepest
	return true
}

// claim marks the path to a hole, and reports whether it shares nothing with an earlier one.
func (s *search[W]) claim(col int32) bool {
	for col >= 0 {
		n := &s.nodes[col]
		if n.spent {
			return false
		}
		if n.spent = true; n.from < 0 {
			break
		}
		col = s.ColOfRow[n.from]
	}
	return true
}
