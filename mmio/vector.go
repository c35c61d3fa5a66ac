// This file reads a file that has a number for each row or each column: its limit, or its mass.

package mmio

import (
	"fmt"
	"strconv"

	"github.com/kmd-solver/kmd/mmio/internal/guess"
)

// quantity is what the numbers of a vector stand for.
type quantity struct {
	layout guess.Quantity
	// meaning completes an error's "... is not".
	meaning string
	accepts func(float64) bool
	// hasFractions says that a line such as 1,5 may be one number.
	hasFractions bool
}

// vector is a file of limits or of masses.
type vector struct {
	of quantity
	// known holds the names of the matrix's rows or columns, by which the file's column of names is recognised.
	known []string

	// names is nil if the numbers are in the order of the rows or columns.
	names []string
	// least and most are the same, unless the file has them sideBySide. A blank cell is NaN.
	least, most []float64
	sideBySide  bool
	notes       []string
	// oddHeading is a first cell that has been taken for a heading, but may be a mistyped number.
	oddHeading string
}

func openVector(path string, of quantity, known []string, options Options) (*vector, error) {
	v := &vector{of: of, known: known}
	f, err := open(path, Options{Vector: true, Encoding: options.Encoding, Decimal: options.Decimal}, v)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // The file was only read, so nothing can be lost.
	v.notes = f.Notes

	// A table has filled in the numbers by now. Any other format has been read as a matrix.
	if v.most == nil {
		if err := v.takeFromMatrix(f); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return v, nil
}

// takeFromMatrix takes the numbers from one row or column, or from two columns of which the first holds numbers that
// serve as names.
func (v *vector) takeFromMatrix(f *File) error {
	m := &f.Matrix
	v.names = f.RowNames
	if m.Rows == 1 && m.Cols > 1 {
		v.names = f.ColNames
	}
	isVector := min(m.Rows, m.Cols) == 1
	isNumbered := m.Rows > 1 && m.Cols == 2 && v.names == nil && !m.ColumnMajor
	if m.IsSparse() || m.Points != nil || !isVector && !isNumbered {
		return fmt.Errorf("it is %d x %d, but must be one row or column of numbers, with or without names",
			m.Rows, m.Cols)
	}

	for at := range m.Values.Len() {
		x := m.Values.Float(at)
		isName := isNumbered && at%2 == 0
		switch {
		case isName && !isCount(x):
			return fmt.Errorf("it has two columns, so the first must number the rows or columns, but has %v", x)
		case isName:
			v.names = append(v.names, strconv.Itoa(int(x)))
		case !v.of.accepts(x):
			return fmt.Errorf("number %d is %v, and that is not %s", at+1, x, v.of.meaning)
		default:
			v.most = append(v.most, x)
		}
	}
	v.least = v.most
	return nil
}
