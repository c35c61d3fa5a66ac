// This file makes a matching with a given pair count from two matchings, one smaller and one larger.
//
// The pairs that only one of the two has, their symmetric difference, form alternating paths and cycles.
// Each augmenting path among them adds one pair to the smaller matching, and no two share a pair, so any set
// of them can be applied. The paths that have the least costs are taken.
//
// Suppose that both matchings are optimal when an unmade pair has the same cost, the exit. Then each
// augmenting path costs exactly that much, or applying it to one of them, or undoing it in the other, would
// be an improvement. So the blend is optimal at that exit too, and therefore among matchings of its size.

package reduce

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// mapLookupWork is the work of one pair's few look-ups in maps, in dense cells that take as long to read.
// Counting it lets a long loop notice a timeout.
const mapLookupWork = 512

// cell is a pair without its cost, as the key of a map.
type cell struct{ row, col int32 }

func cellOf[W number.Number](pair answer.Pair[W]) cell {
	return cell{row: pair.Row, col: pair.Col}
}

// difference is the symmetric difference of a smaller and a larger matching.
type difference[W number.Number] struct {
	// addedByRow lists the pairs that only the larger one has.
	addedByRow map[int32][]answer.Pair[W]
	// droppedByCol lists the pairs that only the smaller one has.
	droppedByCol map[int32][]answer.Pair[W]
	// rowGain and colGain are how many more pairs each row and column has in the larger one.
	rowGain, colGain map[int32]int
}

// path is an alternating path: it adds pairs of the larger matching, and drops pairs of the smaller.
type path[W number.Number] struct {
	added, dropped []answer.Pair[W]
	// cost is the change that it makes to the total.
	cost W
}

// Blend grows the smaller matching to count pairs, along the cheapest augmenting paths by which the larger one
// differs from it. Each row's and column's number of pairs stays between those that it has in the two
// matchings, and so within its limits. Blend also returns the greatest cost of a path that it took.
func Blend[W number.Number](
	smaller, larger []answer.Pair[W], count int, m *machine.Machine,
) (pairs []answer.Pair[W], greatestPathCost W) {
	paths := newDifference(smaller, larger, m).augmentingPaths(larger, m)
	slices.SortStableFunc(paths, func(a, b path[W]) int { return cmp.Compare(a.cost, b.cost) })

	dropped := map[cell]bool{}
	for _, taken := range paths[:count-len(smaller)] {
		m.Spend(mapLookupWork * len(taken.added))
		pairs = append(pairs, taken.added...)
		for _, pair := range taken.dropped {
			dropped[cellOf(pair)] = true
		}
		greatestPathCost = taken.cost
	}

	kept := slices.DeleteFunc(slices.Clone(smaller), func(pair answer.Pair[W]) bool { return dropped[cellOf(pair)] })
	return append(pairs, kept...), greatestPathCost
}

func newDifference[W number.Number](smaller, larger []answer.Pair[W], m *machine.Machine) *difference[W] {
	d := &difference[W]{
		addedByRow:   map[int32][]answer.Pair[W]{},
		droppedByCol: map[int32][]answer.Pair[W]{},
		rowGain:      map[int32]int{},
		colGain:      map[int32]int{},
	}

	// A pair's gain ends as 1 if only the larger matching has it, -1 if only the smaller has, and 0 if both have.
	pairGain := map[cell]int{}
	tally := func(matching []answer.Pair[W], gain int) {
		for _, pair := range matching {
			m.Spend(mapLookupWork)
			pairGain[cellOf(pair)] += gain
			d.rowGain[pair.Row] += gain
			d.colGain[pair.Col] += gain
		}
	}
	tally(smaller, -1)
	tally(larger, 1)

	for _, pair := range slices.Concat(smaller, larger) {
		m.Spend(mapLookupWork)
		gain := pairGain[cellOf(pair)]
		if gain > 0 {
			d.addedByRow[pair.Row] = append(d.addedByRow[pair.Row], pair)
		} else if gain < 0 {
			d.droppedByCol[pair.Col] = append(d.droppedByCol[pair.Col], pair)
		}
	}
	return d
}

// augmentingPaths takes the difference apart into paths, and returns those that add a pair. It starts them in
// the order of the larger matching, and not in a map's, so that every run gives the same paths.
func (d *difference[W]) augmentingPaths(larger []answer.Pair[W], m *machine.Machine) (paths []path[W]) {
	for _, pair := range larger {
		m.Spend(mapLookupWork)
		if d.rowGain[pair.Row] <= 0 {
			continue
		}
		found, augments := d.removePath(pair.Row)
		if augments {
			paths = append(paths, found)
		}
	}
	return paths
}

// removePath takes out of the difference an alternating path that starts at a row which gains a pair. The path
// augments if it ends at a column that gains one. Otherwise it ends at a row that loses one.
func (d *difference[W]) removePath(row int32) (found path[W], augments bool) {
	d.rowGain[row]--
	for {
		added := popFirst(d.addedByRow, row)
		found.added = append(found.added, added)
		found.cost += added.Cost
		if d.colGain[added.Col] > 0 {
			d.colGain[added.Col]--
			return found, true
		}

		dropped := popFirst(d.droppedByCol, added.Col)
		found.dropped = append(found.dropped, dropped)
		found.cost -= dropped.Cost
		row = dropped.Row
		if d.rowGain[row] < 0 {
			d.rowGain[row]++
			return found, false
		}
	}
}

// popFirst removes and returns the first pair in one of the lists.
func popFirst[W number.Number](lists map[int32][]answer.Pair[W], key int32) answer.Pair[W] {
	first := lists[key][0]
	lists[key] = lists[key][1:]
	return first
}
