// This file lays out a file that has a number for each row or each column: its limit, or its mass.

package guess

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/internal/names"
)

// Vector is the layout of a file of limits or of masses.
type Vector struct {
	// Body has a record for each row or column.
	Body []Record
	// Name is the field of the names, or -1 if there are none.
	Name int
	// Least and Most are the fields of the minimum and the maximum. If one column is read, both are that.
	Least, Most int
	// OddHeading is set if the only column's first cell has been taken for a heading just because it is no number.
	OddHeading string
}

// nameSet holds folded names.
type nameSet map[string]bool

func (s nameSet) has(name string) bool { return s[names.Folded(name)] }

// FindVector guesses the layout from all of the file's records. known are the names that the file may speak of.
func FindVector(all []Record, of Quantity, known []string, hints Hints) (Vector, error) {
	l := &Layout{hints: hints, Body: all}
	l.trimMargin()
	startsWithLoneCell := len(l.Body) > 2 && Filled(l.Body[0].Cells) == 1 && Filled(l.Body[1].Cells) > 1
	if startsWithLoneCell && !slices.Contains(known, l.Body[0].Cells[0]) {
		l.skipTitles()
		l.trimMargin()
	}
	if len(l.Body) == 0 {
		return Vector{}, fmt.Errorf("there are no %s in it", of.plural)
	}
	l.addCorner()

	knownNames := nameSet{}
	for _, name := range known {
		knownNames[names.Folded(name)] = true
	}
	body := l.Body
	if runsAcross(body, knownNames) {
		body = transpose(body)
	}
	var header []string
	if len(body) > 1 && isVectorHeader(body[0].Cells, knownNames) {
		header = body[0].Cells
		body = body[1:]
	}

	found := Vector{Body: body, Name: -1}
	texts, numbers := textsAndNumbers(header, body, of)
	if name := vectorNames(texts, numbers, of, knownNames); name != nil {
		found.Name = name.field
		numbers = without(numbers, []*column{name})
	}
	// R and pandas number the lines in a first column with no heading.
	if len(numbers) > 1 && header != nil && numbers[0].field == 0 && numbers[0].heading == "" {
		numbers = numbers[1:]
	}
	if len(numbers) == 0 {
		return Vector{}, fmt.Errorf("line %d: no column holds numbers", body[0].Line)
	}
	if len(numbers) == 1 {
		only := numbers[0]
		found.Least, found.Most = only.field, only.field
		if Filled(header) == 1 && found.Name < 0 && !of.heads(only) {
			found.OddHeading = only.heading
		}
		return found, nil
	}
	least, most, err := of.choose(numbers, body, hints)
	if err != nil {
		return Vector{}, err
	}
	found.Least, found.Most = least.field, most.field
	return found, nil
}

func isQuantity(cell string) bool { return isNumber(cell) || IsUnlimited(cell) }

// runsAcross reports whether the numbers are on one line, with or without a line of names above it.
func runsAcross(body []Record, known nameSet) bool {
	first := body[0].Cells
	width := Filled(first)
	switch {
	case width < 2 || len(body) > 2:
		return false
	case len(body) == 1:
		return !some(first, isText)
	case some(first, isNumber):
		return false
	}
	second := body[1].Cells
	endsInKnownName := known.has(first[width-1]) && some(second[1:], isNumber)
	return endsInKnownName || width > 2 && !some(second, isText)
}

// transpose turns a file that runs across into one that runs down.
func transpose(body []Record) (turned []Record) {
	line := body[len(body)-1].Line // where the numbers are
	for field := range Filled(body[0].Cells) {
		var cells []string
		for _, rec := range body {
			cells = append(cells, CellAt(rec.Cells, field))
		}
		turned = append(turned, Record{Line: line, Cells: cells})
	}
	return turned
}

// isVectorHeader reports whether a first record has neither a known name nor a number.
func isVectorHeader(first []string, known nameSet) bool {
	if some(first, func(cell string) bool { return known.has(cell) && !isQuantity(cell) }) {
		return false
	}
	isPandasSeries := slices.Equal(first, []string{"", "0"})
	return isPandasSeries || !some(first, isQuantity)
}

// textsAndNumbers sorts the columns into those that may be names and those that may be the quantity.
func textsAndNumbers(header []string, body []Record, of Quantity) (texts, numbers []*column) {
	width := 0
	for _, rec := range body {
		width = max(width, len(rec.Cells))
	}
	for field := range width {
		c := newColumn(field, header, body)
		switch {
		case c.isMajority(count(c.cells, isQuantity)), c.isEmpty() && of.heads(c):
			numbers = append(numbers, c)
		case !c.isEmpty():
			texts = append(texts, c)
		}
	}
	if len(numbers) == 0 {
		// A column with any number will do, so that the error can name the cell that is not one.
		numbers = filter(texts, func(c *column) bool { return some(c.cells, isQuantity) })
		texts = without(texts, numbers)
	}
	return texts, numbers
}

// vectorNames returns the column with the most known names, or nil. If there are several columns of numbers, one of
// them may be the names.
func vectorNames(texts, numbers []*column, of Quantity, known nameSet) *column {
	countKnown := func(c *column) (n int) {
		for value := range c.values {
			if known[value] {
				n++
			}
		}
		return n
	}
	var numbered *column
	at := slices.IndexFunc(numbers, func(c *column) bool { return c.isFullOfWholes() && !of.heads(c) })
	if at >= 0 && len(numbers) > 1 {
		numbered = numbers[at]
	}
	if len(texts) == 0 {
		return numbered
	}
	best := slices.MaxFunc(texts, func(a, b *column) int { return countKnown(a) - countKnown(b) })
	if countKnown(best) == 0 && numbered != nil && countKnown(numbered) > 0 {
		return numbered
	}
	return best
}
