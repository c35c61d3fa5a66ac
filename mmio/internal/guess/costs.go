// This file finds a matrix's costs among other columns, such as those that an online form adds to its answers.

package guess

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// findCosts picks a matrix's columns, if some clearly hold no costs.
func (t *table) findCosts() error {
	unread := filter(t.undecided, t.holdsNoCosts)
	if len(t.undecided) == len(t.all) { // No flag has asked for columns to be picked.
		onlyNames := len(unread) == 1 && unread[0].field == 0 && !unread[0].isTimestamps()
		onlyOneColumn := len(unread) == 1 && len(t.all) == 1
		if len(unread) == 0 || onlyNames || onlyOneColumn {
			return t.checkNotPairs(unread, without(t.undecided, unread))
		}
		if t.isPlainPairs(unread) {
			return nil
		}
	}

	// A form gives itself away by a column of timestamps or email addresses.
	isForm := !every(unread, (*column).isWords)
	series := longestSeries(without(t.undecided, unread))
	unread = t.addDescriptiveNumbers(unread, series, isForm)
	costs := without(t.undecided, unread)
	if len(costs) == 0 {
		answers := filter(unread, func(c *column) bool { return c.field > 0 && c.isWords() && !c.isRemarks() })
		answers = without(answers, headedBy(answers, nameWord))
		words := len(t.wordsIn(answers))
		if words > 0 && words <= mostWords && !t.hints.Numbers {
			return t.unreadWords(answers)
		}
		return fmt.Errorf("line %d: no column holds costs or choices; "+
			"see --skip-columns, --name-column, --header and --input", t.FirstLine)
	}
	if err := t.checkNoBids(unread, costs); err != nil {
		return err
	}
	named := t.nameColumns(unread)
	if named == nil && t.hints.RowNames != "no" {
		// A rota's rows are named by their dates or times.
		named = filter(unread, func(c *column) bool { return c.field == 0 && c.timestamps == c.rows })
	}
	if err := t.checkNotPairs(named, costs); err != nil {
		return err
	}
	if err := t.checkNoBookkeeping(named, costs, isForm); err != nil {
		return err
	}

	t.pick("costs", named, costs)
	if named != nil {
		t.hints.RowNames = "yes"
	}
	if named != nil || len(unread) > 0 {
		t.hints.Format = "matrix"
	}
	if isForm && series != nil && t.headings != nil {
		firstCost := len(firstOnly(named))
		copy(t.Body[0].Cells[firstCost:], placeNames(costs))
	}
	return nil
}

// holdsNoCosts reports whether a column is text, and not costs with mistakes in them.
func (t *table) holdsNoCosts(c *column) bool {
	if !c.isText() {
		return false
	}
	if c.field == 0 {
		return true
	}
	isMistyped := c.isTypos() && !c.isHeaded(classWord) // A class may be called "4a".
	// Without a header, one cell of text may as well be a mistyped number.
	isLoneCell := t.headings == nil && len(c.cells) == 1
	return !isMistyped && !isLoneCell
}

// isPlainPairs reports whether a table with these columns of text may be a list of pairs with nothing to leave out.
// matrixOrEdges decides later whether it is.
func (t *table) isPlainPairs(texts []*column) bool {
	if len(t.all) > 3 {
		return false
	}
	if len(texts) == len(t.all) {
		return true
	}
	textEndsAtSecond := texts[len(texts)-1].field == 1
	return t.hints.Format == "" && textEndsAtSecond && !texts[0].isTimestamps() && !t.isLineNumbers(t.all[0])
}

// addDescriptiveNumbers adds to the unread columns the numbers that only describe a line: identifiers before the
// first text and, in a form, a person's class and whatever is outside the series of columns that holds the answers.
func (t *table) addDescriptiveNumbers(unread, series []*column, isForm bool) []*column {
	for _, c := range without(t.undecided, unread) {
		numbersLines := t.isLineNumbers(c) || c.field == 0 && areIDs(c.cells) || c.isID() && c.isUnique()
		isBeforeText := len(unread) > 0 && c.field < unread[0].field
		isLeadingID := isBeforeText && c.isFullOfWholes() && numbersLines
		isOutsideSeries := series != nil && !slices.Contains(series, c)
		if isLeadingID || isForm && (c.isHeaded(classWord) || isOutsideSeries) {
			unread = append(unread, c)
		}
	}
	return unread
}

// checkNoBookkeeping stops at numbers that would be read as costs, but may only describe the line. They are those
// that the names separate from the other costs, and those that a form heads as its own.
func (t *table) checkNoBookkeeping(named, costs []*column, isForm bool) error {
	if t.hints.Format == "matrix" || t.hints.Numbers || t.headings == nil {
		return nil
	}
	doubtful := filter(costs, func(c *column) bool {
		if c.isEmpty() {
			return false
		}
		standsApart := len(named) > 0 && c.field < named[0].field && named[0].field < costs[len(costs)-1].field
		if isForm {
			return standsApart || c.isHeaded(bookkeepingWord)
		}
		return standsApart && t.named == nil
	})
	if len(doubtful) == 0 || len(doubtful) == len(costs) {
		return nil
	}

	// The flag that is suggested must also list the columns that are skipped already.
	skipped := without(t.all, slices.Concat(t.undecided, t.named))
	var numbers []string
	for _, c := range slices.Concat(skipped, doubtful) {
		numbers = append(numbers, strconv.Itoa(t.Margin+c.field+1))
	}
	return fmt.Errorf("line %d: the numbers in %s may not be costs; give --skip-columns %s to leave them out, "+
		"or --input matrix to read them", t.FirstLine, titles(doubtful), strings.Join(numbers, ","))
}

// noteOtherReadings points out a matrix that may be something else.
func (l *Layout) noteOtherReadings() {
	userSaidMatrix := l.hints.Format == "matrix" && !l.Picks()
	if l.Header == nil || l.hints.Numbers || userSaidMatrix {
		return
	}
	var costs []*column
	for field := range min(len(l.Header), examinedColumns) {
		if field > 0 || !l.RowNames {
			costs = append(costs, newColumn(field, l.Header, l.Body))
		}
	}
	isWholes := func(c *column) bool { return !c.isEmpty() && c.hasOnlyWholes() }

	// R and pandas write a list of pairs with the lines' numbers in front, under an empty corner.
	hasLineNumbers := l.Header[0] == "" && countsUp(cellsAt(l.Body, 0))
	mayBePairs := hasLineNumbers && len(costs) == 3 && every(costs[:2], isWholes) && !costs[0].isUnique()
	descriptive := headedBy(costs, classWord)
	isNumberedSeries := len(costs) > 1 && len(numberedSeries(costs)) == len(costs)
	switch {
	case mayBePairs:
		l.hints.Note("read as a matrix of 3 columns; --input edges reads each line as a row, a column and a cost")
	case len(descriptive) > 0 && len(descriptive) < len(costs):
		l.hints.Note("read %s as costs; --skip-columns leaves a column out", titles(descriptive))
	case isNumberedSeries && every(costs, isWholes) && differWithinLines(costs, l.Body):
		l.hints.Note("read the numbers as costs; --input choices reads them as the places that each line chose")
	}
}
