package reference

import "math"

// Edge is an allowed pair of a row.
type Edge struct {
	Col  int
	Cost float64
}

// KuhnMunkres is the textbook O(n³) algorithm, with labels and slacks, for rows ≤ columns.
// It returns each row's column, or nil if some row cannot be matched.
func KuhnMunkres(costs [][]float64, cols int) []int {
	return grow(len(costs), cols, func(row int, offer func(col int, cost float64)) {
		for col, cost := range costs[row] {
			offer(col, cost)
		}
	})
}

// SparseKuhnMunkres is the sKM of Cui and others: the same algorithm, visiting only the entries.
func SparseKuhnMunkres(rows [][]Edge, cols int) []int {
	return grow(len(rows), cols, func(row int, offer func(col int, cost float64)) {
		for _, edge := range rows[row] {
			offer(edge.Col, edge.Cost)
		}
	})
}

// grow builds a Hungarian tree from each row in turn, and moves the labels at every step.
func grow(rows, cols int, entries func(row int, offer func(col int, cost float64))) []int {
	rowLabel, colLabel, slack := make([]float64, rows), make([]float64, cols), filled(cols, math.Inf(1))
	colOfRow, rowOfCol, from, inTree := filled(rows, -1), filled(cols, -1), make([]int, cols), make([]bool, cols)
	for root := range rows {
		var reached []int
		row, next := root, -1
		offer := func(col int, cost float64) {
			if reduced := cost - rowLabel[row] - colLabel[col]; !inTree[col] && reduced < slack[col] {
				if math.IsInf(slack[col], 1) {
					reached = append(reached, col)
				}
				slack[col], from[col] = reduced, row
			}
		}
		for ; row >= 0; row = rowOfCol[next] {
			entries(row, offer)
			next = -1
			for _, col := range reached {
				if !inTree[col] && (next < 0 || slack[col] < slack[next]) {
					next = col
				}
			}
			if next < 0 {
				return nil
			}
			step := slack[next]
			rowLabel[root] += step
			for _, col := range reached {
				if inTree[col] {
					rowLabel[rowOfCol[col]], colLabel[col] = rowLabel[rowOfCol[col]]+step, colLabel[col]-step
				} else {
					slack[col] -= step
				}
			}
			inTree[next] = true
		}
		for next >= 0 {
			rowOfCol[next], colOfRow[from[next]], next = from[next], next, colOfRow[from[next]]
		}
		for _, col := range reached {
			slack[col], inTree[col] = math.Inf(1), false
		}
	}
	return colOfRow
}

// Kuhn is the plain recursive search for a maximum matching. It returns the number of pairs.
func Kuhn(rows [][]Edge, cols int) (pairs int) {
	rowOfCol, visitedBy := filled(cols, -1), filled(len(rows), -1)
	var try func(row, root int) bool
	try = func(row, root int) bool {
		if visitedBy[row] == root {
			return false
		}
		visitedBy[row] = root
		for _, edge := range rows[row] {
			if rowOfCol[edge.Col] < 0 || try(rowOfCol[edge.Col], root) {
				rowOfCol[edge.Col] = row
				return true
			}
		}
		return false
	}
	for row := range rows {
		if try(row, row) {
			pairs++
		}
	}
	return pairs
}

func filled[T any](n int, value T) []T {
	values := make([]T, n)
	for k := range values {
		values[k] = value
	}
	return values
}
