// Package shortestpath solves one-to-one problems on shortlists, by an auction or by searches alone.
//
// Every row is to be matched, or to exit if it may, and there are no fewer columns than rows.
// A state is optimal when:
//
//  1. every matched row holds a column of least value, and that value is no more than Exit;
//  2. every row that has exited has no value under Exit;
//  3. no price is above 0, and every free column's price is 0, unless none is free.
//
// Augment keeps rules 1 and 2 while it places one more row, and Level then restores rule 3.
// Each costs one run of Dijkstra's algorithm, so a solve is O(rows × entries × log) at worst.
// The auction only finds prices from which that is short, or a matching for package cyclecancel.
package shortestpath

import (
	"iter"

	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// What ColOfRow and RowOfCol hold in place of a partner, besides lists.Free.
const (
	Exited = -2
	pooled = -3 // a column that the auction means to leave free
)

// State is a one-to-one matching in progress.
type State[W number.Number] struct {
	lists.Lists[W]
	ColOfRow []int32
	// HeldCost is the cost of each matched row's pair.
	HeldCost []W
	// Unserved lists the rows for which no search found a place. Such a search puts every
	// column that it reached out of play, as no later one can get through them.
	Unserved []int32
	// Shards is the plan by which rows bid and search side by side; it has no Cuts if none.
	Shards shard.Plan

	nodes []node[W]
	// lanes[0] works alone, on any row. lanes[1+k] works on the interior rows of shard k.
	lanes []lane[W]
	// home is the lane of each row.
	home    []uint16
	auction auction[W]
	choices []choice[W]
	sample  []W
	// doubter, if set, is asked at the first sign of trouble whether every row can be matched.
	doubter interface{ feasible() bool }
}

// lane is one worker's share of the auction and the search.
type lane[W number.Number] struct {
	search[W]
	bidders
	_ [64]byte // keeps two workers off one cache line
}

// Clear prepares for a solve of the lists, with nothing matched.
func (s *State[W]) Clear() {
	rows, cols := len(s.Rows), len(s.Price)
	s.ColOfRow, s.HeldCost = slab.Fill(s.ColOfRow, rows, lists.Free), slab.Resize(s.HeldCost, rows)
	s.RowOfCol, s.LargestLift = slab.Fill(s.RowOfCol, cols, lists.Free), 0
	s.nodes = slab.Fill(s.nodes, cols, node[W]{distance: number.Inf[W]()})
	s.Unserved, s.Shards, s.doubter = s.Unserved[:0], shard.Plan{}, nil
	s.openLanes()
}

// AddRow adds a free row with no allowed pair.
func (s *State[W]) AddRow() {
	s.Rows, s.ColOfRow, s.HeldCost = append(s.Rows, lists.Row[W]{Bound: number.Inf[W]()}), append(s.ColOfRow, lists.Free), append(s.HeldCost, 0)
}

// AddCol adds a column that is out of play.
func (s *State[W]) AddCol() {
	s.Price, s.RowOfCol = append(s.Price, -number.Inf[W]()), append(s.RowOfCol, lists.Free)
	s.nodes = append(s.nodes, node[W]{distance: number.Inf[W]()})
}

func (s *State[W]) openLanes() {
	count := 1 + s.Shards.Count()
	if count == 2 {
		count = 1
	}
	s.lanes = slab.Resize(s.lanes, count)
	for k := range s.lanes {
		l := &s.lanes[k]
		l.State, l.id, l.touched, l.closed = s, uint16(k), l.touched[:0], l.closed[:0]
		l.bids, l.searches = 0, 0
	}
}

// Match pairs a row with a column at that cost.
func (s *State[W]) Match(row, col int32, cost W) {
	s.ColOfRow[row], s.RowOfCol[col], s.HeldCost[row] = col, row, cost
}

// Release frees a row, and its column if it has one.
func (s *State[W]) Release(row int32) {
	if col := s.ColOfRow[row]; col >= 0 {
		s.RowOfCol[col] = lists.Free
	}
	s.ColOfRow[row] = lists.Free
}

// Value is what its place is worth to a row that is matched or has exited.
func (s *State[W]) Value(row int32) W {
	if col := s.ColOfRow[row]; col >= 0 {
		return s.HeldCost[row] - s.Price[col]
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

// assignHomes gives each row the lane of the shard that holds its whole shortlist, if one does.
func (s *State[W]) assignHomes() {
	s.openLanes()
	s.home = slab.Fill(s.home, len(s.Rows), 0)
	if len(s.lanes) > 1 {
		s.Team.Run((*homeJob[W])(s))
	}
}

type homeJob[W number.Number] State[W]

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

// countWork moves the lanes' counts to the machine's.
func (s *State[W]) countWork() {
	for k := range s.lanes {
		l := &s.lanes[k]
		s.Work.Bids, s.Work.Searches, l.bids, l.searches = s.Work.Bids+l.bids, s.Work.Searches+l.searches, 0, 0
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
