package reference

// Problem: find a largest matching in a bipartite graph. Costs play no part.
//
// Source: Kuhn's augmenting-path algorithm, as in Merin, "Optimal Project Assignment Using Kuhn's Algorithm for
// Maximum Bipartite Matching".
//
// Invariant: the matching is a largest one among the rows that have been tried. By Berge's theorem, one depth-first
// search for an augmenting path from the next row keeps it so.
//
// Cost: O(rows × entries).

// Kuhn is the plain recursive search for a maximum matching. It returns the number of pairs.
func Kuhn(rows [][]Edge, cols int) (pairs int) {
	rowOfCol := filled(cols, none)
	// visitedBy has the root of the last search that came to each row, so it need not be cleared between searches.
	visitedBy := filled(len(rows), none)

	// augment reports whether it found row a column, if need be by moving that column's row to another.
	var augment func(row, root int) bool
	augment = func(row, root int) bool {
		if visitedBy[row] == root {
			return false
		}
		visitedBy[row] = root

		for _, edge := range rows[row] {
			if holder := rowOfCol[edge.Col]; holder == none || augment(holder, root) {
				rowOfCol[edge.Col] = row
				return true
			}
		}
		return false
	}

	for row := range rows {
		if augment(row, row) {
			pairs++
		}
	}
	return pairs
}
