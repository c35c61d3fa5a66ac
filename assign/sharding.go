package assign

import (
	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/assign/internal/sparse"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// shardRows is the least number of rows in a shard that repays its hand-overs.
	shardRows = 8192
	// orderRows is the size from which a band's locality repays finding it, even on one thread.
	orderRows = 50000
)

// bandOrder orders a sparse matrix's rows and columns into a band.
func bandOrder(m *matrix.Matrix, transposer *sparse.Transposer, team *shard.Team) shard.Order {
	return shard.Band(sparse.Pattern(m), sparse.Pattern(transposer.Transpose(m, false, team)), team.Check)
}

// wantsOrder is the cheap look at whether a sparse matrix hides a band that is worth finding.
// local is false only if it has looked, and seen the fast growth of a random graph.
func wantsOrder(m *matrix.Matrix, shards int) (wanted, local bool) {
	if !m.IsSparse() || len(m.Indices) == m.Rows*m.Cols || shards <= 1 && min(m.Rows, m.Cols) < orderRows {
		return false, true
	}
	pattern := sparse.Pattern(m)
	if len(m.Indices) == 0 || shard.IsBanded(pattern) {
		return false, true
	}
	wanted = shards > 1 || shard.MayHideBand(pattern)
	return wanted, wanted
}

// ordered returns a whole view in band order, if that pays.
func (r *run[W]) ordered(view core.View) core.View {
	if !r.matrix.IsSparse() {
		return view
	}
	r.team.Enter(shard.Ordering)
	wanted, local := wantsOrder(&r.matrix, r.options.Shards)
	if r.local = local; wanted {
		order := bandOrder(&r.matrix, &r.loader.Transposer, &r.team)
		if view.Rows, view.Cols = order.Rows, order.Cols; view.Flipped {
			view.Rows, view.Cols = view.Cols, view.Rows
		}
	}
	r.team.Enter(shard.Reading)
	return view
}

// choosePlan cuts as many shards as were asked for. Left to itself it cuts one for each thread,
// or fewer while too many rows would straddle them.
func choosePlan(pattern shard.Pattern, asked, threads int) shard.Plan {
	if asked > 1 && pattern.Cols > 0 {
		return shard.Cut(pattern, asked)
	}
	for shards := min(threads, pattern.Rows/shardRows); asked == 0 && shards > 1 && pattern.Cols > 0; shards /= 2 {
		if plan := shard.Cut(pattern, shards); plan.Pays(pattern) {
			return plan
		}
	}
	return shard.Plan{}
}

// planShards cuts the loaded lists into shards.
func (r *run[W]) planShards() {
	s := &r.state
	if r.options.Shards > 1 || len(s.Rows) >= 2*shardRows {
		pattern := shard.Pattern{Rows: len(s.Rows), Cols: len(s.Price), Row: func(row int) []int32 { return s.Rows[row].Cols }}
		s.Shards = choosePlan(pattern, r.options.Shards, r.team.Size())
		r.result.Stats.Shards = max(r.result.Stats.Shards, s.Shards.Count())
	}
}
