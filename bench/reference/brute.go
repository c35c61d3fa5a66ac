// Package reference holds brute force and the papers' algorithms as they are written. They are
// the tests' oracles and the benchmarks' baselines, and share nothing with the solver.
// All of them minimize, and take +Inf as a forbidden pair where they take one at all.
package reference

import "math"

// Limits bound the number of pairs that each row and each column is in.
type Limits struct{ RowMin, RowMax, ColMin, ColMax []int }

// BruteForce tries every set of pairs. It returns the least total for each number of pairs,
// or +Inf where there is no such set.
func BruteForce(costs [][]float64, limits Limits) []float64 {
	rows, cols := len(limits.RowMax), len(limits.ColMax)
	least := make([]float64, rows*cols+1)
	for k := range least {
		least[k] = math.Inf(1)
	}
	load := make([]int, cols)
	var try func(row, col, inRow, pairs int, total float64)
	try = func(row, col, inRow, pairs int, total float64) {
		switch {
		case row == rows:
			for col, count := range load {
				if count < limits.ColMin[col] {
					return
				}
			}
			least[pairs] = min(least[pairs], total)
		case col == cols:
			if inRow >= limits.RowMin[row] {
				try(row+1, 0, 0, pairs, total)
			}
		default:
			try(row, col+1, inRow, pairs, total)
			if inRow < limits.RowMax[row] && load[col] < limits.ColMax[col] && !math.IsInf(costs[row][col], 1) {
				load[col]++
				try(row, col+1, inRow+1, pairs+1, total+costs[row][col])
				load[col]--
			}
		}
	}
	try(0, 0, 0, 0, 0)
	return least
}
