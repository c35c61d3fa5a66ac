package costs

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// GaleRyserShortfall is the cardinality constraint detection of the many-to-many paper, in the closed
// form of Gale and Ryser: the k neediest rows can have at most min(max, k) pairs from each
// column. It returns the rows that fall furthest short, if any do, and by how much.
// The test is complete only when no pair is forbidden.
func GaleRyserShortfall(need, colMax []int32) (rows []int32, short int) {
	// atLeast[k] is the number of columns that can serve k rows or more.
	atLeast := make([]int, len(need)+2)
	for _, most := range colMax {
		atLeast[min(int(most), len(need))]++
	}
	for k := len(need); k > 0; k-- {
		atLeast[k] += atLeast[k+1]
	}
	order := slab.Sequence(nil, len(need))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(need[b], need[a]) })
	lack := 0
	for k, row := range order {
		if lack += int(need[row]) - atLeast[k+1]; lack > short {
			rows, short = order[:k+1], lack
		}
	}
	return rows, short
}
