package assign

import (
	"errors"
	"fmt"

	"github.com/kmd-solver/kmd/assign/internal/costs"
)

// CellError reports a cost that cannot be solved with, or a point, whose other number is then -1.
type CellError struct {
	Row, Col int
	// Problem completes a sentence that starts with the cell.
	Problem string
}

func (e *CellError) Error() string {
	switch {
	case e.Col < 0:
		return fmt.Sprintf("row point %d %s", e.Row, e.Problem)
	case e.Row < 0:
		return fmt.Sprintf("column point %d %s", e.Col, e.Problem)
	}
	return fmt.Sprintf("row %d, column %d %s", e.Row, e.Col, e.Problem)
}

// checkCost explains a cost that the options do not accept, or returns nil.
func (o *Options) checkCost(row, col int, cost float64) error {
	terms := o.terms()
	return publicError(terms.CheckCost(row, col, cost))
}

// publicError gives an error about a cell the type that callers know.
func publicError(err error) error {
	if cell, ok := errors.AsType[*costs.CellError](err); ok {
		return (*CellError)(cell)
	}
	return err
}
