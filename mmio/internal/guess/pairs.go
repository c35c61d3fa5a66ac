// This file recognises a list of pairs that has other columns too. Its keys are the two columns that name a pair's
// row and column.

package guess

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// findPairs picks the keys and the costs, if the table is such a list.
func (t *table) findPairs() (found bool, err error) {
	candidates := filter(t.undecided, func(c *column) bool { return !t.isLineNumbers(c) && !c.isTimestamps() })
	columns := slices.Concat(firstOnly(t.named), candidates)
	if len(columns) < 2 || t.hints.Format == "matrix" || t.hints.Numbers {
		return false, nil
	}
	hasRemarks := len(t.all) == 3 && some(columns, (*column).isRemarks)
	endsInText := len(columns) == 3 && t.headings != nil && columns[2].isText()
	usesAll := len(columns) == len(t.all) && len(columns) <= 3 && t.named == nil
	if usesAll && !endsInText && !hasRemarks {
		return false, nil // There is nothing to leave out.
	}

	keys, looksLikePairs := t.pairKeys(columns, hasRemarks)
	if !looksLikePairs && t.hints.Format != "edges" {
		return false, nil
	}
	rest := without(columns, keys)
	costs := filter(rest, func(c *column) bool { return !c.isText() && !c.isEmpty() })
	fits, err := t.costsFitPairs(keys, costs)
	if !fits {
		return false, err
	}
	for _, c := range without(rest, costs) {
		if t.mayBearOnPairs(c, keys, len(costs) > 0) {
			return false, fmt.Errorf("line %d: this looks like a list of pairs of %s and %s, "+
				"but the words in %s may say which are wanted; "+
				"give %s, or --skip-columns %d to leave them out",
				t.FirstLine, keys[0].title(), keys[1].title(), c.title(), t.flagsToHeed(c, keys), t.Margin+c.field+1)
		}
	}
	t.watch(without(rest, costs))
	t.Kind = Edges
	t.pick("a list of pairs", nil, slices.Concat(keys, costs))
	return true, nil
}

// flagsToHeed shows the flags with which a column of words bears on the pairs of these keys.
func (t *table) flagsToHeed(c *column, keys []*column) string {
	if t.marksOnlyConflicts(c) {
		return t.flagToHeed(c)
	}
	columns := strings.Join([]string{t.called(keys[0]), t.called(keys[1]), t.called(c)}, ",")
	return "--pair-columns " + forShell(columns) + " " + t.valuesFlag([]*column{c})
}

// pairKeys chooses the two keys, and says whether their headings or their cells look like those of pairs.
func (t *table) pairKeys(columns []*column, hasRemarks bool) (keys []*column, looksLikePairs bool) {
	labels := filter(columns, func(c *column) bool {
		isNames := c.isWords() && !c.isVerdicts() && !c.isRemarks()
		return isNames || isOneOf(edgeHeadings, c.heading)
	})
	keys = columns[:2]
	if len(labels) >= 2 && t.named == nil && t.hints.Format != "edges" {
		keys = labels[:2]
	}
	if headsPairs(keys[0].heading, keys[1].heading) {
		return keys, true
	}
	areNames := keys[0].isText() && keys[1].isWords()
	onlyRemarksBeside := hasRemarks && len(labels) == 2
	return keys, areNames && (onlyRemarksBeside || t.arePairs(keys[0], keys[1]))
}

// costsFitPairs reports whether the columns of numbers beside the keys are a pair's cost, or absent. If not, the
// table is something else, or is too doubtful to read, which the error then says.
func (t *table) costsFitPairs(keys, costs []*column) (bool, error) {
	userSaidPairs := t.hints.Format == "edges"
	switch {
	case len(costs) > 1 && (userSaidPairs || t.arePairs(keys[0], keys[1])):
		return false, fmt.Errorf("line %d: this looks like a list of pairs, but any of %s could be the cost; "+
			"give %s, --skip-columns for the others, or --input matrix",
			t.FirstLine, titles(costs), t.pairFlags(keys[0], keys[1]))
	case len(costs) > 1:
		return false, nil
	case userSaidPairs:
		return true, nil
	case len(costs) == 0:
		return !keys[1].isVerdicts(), nil
	case keys[1].isVerdicts() || costs[0].isID():
		return false, t.doubtfulPairs(keys[0], costs[0]) // The numbers may be the second key.
	}
	return true, nil
}

// mayBearOnPairs reports whether a column of words cannot be left out of a list of pairs without asking.
func (t *table) mayBearOnPairs(c *column, keys []*column, hasCosts bool) bool {
	switch {
	case c.isEmpty() || c.isEmails():
		return false
	case c.isHeaded(conflictWord) || c.hasCell(conflictWord):
		return true
	case hasCosts || c.isRemarks():
		return false
	case len(c.values) == 1 && c.isFull():
		return false // It says the same of all pairs.
	}
	describesKey := t.describes(c, keys[0]) || t.describes(c, keys[1])
	return c.isVerdicts() || !describesKey
}

