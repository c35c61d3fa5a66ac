// Package guess works out how a table is meant, from its first lines. It parses nothing.
//
// The rule for every guess: where one reading is clearly right, take it and say so in a note; where
// two are plausible, stop, and name the flag that decides. Words of a language only ever add to what
// the cells themselves show.
package guess

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// Record is a line of the sample, or several if a quoted cell runs over them.
type Record struct {
	Line, LastLine int
	Cells          []string
}

// Hints are what the user has said, as mmio.Options has it. An empty one is left to be guessed.
type Hints struct {
	Format, Header, RowNames, NameColumn, Repeats string
	SkipColumns                                   []string
	// Numbers says that the table is one of plain numbers, such as points. Ranks says that the user has
	// given costs to ranks, and Maximize that greater numbers are better.
	Numbers, Ranks, Maximize bool
	// Sheet says that it is a workbook's, where an empty column is never one of forbidden pairs.
	Sheet bool
	Note  func(format string, args ...any)
}

// Kind is what a table holds.
type Kind uint8

// A Matrix has a column for each place, and so has a Grid, whose cells are ranks. Edges has a line for
// each pair, and in Choices a line's cells name places.
const (
	Matrix Kind = iota
	Edges
	Choices
	Grid
)

// Layout is how a table is laid out, as far as its first lines show.
type Layout struct {
	Hints
	Kind Kind
	// Header is the names' record, if any, and Body the sample's records after it. Both are as Pick leaves them.
	Header []string
	Body   []Record
	// FirstLine is where the body starts, and Margin the number of empty columns before the table.
	FirstLine, Margin int
	RowNames          bool
	// MaybeHeader says that the first row counts from 0, as the header that pandas writes does.
	MaybeHeader bool
	// Separator parts the choices, if a cell lists several.
	Separator string
	picking
}

// Filled is the number of cells up to the last that is not empty.
func Filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// CellAt is a record's cell, or "" if the record ends before it.
func CellAt(cells []string, field int) string {
	if field < len(cells) {
		return cells[field]
	}
	return ""
}

func isAuto(hint string) bool { return hint == "" || hint == "auto" }

// edgeWords are the headings of an edge list's first two columns, and idWords those of a column of names.
var (
	edgeWords = strings.Fields(`row col column person project worker task job agent source target from to left right
		student reviewer paper machine driver rider src dst name item i j u v`)
	idWords = []string{"id", "name", "index", "#", "no", "no.", "row", "person", "worker", "agent"}
)

func isOneOf(words []string, cell string) bool { return slices.Contains(words, strings.ToLower(cell)) }

func countKind(cells []string, kind spell.Kind) (n int) {
	for _, cell := range cells {
		if spell.KindOf(cell) == kind {
			n++
		}
	}
	return n
}

func column(sample []Record, field int) (cells []string) {
	for _, rec := range sample {
		if field < len(rec.Cells) {
			cells = append(cells, rec.Cells[field])
		}
	}
	return cells
}

func mostlyText(cells []string) bool {
	return countKind(cells, spell.Text) > countKind(cells, spell.Numeral)
}

// countsFrom reports whether the cells are start, start + 1 and so on.
func countsFrom(cells []string, start int) bool {
	for k, cell := range cells {
		if cell != strconv.Itoa(start+k) {
			return false
		}
	}
	return len(cells) > 0
}

func counts(cells []string) bool { return countsFrom(cells, 0) || countsFrom(cells, 1) }

// areIDs reports whether the cells are several whole numbers that ascend.
func areIDs(cells []string) bool {
	last := -1
	for _, cell := range cells {
		id, err := strconv.Atoi(cell)
		if err != nil || id <= last {
			return false
		}
		last = id
	}
	return len(cells) > 2
}

// Find guesses a table's layout.
func Find(sample []Record, hints Hints) (*Layout, error) {
	l := &Layout{Hints: hints, Body: sample}
	l.trimMargin()
	l.dropMachineHeaders()
	l.skipTitles()
	if l.trimMargin(); len(l.Body) == 0 {
		return l, nil
	}
	l.addCorner()
	switch err := l.chooseColumns(); {
	case err != nil:
		return nil, err
	case l.Kind == Choices || l.Kind == Grid:
	case l.Kind == Edges || l.isEdgeList():
		l.Kind = Edges
		l.findEdgeHeader()
	default:
		l.findHeader()
		l.findRowNames()
		l.noteOtherReadings()
	}
	return l, nil
}

// addCorner gives R's header the cell above the row names that it lacks.
func (l *Layout) addCorner() {
	first, side := l.Body[0].Cells, column(l.Body[1:], 0)
	short := first[0] != "" && l.Hints.Header != "no" && l.Hints.RowNames != "no" && (countsFrom(side, 1) || mostlyText(side))
	for _, rec := range l.Body[1:] {
		short = short && len(rec.Cells) == len(first)+1 && Filled(rec.Cells) > len(first)
	}
	if short && !mostlyText(first) && isAuto(l.Hints.Header) {
		l.NoteHeader(l.FirstLine, true)
	}
	if short {
		l.Body[0].Cells, l.Hints.Header = append([]string{""}, first...), "yes"
	}
}

