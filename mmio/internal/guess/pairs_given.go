// This file reads the flags that name the columns of a list of pairs, and looks out for conflicts in the others.

package guess

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// UsageError is a flag that has no meaning, which shows only once the file is open.
type UsageError string

func (e UsageError) Error() string { return string(e) }

// WrongUsage lets the command line tell this error from bad input.
func (UsageError) WrongUsage() {}

// isCalledHeader reports whether a record has a heading that --pair-columns or --forbid-column names.
func (l *Layout) isCalledHeader(cells []string) bool {
	hasHeading := func(called string) bool {
		called = names.Folded(called)
		return isText(called) && some(cells, func(cell string) bool { return names.Folded(cell) == called })
	}
	if l.hints.PairColumns != "" && some(strings.Split(l.hints.PairColumns, ","), hasHeading) {
		return true
	}
	return hasHeading(l.hints.ForbidColumn)
}

// pairColumnsCalled is columnsCalled for a list of pairs, whose first line may well have cells such as 1 and 2.
func (t *table) pairColumnsCalled(flag, value string) ([]*column, error) {
	pieces := strings.Split(value, ",")
	if !every(pieces, func(piece string) bool { return isDigits(strings.TrimSpace(piece)) }) {
		return t.columnsCalled(flag, pieces)
	}
	headless := *t
	headless.Layout = &Layout{Body: t.Body, Margin: t.Margin, hints: Hints{Header: "no"}}
	return headless.columnsCalled(flag, pieces)
}

// findGivenPairs picks the columns of a table that the user has said is a list of pairs.
func (t *table) findGivenPairs() error {
	if err := t.takeForbidColumn(); err != nil {
		return err
	}
	if isAuto(t.hints.Header) && !t.isCalledHeader(t.headings) && !some(t.all, t.isClearlyHeaded) {
		// A line of words looks like a header, so findEdgeHeader decides, from the columns that are read.
		t.headings = nil
		t.rows = t.Body
		for k := range t.all {
			*t.all[k] = *newColumn(k, nil, t.rows)
		}
	}
	if t.hints.PairColumns == "" {
		return t.guessPairsBesideForbidColumn()
	}

	read, err := t.pairColumnsCalled("--pair-columns", t.hints.PairColumns)
	switch {
	case err != nil:
		return err
	case len(read) < 2 || len(read) > 3:
		return UsageError("--pair-columns must name a row, a column and perhaps a cost, but names " + titles(read))
	case hasRepeats(fieldsOf(read)):
		return UsageError("--pair-columns names a column twice: " + titles(read))
	case len(without(read, t.undecided)) > 0:
		return UsageError("--pair-columns and --forbid-column both name " + titles(without(read, t.undecided)))
	}
	t.watch(without(t.undecided, read))
	t.undecided = read // The user needs no note of what is left out.
	t.Kind = Edges
	t.pick("a list of pairs", nil, read)
	return nil
}

// isClearlyHeaded reports whether a column has a heading that is unlike its cells.
func (t *table) isClearlyHeaded(c *column) bool {
	isAboveAnswers := some(c.cells, t.Scale.Has) && !t.Scale.Has(c.heading)
	return isText(c.heading) && !t.Scale.Has(c.heading) && (c.isNumbers() || c.isEmails() || isAboveAnswers)
}

func (t *table) takeForbidColumn() error {
	if t.hints.ForbidColumn == "" {
		return nil
	}
	called, err := t.pairColumnsCalled("--forbid-column", t.hints.ForbidColumn)
	if err != nil {
		return err
	}
	if len(called) != 1 {
		return UsageError("--forbid-column must name one column, but names " + titles(called))
	}
	t.ForbidField = &called[0].field
	t.undecided = without(t.undecided, called)
	return nil
}

func (t *table) guessPairsBesideForbidColumn() error {
	if len(t.undecided) <= 3 && !t.isLineNumbers(t.all[0]) {
		t.hints.Format = "edges"
	}
	found, err := t.findPairs()
	if !found && err == nil {
		return fmt.Errorf("line %d: --forbid-column is for a list of pairs; "+
			"if this is one, give --pair-columns ROW,COL,COST", t.FirstLine)
	}
	return err
}

