package mmio

import (
	"slices"
	"strconv"
	"strings"
)

// layout is how a table is laid out, as far as its first lines show.
type layout struct {
	// header is the names' record, if any, and body the sample's records after it.
	header []string
	body   []record
	// firstLine is where the body starts, and margin the number of empty columns before the names.
	firstLine, margin int
	edges, rowNames   bool
	// maybeHeader says that the first row counts from 0, as the header that pandas writes does.
	maybeHeader bool
}

// edgeWords are the headings of an edge list's first two columns, and idWords those of a column of names.
var (
	edgeWords = strings.Fields(`row col column person project worker task job agent source target from to left right
		student reviewer paper machine driver rider src dst name item i j u v`)
	idWords = []string{"id", "name", "index", "#", "no", "no.", "row", "person", "worker", "agent"}
)

func isOneOf(words []string, cell string) bool { return slices.Contains(words, strings.ToLower(cell)) }

func countKind(cells []string, kind cellKind) (n int) {
	for _, cell := range cells {
		if kindOf(cell) == kind {
			n++
		}
	}
	return n
}

func column(sample []record, field int) (cells []string) {
	for _, rec := range sample {
		if field < len(rec.cells) {
			cells = append(cells, rec.cells[field])
		}
	}
	return cells
}

func mostlyText(cells []string) bool {
	return countKind(cells, textCell) > countKind(cells, numberCell)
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

func (r *records) findLayout() (l layout) {
	l.body = r.sample(r.delimiter)
	l.trimMargin()
	l.skipTitles(r.file)
	if len(l.body) == 0 {
		return l
	}
	if l.edges = l.isEdgeList(r.file); l.edges {
		l.findEdgeHeader(r.file)
	} else {
		l.findHeader(r.file)
		l.findRowNames(r.file)
	}
	return l
}

// trimMargin drops empty columns to the left of a column of names.
func (l *layout) trimMargin() {
	margin := 0
	for len(l.body) > 0 && filled(column(l.body, margin)) == 0 {
		margin++
	}
	if margin > 0 && countKind(column(l.body, margin), textCell) > 0 {
		l.margin = margin
		for k := range l.body {
			l.body[k].cells = l.body[k].cells[margin:]
		}
	}
}

// skipTitles drops the lines of text above the table.
func (l *layout) skipTitles(f *File) {
	isHeader := func(rec record) bool {
		return countKind(rec.cells[1:], textCell) > 0 && countKind(rec.cells[1:], numberCell) == 0
	}
	for len(l.body) > 1 && kindOf(l.body[0].cells[0]) == textCell {
		first, next, last := l.body[0], l.body[1], l.body[len(l.body)-1]
		alone := filled(first.cells) == 1 && filled(last.cells) > 1
		// A name with only empty cells is a row if the very next line is a row with a name.
		if alone && next.line == first.line+1 && len(first.cells) == len(last.cells) && kindOf(next.cells[0]) == textCell && filled(next.cells) > 1 && !isHeader(next) {
			break
		}
		// Text of another length, above a header or above text, is a title that holds the delimiter.
		odd := len(first.cells) != len(last.cells) && len(first.cells)+1 != len(last.cells) && countKind(first.cells, numberCell) == 0
		overHeader := isHeader(next) && !isHeader(last) && len(l.body) > 2 || odd && countKind(next.cells, textCell) > 1
		if !alone && !overHeader {
			break
		}
		f.note("skipped line %d as a title", first.line)
		l.body = l.body[1:]
	}
	if len(l.body) > 0 {
		l.firstLine = l.body[0].line
	}
}

func (l *layout) takeHeader() {
	l.header, l.firstLine, l.body = l.body[0].cells, l.body[0].line+1, l.body[1:]
}

func (l *layout) isEdgeList(f *File) bool {
	first := l.body[0].cells
	width := filled(first)
	switch {
	case f.Format == "edges" || f.Format == "matrix" || f.options.Vector:
		return f.Format == "edges"
	case width != 2 && width != 3 || first[0] == "":
		return false
	case mostlyText(column(l.body[min(1, len(l.body)-1):], 1)) && countKind(column(l.body, 1), numberCell) == 0:
		return true
	case isOneOf(edgeWords, first[0]) && isOneOf(edgeWords, first[1]) && (width == 2 || !isOneOf(edgeWords, first[2])):
		f.note("read as a list of pairs, because of its header; --input matrix reads it as a matrix")
		return true
	}
	numbered := len(l.body) > 1
	for _, cell := range append(column(l.body[1:], 0), column(l.body[1:], 1)...) {
		numbered = numbered && cell != "" && strings.Trim(cell, "0123456789") == ""
	}
	if numbered && len(l.body) > width {
		f.note("read as a matrix of %d columns; --input edges reads each line as a row, a column and a cost", width)
	}
	return false
}

func (l *layout) findEdgeHeader(f *File) {
	first := append(slices.Clone(l.body[0].cells), "", "")
	is := f.options.Header == "yes"
	switch {
	case !isAuto(f.options.Header):
	case first[2] != "":
		is = kindOf(first[2]) == textCell && countKind(first[:2], numberCell) == 0
	case countKind(first[:2], textCell) > 0:
		is = isOneOf(edgeWords, first[0]) && isOneOf(edgeWords, first[1]) || len(l.body) > 1 && !mostlyText(column(l.body[1:], 1))
		f.note("read line %d as %s; --header yes or no settles it", l.firstLine, map[bool]string{true: "a header", false: "a pair"}[is])
	}
	if is {
		l.takeHeader()
	}
}

func (l *layout) findHeader(f *File) {
	first := l.body[0].cells
	corner, rest := first[0], first[1:max(1, filled(first))]
	side := column(l.body[1:], 0)
	is, doubtful := f.options.Header == "yes", false
	switch {
	case !isAuto(f.options.Header):
	case kindOf(corner) != numberCell && mostlyText(rest), len(rest) == 0 && kindOf(corner) == textCell && !mostlyText(side):
		// Beside a name, one cell of text may as well be a mistyped number.
		if is = true; len(rest) == 1 && corner != "" && mostlyText(side) {
			f.note("read line %d, which starts with %q, as a header", l.firstLine, corner)
		}
	case corner == "" && mostlyText(side):
		is, doubtful = true, true
	case corner == "":
		// A forbidden first cell looks like the corner of numbered names.
		doubtful = !slices.Contains(column(l.body[1:], 1), "") && len(side) > 0
		is = doubtful && (counts(rest) && counts(side) || areIDs(rest) && areIDs(side))
	case kindOf(corner) == textCell:
		doubtful = len(rest) > 1 && counts(rest) || isOneOf(idWords, corner)
		is = isOneOf(idWords, corner) || doubtful && !mostlyText(side)
	default:
		l.maybeHeader = len(rest) > 0 && len(side) > 0 && countsFrom(first[:filled(first)], 0)
	}
	if doubtful {
		f.noteHeader(l.firstLine, is)
	}
	if is {
		l.takeHeader()
	}
}

func (f *File) noteHeader(line int, is bool) {
	if is {
		f.note("read the numbers on line %d as column names; --header no reads them as costs", line)
	} else {
		f.note("read the numbers on line %d as costs; --header yes reads them as column names", line)
	}
}

func (l *layout) findRowNames(f *File) {
	side := column(l.body, 0)
	short := l.header != nil && l.header[0] != "" && len(l.body) > 0 && len(l.header)+1 == len(l.body[0].cells) && filled(l.body[0].cells) > len(l.header)
	switch {
	case !isAuto(f.options.RowNames):
		l.rowNames = f.options.RowNames == "yes"
	case mostlyText(side) || l.header != nil && (l.header[0] == "" && filled(side) > 0 || short):
		l.rowNames = true
	case l.header != nil && (isOneOf(idWords, l.header[0]) || len(side) > 2 && counts(side)):
		if l.rowNames = isOneOf(idWords, l.header[0]); l.rowNames {
			f.note("read the first column as row names; --row-names no reads it as costs")
		} else {
			f.note("read the first column as costs; --row-names yes reads it as row names")
		}
	}
	// R leaves out the corner above the row names.
	if l.rowNames && short {
		l.header = append([]string{""}, l.header...)
	}
}
