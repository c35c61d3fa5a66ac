// This file strips what stands around a table: an empty margin, titles, and a form's extra header.

package guess

import (
	"encoding/json"
	"slices"
	"strings"
)

// trimMargin drops the empty columns to the left of a column of names. In a text, empty columns before numbers may
// be forbidden pairs, so they stay.
func (l *Layout) trimMargin() {
	margin := 0
	for len(l.Body) > 0 && Filled(cellsAt(l.Body, margin)) == 0 {
		margin++
	}
	if margin == 0 || !l.hints.Sheet && !some(cellsAt(l.Body, margin), isText) {
		return
	}
	l.Margin += margin
	for k, rec := range l.Body {
		l.Body[k].Cells = rec.Cells[min(margin, len(rec.Cells)):]
	}
}

// dropMachineHeaders drops the line of JSON in which some forms repeat their header for other programs.
func (l *Layout) dropMachineHeaders() {
	const mostHeaders = 4
	isJSON := func(cell string) bool { return strings.HasPrefix(cell, "{") && json.Valid([]byte(cell)) }
	for k := 1; k < min(mostHeaders, len(l.Body)); k++ {
		rec := l.Body[k]
		if every(rec.Cells[:Filled(rec.Cells)], isJSON) {
			l.hints.Note("skipped line %d, which holds a program's names for the columns", rec.Line)
			l.Body[k-1].LastLine = rec.LastLine // The reader then skips it along with the header.
			l.Body = slices.Delete(l.Body, k, k+1)
			return
		}
	}
}

// skipTitles drops the lines of text above the table.
func (l *Layout) skipTitles() {
	for len(l.Body) > 1 && !l.isCalledHeader(l.Body[0].Cells) {
		first := l.Body[0].Cells
		if !isText(first[0]) {
			if !l.startsWithSheetTitle() {
				break
			}
			l.Body[0].Cells = []string{first[Filled(first)-1]} // Move the title to the first column.
		}
		if !l.startsWithTitle() {
			break
		}
		l.hints.Note("skipped line %d as a title", l.Body[0].Line)
		l.Body = l.Body[1:]
	}
	if len(l.Body) > 0 {
		l.FirstLine = l.Body[0].Line
	}
}

// startsWithSheetTitle reports whether a sheet starts with a lone cell of text, in any column, above a header.
func (l *Layout) startsWithSheetTitle() bool {
	first := l.Body[0].Cells
	return l.hints.Sheet &&
		count(first, isText) == 1 &&
		count(first, isMark) == len(first)-1 &&
		count(l.Body[1].Cells, isText) > 1
}

// startsWithTitle reports whether the first record, which starts with text, is a title. The sample's last record
// shows what a row of the table is like.
func (l *Layout) startsWithTitle() bool {
	first := l.Body[0].Cells
	next := l.Body[1].Cells
	last := l.Body[len(l.Body)-1].Cells

	if Filled(first) == 1 && Filled(last) > 1 {
		// A name with only empty cells is a row, if the very next line is a row with a name.
		isNextLine := l.Body[1].Line == l.Body[0].Line+1
		nextIsNamedRow := isText(next[0]) && Filled(next) > 1 && !hasOnlyHeadings(next)
		isRow := len(first) == len(last) && isNextLine && nextIsNamedRow
		return !isRow
	}

	// A title that holds the delimiter has several cells. It stands above a header, or has another length than the
	// table and stands above text. A header may be one cell short, if it lacks its corner.
	isAboveHeader := hasOnlyHeadings(next) && !hasOnlyHeadings(last) && len(l.Body) > 2
	hasOddLength := len(first) != len(last) && len(first)+1 != len(last)
	isOddText := hasOddLength && !some(first, isNumber) && count(next, isText) > 1
	return (isAboveHeader || isOddText) && !isRankingHeader(first) && !l.headsNextLine()
}

// hasOnlyHeadings reports whether a record has text, and no numbers, after its first cell.
func hasOnlyHeadings(cells []string) bool {
	return some(cells[1:], isText) && !some(cells[1:], isNumber)
}

// headsNextLine reports whether the first line is the header, though the second may look like one too. The first
// then spans the table, and the second is like the lines below it.
func (l *Layout) headsNextLine() bool {
	first, second := l.Body[0].Cells, l.Body[1].Cells
	if Filled(first) < len(second) || slices.Contains(first[1:Filled(first)], "") {
		return false
	}
	numericColumns := 0
	headedColumns := 0 // those of them that have text on the second line
	for field, cell := range second {
		below := cellsAt(l.Body[2:], field)
		if isNumber(cell) || isText(cell) && slices.Contains(below, cell) {
			return true
		}
		if field > 0 && count(below, isNumber) > count(below, isText) {
			numericColumns++
			if isText(cell) {
				headedColumns++
			}
		}
	}
	return 2*headedColumns < numericColumns
}
