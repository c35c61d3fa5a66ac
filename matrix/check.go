package matrix

// This file checks a matrix's structure, so that the solver can index it without further checks.

import (
	"errors"
	"fmt"
	"math"
)

// Check reports a shape, offset or index that is out of place. It does not read the costs.
func (m *Matrix) Check() error {
	if m.Rows < 0 || m.Cols < 0 || m.Rows > MaxSide || m.Cols > MaxSide {
		return fmt.Errorf("the shape is %d x %d, but each side must be from 0 to %d", m.Rows, m.Cols, MaxSide)
	}

	switch {
	case m.Points != nil:
		return m.checkPoints()
	case m.IsSparse():
		return m.checkSparse()
	case m.Rows*m.Cols != m.Values.n:
		return fmt.Errorf("a %d x %d matrix needs %d costs, but has %d", m.Rows, m.Cols, m.Rows*m.Cols, m.Values.n)
	}
	return nil
}

func (m *Matrix) checkPoints() error {
	p := m.Points
	hasCosts := m.IsSparse() || m.Values.n > 0
	describesCosts := m.ColumnMajor || m.Whole || m.Boolean || m.Values.kind != Float64

	switch {
	case hasCosts || describesCosts:
		return errors.New("give costs or points, not both")
	case p.Dimensions < 1 || p.Dimensions > MaxSide:
		return fmt.Errorf("the points have %d coordinates, but need from 1 to %d", p.Dimensions, MaxSide)
	case p.Rows.n != m.Rows*p.Dimensions || p.Cols.n != m.Cols*p.Dimensions:
		return fmt.Errorf("%d and %d points with %d coordinates each cannot have %d and %d in all",
			m.Rows, m.Cols, p.Dimensions, p.Rows.n, p.Cols.n)
	}
	return nil
}

func (m *Matrix) checkSparse() error {
	entries := len(m.Indices)
	switch {
	case m.ColumnMajor:
		return errors.New("a sparse matrix cannot be column-major")
	case len(m.Offsets) != m.Rows+1:
		return fmt.Errorf("%d rows need %d offsets, but there are %d", m.Rows, m.Rows+1, len(m.Offsets))
	case entries != m.Values.n:
		return fmt.Errorf("there are %d indices but %d costs", entries, m.Values.n)
	case entries > math.MaxInt32:
		return fmt.Errorf("there are %d entries, and the limit is %d", entries, math.MaxInt32)
	case m.Offsets[0] != 0 || m.Offsets[m.Rows] != int64(entries):
		return fmt.Errorf("the offsets run from %d to %d, but must run from 0 to the entry count, %d",
			m.Offsets[0], m.Offsets[m.Rows], entries)
	}

	for row := range m.Rows {
		if m.Offsets[row] > m.Offsets[row+1] {
			return fmt.Errorf("row %d: the offsets go backwards, from %d to %d", row, m.Offsets[row], m.Offsets[row+1])
		}
	}

	if at := firstOutOfRange(m.Indices, m.Cols); at >= 0 {
		return fmt.Errorf("row %d: column %d is out of range for %d columns", m.rowOfEntry(at), m.Indices[at], m.Cols)
	}
	return nil
}

// rowOfEntry returns the row of a sparse matrix that has the entry at that position.
func (m *Matrix) rowOfEntry(at int) int {
	row := 0
	for m.Offsets[row+1] <= int64(at) {
		row++
	}
	return row
}

// firstOutOfRange returns the position of the first index that is not a column, or -1.
// It compares them unsigned, which makes a negative index too large.
func firstOutOfRange(indices []int32, cols int) int {
	// Skip the good indices eight at a time, with one branch for the eight.
	const step = 8
	at := 0
	for ; at+step <= len(indices); at += step {
		c := (*[step]int32)(indices[at:])
		largest := max(uint32(c[0]), uint32(c[1]), uint32(c[2]), uint32(c[3]),
			uint32(c[4]), uint32(c[5]), uint32(c[6]), uint32(c[7]))
		if largest >= uint32(cols) {
			break
		}
	}

	for ; at < len(indices); at++ {
		if uint32(indices[at]) >= uint32(cols) {
			return at
		}
	}
	return -1
}