// trimMargin drops empty columns to the left of a column of names.
func (l *Layout) trimMargin() {
	margin := 0
	for len(l.Body) > 0 && Filled(column(l.Body, margin)) == 0 {
		margin++
	}
	if margin > 0 && (l.Sheet || countKind(column(l.Body, margin), spell.Text) > 0) {
		l.Margin += margin
		for k := range l.Body {
			l.Body[k].Cells = l.Body[k].Cells[min(margin, len(l.Body[k].Cells)):]
		}
	}
}

// skipTitles drops the lines of text above the table.
func (l *Layout) skipTitles() {
	isHeader := func(rec Record) bool {
		return countKind(rec.Cells[1:], spell.Text) > 0 && countKind(rec.Cells[1:], spell.Numeral) == 0
	}
	for len(l.Body) > 1 && (spell.KindOf(l.Body[0].Cells[0]) == spell.Text || l.isSheetTitle()) {
		first, next, last := l.Body[0], l.Body[1], l.Body[len(l.Body)-1]
		alone := Filled(first.Cells) == 1 && Filled(last.Cells) > 1
		// A name with only empty cells is a row if the very next line is a row with a name.
		if alone && next.Line == first.Line+1 && len(first.Cells) == len(last.Cells) && spell.KindOf(next.Cells[0]) == spell.Text && Filled(next.Cells) > 1 && !isHeader(next) {
			break
		}
		// Text of another length, above a header or above text, is a title that holds the delimiter.
		odd := len(first.Cells) != len(last.Cells) && len(first.Cells)+1 != len(last.Cells) && countKind(first.Cells, spell.Numeral) == 0
		overHeader := isHeader(next) && !isHeader(last) && len(l.Body) > 2 || odd && countKind(next.Cells, spell.Text) > 1
		if !alone && (!overHeader || isRanking(first.Cells) || l.headsNextLine()) {
			break
		}
		l.Note("skipped line %d as a title", first.Line)
		l.Body = l.Body[1:]
	}
	if len(l.Body) > 0 {
		l.FirstLine = l.Body[0].Line
	}
}

// headsNextLine reports a first line that is the header, though the second has only words and blanks after its first cell.
// The first then spans the table, and the second is like those below it.
func (l *Layout) headsNextLine() bool {
	first, second, rest := l.Body[0].Cells, l.Body[1].Cells, l.Body[2:]
	if Filled(first) < len(second) || slices.Contains(first[1:Filled(first)], "") {
		return false
	}
	numeric, headed := 0, 0
	for field, cell := range second {
		below := column(rest, field)
		kind := spell.KindOf(cell)
		if kind == spell.Numeral || kind == spell.Text && slices.Contains(below, cell) {
			return true
		}
		if countKind(below, spell.Numeral) > countKind(below, spell.Text) && field > 0 {
			numeric++
			if kind == spell.Text {
				headed++
			}
		}
	}
	return 2*headed < numeric
}

// isSheetTitle reports a lone cell of text above a header, wherever it stands.
func (l *Layout) isSheetTitle() bool {
	first := l.Body[0].Cells
	if !l.Sheet || countKind(first, spell.Mark) != len(first)-1 || countKind(first, spell.Text) != 1 || countKind(l.Body[1].Cells, spell.Text) < 2 {
		return false
	}
	l.Body[0].Cells = []string{first[Filled(first)-1]}
	return true
}

func (l *Layout) takeHeader() {
	l.Header = l.Body[0].Cells
	l.FirstLine = l.Body[0].LastLine + 1
	l.Body = l.Body[1:]
}

func (l *Layout) isEdgeList() bool {
	first := l.Body[0].Cells
	width := Filled(first)
	switch {
	case l.Format == "edges" || l.Format == "matrix" || l.Numbers:
		return l.Format == "edges"
	case width != 2 && width != 3 || first[0] == "":
		return false
	case mostlyText(column(l.Body[min(1, len(l.Body)-1):], 1)) && countKind(column(l.Body, 1), spell.Numeral) == 0:
		return true
	case isOneOf(edgeWords, first[0]) && isOneOf(edgeWords, first[1]) && (width == 2 || !isOneOf(edgeWords, first[2])):
		l.Note("read as a list of pairs, because of its header; --input matrix reads it as a matrix")
		return true
	}
	numbered := len(l.Body) > 1
	for _, cell := range append(column(l.Body[1:], 0), column(l.Body[1:], 1)...) {
		numbered = numbered && cell != "" && strings.Trim(cell, "0123456789") == ""
	}
	if numbered && len(l.Body) > width {
		l.Note("read as a matrix of %d columns; --input edges reads each line as a row, a column and a cost", width)
	}
	return false
}

