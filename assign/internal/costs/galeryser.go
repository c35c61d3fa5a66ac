package costs

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// GaleRyserShortfall tests by counting whether each row can have the pairs that it needs, within the columns' maxima.
// If not, it returns the set of rows that falls furthest short, and by how many pairs.
//
// A pair is used at most once, so the k neediest rows can have at most min(maximum, k) pairs from each column. If no
// pair is forbidden, it is enough that this covers their needs for every k (Gale, "A theorem on flows in networks",
// 1957; Ryser, "Combinatorial properties of matrices of zeros and ones", 1957). With forbidden pairs, a problem may
// pass and still have no solution.
//
// This is a closed form of the "cardinality constraint detection" in Zhu and others, "Solving the Many to Many
// assignment problem by improving the Kuhn–Munkres algorithm with backtracking".
func GaleRyserShortfall(need, colMax []int32) (rows []int32, shortfall int) {
	// colsServing[k] is the number of columns that can serve k rows or more.
	colsServing := make([]int, len(need)+2)
	for _, maximum := range colMax {
		colsServing[min(int(maximum), len(need))]++
	}
	for k := len(need); k > 0; k-- {
		colsServing[k] += colsServing[k+1]
	}

	neediestFirst := slab.Sequence(nil, len(need))
	slices.SortStableFunc(neediestFirst, func(a, b int32) int { return cmp.Compare(need[b], need[a]) })

	// Each further row adds its need, and can have one pair from each column that serves so many rows.
	deficit := 0
	for k, row := range neediestFirst {
		deficit += int(need[row]) - colsServing[k+1]
		if deficit > shortfall {
			rows = neediestFirst[:k+1]
			shortfall = deficit
		}
	}
	return rows, shortfall
}
