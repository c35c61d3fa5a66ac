package core

import (
	"iter"

	"github.com/kmd-solver/kmd/shard"
)

// State is a one-to-one matching in progress.
type State[W Number] struct {
	Lists[W]
	ColOfRow []int32
	// Held is the cost of each matched row's pair.
	Held []W
	// Unserved lists the rows for which no search found a place. Such a search puts every
	// column that it reached out of play, as no later one can get through them.
	Unserved []int32
	// ExitCounts says that Exit is part of the objective, and not only a level.
	ExitCounts bool
	// Shards is the plan by which rows bid and search side by side; it has no Cuts if none.
	Shards shard.Plan

	nodes []node[W]
	// lanes[0] works alone, on any row. lanes[1+k] works on the interior rows of shard k.
	lanes []lane[W]
	// home is the lane of each row.
	home     []uint16
	auction  auction[W]
	choices  []choice[W]
	sample   []W
	feasible func() bool
}

// lane is one worker's share of the auction and the search.
type lane[W Number] struct {
	search[W]
	bidders
	_ [64]byte // keeps two workers off one cache line
}

// Clear prepares for a solve of the lists, with nothing matched.
func (s *State[W]) Clear() {
	rows, cols := len(s.Rows), len(s.Price)
	s.ColOfRow, s.Held = Fill(s.ColOfRow, rows, Free), Resize(s.Held, rows)
	s.RowOfCol, s.peak = Fill(s.RowOfCol, cols, Free), 0
	s.nodes = Fill(s.nodes, cols, node[W]{distance: Inf[W]()})
	s.Unserved, s.Shards, s.feasible = s.Unserved[:0], shard.Plan{}, nil
	s.openLanes()
}

// AddRow adds a free row with no allowed pair.
func (s *State[W]) AddRow() {
	s.Rows, s.ColOfRow, s.Held = append(s.Rows, Row[W]{Bound: Inf[W]()}), append(s.ColOfRow, Free), append(s.Held, 0)
}

// AddCol adds a column that is out of play.
func (s *State[W]) AddCol() {
	s.Price, s.RowOfCol = append(s.Price, -Inf[W]()), append(s.RowOfCol, Free)
	s.nodes = append(s.nodes, node[W]{distance: Inf[W]()})
}

func (s *State[W]) openLanes() {
	count := 1 + s.Shards.Count()
	if count == 2 {
		count = 1
	}
	s.lanes = Resize(s.lanes, count)
	for k := range s.lanes {
		l := &s.lanes[k]
		l.State, l.id, l.touched, l.closed = s, uint16(k), l.touched[:0], l.closed[:0]
	}
}

// Match pairs a row with a column at that cost.
func (s *State[W]) Match(row, col int32, cost W) {
	s.ColOfRow[row], s.RowOfCol[col], s.Held[row] = col, row, cost
}

// Release frees a row, and its column if it has one.
func (s *State[W]) Release(row int32) {
	if col := s.ColOfRow[row]; col >= 0 {
		s.RowOfCol[col] = Free
	}
	s.ColOfRow[row] = Free
}

// Value is what its place is worth to a row that is matched or has exited.
func (s *State[W]) Value(row int32) W {
	if col := s.ColOfRow[row]; col >= 0 {
		return s.Held[row] - s.Price[col]
	}
	return s.Exit
}

// RowDuals yields each row's least value, or Exit if that is less.
func (s *State[W]) RowDuals() iter.Seq2[int, W] {
	return func(yield func(int, W) bool) {
		s.choose()
		for row, c := range s.choices {
			if !yield(row, min(c.value, s.Exit)) {
				return
			}
		}
	}
}

// AccurateRatio is how far a price may exceed the chosen costs' total magnitude before its
// rounding would show in them. The verifier allows for more.
const AccurateRatio = 16

// Accurate reports whether the prices have stayed too small to swamp the costs now chosen.
func (s *State[W]) Accurate() bool {
	var chosen float64
	for row, col := range s.ColOfRow {
		switch {
		case col >= 0:
			chosen, s.peak = chosen+float64(Abs(s.Held[row])), max(s.peak, Abs(s.Price[col]))
		case col == Exited && s.ExitCounts:
			chosen += float64(Abs(s.Exit))
		case col == Exited:
			s.peak = max(s.peak, Abs(s.Exit))
		}
	}
	// What is chosen now may be dropped by an edit, and its rounding stay.
	accurate := s.Whole || float64(s.peak) <= AccurateRatio*chosen
	s.peak = max(s.peak, W(chosen/float64(len(s.Rows)+1)))
	return accurate
}

// assignHomes gives each row the lane of the shard that holds its whole shortlist, if one does.
func (s *State[W]) assignHomes() {
	s.openLanes()
	s.home = Fill(s.home, len(s.Rows), 0)
	if len(s.lanes) > 1 {
		s.Team.Run((*homeJob[W])(s))
	}
}

type homeJob[W Number] State[W]

func (j *homeJob[W]) Do(worker int) {
	from, to := shard.Share(len(j.Rows), worker, j.Team.Size())
	for row := from; row < to; row++ {
		(*State[W])(j).rehome(int32(row))
	}
}

func (s *State[W]) rehome(row int32) {
	if len(s.lanes) > 1 {
		s.home[row] = uint16(1 + s.Shards.Holding(s.Rows[row].Cols))
	}
}

// ownLanes returns the shards' lanes that a worker runs. They are the same from job to job,
// so a shard's memory stays near its worker.
func (s *State[W]) ownLanes(worker int) []lane[W] {
	from, to := shard.Share(len(s.lanes)-1, worker, s.Team.Size())
	return s.lanes[1+from : 1+to]
}

// runShards runs a job in every shard's lane, and goes on in the phase that joins them.
func (s *State[W]) runShards(job shard.Job) {
	if len(s.lanes) > 1 {
		s.Team.Enter(shard.Shards)
		s.Team.Run(job)
		s.Team.Enter(shard.Joining)
	}
}
