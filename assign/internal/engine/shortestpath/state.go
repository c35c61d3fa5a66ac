package shortestpath

import (
	"iter"

	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Exited is what ColOfRow holds for a row that has chosen to stay unmatched, at the cost Exit.
const Exited = -2

// State is a one-to-one matching in progress, with its prices and the memory of its searches.
type State[W number.Number] struct {
	// Lists holds the shortlists, the prices and each column's row.
	lists.Lists[W]
	// ColOfRow is each row's column, or lists.Free, or Exited.
	ColOfRow []int32
	// HeldCost is the cost of each matched row's pair.
	HeldCost []W
	// Unserved lists the rows for which no search found a place. Such a search puts every column that it
	// reached out of play, by a price of -Inf, as no later one can get through them.
	Unserved []int32

	// Shards is the plan by which rows bid and search in parallel. It has no Cuts if they do not.
	Shards shard.Plan
	// Home is the zone of each row (see Border).
	Home []uint16

	// nodes has one node for each column. All the searchers share it, as their shards share no column.
	nodes []node[W]
	// searchers has one searcher for each zone.
	searchers []searcher[W]

	// choices is each row's best listed entry, as chooseAll last found it.
	choices []choice[W]
	// staleRows is room for chooseAll to list the rows that need a new shortlist.
	staleRows []int32
}

// Clear prepares for a solve of the lists, with nothing matched and no shards.
func (s *State[W]) Clear() {
	rows, cols := len(s.Rows), len(s.Price)
	s.unmatchAll()
	s.HeldCost = slab.Resize(s.HeldCost, rows)
	s.nodes = slab.Fill(s.nodes, cols, node[W]{distance: number.Inf[W]()})
	s.Unserved = s.Unserved[:0]
	s.LargestLift = 0

	s.Shards = shard.Plan{}
	s.openZones()
}

// Match pairs a row with a column at that cost.
func (s *State[W]) Match(row, col int32, cost W) {
	s.ColOfRow[row] = col
	s.RowOfCol[col] = row
	s.HeldCost[row] = cost
}

// Release frees a row, and its column if it has one.
func (s *State[W]) Release(row int32) {
	if col := s.ColOfRow[row]; col >= 0 {
		s.RowOfCol[col] = lists.Free
	}
	s.ColOfRow[row] = lists.Free
}

func (s *State[W]) unmatchAll() {
	s.ColOfRow = slab.Fill(s.ColOfRow, len(s.Rows), lists.Free)
	s.RowOfCol = slab.Fill(s.RowOfCol, len(s.Price), lists.Free)
}

// Value is cost − price for a row that is matched, and Exit for one that has exited.
func (s *State[W]) Value(row int32) W {
	if col := s.ColOfRow[row]; col >= 0 {
		return s.HeldCost[row] - s.Price[col]
	}
	return s.Exit
}

// RowDuals yields each row's dual, which is its least value, or Exit if that is less.
func (s *State[W]) RowDuals() iter.Seq2[int, W] {
	return func(yield func(int, W) bool) {
		s.chooseAll()
		for row, best := range s.choices {
			if !yield(row, min(best.value, s.Exit)) {
				return
			}
		}
	}
}

// Vacancies is the number of columns that stay free once every row is placed. Each row's exit counts as one
// more column.
func (s *State[W]) Vacancies() int {
	if s.Exit != number.Inf[W]() {
		return len(s.Price)
	}
	return len(s.Price) - len(s.Rows)
}

// CountSearches adds the searches made since its last call to the machine's count of work.
func (s *State[W]) CountSearches() {
	for zone := range s.searchers {
		s.Work.Searches += s.searchers[zone].searches
		s.searchers[zone].searches = 0
	}
}
