package costs

import (
	"fmt"
	"math"
)

// Start is the duals of one side that the caller has given to start from. They may be wrong by any amount.
type Start struct {
	// Side is the problem's side that they belong to.
	Side int
	// Duals are those of costs to minimize, measured from the dual of a member of that side that has room.
	Duals []float64
}

// checkStart checks the caller's prices, for a matrix with that many columns.
func checkStart(prices []float64, cols int) error {
	if prices != nil && len(prices) != cols {
		return fmt.Errorf("`start` has %d prices, but needs one for each of the %d columns", len(prices), cols)
	}
	for col, price := range prices {
		if math.IsNaN(price) || math.IsInf(price, 0) {
			return fmt.Errorf("`start` has %v at position %d, but a price must be finite", price, col)
		}
	}
	return nil
}

// newStart takes prices as a result has them: with the caller's sign, and with half of any exit.
func newStart(prices []float64, sign, exit float64) *Start {
	const largest = 1e300 // This keeps their sums finite.
	if math.IsInf(exit, 1) {
		exit = 0
	}
	start := &Start{Side: ColSide, Duals: make([]float64, len(prices))}
	for col, price := range prices {
		start.Duals[col] = sign*min(max(price, -largest), largest) - exit/2
	}
	return start
}

// Flip returns the start of the problem with its rows and columns exchanged. A nil start stays nil.
func (s *Start) Flip() *Start {
	if s == nil {
		return nil
	}
	return &Start{Side: 1 - s.Side, Duals: s.Duals}
}

// Select returns the start of some of the problem's rows and columns, as View.Select picks them.
func (s *Start) Select(rows, cols []int32) *Start {
	if s == nil {
		return nil
	}
	picked := [2][]int32{RowSide: rows, ColSide: cols}[s.Side]
	if picked == nil {
		return s
	}
	some := &Start{Side: s.Side, Duals: make([]float64, len(picked))}
	for k, at := range picked {
		some.Duals[k] = s.Duals[at]
	}
	return some
}
