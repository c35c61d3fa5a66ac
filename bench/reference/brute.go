package reference

// Problem: choose a set of pairs of least total cost, with limits on how many pairs each row and column is in.
//
// Source: none is needed. The search takes the cells row by row, and tries each both without its pair and with it.
//
// Invariant: the pairs chosen so far pass no maximum, and every finished row has its minimum. The columns' minima are
// checked once all rows are finished.
//
// Cost: up to 2^(rows × cols) sets, so it is for tiny problems only.

import "math"

// Limits bound the number of pairs that each row and each column is in.
type Limits struct{ RowMin, RowMax, ColMin, ColMax []int }

// BruteForce tries every set of pairs. It returns the least total for each number of pairs,
// or +Inf where there is no such set.
func BruteForce(costs [][]float64, limits Limits) []float64 {
	rows, cols := len(limits.RowMax), len(limits.ColMax)
	e := enumeration{
		costs:      costs,
		limits:     limits,
		pairsInRow: make([]int, rows),
		pairsInCol: make([]int, cols),
		least:      filled(rows*cols+1, math.Inf(1)),
	}
	e.decide(0, 0, 0, 0)
	return e.least
}

// enumeration is the state of BruteForce.
type enumeration struct {
	costs  [][]float64
	limits Limits
	// pairsInRow and pairsInCol count the pairs that are chosen so far.
	pairsInRow, pairsInCol []int
	// least is the best total yet for each number of pairs.
	least []float64
}

// decide tries every choice for the cells from (row, col) on. The earlier cells gave that many pairs, and that total.
func (e *enumeration) decide(row, col, pairs int, total float64) {
	if row == len(e.pairsInRow) {
		if e.colsHaveTheirMinima() {
			e.least[pairs] = min(e.least[pairs], total)
		}
		return
	}
	if col == len(e.pairsInCol) {
		if e.pairsInRow[row] >= e.limits.RowMin[row] {
			e.decide(row+1, 0, pairs, total)
		}
		return
	}

	e.decide(row, col+1, pairs, total)

	hasRoom := e.pairsInRow[row] < e.limits.RowMax[row] && e.pairsInCol[col] < e.limits.ColMax[col]
	if hasRoom && !math.IsInf(e.costs[row][col], 1) {
		e.pairsInRow[row]++
		e.pairsInCol[col]++
		e.decide(row, col+1, pairs+1, total+e.costs[row][col])
		e.pairsInRow[row]--
		e.pairsInCol[col]--
	}
}

func (e *enumeration) colsHaveTheirMinima() bool {
	for col, pairs := range e.pairsInCol {
		if pairs < e.limits.ColMin[col] {
			return false
		}
	}
	return true
}
