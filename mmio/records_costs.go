// This file reads a table's cells as costs, with a decimal point or a decimal comma.

package mmio

import (
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/workbook"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// chooseDecimalMark settles the decimal mark: by the options, or by the first number in the sample, from that field
// on, that can be read only one way. If there is none, it assumes a point.
func (r *records) chooseDecimalMark(sample []guess.Record, firstField int) {
	switch r.file.options.Decimal {
	case "point":
		r.decimalMark = spell.Point
		return
	case "comma":
		r.decimalMark = spell.Comma
		return
	}

	ambiguous := "" // a cell such as 1.234
	for _, rec := range sample {
		for field := firstField; field < len(rec.Cells); field++ {
			cell := rec.Cells[field]
			if !strings.ContainsAny(cell, ".,") {
				continue
			}
			if r.sheet != nil && !r.sheet.storesText(rec.Line, r.fieldInLine(field)) {
				continue
			}
			_, withPoint := spell.Number(cell, spell.Point)
			_, withComma := spell.Number(cell, spell.Comma)
			switch {
			case withPoint && !withComma:
				r.decimalMark = spell.Point
				return
			case withComma && !withPoint:
				r.decimalMark = spell.Comma
				return
			case withPoint && strings.Contains(cell, "."):
				ambiguous = cell
			}
		}
	}
	r.markIsAssumed = true
	if ambiguous != "" && r.delimiter != ',' {
		r.file.note("read the point in %q as a decimal point; --decimal comma makes it a thousands separator",
			ambiguous)
	}
}

// cellCost reads one of the record's cells as a cost.
func (r *records) cellCost(field int) (cells.Cost, error) {
	// In a plain record, the fields after the labels have been parsed already.
	if k := field - len(r.cells); k >= 0 {
		if k < int(r.integers) {
			return cells.Integer(int64(r.numbers[k])), nil
		}
		return cells.Cost{Float: r.numbers[k]}, nil
	}

	text := r.cells[field]
	if r.sheet != nil && text != "" && r.sheet.current.Cells[r.fieldInLine(field)].Kind != workbook.Text {
		cost, err := r.sheet.cost(r.fieldInLine(field))
		if err != nil {
			return cost, r.fail(r.fieldInLine(field), "%v", err)
		}
		return cost, nil
	}
	if r.decimalMark == spell.Point {
		if cost, ok := spell.Plain(text); ok {
			return cost, nil
		}
	}
	return r.formattedCost(text, r.fieldInLine(field))
}

// formattedCost reads a cost as a spreadsheet writes it, from that field of the line.
func (r *records) formattedCost(text string, field int) (cells.Cost, error) {
	cost, ok := spell.Number(text, r.decimalMark)
	_, okWithOtherMark := spell.Number(text, r.decimalMark.Other())
	switch {
	case ok && okWithOtherMark && r.markIsAssumed && strings.Contains(text, ","):
		return cost, r.fail(field,
			"%q can be read two ways; give --decimal point if its comma marks thousands, or --decimal comma", text)
	case ok:
		return cost, nil
	case okWithOtherMark:
		return cost, r.fail(field,
			"%.40q does not have the decimal mark of the other numbers; --decimal says which is meant", text)
	}
	text, _ = spell.ToUTF8(text)
	return cost, r.fail(field,
		"%.40q is not a number; if it is a name, see --header, --row-names and --delimiter", text)
}
