// Package reference holds brute force and the papers' algorithms as they are written. They are
// the tests' oracles and the benchmarks' baselines, and share nothing with the solver.
// Those that take costs minimize them, and take +Inf as a forbidden pair. Backtracking maximizes scores.
package reference

// none stands for a row, a column or a task where there is none.
const none = -1

// Edge is an allowed pair of a row.
type Edge struct {
	Col  int
	Cost float64
}

// filled returns n copies of value.
func filled[T any](n int, value T) []T {
	values := make([]T, n)
	for k := range values {
		values[k] = value
	}
	return values
}
