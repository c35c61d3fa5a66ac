package plan

import "github.com/kmd-solver/kmd/shard"

// shardRows is the least number of rows in a shard that repays passing rows to and from the others.
const shardRows = 8192

// WantsShards reports whether Shards could cut that many rows. asked is the caller's number of shards, or 0.
func WantsShards(rows, asked int) bool { return asked > 1 || rows >= 2*shardRows }

// Shards cuts a band into as many shards as were asked for. If none were, it cuts one for each thread, or
// fewer while too many rows would straddle them.
func Shards(pattern shard.Pattern, asked, threads int) shard.Plan {
	if pattern.Cols == 0 || asked == 1 {
		return shard.Plan{}
	}
	if asked > 1 {
		return shard.Cut(pattern, asked)
	}
	for shards := min(threads, pattern.Rows/shardRows); shards > 1; shards /= 2 {
		if cut := shard.Cut(pattern, shards); cut.Pays(pattern) {
			return cut
		}
	}
	return shard.Plan{}
}
