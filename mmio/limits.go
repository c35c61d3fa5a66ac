package mmio

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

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
	Notes       []string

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
	defer func() { _ = f.Close() }() // it was only read
	if limits.Notes = f.Notes; limits.Most == nil {
		if err = limits.take(f); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return limits, nil
}

// take reads the limits of a file that is not a table.
func (l *Limits) take(f *File) error {
	m := &f.Matrix
	if l.Names = f.RowNames; m.Rows == 1 && m.Cols > 1 {
		l.Names = f.ColNames
	}
	numbered := m.Rows > 1 && m.Cols == 2 && l.Names == nil && !m.ColumnMajor
	if m.IsSparse() || m.Points != nil || min(m.Rows, m.Cols) != 1 && !numbered {
		return fmt.Errorf("it is %d x %d, but must be one row or column of numbers, with or without names", m.Rows, m.Cols)
	}
	for at := range m.Values.Len() {
		limit, ok := asLimit(m.Values.Float(at))
		if !ok {
			return fmt.Errorf("number %d is %v, but a limit is an integer of 0 or more", at+1, m.Values.Float(at))
		} else if numbered && at%2 == 0 {
			l.Names = append(l.Names, strconv.Itoa(limit))
		} else {
			l.Most = append(l.Most, limit)
		}
	}
	l.Least = l.Most
	return nil
}

func asLimit(x float64) (int, bool) {
	if math.IsInf(x, 1) {
		return Unlimited, true
	}
	return int(x), x >= 0 && x < 1<<53 && x == math.Floor(x)
}

func (r *records) readLimits() error {
	f, all := r.file, []guess.Record{}
	r.layout = new(guess.Layout)
	if _, err := r.eachRecord(func(cells []string) error {
		kept := make([]string, len(cells))
		for k, cell := range cells {
			kept[k] = f.keepName(cell)
		}
		all = append(all, guess.Record{Line: r.number, Cells: kept})
		return nil
	}); err != nil {
		return err
	}
	found, err := guess.FindLimits(all, f.limits.known, r.hints())
	if err != nil {
		return err
	}
	l := f.limits
	l.SideBySide = found.Least != found.Most
	for _, rec := range found.Body {
		cell := func(field int) string { return append(rec.Cells[min(field, len(rec.Cells)):], "")[0] }
		if found.Name >= 0 {
			l.Names = append(l.Names, cell(found.Name))
		}
		least, errLeast := limitIn(cell(found.Least), rec.Line)
		most, errMost := limitIn(cell(found.Most), rec.Line)
		if l.Least, l.Most = append(l.Least, least), append(l.Most, most); errLeast != nil || errMost != nil {
			return cmp.Or(errLeast, errMost)
		}
	}
	return nil
}

func limitIn(cell string, line int) (int, error) {
	if guess.IsUnlimited(cell) {
		return Unlimited, nil
	} else if spell.KindOf(cell) == spell.Mark && !strings.EqualFold(cell, "x") {
		return NoLimitGiven, nil
	}
	asPoint, isPoint := spell.Number(cell, spell.Point)
	asComma, isComma := spell.Number(cell, spell.Comma)
	if !isPoint {
		asPoint, isPoint = asComma, isComma
	} else if isComma && asComma.Float != asPoint.Float && strings.Contains(cell, ",") {
		return 0, fmt.Errorf("line %d: %q can be read two ways; write it without the comma", line, cell)
	}
	if limit, ok := asLimit(asPoint.Float); ok && isPoint && !asPoint.IsMark() {
		return limit, nil
	}
	return 0, fmt.Errorf("line %d: %.40q is not a limit, which is an integer of 0 or more, inf, or blank", line, cell)
}
