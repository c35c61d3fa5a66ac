// This file finds each row's best column, and makes the greedy matching that the searches start from.

package shortestpath

import (
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// parallelRows is the least number of rows that repays sharing a sweep of the shortlists between the workers.
const parallelRows = 1 << 13

// choice is the best entry of a row's shortlist.
type choice[W number.Number] struct {
	// value is the entry's cost − price.
	value W
	// at is its position in the shortlist, or negative if there is none.
	at int32
	// tied says that another entry has the same value.
	tied bool
}

// chooseJob finds the best entry of every row.
type chooseJob[W number.Number] State[W]

// Do implements shard.Job.
func (j *chooseJob[W]) Do(worker int) {
	s := (*State[W])(j)
	from, to := shard.Share(len(s.Rows), worker, s.Team.Size())
	s.chooseRange(from, to)
}

// chooseRange finds the best entries of the rows in [from, to).
func (s *State[W]) chooseRange(from, to int) {
	for row := from; row < to; row++ {
		at, best, second := s.Best(int32(row))
		s.choices[row] = choice[W]{value: best, at: int32(at), tied: second == best}
	}
}

// chooseAgain finds the best entry and the zone of a row that has a new shortlist.
func (s *State[W]) chooseAgain(row int32) {
	s.chooseRange(int(row), int(row)+1)
	s.Rehome(row)
}

// chooseAll finds every row's best column. A row gets a new shortlist if its best value has passed the bound of
// the old one, as a column that is not listed may then be better.
func (s *State[W]) chooseAll() {
	s.choices = slab.Resize(s.choices, len(s.Rows))
	if len(s.Rows) >= parallelRows {
		s.Team.Run((*chooseJob[W])(s))
	} else {
		s.chooseRange(0, len(s.Rows))
	}
	if s.Source == nil {
		return // Each shortlist is its whole row.
	}

	stale := s.staleRows[:0]
	for row := range s.Rows {
		if min(s.choices[row].value, s.Exit) > s.Rows[row].Bound {
			stale = append(stale, int32(row))
		}
	}
	s.Relist(stale)
	for _, row := range stale {
		s.chooseAgain(row)
	}
	s.staleRows = stale
}

// takeBest gives a row a free column of its best value, and reports whether its shortlist has one.
func (s *State[W]) takeBest(row int32, best choice[W]) bool {
	if best.at < 0 {
		return false
	}

	list := &s.Rows[row]
	for at := int(best.at); at < len(list.Cols); at++ {
		col := list.Cols[at]
		if s.RowOfCol[col] < 0 && list.Costs[at]-s.Price[col] == best.value {
			s.Match(row, col, list.Costs[at])
			return true
		}
		if !best.tied {
			break
		}
	}
	return false
}

// CountUncontested counts the rows that get a best column of their own, or would exit, when each in turn takes
// one that is still free. Nothing may be matched before it, and nothing is after it.
func (s *State[W]) CountUncontested() int {
	s.chooseAll()
	uncontested := 0
	for row, best := range s.choices {
		matched := s.takeBest(int32(row), best)
		if matched || best.value >= s.Exit {
			uncontested++
		}
	}
	s.unmatchAll()
	return uncontested
}

// matchGreedily starts the matching afresh. Each row in turn exits if that is best for it, or else takes a best
// column if one is free, so complementary slackness holds for all the rows that it places.
func (s *State[W]) matchGreedily() {
	s.unmatchAll()
	s.LargestLift = 0
	s.chooseAll()

	for k, best := range s.choices {
		row := int32(k)
		if best.value > s.Exit {
			s.ColOfRow[row] = Exited
			continue
		}

		matched := s.takeBest(row, best)
		if !matched && best.at >= 0 && best.value == s.Rows[row].Bound {
			// More columns tie than the shortlist holds, and a new one lists the free ones first.
			s.RelistOne(row)
			s.chooseAgain(row)
			s.takeBest(row, s.choices[row])
		}
	}
}
