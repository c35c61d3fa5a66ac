package costs

import (
	"errors"
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/internal/metric"
)

// Terms are the caller's options that say what the matrix means.
type Terms struct {
	// Maximize asks for the greatest total, and not the least.
	Maximize bool
	// NaNForbids says that a NaN marks a forbidden pair, and is not an error.
	NaNForbids bool
	// Limits are those of the matrix's rows and columns, at RowSide and ColSide.
	Limits [2]GivenLimits
	// Masses, if there are any, stand in place of the limits.
	Masses GivenMasses
	// MovesWholeSide says that nothing but the masses decides how much is moved.
	MovesWholeSide bool
	// Start has the prices to start from, or is nil.
	Start []float64
	// Threshold, if it is set, forbids the pairs whose cost is worse than it.
	Threshold *float64
	// MissingCost, if it is set, is the cost of the pairs that a sparse matrix lacks.
	MissingCost *float64
	// Unweighted says that the costs matter only in so far as they allow or forbid a pair.
	Unweighted bool
}

// Sign returns the factor that turns the caller's costs into ones to minimize.
func (t *Terms) Sign() float64 {
	if t.Maximize {
		return -1
	}
	return 1
}

// CheckCost returns a CellError for a cost that the terms do not accept, and otherwise nil.
func (t *Terms) CheckCost(row, col int, cost float64) error {
	if math.IsNaN(cost) && !t.NaNForbids {
		return &CellError{Row: row, Col: col, Problem: "is NaN; set `nan` to forbid if that means a forbidden pair"}
	}
	if math.IsInf(t.Sign()*cost, -1) {
		goal := "minimizing"
		if t.Maximize {
			goal = "maximizing"
		}
		problem := fmt.Sprintf("is %+v; when %s, a forbidden pair is %+v", cost, goal, -cost)
		return &CellError{Row: row, Col: col, Problem: problem}
	}
	return nil
}

// CellError is a cost that cannot be solved with.
type CellError struct {
	Row, Col int
	// Problem completes a sentence whose subject is the cell, such as "is NaN".
	Problem string
}

func (e *CellError) Error() string { return e.Problem }

// AsCellError turns the error of a bad point into a CellError, and returns any other error as it is. A point is a row
// or a column, so the CellError has -1 for the other of the two.
func AsCellError(err error) error {
	bad, ok := errors.AsType[*metric.BadPoint](err)
	if !ok {
		return err
	}
	cell := [2]int{-1, -1}
	cell[bad.Side] = bad.Number
	return &CellError{Row: cell[RowSide], Col: cell[ColSide], Problem: bad.Problem}
}
