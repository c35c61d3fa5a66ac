// This file decides whether a table's first line and first column are names. The corner is the cell where they meet,
// and the side is the first column below it.

package guess

import (
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// addCorner gives a header the corner that R leaves out above the row names.
func (l *Layout) addCorner() {
	first := l.Body[0].Cells
	if first[0] == "" || l.hints.Header == "no" || l.hints.RowNames == "no" {
		return
	}
	side := cellsAt(l.Body[1:], 0)
	sideIsNames := countsFrom(side, 1) || mostlyText(side)
	if !sideIsNames || !every(l.Body[1:], func(rec Record) bool { return isOneLonger(rec.Cells, first) }) {
		return
	}
	if !mostlyText(first) && isAuto(l.hints.Header) {
		l.NoteHeader(l.FirstLine, true)
	}
	l.Body[0].Cells = append([]string{""}, first...)
	l.hints.Header = "yes"
}

// isOneLonger reports whether a row has one cell more than a header, and fills it.
func isOneLonger(row, header []string) bool {
	return len(row) == len(header)+1 && Filled(row) == len(row)
}

// takeHeader moves the first record from the body to the header.
func (l *Layout) takeHeader() {
	l.Header = l.Body[0].Cells
	l.FirstLine = l.Body[0].LastLine + 1
	l.Body = l.Body[1:]
}

// matrixOrEdges tells a narrow matrix from a list of pairs.
func (l *Layout) matrixOrEdges() Kind {
	if l.hints.Format == "edges" {
		return Edges
	}
	first := l.Body[0].Cells
	width := Filled(first)
	mayBePairs := (width == 2 || width == 3) && first[0] != ""
	if l.hints.Format == "matrix" || l.hints.Numbers || !mayBePairs {
		return Matrix
	}

	// A matrix has costs in its second column, where a list of pairs may have names.
	belowHeader := l.Body[min(1, len(l.Body)-1):]
	if mostlyText(cellsAt(belowHeader, 1)) && !some(cellsAt(l.Body, 1), isNumber) {
		return Edges
	}
	// A third such heading would make them a matrix's columns, such as i, j and u.
	if headsPairs(first[0], first[1]) && (width == 2 || !isOneOf(edgeHeadings, first[2])) {
		l.hints.Note("read as a list of pairs, because of its header; --input matrix reads it as a matrix")
		return Edges
	}
	isNumbered := every(cellsAt(l.Body[1:], 0), isDigits) && every(cellsAt(l.Body[1:], 1), isDigits)
	if isNumbered && len(l.Body) > width {
		l.hints.Note("read as a matrix of %d columns; --input edges reads each line as a row, a column and a cost",
			width)
	}
	return Matrix
}

// headsPairs reports whether two headings are those of a pair's row and column.
func headsPairs(row, col string) bool {
	return isOneOf(edgeHeadings, row) && isOneOf(edgeHeadings, col)
}

// findEdgeHeader takes the header of a list of pairs, if it has one.
func (l *Layout) findEdgeHeader() {
	first := l.Body[0].Cells
	labels := []string{CellAt(first, 0), CellAt(first, 1)}
	cost := CellAt(first, 2)

	isHeader := false
	switch {
	case !isAuto(l.hints.Header):
		isHeader = l.hints.Header == "yes"
	case cost != "":
		isHeader = isText(cost) && !l.Scale.Has(cost) && !some(labels, isNumber) && !l.startsWithBid()
		if isHeader && l.Scale != nil {
			l.hints.Note("read line %d as a header; --header yes or no settles it", l.FirstLine)
		}
	case some(labels, isText):
		isAboveNumbers := len(l.Body) > 1 && !mostlyText(cellsAt(l.Body[1:], 1))
		isHeader = headsPairs(labels[0], labels[1]) || isAboveNumbers
		reading := "a pair"
		if isHeader {
			reading = "a header"
		}
		l.hints.Note("read line %d as %s; --header yes or no settles it", l.FirstLine, reading)
	}
	if isHeader {
		l.takeHeader()
	}
}

// findHeader takes the header of a matrix, if it has one.
func (l *Layout) findHeader() {
	isHeader := l.hints.Header == "yes"
	if isAuto(l.hints.Header) {
		var doubtful bool
		isHeader, doubtful = l.guessHeader()
		if doubtful {
			l.NoteHeader(l.FirstLine, isHeader)
		}
	}
	if isHeader {
		l.takeHeader()
	}
}

// guessHeader says whether a matrix's first line is a header. doubtful says that the line is numbers, which could
// have been read the other way.
func (l *Layout) guessHeader() (isHeader, doubtful bool) {
	first := l.Body[0].Cells
	corner := first[0]
	rest := first[1:max(1, Filled(first))]
	side := cellsAt(l.Body[1:], 0)

	// Among coordinates, x is a heading and forbids nothing.
	headsCoordinates := l.hints.Numbers && len(rest) > 0 && strings.EqualFold(rest[0], "x") && !some(first, isNumber)
	headsOneColumn := len(rest) == 0 && isText(corner) && !mostlyText(side)
	switch {
	case headsCoordinates || headsOneColumn:
		return true, false
	case !isNumber(corner) && mostlyText(rest):
		// Beside a name, one cell of text may as well be a mistyped number.
		if len(rest) == 1 && corner != "" && mostlyText(side) {
			l.hints.Note("read line %d, which starts with %q, as a header", l.FirstLine, corner)
		}
		return true, false
	case corner == "" && mostlyText(side):
		return true, true
	case corner == "":
		// A forbidden first pair looks like the corner of names that are numbers. Other blanks suggest the former.
		if len(side) == 0 || slices.Contains(cellsAt(l.Body[1:], 1), "") {
			return false, false
		}
		return countsUp(rest) && countsUp(side) || areIDs(rest) && areIDs(side), true
	case isOneOf(rowNameHeadings, corner):
		return true, true
	case isText(corner):
		numbersColumns := len(rest) > 1 && countsUp(rest)
		return numbersColumns && !mostlyText(side), numbersColumns
	}
	l.MaybeHeader = len(rest) > 0 && len(side) > 0 && countsFrom(first[:Filled(first)], 0)
	return false, false
}

// NoteHeader says how a line of numbers was read.
func (l *Layout) NoteHeader(line int, isHeader bool) {
	if isHeader {
		l.hints.Note("read the numbers on line %d as column names; --header no reads them as costs", line)
	} else {
		l.hints.Note("read the numbers on line %d as costs; --header yes reads them as column names", line)
	}
}

// findRowNames decides whether a matrix's first column is names. The header has been taken by now.
func (l *Layout) findRowNames() {
	side := cellsAt(l.Body, 0)
	hasHeader := l.Header != nil
	hasEmptyCorner := hasHeader && l.Header[0] == ""
	lacksCorner := hasHeader && !hasEmptyCorner && len(l.Body) > 0 && isOneLonger(l.Body[0].Cells, l.Header)

	switch {
	case !isAuto(l.hints.RowNames):
		l.RowNames = l.hints.RowNames == "yes"
	case mostlyText(side) || lacksCorner || hasEmptyCorner && Filled(side) > 0:
		l.RowNames = true
	case hasHeader && isOneOf(rowNameHeadings, l.Header[0]):
		l.RowNames = true
		l.hints.Note("read the first column as row names; --row-names no reads it as costs")
	case hasHeader && len(side) > 2 && countsUp(side):
		l.hints.Note("read the first column as costs; --row-names yes reads it as row names")
	}
	if l.RowNames && lacksCorner {
		l.Header = append([]string{""}, l.Header...)
	}
}

// MisleadAsNames reports whether a table with these names would be read as something else.
func MisleadAsNames(rows, cols []string) bool {
	misleads := func(name string) bool { return !isText(name) || timestamp.MatchString(name) }
	if some(rows, misleads) || some(cols, misleads) || some(cols, spell.SpeaksOfChoices) {
		return true
	}
	// Without row names, the first column's name stands in the corner.
	return rows == nil && len(cols) > 0 && (isOneOf(edgeHeadings, cols[0]) || isOneOf(rowNameHeadings, cols[0]))
}
