package guess

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// Limits is the layout of a file of limits, which says how many pairs each row or each column may have.
type Limits struct {
	// Body has a record for each row or column.
	Body []Record
	// Name is the field of the names, or -1 if there are none.
	Name int
	// Least and Most are the fields of the minimum and the maximum. With one column of numbers, both are that.
	Least, Most int
}

// nameSet holds folded names.
type nameSet map[string]bool

func (s nameSet) has(name string) bool { return s[names.Folded(name)] }

// FindLimits guesses the layout from all of the file's records. known are the names that the file may speak of.
func FindLimits(all []Record, known []string, hints Hints) (Limits, error) {
	l := &Layout{hints: hints, Body: all}
	l.trimMargin()
	startsWithLoneCell := len(l.Body) > 2 && Filled(l.Body[0].Cells) == 1 && Filled(l.Body[1].Cells) > 1
	if startsWithLoneCell && !slices.Contains(known, l.Body[0].Cells[0]) {
		l.skipTitles()
		l.trimMargin()
	}
	if len(l.Body) == 0 {
		return Limits{}, errors.New("there are no limits in it")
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
	if len(body) > 1 && isLimitsHeader(body[0].Cells, knownNames) {
		header = body[0].Cells
		body = body[1:]
	}

	found := Limits{Body: body, Name: -1}
	texts, numbers := textsAndNumbers(header, body)
	if name := limitNames(texts, numbers, knownNames); name != nil {
		found.Name = name.field
		numbers = without(numbers, []*column{name})
	}
	// R and pandas number the lines in a first column with no heading.
	if len(numbers) > 1 && header != nil && numbers[0].field == 0 && numbers[0].heading == "" {
		numbers = numbers[1:]
	}
	least, most, err := limitColumns(numbers, body, hints)
	if err != nil {
		return Limits{}, err
	}
	found.Least, found.Most = least.field, most.field
	return found, nil
}

func isLimit(cell string) bool { return isNumber(cell) || IsUnlimited(cell) }

func (c *column) isHeadedAsLimit() bool { return c.isHeaded(leastWord) || c.isHeaded(mostWord) }

// runsAcross reports whether the limits are on one line, with or without a line of names above it.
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
	line := body[len(body)-1].Line // where the limits are
	for field := range Filled(body[0].Cells) {
		var cells []string
		for _, rec := range body {
			cells = append(cells, CellAt(rec.Cells, field))
		}
		turned = append(turned, Record{Line: line, Cells: cells})
	}
	return turned
}

// isLimitsHeader reports whether a first record has neither a known name nor a limit.
func isLimitsHeader(first []string, known nameSet) bool {
	if some(first, func(cell string) bool { return known.has(cell) && !isLimit(cell) }) {
		return false
	}
	isPandasSeries := slices.Equal(first, []string{"", "0"})
	return isPandasSeries || !some(first, isLimit)
}

// textsAndNumbers sorts the columns into those that may be names and those that may be limits.
func textsAndNumbers(header []string, body []Record) (texts, numbers []*column) {
	width := 0
	for _, rec := range body {
		width = max(width, len(rec.Cells))
	}
	for field := range width {
		c := newColumn(field, header, body)
		switch {
		case c.isMajority(count(c.cells, isLimit)), c.isEmpty() && c.isHeadedAsLimit():
			numbers = append(numbers, c)
		case !c.isEmpty():
			texts = append(texts, c)
		}
	}
	if len(numbers) == 0 {
		// A column with any number will do, so that the error can name the cell that is not one.
		numbers = filter(texts, func(c *column) bool { return some(c.cells, isLimit) })
		texts = without(texts, numbers)
	}
	return texts, numbers
}

// limitNames returns the column with the most known names, or nil. If there are several columns of numbers, one of
// them may be the names.
func limitNames(texts, numbers []*column, known nameSet) *column {
	countKnown := func(c *column) (n int) {
		for value := range c.values {
			if known[value] {
				n++
			}
		}
		return n
	}
	var numbered *column
	at := slices.IndexFunc(numbers, func(c *column) bool { return c.isFullOfWholes() && !c.isHeadedAsLimit() })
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

// limitColumns chooses the minimum and the maximum among the columns of numbers: by their headings, or else by their
// order.
func limitColumns(numbers []*column, body []Record, hints Hints) (least, most *column, err error) {
	if len(numbers) == 0 {
		return nil, nil, fmt.Errorf("line %d: no column holds numbers", body[0].Line)
	}
	minimums := headedBy(numbers, leastWord)
	others := without(numbers, minimums)
	maximums := headedBy(others, mostWord)
	switch {
	case len(numbers) == 1:
		return numbers[0], numbers[0], nil
	case len(minimums) == 1 && len(maximums) == 1:
		return minimums[0], maximums[0], nil
	case len(minimums) == 1 && len(others) == 1:
		return minimums[0], others[0], nil
	case len(minimums) == 0 && len(maximums) == 1:
		hints.Note("read the limits from %s, and left out %s", titles(maximums), titles(without(numbers, maximums)))
		return maximums[0], maximums[0], nil
	case len(numbers) == 2 && neverExceeds(numbers[0], numbers[1], body):
		hints.Note("read %s as the minimum and %s as the maximum; headings of min and max settle it",
			numbers[0].title(), numbers[1].title())
		return numbers[0], numbers[1], nil
	}
	return nil, nil, fmt.Errorf("line %d: any of %s could be the limit; head the right one min or max",
		body[0].Line, titles(numbers))
}

// neverExceeds reports whether no record has a greater number in the left column than in the right.
func neverExceeds(left, right *column, body []Record) bool {
	return !some(body, func(rec Record) bool {
		a, aIsNumber := spell.Plain(strings.TrimSpace(CellAt(rec.Cells, left.field)))
		b, bIsNumber := spell.Plain(strings.TrimSpace(CellAt(rec.Cells, right.field)))
		return aIsNumber && bIsNumber && a.Float > b.Float
	})
}