func (l *Layout) findEdgeHeader() {
	first := append(slices.Clone(l.Body[0].Cells), "", "")
	is := l.Hints.Header == "yes"
	switch {
	case !isAuto(l.Hints.Header):
	case first[2] != "":
		is = spell.KindOf(first[2]) == spell.Text && countKind(first[:2], spell.Numeral) == 0
	case countKind(first[:2], spell.Text) > 0:
		is = isOneOf(edgeWords, first[0]) && isOneOf(edgeWords, first[1]) || len(l.Body) > 1 && !mostlyText(column(l.Body[1:], 1))
		l.Note("read line %d as %s; --header yes or no settles it", l.FirstLine, map[bool]string{true: "a header", false: "a pair"}[is])
	}
	if is {
		l.takeHeader()
	}
}

func (l *Layout) findHeader() {
	first := l.Body[0].Cells
	corner, rest := first[0], first[1:max(1, Filled(first))]
	side := column(l.Body[1:], 0)
	is, doubtful := l.Hints.Header == "yes", false
	switch {
	case !isAuto(l.Hints.Header):
	case l.Numbers && len(rest) > 0 && countKind(first, spell.Numeral) == 0 && strings.EqualFold(rest[0], "x"):
		is = true // among coordinates, x forbids nothing
	case spell.KindOf(corner) != spell.Numeral && mostlyText(rest), len(rest) == 0 && spell.KindOf(corner) == spell.Text && !mostlyText(side):
		// Beside a name, one cell of text may as well be a mistyped number.
		if is = true; len(rest) == 1 && corner != "" && mostlyText(side) {
			l.Note("read line %d, which starts with %q, as a header", l.FirstLine, corner)
		}
	case corner == "" && mostlyText(side):
		is, doubtful = true, true
	case corner == "":
		// A forbidden first cell looks like the corner of numbered names.
		doubtful = !slices.Contains(column(l.Body[1:], 1), "") && len(side) > 0
		is = doubtful && (counts(rest) && counts(side) || areIDs(rest) && areIDs(side))
	case spell.KindOf(corner) == spell.Text:
		doubtful = len(rest) > 1 && counts(rest) || isOneOf(idWords, corner)
		is = isOneOf(idWords, corner) || doubtful && !mostlyText(side)
	default:
		l.MaybeHeader = len(rest) > 0 && len(side) > 0 && countsFrom(first[:Filled(first)], 0)
	}
	if doubtful {
		l.NoteHeader(l.FirstLine, is)
	}
	if is {
		l.takeHeader()
	}
}

// NoteHeader says how a line of numbers was read.
func (l *Layout) NoteHeader(line int, is bool) {
	if is {
		l.Note("read the numbers on line %d as column names; --header no reads them as costs", line)
	} else {
		l.Note("read the numbers on line %d as costs; --header yes reads them as column names", line)
	}
}

func (l *Layout) findRowNames() {
	side := column(l.Body, 0)
	short := l.Header != nil && l.Header[0] != "" && len(l.Body) > 0 && len(l.Header)+1 == len(l.Body[0].Cells) && Filled(l.Body[0].Cells) > len(l.Header)
	switch {
	case !isAuto(l.Hints.RowNames):
		l.RowNames = l.Hints.RowNames == "yes"
	case mostlyText(side) || l.Header != nil && (l.Header[0] == "" && Filled(side) > 0 || short):
		l.RowNames = true
	case l.Header != nil && (isOneOf(idWords, l.Header[0]) || len(side) > 2 && counts(side)):
		if l.RowNames = isOneOf(idWords, l.Header[0]); l.RowNames {
			l.Note("read the first column as row names; --row-names no reads it as costs")
		} else {
			l.Note("read the first column as costs; --row-names yes reads it as row names")
		}
	}
	// R leaves out the corner above the row names.
	if l.RowNames && short {
		l.Header = append([]string{""}, l.Header...)
	}
}

// MisleadAsNames reports whether a table with these names would be read as something else.
func MisleadAsNames(rows, cols []string) bool {
	misleads := func(name string) bool { return spell.KindOf(name) != spell.Text || stamp.MatchString(name) }
	return slices.ContainsFunc(rows, misleads) || slices.ContainsFunc(cols, misleads) || slices.ContainsFunc(cols, spell.SpeaksOfChoices) ||
		rows == nil && len(cols) > 0 && (isOneOf(edgeWords, cols[0]) || isOneOf(idWords, cols[0]))
}

// IsTotal reports a name that may head a spreadsheet's sums.
func IsTotal(name string) bool {
	return isOneOf([]string{"total", "totals", "sum", "grand total"}, name)
}
