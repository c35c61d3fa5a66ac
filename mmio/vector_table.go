// This file reads limits or masses from a table.

package mmio

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/internal/workbook"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// vectorTable is a table of limits or masses. It is held whole, since its layout is guessed from all of its lines.
type vectorTable struct {
	*records
	all []guess.Record
	// stored holds the texts of a workbook's own numbers, whose point is always a decimal point.
	stored map[string]bool
	found  guess.Vector
}

// readVector fills in the file's vector.
func (r *records) readVector() (err error) {
	v := r.file.vector
	t := vectorTable{records: r, stored: map[string]bool{}}
	if err := t.readAll(); err != nil {
		return err
	}
	if v.of.hasFractions && r.sheet == nil && r.delimiter == ',' {
		if err := t.rejoinFractions(); err != nil {
			return err
		}
	}
	t.found, err = guess.FindVector(t.all, v.of.layout, v.known, r.hints())
	if err != nil {
		return err
	}
	t.settleDecimalMark()

	v.oddHeading = t.found.OddHeading
	v.sideBySide = t.found.Least != t.found.Most
	for _, rec := range t.found.Body {
		least, err := t.numberAt(rec, t.found.Least)
		if err != nil {
			return err
		}
		most, err := t.numberAt(rec, t.found.Most)
		if err != nil {
			return err
		}
		v.least = append(v.least, least)
		v.most = append(v.most, most)
		if t.found.Name >= 0 {
			v.names = append(v.names, guess.CellAt(rec.Cells, t.found.Name))
		}
	}
	return nil
}

func (t *vectorTable) readAll() error {
	t.layout = new(guess.Layout)
	_, err := t.eachRecord(func(row []string) error {
		kept := make([]string, len(row))
		for k, cell := range row {
			kept[k] = t.file.keepName(cell)
			if t.sheet != nil && t.sheet.current.Cells[k].Kind == workbook.Number {
				t.stored[kept[k]] = true
			}
		}
		t.all = append(t.all, guess.Record{Line: t.number, Cells: kept})
		return nil
	})
	return err
}

// numberWithComma matches a line that may be one number, if its commas do not part cells.
var numberWithComma = regexp.MustCompile(`^-?[\d.]+(,\d{3})*(,\d+|,\d{3}\.\d+)?([eE][-+]?\d+)?$`)

// rejoinFractions mends a single column of numbers such as 1,5, which has been split at its decimal commas. If every
// line has a comma, they are taken for numbered lines, unless the user says otherwise.
func (t *vectorTable) rejoinFractions() error {
	var split []int
	for k, rec := range t.all {
		isHeading := k == 0 && len(rec.Cells) == 1
		if !isHeading && !numberWithComma.MatchString(strings.Join(rec.Cells, ",")) {
			return nil
		}
		if len(rec.Cells) > 1 {
			split = append(split, k)
		}
	}

	decimal := t.file.options.Decimal
	if len(t.all) < 2 || len(split) == 0 || len(split) == len(t.all) && decimal != "comma" {
		return nil
	}
	first := t.all[split[0]]
	line := strings.Join(first.Cells, ",")
	if isAuto(decimal) {
		return fmt.Errorf("line %d: %q may be one number or two; give --decimal comma or point if it is one, "+
			"or else give every line two cells", first.Line, line)
	}
	t.file.note("read each line, such as %q, as one number", line)
	for _, k := range split {
		t.all[k].Cells = []string{strings.Join(t.all[k].Cells, ",")}
	}
	return nil
}

// settleDecimalMark goes by the file's own numbers first, as the options are chiefly about the file of costs.
func (t *vectorTable) settleDecimalMark() {
	var typed []string
	for _, rec := range t.found.Body {
		for _, field := range [...]int{t.found.Least, t.found.Most} {
			cell := guess.CellAt(rec.Cells, field)
			if strings.ContainsAny(cell, ".,") && !t.stored[cell] {
				typed = append(typed, cell)
			}
		}
	}
	settled, ambiguous := t.takeMarkFromCells(slices.Values(typed))
	if settled {
		return
	}
	if !t.takeMarkFromOptions() {
		t.assumePoint(ambiguous)
	}
}

// numberAt reads a record's cell. The table's decimal mark counts only for a number that can be read two ways.
func (t *vectorTable) numberAt(rec guess.Record, field int) (float64, error) {
	cell := guess.CellAt(rec.Cells, field)
	if isMarkOtherThanX(cell) {
		return math.NaN(), nil
	}

	mark := t.decimalMark
	if t.stored[cell] {
		mark = spell.Point
	}
	number, isNumber := spell.Number(cell, mark)
	switch {
	case guess.IsUnlimited(cell):
		number.Float = math.Inf(1)
		isNumber = true
	case !isNumber:
		number, isNumber = spell.Number(cell, mark.Other())
	case t.markIsAssumed && strings.Contains(cell, ","):
		return 0, fmt.Errorf("line %d: "+twoReadings, rec.Line, cell)
	}

	of := t.file.vector.of
	if isNumber && !number.IsMark() && of.accepts(number.Float) {
		return number.Float, nil
	}
	err := fmt.Errorf("line %d: %.40q is not %s", rec.Line, cell, of.meaning)
	if t.found.Name >= 0 {
		return 0, fmt.Errorf("%w; it is given for %.40q", err, guess.CellAt(rec.Cells, t.found.Name))
	}
	return 0, err
}
