// This file is the main loop, which turns any prices into an optimal matching.

package shortestpath

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// endInSight is the number of free rows that are placed even past the budget. So few searches cost less
	// than finding better prices would.
	endInSight = 32
	// levellingPasses is what the free columns get beyond the budget, as every row has been placed by then.
	levellingPasses = 8
	// reportEvery is the number of searches between reports of progress.
	reportEvery = 256
)

// Finish solves exactly from the present prices, or shows that the problem is infeasible. It gives up, and
// returns false, once it has read more than budget entries of shortlists.
func (e *Engine[W]) Finish(budget int) bool {
	e.Team.Enter(shard.Search)
	e.matchGreedily()
	if !e.PlaceFree(budget) {
		return false
	}
	if e.Infeasible() {
		return true
	}

	if e.Vacancies() > 0 {
		return e.LevelFreeColumns(budget + levellingPasses*len(e.Rows)*e.RowWork())
	}
	// With no column free, only the prices' differences matter, so it is enough to move the highest to 0.
	e.CapPrices(slices.Max(e.Price))
	return true
}

// PlaceFree augments from every free row: first inside the shards, in parallel, and then from the rows that are
// left. It gives up, and returns false, once it has read more than budget entries, unless the end is in sight
// or the problem has turned out to be infeasible.
func (e *Engine[W]) PlaceFree(budget int) bool {
	e.Team.Enter(shard.Search)
	e.queueFreeRows(e.PerShard(budget))
	e.RunShards((*placeJob[W])(&e.State))

	e.queueFreeRows(budget)
	search := &e.searchers[Border]
	for zone := Border + 1; zone < e.Zones(); zone++ {
		search.freeRows = append(search.freeRows, e.searchers[zone].freeRows...)
	}

	total := len(search.freeRows)
	for done, row := range search.freeRows {
		if search.work > budget && !e.Infeasible() && total-done > endInSight {
			// Long searches are a sign of an infeasible problem, for which better prices would be of no use.
			e.CheckFeasibility()
			return e.Infeasible()
		}
		if done%reportEvery == 0 {
			e.Team.Report(float64(done) / float64(total))
		}

		e.augmentOrRetire(row)
		if len(e.Unserved) > 0 {
			e.CheckFeasibility()
		}
		if e.refuted {
			break // The maximum matching has named the whole conflict.
		}
	}
	return true
}

// queueFreeRows gives each free row to the searcher of its zone, and gives each searcher a new budget.
func (s *State[W]) queueFreeRows(budget int) {
	for zone := range s.searchers {
		search := &s.searchers[zone]
		search.freeRows = search.freeRows[:0]
		search.work = 0
		search.nextCheck = 0
		search.budget = budget
	}

	for row, col := range s.ColOfRow {
		if col == lists.Free {
			search := &s.searchers[s.Home[row]]
			search.freeRows = append(search.freeRows, int32(row))
		}
	}
}

// placeJob places the free rows whose searches stay inside their shards. The other rows stay free.
type placeJob[W number.Number] State[W]

// Do implements shard.Job.
func (j *placeJob[W]) Do(worker int) {
	s := (*State[W])(j)
	from, to := s.ZonesOf(worker)
	for zone := from; zone < to; zone++ {
		s.Team.LabelShard(zone - 1)
		search := &s.searchers[zone]
		for _, row := range search.freeRows {
			if search.work > search.budget {
				break
			}
			search.place(row)
			search.end()
		}
	}
}
