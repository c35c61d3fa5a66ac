package guess

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// column describes one column of the sample, below the header.
type column struct {
	// field is its place in a record, from the margin.
	field   int
	heading string
	// rows is the number of records that were looked at.
	rows int
	// cells are those that are neither blank nor a mark.
	cells []string
	// values counts the cells by their folded text.
	values map[string]int

	// The rest count cells.
	numbers    int
	wholes     int // integers of 0 or more
	timestamps int
	emails     int
	ranks      int // such as "1st"
	typos      int // texts that are mostly digits, as a mistyped number is
}

func newColumn(field int, header []string, body []Record) *column {
	c := &column{field: field, heading: CellAt(header, field), rows: len(body), values: map[string]int{}}
	for _, cell := range cellsAt(body, field) {
		kind := spell.KindOf(cell)
		if kind == spell.Mark {
			continue
		}
		c.cells = append(c.cells, cell)
		c.values[names.Folded(cell)]++
		if n, err := strconv.Atoi(cell); err == nil && n >= 0 {
			c.wholes++
		}
		switch {
		case kind == spell.Numeral:
			c.numbers++
		case timestamp.MatchString(cell):
			c.timestamps++
		case email.MatchString(cell):
			c.emails++
		case isSureRank(cell):
			c.ranks++
		case isTypo(cell):
			c.typos++
		}
	}
	return c
}

func isSureRank(cell string) bool {
	_, sure := spell.Rank(cell)
	return sure
}

// isTypo reports whether a text starts with a digit, and at least half of it is the digits at its ends.
func isTypo(cell string) bool {
	startsWithDigit := '0' <= cell[0] && cell[0] <= '9'
	return startsWithDigit && 2*len(strings.Trim(cell, "0123456789.,")) <= len(cell)
}

// isMajority reports whether that many are more than half of the cells.
func (c *column) isMajority(cells int) bool { return 2*cells > len(c.cells) }

func (c *column) isNumbers() bool { return c.isMajority(c.numbers) }

func (c *column) isTimestamps() bool { return c.isMajority(c.timestamps) }

func (c *column) isEmails() bool { return c.isMajority(c.emails) }

func (c *column) isRanks() bool { return c.isMajority(c.ranks) }

func (c *column) isTypos() bool { return c.isMajority(c.typos) }

func (c *column) isEmpty() bool { return len(c.cells) == 0 }

// isFull reports whether every row has a cell.
func (c *column) isFull() bool { return len(c.cells) == c.rows }

// hasOnlyWholes reports whether every cell that is filled is a whole number.
func (c *column) hasOnlyWholes() bool { return c.wholes == len(c.cells) }

// isFullOfWholes reports whether every row has a whole number.
func (c *column) isFullOfWholes() bool { return c.wholes == c.rows }

// isUnique reports whether every row has a value of its own.
func (c *column) isUnique() bool { return len(c.values) == c.rows }

// isText reports whether the column clearly holds no costs. Under a quarter may be numbers, as a few remarks are.
func (c *column) isText() bool { return !c.isEmpty() && 4*c.numbers < len(c.cells) && !c.isRanks() }

// isWords reports whether the column is text that may be names or choices.
func (c *column) isWords() bool { return c.isText() && !c.isTimestamps() && !c.isEmails() }

// isKey reports whether the column could tell the rows apart: 70% of them fill it, and over 60% of its cells differ.
func (c *column) isKey() bool {
	return 10*len(c.cells) >= 7*c.rows && 10*len(c.values) > 6*len(c.cells)
}

// isID reports whether the column is whole numbers that are headed as identifiers.
func (c *column) isID() bool {
	return c.rows > 0 && c.isFullOfWholes() && (c.isHeaded(idWord) || camelID.MatchString(c.heading))
}

// isRemarks reports whether the column is headed as remarks, and is not numbers.
func (c *column) isRemarks() bool { return c.isHeaded(remarkWord) && (c.isText() || c.isEmpty()) }

// isVerdicts reports whether the column is a scale of words such as yes, maybe and conflict.
func (c *column) isVerdicts() bool {
	const mostSteps = 7
	return c.isText() && (c.hasCell(verdictWord) || c.hasCell(conflictWord)) && len(c.values) <= mostSteps
}

// isSingleWords reports whether no cell has a space in it.
func (c *column) isSingleWords() bool {
	return !some(c.cells, func(cell string) bool { return strings.Contains(cell, " ") })
}

func (c *column) isHeaded(word *regexp.Regexp) bool { return word.MatchString(names.Folded(c.heading)) }

func (c *column) isHeadedAsConflict() bool { return isWord(conflictWord, c.heading) }

func (c *column) hasCell(word *regexp.Regexp) bool {
	return some(c.cells, func(cell string) bool { return isWord(word, cell) })
}

// isWord reports whether a cell is that word, with at most an ending. So "Conflicts" counts, but the topic
// "Conflict resolution" does not.
func isWord(word *regexp.Regexp, cell string) bool {
	endings := []string{"", "s", "d", "ed", "den", " of interest", "_of_interest"}
	folded := strings.TrimSuffix(names.Folded(cell), "?")
	found := word.FindString(folded)
	return found != "" && slices.Contains(endings, folded[len(found):])
}

// isNextTo reports whether the column comes straight after another.
func (c *column) isNextTo(left *column) bool { return c.field == left.field+1 }

// title is the column as a message names it.
func (c *column) title() string {
	const mostLetters = 40
	if c.heading == "" {
		return "column " + strconv.Itoa(c.field+1)
	}
	letters := []rune(c.heading)
	return strconv.Quote(string(letters[:min(mostLetters, len(letters))]))
}

// titles lists some columns for a message.
func titles(columns []*column) string {
	const mostShown = 8
	var shown []string
	for _, c := range columns[:min(len(columns), mostShown)] {
		shown = append(shown, c.title())
	}
	if len(columns) > mostShown {
		shown = append(shown, "and "+strconv.Itoa(len(columns)-mostShown)+" more")
	}
	return strings.Join(shown, ", ")
}

// headedBy returns the columns whose headings have that word.
func headedBy(columns []*column, word *regexp.Regexp) []*column {
	return filter(columns, func(c *column) bool { return c.isHeaded(word) })
}

func without(columns, others []*column) []*column {
	return filter(columns, func(c *column) bool { return !slices.Contains(others, c) })
}

// fieldsOf never returns nil, which in picking.Fields would mean that every cell is read.
func fieldsOf(columns []*column) []int {
	fields := []int{}
	for _, c := range columns {
		fields = append(fields, c.field)
	}
	return fields
}
