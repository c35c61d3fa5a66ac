// This file divides the rows into zones, so that threads can search, or bid, in parallel.
//
// A shard is a range of columns. Zone 1+k has the rows whose shortlists lie wholly in shard k, so the shards'
// zones touch no price in common. The rows that are left over form the zone Border.

package shortestpath

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Border is the zone of the rows that no one shard holds, which is every row if there are no shards.
// It is worked on while the other zones wait, and so may touch any row and column.
const Border = 0

// Zones is the number of zones, with Border.
func (s *State[W]) Zones() int {
	return len(s.searchers)
}

// ZonesOf returns the range of the shards' zones that a worker runs. It is the same from job to job, so that a
// shard's memory stays near its worker.
func (s *State[W]) ZonesOf(worker int) (from, to int) {
	from, to = shard.Share(s.Zones()-1, worker, s.Team.Size())
	return 1 + from, 1 + to
}

// PerShard is one shard's equal part of a budget, which is all of it if there are no shards.
func (s *State[W]) PerShard(budget int) int {
	return budget / max(1, s.Zones()-1)
}

// RunShards has every worker do a job, if there are shards. Profiles show the work that follows as joining them.
func (s *State[W]) RunShards(job shard.Job) {
	if s.Zones() > 1 {
		s.Team.Enter(shard.Shards)
		s.Team.Run(job)
		s.Team.Enter(shard.Joining)
	}
}

// Rehome finds the zone of a row that has a new shortlist.
func (s *State[W]) Rehome(row int32) {
	if s.Zones() > 1 {
		// Holding returns -1 if no shard holds the columns, which makes the zone Border.
		s.Home[row] = uint16(1 + s.Shards.Holding(s.Rows[row].Cols))
	}
}

// planShards cuts the columns into shards, where that was asked for or would pay.
func (s *State[W]) planShards(p *costs.Problem[W]) {
	if !plan.WantsShards(len(s.Rows), p.Shards) || p.Layout == costs.Scattered {
		return
	}

	pattern := shard.Pattern{
		Rows: len(s.Rows),
		Cols: len(s.Price),
		Row:  func(row int) []int32 { return s.Rows[row].Cols },
	}
	s.Shards = plan.Shards(pattern, p.Shards, s.Team.Size())
	s.Work.Shards = max(s.Work.Shards, s.Shards.Count())
}

// openZones makes a searcher for Border, and one for each shard if there are several.
func (s *State[W]) openZones() {
	zones := 1
	if s.Shards.Count() > 1 {
		zones += s.Shards.Count()
	}

	s.searchers = slab.Resize(s.searchers, zones)
	for zone := range s.searchers {
		s.searchers[zone].attach(s, uint16(zone))
	}
}

// assignHomes opens the zones of the present shards, and puts each row in its own.
func (s *State[W]) assignHomes() {
	s.openZones()
	s.Home = slab.Fill(s.Home, len(s.Rows), Border)
	if s.Zones() > 1 {
		s.Team.Run((*homeJob[W])(s))
	}
}

// homeJob finds the zone of every row. Like this package's other jobs, it is the State under another name, so
// that running it allocates nothing.
type homeJob[W number.Number] State[W]

// Do implements shard.Job.
func (j *homeJob[W]) Do(worker int) {
	s := (*State[W])(j)
	from, to := shard.Share(len(s.Rows), worker, s.Team.Size())
	for row := from; row < to; row++ {
		s.Rehome(int32(row))
	}
}