// Suspect is a column that is left out of a list of pairs, but may mark conflicts on lines beyond the sample.
type Suspect struct {
	// Field counts from the margin.
	Field int
	// Title is the column as a message names it, and Flag is how to have it forbid pairs.
	Title, Flag string
	isHeaded    bool
}

// MarksConflict reports whether one of the column's cells seems to forbid its pair.
func (s *Suspect) MarksConflict(cell string) bool {
	if s.isHeaded {
		return spell.Affirms(cell)
	}
	return cell != "" && isWord(conflictWord, cell)
}

// watch keeps the suspects among the columns that are left out.
func (t *table) watch(leftOut []*column) {
	for _, c := range leftOut {
		isHeaded := c.isHeaded(conflictWord)
		if isHeaded || !c.isNumbers() && len(c.values) <= mostWords || c.hasCell(conflictWord) {
			suspect := Suspect{Field: c.field, Title: c.title(), Flag: t.flagToHeed(c), isHeaded: isHeaded}
			t.Suspects = append(t.Suspects, suspect)
		}
	}
}

func (t *table) marksOnlyConflicts(c *column) bool {
	return c.isHeaded(conflictWord) || every(c.cells, func(cell string) bool { return isWord(conflictWord, cell) })
}

// flagToHeed says how to have a column of words bear on a list of pairs.
func (t *table) flagToHeed(c *column) string {
	if t.marksOnlyConflicts(c) {
		return "--forbid-column " + forShell(t.called(c))
	}
	return "it as the cost in --pair-columns, with " + t.valuesFlag([]*column{c})
}

// called is the column as a flag names it.
func (t *table) called(c *column) string {
	if c.heading == "" {
		return strconv.Itoa(t.Margin + c.field + 1)
	}
	return c.heading
}

// pairFlags shows the flags that read a list of pairs with these keys, filled in as far as the table allows.
func (t *table) pairFlags(row, col *column) string {
	rest := without(t.undecided, []*column{row, col})
	conflicts := filter(rest, (*column).isHeadedAsConflict)
	rest = without(rest, conflicts)
	answers := filter(rest, (*column).isVerdicts)
	costs := slices.Concat(answers, filter(rest, func(c *column) bool { return c.isNumbers() && !c.isID() }))

	columns := t.called(row) + "," + t.called(col)
	if len(costs) == 1 {
		columns += "," + t.called(costs[0])
	} else if len(costs) > 1 {
		columns += ",COST"
	}
	flags := "--pair-columns " + forShell(columns)
	if len(answers) == 1 {
		flags += " " + t.valuesFlag(answers)
	}
	if len(conflicts) > 0 {
		flags += " " + t.flagToHeed(conflicts[0])
	}
	return flags
}

// checkNoConflictFlags stops at a column that marks conflicts with 1, true or x, which would be read as costs.
func (t *table) checkNoConflictFlags() error {
	if t.hints.Format == "matrix" || t.hints.Numbers || t.Scale != nil && len(t.all) <= 3 {
		return nil
	}
	isFlag := func(cell string) bool {
		return !spell.Affirms(cell) || isOneOf([]string{"1", "1.0", "true", standIn}, cell)
	}
	isTick := func(cell string) bool { return strings.EqualFold(cell, "x") }
	// Where an x stands as a pair's cost, it forbids the pair already.
	endsInCost := len(t.all) == 3 &&
		(t.hints.Format == "edges" || t.all[1].isText() || headsPairs(t.all[0].heading, t.all[1].heading))
	for _, c := range filter(t.undecided, (*column).isHeadedAsConflict) {
		isTicked := c.isEmpty() && some(cellsAt(t.rows, c.field), isTick) && !endsInCost
		if isTicked || c.isNumbers() && every(c.cells, isFlag) {
			return fmt.Errorf("line %d: %s seems to mark the conflicts in a list of pairs; "+
				"give %s to forbid those pairs, --skip-columns to leave it out, or --input matrix to read it as costs",
				t.FirstLine, c.title(), t.flagToHeed(c))
		}
	}
	return nil
}
