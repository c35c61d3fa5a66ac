package reduce

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// mapCells is how many dense cells take as long to read as a pair's few look-ups in maps.
const mapCells = 512

// difference is the pairs that only one of two matchings has.
type difference[W number.Number] struct {
	// added lists the larger one's by row, and dropped the smaller one's by column.
	added, dropped map[int32][]answer.Pair[W]
	// gain is how many more pairs the larger one gives each row and column.
	gain [2]map[int32]int
}

// path is a chain of moves that makes one more pair.
type path[W number.Number] struct {
	added, dropped []answer.Pair[W]
	cost           W
}

// Blend grows a matching to count pairs, along the cheapest of the paths by which a larger one differs
// from it. Every row and column stays between its two numbers of pairs, so within any limits.
// It also returns the cost of the dearest path that it took.
func Blend[W number.Number](smaller, larger []answer.Pair[W], count int, m *machine.Machine) (pairs []answer.Pair[W], dearest W) {
	d := difference[W]{map[int32][]answer.Pair[W]{}, map[int32][]answer.Pair[W]{}, [2]map[int32]int{{}, {}}}
	only := map[[2]int32]int{}
	for k, matching := range [2][]answer.Pair[W]{smaller, larger} {
		for _, p := range matching {
			m.Spend(mapCells)
			only[[2]int32{p.Row, p.Col}] += 2*k - 1
			d.gain[0][p.Row] += 2*k - 1
			d.gain[1][p.Col] += 2*k - 1
		}
	}
	for _, p := range slices.Concat(smaller, larger) {
		m.Spend(mapCells)
		if which := only[[2]int32{p.Row, p.Col}]; which > 0 {
			d.added[p.Row] = append(d.added[p.Row], p)
		} else if which < 0 {
			d.dropped[p.Col] = append(d.dropped[p.Col], p)
		}
	}
	var paths []path[W]
	for _, p := range larger {
		m.Spend(mapCells)
		if d.gain[0][p.Row] > 0 {
			if found, grows := d.follow(p.Row); grows {
				paths = append(paths, found)
			}
		}
	}
	slices.SortStableFunc(paths, func(a, b path[W]) int { return cmp.Compare(a.cost, b.cost) })
	gone := map[[2]int32]bool{}
	for _, taken := range paths[:count-len(smaller)] {
		m.Spend(mapCells * len(taken.added))
		pairs, dearest = append(pairs, taken.added...), taken.cost
		for _, p := range taken.dropped {
			gone[[2]int32{p.Row, p.Col}] = true
		}
	}
	return append(pairs, slices.DeleteFunc(slices.Clone(smaller), func(p answer.Pair[W]) bool { return gone[[2]int32{p.Row, p.Col}] })...), dearest
}

// follow uses up a path from a row that gains. It grows the matching if it ends at a column that gains.
func (d *difference[W]) follow(row int32) (found path[W], grows bool) {
	take := func(lists map[int32][]answer.Pair[W], k int32) answer.Pair[W] {
		first := lists[k][0]
		lists[k] = lists[k][1:]
		return first
	}
	for d.gain[0][row]--; ; {
		in := take(d.added, row)
		if found.added, found.cost = append(found.added, in), found.cost+in.Cost; d.gain[1][in.Col] > 0 {
			d.gain[1][in.Col]--
			return found, true
		}
		out := take(d.dropped, in.Col)
		if found.dropped, found.cost, row = append(found.dropped, out), found.cost-out.Cost, out.Row; d.gain[0][row] < 0 {
			d.gain[0][row]++
			return found, false
		}
	}
}