// describes reports whether a column always has the same cell beside the same key, as a title has beside a paper's
// number. That shows only if the key repeats.
func (t *table) describes(c, key *column) bool {
	return !key.isUnique() && t.countDistinct(key, c) == t.countDistinct(key)
}

// countDistinct counts the different lines that these columns have.
func (t *table) countDistinct(columns ...*column) int {
	seen := map[string]bool{}
	picks := picking{Fields: fieldsOf(columns)}
	for _, rec := range t.rows {
		seen[strings.Join(picks.Pick(nil, rec.Cells), "\x00")] = true
	}
	return len(seen)
}

// arePairs reports whether names come again and again in two columns, but never the same two together.
func (t *table) arePairs(a, b *column) bool {
	isFullName := a.isHeaded(nameWord) && b.isHeaded(nameWord) && a.isKey()
	bothRepeat := oftenRepeat(len(a.values), a.rows) && !b.isUnique()
	return bothRepeat && !isFullName && t.countDistinct(a, b) == len(t.rows)
}

// checkNotPairs stops at a table that would be read as a matrix, with these names and costs, but whose lines are
// pairs. The sign is that its names repeat, and another column tells apart the lines of each name.
func (t *table) checkNotPairs(named, costs []*column) error {
	if t.hints.Format != "" || t.hints.Numbers {
		return nil
	}
	if len(named) == 0 {
		named = firstOnly(filter(t.undecided, (*column).isID))
	}
	people := t.countDistinct(named...)
	if len(named) == 0 || !oftenRepeat(people, len(t.rows)) {
		return nil
	}

	// A second key repeats too, but never beside the same name.
	keys := filter(without(t.undecided, named), func(c *column) bool {
		return c.isFull() && !c.isUnique() && t.countDistinct(append(slices.Clone(named), c)...) == len(t.rows)
	})
	if ids := filter(keys, (*column).isID); len(ids) > 0 {
		return t.doubtfulPairs(named[0], ids[0])
	}

	// Some people answer a form twice, and their costs may differ as a key's would, by chance. So any other key counts
	// only if the names have two lines each on average, and the user has not said what to do with repeats.
	if 2*people > len(t.rows) || !isAuto(t.hints.Repeats) {
		return nil
	}
	if key := t.likelySecondKey(keys, named[0], costs); key != nil {
		return t.doubtfulPairs(named[0], key)
	}
	return nil
}

// checkNoBids stops at a table that would be read as a matrix, but has bids or conflicts among its unread columns.
func (t *table) checkNoBids(unread, costs []*column) error {
	if t.hints.Format != "" || t.hints.Numbers {
		return nil
	}
	bids := filter(unread, func(c *column) bool {
		isBesideNumberedKey := len(costs) == 1 && costs[0].isFullOfWholes()
		marksConflicts := c.hasCell(conflictWord) || c.isHeadedAsConflict()
		return c.field > 0 && c.isVerdicts() && (marksConflicts || isBesideNumberedKey)
	})
	if len(bids) == 0 {
		return nil
	}
	keys := slices.Concat(firstOnly(t.nameColumns(without(unread, bids))), costs)
	if err := t.checkNotPairs(keys[:1], costs); err != nil {
		return err // It has found the second key.
	}
	if len(keys) < 2 {
		keys = append(keys, bids[0])
	}
	return t.doubtfulPairs(keys[0], keys[1])
}

// linesBeyondChance is the number of lines from which a column of costs hardly ever ascends for every name.
const linesBeyondChance = 12

// likelySecondKey returns the one of these keys that names or numbers a pair's column, or nil.
func (t *table) likelySecondKey(keys []*column, name *column, costs []*column) *column {
	words := filter(keys, func(c *column) bool { return c.isText() && !c.isVerdicts() && !c.isRemarks() })
	for _, c := range words {
		// A rota has a line for each day and time, and a column of costs for each person.
		isRota := c.isTimestamps() && len(costs) != 1
		if !isRota {
			return c
		}
	}
	if len(words) > 0 || t.headings == nil || len(costs) == 0 {
		return nil
	}
	// Without words, the first column of numbers may be the key.
	first := costs[0]
	enoughEvidence := len(costs) <= 2 || len(t.rows) >= linesBeyondChance
	if slices.Contains(keys, first) && enoughEvidence && t.ascendsForEach(first, name) {
		return first
	}
	return nil
}

// ascendsForEach reports whether a column is integers that ascend down the lines of each name.
func (t *table) ascendsForEach(c, name *column) bool {
	last := map[string]int{}
	for _, rec := range t.rows {
		person := CellAt(rec.Cells, name.field)
		number, err := strconv.Atoi(CellAt(rec.Cells, c.field))
		before, seen := last[person]
		if err != nil || seen && number <= before {
			return false
		}
		last[person] = number
	}
	return true
}

func (t *table) doubtfulPairs(a, b *column) error {
	return fmt.Errorf("line %d: this looks like a list of pairs of %s and %s; "+
		"to read it so, with the first as the rows, give %s, "+
		"or --input edges with --skip-columns; --input matrix reads each line as a row of costs",
		t.FirstLine, a.title(), b.title(), t.pairFlags(a, b))
}
