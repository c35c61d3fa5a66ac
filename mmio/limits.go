// This file reads a file of limits, which says how many pairs each row or each column may have.

package mmio

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// What Limits holds for a cell that is blank, and for one that says that there is no limit.
const (
	NoLimitGiven = -1
	Unlimited    = math.MaxInt
)

// Limits are the numbers of pairs that a file gives some rows or columns.
type Limits struct {
	// Names is nil if the limits are in the order of the rows or columns.
	Names []string
	// Least and Most are the same, unless the file has a minimum and a maximum SideBySide.
	Least, Most []int
	SideBySide  bool
	// Notes tell the user what was assumed.
	Notes []string

	// known holds the names of the matrix's rows or columns, by which the file's column of names is recognised.
	known []string
}

// OpenLimits reads a file of limits on rows or columns that have these names, if they have any.
// Of the options it takes the Encoding.
func OpenLimits(path string, known []string, options Options) (*Limits, error) {
	limits := &Limits{known: known}
	f, err := open(path, Options{Vector: true, Encoding: options.Encoding}, limits)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // The file was only read, so nothing can be lost.
	limits.Notes = f.Notes

	// A table has filled in the limits by now. Any other format has been read as a matrix.
	if limits.Most == nil {
		if err := limits.takeFromMatrix(f); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return limits, nil
}

// takeFromMatrix takes the limits from one row or column, or from two columns of which the first holds numbers that
// serve as names.
func (l *Limits) takeFromMatrix(f *File) error {
	m := &f.Matrix
	l.Names = f.RowNames
	if m.Rows == 1 && m.Cols > 1 {
		l.Names = f.ColNames
	}
	isVector := min(m.Rows, m.Cols) == 1
	isNumbered := m.Rows > 1 && m.Cols == 2 && l.Names == nil && !m.ColumnMajor
	if m.IsSparse() || m.Points != nil || !isVector && !isNumbered {
		return fmt.Errorf("it is %d x %d, but must be one row or column of numbers, with or without names",
			m.Rows, m.Cols)
	}

	for at := range m.Values.Len() {
		limit, ok := asLimit(m.Values.Float(at))
		if !ok {
			return fmt.Errorf("number %d is %v, but a limit is an integer of 0 or more", at+1, m.Values.Float(at))
		}
		if isNumbered && at%2 == 0 {
			l.Names = append(l.Names, strconv.Itoa(limit))
		} else {
			l.Most = append(l.Most, limit)
		}
	}
	l.Least = l.Most
	return nil
}

// asLimit converts a number that is an integer of 0 or more, or infinity.
func asLimit(x float64) (limit int, ok bool) {
	if math.IsInf(x, 1) {
		return Unlimited, true
	}
	return int(x), x >= 0 && x < cells.ExactIntegers && x == math.Floor(x)
}

// readLimits reads a table of limits. It is held whole, since its layout is guessed from all of its lines.
func (r *records) readLimits() error {
	r.layout = new(guess.Layout)
	var all []guess.Record
	_, err := r.eachRecord(func(row []string) error {
		kept := make([]string, len(row))
		for k, cell := range row {
			kept[k] = r.file.keepName(cell)
		}
		all = append(all, guess.Record{Line: r.number, Cells: kept})
		return nil
	})
	if err != nil {
		return err
	}

	limits := r.file.limits
	layout, err := guess.FindLimits(all, limits.known, r.hints())
	if err != nil {
		return err
	}
	limits.SideBySide = layout.Least != layout.Most
	for _, rec := range layout.Body {
		least, err := parseLimit(guess.CellAt(rec.Cells, layout.Least), rec.Line)
		if err != nil {
			return err
		}
		most, err := parseLimit(guess.CellAt(rec.Cells, layout.Most), rec.Line)
		if err != nil {
			return err
		}
		limits.Least = append(limits.Least, least)
		limits.Most = append(limits.Most, most)
		if layout.Name >= 0 {
			limits.Names = append(limits.Names, guess.CellAt(rec.Cells, layout.Name))
		}
	}
	return nil
}

// parseLimit reads a cell on that line, with either decimal mark.
func parseLimit(cell string, line int) (int, error) {
	if guess.IsUnlimited(cell) {
		return Unlimited, nil
	}
	if isMarkOtherThanX(cell) {
		return NoLimitGiven, nil
	}

	number, isNumber := spell.Number(cell, spell.Point)
	withComma, isNumberWithComma := spell.Number(cell, spell.Comma)
	if !isNumber {
		number, isNumber = withComma, isNumberWithComma
	} else if isNumberWithComma && withComma.Float != number.Float && strings.Contains(cell, ",") {
		return 0, fmt.Errorf("line %d: %q can be read two ways; write it without the comma", line, cell)
	}

	limit, isLimit := asLimit(number.Float)
	if !isNumber || !isLimit || number.IsMark() {
		return 0, fmt.Errorf("line %d: %.40q is not a limit, which is an integer of 0 or more, inf, or blank",
			line, cell)
	}
	return limit, nil
}
