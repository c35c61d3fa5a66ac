// This file reads a table's cells as costs, with a decimal point or a decimal comma.

package mmio

import (
	"iter"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/workbook"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// twoReadings is the error for a number such as 1,234.
const twoReadings = "%q can be read two ways; give --decimal point if its comma marks thousands, or --decimal comma"

// chooseDecimalMark settles the decimal mark: by the options, or by the first number in the sample, from that field
// on, that can be read only one way. If there is none, it assumes a point.
func (r *records) chooseDecimalMark(sample []guess.Record, firstField int) {
	if r.takeMarkFromOptions() {
		return
	}
	settled, ambiguous := r.takeMarkFromCells(r.typedCells(sample, firstField))
	if !settled {
		r.assumePoint(ambiguous)
	}
}

// typedCells yields the sample's cells, from that field on, that have a point or a comma which someone has written.
func (r *records) typedCells(sample []guess.Record, firstField int) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, rec := range sample {
			for field := firstField; field < len(rec.Cells); field++ {
				cell := rec.Cells[field]
				if !strings.ContainsAny(cell, ".,") {
					continue
				}
				isTyped := r.sheet == nil || r.sheet.storesText(rec.Line, r.fieldInLine(field))
				if isTyped && !yield(cell) {
					return
				}
			}
		}
	}
}

// takeMarkFromOptions sets the decimal mark if the user has said what it is.
func (r *records) takeMarkFromOptions() (settled bool) {
	switch r.file.options.Decimal {
	case "point":
		r.decimalMark = spell.Point
	case "comma":
		r.decimalMark = spell.Comma
	default:
		return false
	}
	return true
}

// takeMarkFromCells sets the decimal mark by the first number that can be read only one way. If there is none, it
// returns any cell such as 1.234.
func (r *records) takeMarkFromCells(typed iter.Seq[string]) (settled bool, ambiguous string) {
	for cell := range typed {
		_, withPoint := spell.Number(cell, spell.Point)
		_, withComma := spell.Number(cell, spell.Comma)
		switch {
		case withPoint && !withComma:
			r.decimalMark = spell.Point
			return true, ""
		case withComma && !withPoint:
			r.decimalMark = spell.Comma
			return true, ""
		case withPoint && strings.Contains(cell, "."):
			ambiguous = cell
		}
	}
	return false, ambiguous
}

// assumePoint is for a table in which nothing settles the decimal mark. ambiguous is a cell such as 1.234, or "".
func (r *records) assumePoint(ambiguous string) {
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
		return cost, r.fail(field, twoReadings, text)
	case ok:
		return cost, nil
	case okWithOtherMark:
		return cost, r.fail(field,
			"%.40q does not have the decimal mark of the other numbers; --decimal says which is meant", text)
	}
	text, _ = spell.ToUTF8(text)
	if r.layout.Scale != nil {
		return cost, r.fail(field, "%.40q is not a number, nor one of the words that have a cost; "+
			"give it one with --values, or see --skip-columns and --header", text)
	}
	return cost, r.fail(field,
		"%.40q is not a number; if it is a name, see --header, --row-names and --delimiter; "+
			"if it stands for a cost, give %s", text, guess.ValuesFlag(r.sampledWords(text), r.file.options.Maximize))
}

// sampledWords lists a word that is not a cost, and the others that the sample has where costs belong.
func (r *records) sampledWords(word string) []string {
	first := r.firstValueField()
	if r.layout.Kind == guess.Edges {
		first = edgeLabels
	}
	found := []string{word}
	for _, rec := range r.layout.Body {
		found = append(found, rec.Cells[min(first, len(rec.Cells)):]...)
	}
	return guess.DistinctWords(found)
}
