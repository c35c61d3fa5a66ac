package reference

// Problem: give every row a column of its own, at the least total cost. There are at least as many columns as rows.
//
// Source: the Hungarian method of Kuhn (1955) and Munkres (1957), in its usual form with labels and slacks. The sparse
// variant is the sKM ("sparse Kuhn–Munkres") of Cui, Zhang, Cui and Chen, "Solving large-scale assignment problems by
// Kuhn-Munkres algorithm". That paper maximizes, and this code minimizes.
//
// Invariant: the labels are dual variables. A pair's reduced cost, which is its cost minus its two labels, is at least
// 0 in every matched row, and is 0 for a matched pair. That is complementary slackness, so the matching is the
// cheapest of those that cover its rows.
//
// Cost: O(rows² × cols). The sparse variant visits only the columns that a row's tree has reached.

import "math"

// KuhnMunkres is the textbook O(n³) algorithm, with labels and slacks, for rows ≤ columns.
// It returns each row's column, or nil if some row cannot be matched.
func KuhnMunkres(costs [][]float64, cols int) []int {
	return matchAllRows(len(costs), cols, func(h *hungarian, row int) {
		for col, cost := range costs[row] {
			h.relax(row, col, cost)
		}
	})
}

// SparseKuhnMunkres is the sKM of Cui and others: the same algorithm, visiting only the entries.
func SparseKuhnMunkres(rows [][]Edge, cols int) []int {
	return matchAllRows(len(rows), cols, func(h *hungarian, row int) {
		for _, edge := range rows[row] {
			h.relax(row, edge.Col, edge.Cost)
		}
	})
}

// rowScanner calls h.relax for each of a row's pairs.
type rowScanner func(h *hungarian, row int)

// hungarian is a matching with its labels, and the alternating tree that is being grown from one free row.
type hungarian struct {
	rowLabel, colLabel []float64
	colOfRow, rowOfCol []int

	// slack is each column's least reduced cost from a row of the tree.
	slack []float64
	// parent is the row that gives a column its slack.
	parent []int
	// inTree marks the columns of the tree. Its rows are the root, and the rows that hold those columns.
	inTree []bool
	// reached lists the columns whose slack is finite.
	reached []int
}

func matchAllRows(rows, cols int, scan rowScanner) []int {
	h := &hungarian{
		rowLabel: make([]float64, rows),
		colLabel: make([]float64, cols),
		colOfRow: filled(rows, none),
		rowOfCol: filled(cols, none),
		slack:    filled(cols, math.Inf(1)),
		parent:   make([]int, cols),
		inTree:   make([]bool, cols),
	}
	for root := range rows {
		freeCol := h.growTree(root, scan)
		if freeCol == none {
			return nil
		}
		h.augment(freeCol)
		h.clearTree()
	}
	return h.colOfRow
}

// growTree adds a column at a time to root's tree, until it adds a free one. It returns that column, or none.
func (h *hungarian) growTree(root int, scan rowScanner) int {
	row := root
	for {
		scan(h, row)
		col := h.leastSlack()
		if col == none {
			return none
		}
		h.moveLabels(root, h.slack[col])
		h.inTree[col] = true

		row = h.rowOfCol[col]
		if row == none {
			return col
		}
	}
}

// relax lowers a column's slack to the reduced cost of its pair with row.
func (h *hungarian) relax(row, col int, cost float64) {
	reduced := cost - h.rowLabel[row] - h.colLabel[col]
	if !h.inTree[col] && reduced < h.slack[col] {
		if h.slack[col] > math.MaxFloat64 {
			h.reached = append(h.reached, col)
		}
		h.slack[col] = reduced
		h.parent[col] = row
	}
}

// leastSlack returns the reached column outside the tree that has the least slack, or none.
func (h *hungarian) leastSlack() int {
	least := none
	for _, col := range h.reached {
		if !h.inTree[col] && (least == none || h.slack[col] < h.slack[least]) {
			least = col
		}
	}
	return least
}

// moveLabels raises the tree's rows by step and lowers its columns. Reduced costs within the tree stay as they are,
// and the slacks outside it fall by step.
func (h *hungarian) moveLabels(root int, step float64) {
	h.rowLabel[root] += step
	for _, col := range h.reached {
		if h.inTree[col] {
			h.rowLabel[h.rowOfCol[col]] += step
			h.colLabel[col] -= step
		} else {
			h.slack[col] -= step
		}
	}
}

// augment flips the pairs along the tree's path from a free column back to the root.
func (h *hungarian) augment(col int) {
	for col != none {
		row := h.parent[col]
		released := h.colOfRow[row]
		h.rowOfCol[col] = row
		h.colOfRow[row] = col
		col = released
	}
}

func (h *hungarian) clearTree() {
	for _, col := range h.reached {
		h.slack[col] = math.Inf(1)
		h.inTree[col] = false
	}
	h.reached = h.reached[:0]
}
