// This file finds the columns whose cells name the places that people chose.

package guess

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// listSeparators may stand between the choices in one cell. They are tried in this order.
var listSeparators = []string{";", "\n", "|", ">", ","}

// choiceColumns returns the columns that name places, best first, or nil. It goes by their headings, then by their
// cells, and last by the user's word.
func (t *table) choiceColumns() ([]*column, error) {
	headed, err := t.choicesByHeadings()
	if headed != nil || err != nil {
		return headed, err
	}

	groups := t.sharingColumns()
	if len(groups) > 1 {
		return nil, t.twoRankings(groups[0], groups[1])
	}
	if len(groups) == 1 {
		return groups[0], nil
	}

	lists, separator := t.listColumns()
	if len(lists) > 1 {
		return nil, t.twoRankings(lists[:1], lists[1:2])
	}
	if len(lists) == 1 {
		t.Separator = separator
		return lists, nil
	}

	if t.hints.Format == "choices" {
		return t.columnsAfterName(), nil
	}
	return nil, nil
}

func (t *table) twoRankings(a, b []*column) error {
	return fmt.Errorf("line %d: the choices could be in %s, or in %s; give --skip-columns for those that are not meant",
		t.FirstLine, titles(a), titles(b))
}

// choicesByHeadings returns the columns that are headed as the first choice, the second and so on, or nil.
func (t *table) choicesByHeadings() ([]*column, error) {
	headed := t.headedByRank()
	switch {
	case len(headed) < 2:
		return nil, nil
	case headed[0].isWords() && rankOf(headed[0].heading) == rankOf(headed[1].heading):
		return nil, t.twoRankings(headed[:1], headed[1:2])
	case headed[0].isWords() || t.numberedChoices() != nil:
		return headed, nil
	case t.hints.Format == "" && differWithinLines(headed, t.rows):
		return nil, fmt.Errorf("line %d: the numbers in %s could be places or costs; "+
			"give --input choices or --input matrix", t.FirstLine, titles(headed))
	}
	return nil, nil
}

// headedByRank returns the columns whose headings speak of a rank, in the order of those ranks.
func (t *table) headedByRank() []*column {
	headed := filter(t.undecided, func(c *column) bool { return rankOf(c.heading) > 0 })
	slices.SortStableFunc(headed, func(a, b *column) int { return rankOf(a.heading) - rankOf(b.heading) })
	return headed
}

// numberedChoices returns the columns that are headed as choices if any numbers in them, such as 101 or 1.2, are
// places and not costs. Otherwise it returns nil.
func (t *table) numberedChoices() []*column {
	headed := t.headedByRank()
	if len(headed) < 2 {
		return nil
	}
	// "First choice" can head nothing else, but "Choice 1" may be a place, over its costs.
	if every(headed, func(c *column) bool { return hasOrdinal(c.heading) }) {
		return headed
	}
	if differWithinLines(headed, t.rows) && (every(headed, (*column).hasOnlyWholes) || shareValues(headed)) {
		return headed
	}
	return nil
}

// shareValues reports whether columns draw on the same few values, as choices do and measured costs do not.
func shareValues(columns []*column) bool {
	cells := 0
	values := map[string]bool{}
	for _, c := range columns {
		cells += len(c.cells)
		for value := range c.values {
			values[strings.TrimSuffix(value, ".0")] = true // pandas writes 101 as 101.0 in a column with blanks.
		}
	}
	return oftenRepeat(len(values), cells)
}

// sharingColumns returns the sets of neighbouring columns that draw on the same few words, with a different word in
// each column of a line.
func (t *table) sharingColumns() (groups [][]*column) {
	// A list of pairs has costs beside its two columns, which may well have the same names.
	hasCosts := some(t.undecided, func(c *column) bool { return c.numbers > c.wholes })
	if hasCosts && t.hints.Format != "choices" {
		return nil
	}
	words := filter(t.undecided, (*column).isWords)
	// People may choose among each other, so their own names would pass for a choice.
	if len(words) > 0 && t.namesTheRows(words[0]) {
		words = words[1:]
	}
	for len(words) > 0 {
		group := leadingGroup(words)
		if differWithinLines(group, t.rows) {
			groups = append(groups, group)
		}
		words = words[len(group):]
	}
	return groups
}

// namesTheRows reports whether the first column of words is the people's names. It is not if an earlier column
// identifies them, by an email address or a number.
func (t *table) namesTheRows(words *column) bool {
	if t.named != nil || t.hints.RowNames == "no" || !words.isKey() {
		return false
	}
	return !some(t.undecided, func(c *column) bool {
		if c.field >= words.field || !c.isKey() {
			return false
		}
		isNumberKey := c.field == 0 && c.isMajority(c.wholes) && !t.isLineNumbers(c)
		return c.isEmails() || isNumberKey && !words.isHeaded(nameWord)
	})
}

// leadingGroup returns the first column, and those after it for as long as a third of each one's cells are words
// that the group has already. One other column may stand between two of them.
func leadingGroup(columns []*column) []*column {
	seen := maps.Clone(columns[0].values)
	for k := 1; k < len(columns); k++ {
		next := columns[k]
		shared := 0
		for value, cells := range next.values {
			if seen[value] > 0 {
				shared += cells
			}
		}
		between := next.field - columns[k-1].field - 1
		if between > 1 || 3*shared < len(next.cells) {
			return columns[:k]
		}
		maps.Copy(seen, next.values)
	}
	return columns
}

// listColumns returns the columns whose cells are lists of places, and the separator of the last of them.
func (t *table) listColumns() (lists []*column, separator string) {
	for k, c := range t.undecided {
		isNames := k == 0 && t.named == nil && len(t.undecided) > 1
		mayBeLists := c.isWords() || t.hints.Format == "choices"
		if isNames || !mayBeLists {
			continue
		}
		at := slices.IndexFunc(listSeparators, func(separator string) bool { return t.holdsLists(c, separator) })
		if at >= 0 {
			lists = append(lists, c)
			separator = listSeparators[at]
		}
	}
	return lists, separator
}

// holdsLists reports whether a column's cells are lists of the same few words, with that separator.
func (t *table) holdsLists(c *column, separator string) bool {
	items := 0
	lists := 0 // the cells with more than one item
	distinct := map[string]bool{}
	for _, cell := range c.cells {
		parts := spell.Items(cell, separator)
		items += len(parts)
		if len(parts) > 1 {
			lists++
		}
		for _, item := range parts {
			distinct[names.Folded(item)] = true
		}
	}

	isCosts := func(other *column) bool { return other.isNumbers() && !other.isHeaded(classWord) }
	if c.isMajority(lists) && oftenRepeat(len(distinct), items) && !some(t.undecided, isCosts) {
		return true
	}
	// Less will do if the user says that there are choices.
	if t.hints.Format != "choices" || lists == 0 || c.isTimestamps() {
		return false
	}
	isOnlyCandidate := len(t.undecided) <= 2
	return isOnlyCandidate || c.isMajority(lists) && len(distinct) < items
}

// columnsAfterName is the last resort if the user says that there are choices: they are whatever follows the name.
func (t *table) columnsAfterName() []*column {
	rest := filter(t.undecided, func(c *column) bool {
		return !c.isTimestamps() && !c.isEmails() && !t.isLineNumbers(c)
	})
	if len(rest) > 0 && t.named == nil && t.hints.RowNames != "no" {
		rest = rest[1:]
	}
	if series := numberedSeries(rest); series != nil {
		return series
	}
	return filter(rest, func(c *column) bool { return !c.isHeaded(classWord) && !c.isHeaded(nameWord) })
}
