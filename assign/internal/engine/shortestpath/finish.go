package shortestpath

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// parallelRows is the least number of rows for which a sweep of the shortlists is shared out.
const parallelRows = 1 << 13

// choice is a row's best listed entry.
type choice[W number.Number] struct {
	value W
	at    int32
	tied  bool
}

type chooseJob[W number.Number] State[W]

func (j *chooseJob[W]) Do(worker int) {
	(*State[W])(j).chooseRange(shard.Share(len(j.Rows), worker, j.Team.Size()))
}

func (s *State[W]) chooseRange(from, to int) {
	for row := from; row < to; row++ {
		at, best, second := s.Best(int32(row))
		s.choices[row] = choice[W]{best, int32(at), second == best}
	}
}

// choose finds every row's best column, with new shortlists where the old have run out.
func (s *State[W]) choose() {
	s.choices = slab.Resize(s.choices, len(s.Rows))
	if len(s.Rows) >= parallelRows {
		s.Team.Run((*chooseJob[W])(s))
	} else {
		s.chooseRange(0, len(s.Rows))
	}
	stale := s.lanes[0].stale[:0]
	for row := 0; row < len(s.Rows) && s.Source != nil; row++ {
		if min(s.choices[row].value, s.Exit) > s.Rows[row].Bound {
			stale = append(stale, int32(row))
		}
	}
	s.Relist(stale)
	for _, row := range stale {
		s.chooseRange(int(row), int(row)+1)
		s.rehome(row)
	}
	s.lanes[0].stale = stale
}

// wanted counts the columns that are some row's best.
func (s *State[W]) wanted() (wanted int) {
	s.choose()
	for row, c := range s.choices {
		if c.at >= 0 && s.takeBest(int32(row), c) || c.value >= s.Exit {
			wanted++
		}
	}
	s.unmatchAll()
	return wanted
}

func (s *State[W]) unmatchAll() {
	s.ColOfRow, s.RowOfCol = slab.Fill(s.ColOfRow, len(s.Rows), lists.Free), slab.Fill(s.RowOfCol, len(s.Price), lists.Free)
}

// takeBest gives a row a free column of its best value, if its shortlist has one.
func (s *State[W]) takeBest(row int32, c choice[W]) bool {
	list := &s.Rows[row]
	for at := int(c.at); at < len(list.Cols); at++ {
		if col := list.Cols[at]; s.RowOfCol[col] < 0 && list.Costs[at]-s.Price[col] == c.value {
			s.Match(row, col, list.Costs[at])
			return true
		}
		if !c.tied {
			break
		}
	}
	return false
}

// matchTight starts the matching afresh, from the rows whose best column is free.
func (s *State[W]) matchTight() {
	s.unmatchAll()
	s.LargestLift = 0
	s.choose()
	for k, c := range s.choices {
		row := int32(k)
		switch {
		case c.value > s.Exit:
			s.ColOfRow[row] = Exited
		case c.at < 0 || s.takeBest(row, c):
		case c.value == s.Rows[row].Bound:
			// More columns tie than the shortlist holds, and a new one has the free ones first.
			s.RelistOne(row)
			s.rehome(row)
			s.chooseRange(k, k+1)
			s.takeBest(row, s.choices[k])
		}
	}
}

// finishJob places the free rows whose searches stay inside their shards.
type finishJob[W number.Number] State[W]

func (j *finishJob[W]) Do(worker int) {
	lanes := (*State[W])(j).ownLanes(worker)
	for k := range lanes {
		l := &lanes[k]
		j.Team.LabelShard(int(l.id) - 1)
		for _, row := range l.queue {
			if l.work > l.budget {
				break
			}
			l.place(row)
			l.end()
		}
	}
}

// placeFree augments from every free row. It gives up once it has read budget entries, unless
// the end is in sight, or the problem has turned out infeasible.
func (s *State[W]) placeFree(budget int) bool {
	s.Team.Enter(shard.Search)
	s.enqueue(func(row int) bool { return s.ColOfRow[row] == lists.Free }, budget/max(1, len(s.lanes)-1))
	s.runShards((*finishJob[W])(s))
	s.enqueue(func(row int) bool { return s.ColOfRow[row] == lists.Free }, budget)
	l := &s.lanes[0]
	for k := 1; k < len(s.lanes); k++ {
		l.queue = append(l.queue, s.lanes[k].queue...)
	}
	for done, row := range l.queue {
		if l.work > budget && len(s.Unserved) == 0 && len(l.queue)-done > endInSight {
			return s.hopeless()
		}
		if done%256 == 0 {
			s.Team.Report(float64(done) / float64(len(l.queue)))
		}
		if s.augmentOrRetire(row); len(s.Unserved) > 0 && s.hopeless() {
			break
		}
	}
	return true
}

// endInSight is the number of searches that cost less than pricing again would.
const endInSight = 32

// enqueue puts the chosen rows in their lanes' queues, and gives each lane a new budget.
func (s *State[W]) enqueue(chosen func(row int) bool, budget int) {
	for k := range s.lanes {
		l := &s.lanes[k]
		l.queue, l.stale, l.outbox, l.reclaimed = l.queue[:0], l.stale[:0], l.outbox[:0], l.reclaimed[:0]
		l.work, l.nextCheck, l.budget, l.overflowed = 0, 0, budget, false
	}
	for row := range s.Rows {
		if chosen(row) {
			l := &s.lanes[s.home[row]]
			l.queue = append(l.queue, int32(row))
		}
	}
}

// finish solves exactly from the present prices, or gives up past budget.
func (s *State[W]) finish(budget int) bool {
	s.Team.Enter(shard.Search)
	s.matchTight()
	if !s.placeFree(budget) {
		return false
	}
	if len(s.Unserved) == 0 {
		if s.spare() > 0 {
			s.LevelFreeColumns()
		} else {
			s.CapPrices(slices.Max(s.Price))
		}
	}
	return true
}

// spare is the number of places that stay empty, counting an exit as a row's own column.
func (s *State[W]) spare() int {
	if s.Exit != number.Inf[W]() {
		return len(s.Price)
	}
	return len(s.Price) - len(s.Rows)
}
