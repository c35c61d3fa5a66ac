// This file places one row: it searches for a shortest augmenting path, updates the prices, and moves the rows
// along the path.

package shortestpath

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Augment places a free row by a shortest augmenting path, and reports whether there is one.
func (s *State[W]) Augment(row int32) bool {
	search := &s.searchers[Border]
	defer s.CountSearches()
	defer search.end()
	return search.place(row)
}

// augmentOrRetire is Augment, but a row that cannot be placed joins Unserved, and the columns that it can reach
// go out of play.
func (s *State[W]) augmentOrRetire(row int32) {
	search := &s.searchers[Border]
	placed := search.place(row)
	if !placed {
		s.Unserved = append(s.Unserved, row)
		for _, item := range search.closed {
			s.Price[item.ID] = -number.Inf[W]()
		}
		// A failed search has closed every column that it touched. Keep end from opening them again.
		search.touched = search.touched[:0]
	}
	search.end()
}

// place searches from a free row, and augments if it finds a path. The caller must call end.
func (s *searcher[W]) place(row int32) bool {
	s.begin(s.Exit)
	s.scan(row, 0)
	completed := s.run()
	if !completed || !s.foundPath() {
		return false
	}

	s.updatePrices()
	s.augment()
	return true
}

func (s *searcher[W]) foundPath() bool {
	return s.shortest != number.Inf[W]()
}

// updatePrices lowers the closed columns' prices, so that every pair on the shortest path is tight (has a reduced
// cost of 0), and no reduced cost is negative.
func (s *searcher[W]) updatePrices() {
	for _, item := range s.closed {
		if item.Key < s.shortest {
			s.Price[item.ID] -= s.shortest - item.Key
		}
	}
}

// augment moves the rows along the shortest path. If that ends with an exit, the leaver's column is the last.
func (s *searcher[W]) augment() {
	if s.leaver >= 0 {
		s.sink = s.ColOfRow[s.leaver]
		s.ColOfRow[s.leaver] = Exited
	}
	s.shiftPath(s.sink)
}

// shiftPath moves each row on the path to col one column along, from the last row to the first. The path starts
// at a row that has no column, or at a column that was a source, which it leaves free.
func (s *searcher[W]) shiftPath(col int32) {
	for steps := 0; col >= 0; steps++ {
		machine.CheckPath(steps, len(s.nodes))
		n := &s.nodes[col]
		if n.from < 0 {
			s.RowOfCol[col] = lists.Free
			return
		}

		vacated := s.ColOfRow[n.from]
		s.Match(n.from, col, n.cost)
		col = vacated
	}
}
