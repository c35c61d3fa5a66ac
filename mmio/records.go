package mmio

import (
	"errors"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/workbook"
)

// sampleLines is how many lines a table's layout is worked out from.
const sampleLines = 100

// maxQuotedLines is how many lines a quoted cell may run over.
const maxQuotedLines = 100

// records reads a delimited table. encoding/csv takes neither runs of spaces nor a bare
// carriage return, and is too slow to keep up with numpy.
type records struct {
	*lines
	// sheet, if set, is where the records come from. There is then no text, and lines only holds the line's number.
	sheet     *sheet
	file      *File
	delimiter byte
	// cells are the record's. Once layout is set, they are those that it reads.
	cells, picked []string
	layout        *guess.Layout
	// mark is the decimal mark, and guessed says that nothing in the sample settled it.
	mark    int
	guessed bool
	// notedStray says that the user has been told of a line that was skipped.
	notedStray bool
}

// splitCells appends a line's cells, trimmed. It returns false if a quote is left open.
func splitCells(into []string, line string, delimiter byte) ([]string, bool) {
	if delimiter == ' ' {
		line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " "))
	}
	for {
		cell, rest, state := cutCell(line, delimiter)
		if state == openQuote {
			return into, false
		}
		if into, line = append(into, cell), rest; state == lastCell {
			return into, true
		}
	}
}

// What cutCell found.
const moreCells, lastCell, openQuote = 0, 1, 2

func cutCell(line string, delimiter byte) (cell, rest string, state int) {
	for line != "" && line[0] == ' ' {
		line = line[1:]
	}
	quoted := ""
	if line != "" && line[0] == '"' {
		var closed bool
		if quoted, line, closed = unquote(line); !closed {
			return "", "", openQuote
		}
	}
	end := strings.IndexByte(line, delimiter)
	if end < 0 {
		return strings.TrimSpace(quoted + line), "", lastCell
	}
	return strings.TrimSpace(quoted + line[:end]), line[end+1:], moreCells
}

func unquote(line string) (cell, rest string, closed bool) {
	for at := 1; ; at += 2 {
		next := strings.IndexByte(line[at:], '"')
		if next < 0 {
			return "", "", false
		}
		if at += next; at+1 == len(line) || line[at+1] != '"' {
			return strings.ReplaceAll(line[1:at], `""`, `"`), line[at+1:], true
		}
	}
}

// expectCells says that most coming records are that many labels, and then that many numbers.
func (r *records) expectCells(labels, numbers int) {
	if mark := ".,"[r.mark]; numbers > 0 && mark != r.delimiter && !r.layout.Picks() {
		r.form = &plainForm{delimiter: r.delimiter, mark: mark, labels: r.layout.Margin + labels, count: numbers}
	}
}

// addNumbers gives the builder the numbers of a plain record.
func (r *records) addNumbers() { r.file.builder.AddAll(r.numbers, int(r.integers) < len(r.numbers)) }

// nextRecord moves to the next record, and reports whether there is one. A plain one's cells are its labels.
func (r *records) nextRecord() (bool, error) {
	if r.sheet != nil {
		return r.nextSheetRow()
	}
	if !r.next() {
		return false, r.err()
	}
	if r.numbers != nil {
		r.cells, _ = splitCells(r.cells[:0], r.text[:r.labelBytes], r.delimiter)
		r.cells = r.cells[:r.form.labels]
		return true, nil
	}
	start, text := r.number, r.text
	for {
		var closed bool
		if r.cells, closed = splitCells(r.cells[:0], text, r.delimiter); closed {
			return true, nil
		}
		if text = strings.Clone(text); r.number-start == maxQuotedLines || !r.next() {
			r.number = start
			return false, r.fail(len(r.cells), "a quote is opened and never closed")
		}
		text, r.numbers = text+"\n"+r.text, nil
	}
}

func (r *records) nextSheetRow() (bool, error) {
	more, err := r.sheet.next()
	if !more {
		return false, err
	}
	r.number = r.sheet.current.Line
	r.cells = appendTexts(r.cells[:0], r.sheet.current)
	if r.layout.Kind == guess.Edges {
		r.text = strings.Join(r.cells, ",") // for an error to quote
	}
	return true, nil
}

// firstRecords returns those that the layout is guessed from.
func (r *records) firstRecords() []guess.Record {
	if r.sheet != nil {
		return r.sheet.sample()
	}
	return r.sample(r.delimiter)
}

// skipTo drops what is above that line.
func (r *records) skipTo(line int) {
	if r.sheet != nil {
		r.sheet.skipTo(line)
		r.number = line - 1
	}
	for r.number+1 < line && r.next() {
	}
}

// isComment reports a line that starts as numpy.savetxt's comments do.
func isComment(cells []string) bool {
	return cells[0] == "#" && len(cells) == 1 || strings.HasPrefix(cells[0], "# ")
}

// sample splits the coming lines, less empty ones and comments.
func (r *records) sample(delimiter byte) (sample []guess.Record) {
	pending, start := "", 0
	for k, line := range r.peek(sampleLines) {
		if pending == "" {
			start = r.number + k + 1
		}
		cells, closed := splitCells(nil, pending+line, delimiter)
		if !closed {
			pending += line + "\n"
			continue
		}
		if pending = ""; guess.Filled(cells) > 0 && !isComment([]string{strings.TrimSpace(line)}) {
			sample = append(sample, guess.Record{Line: start, LastLine: r.number + k + 1, Cells: cells})
		}
	}
	return sample
}

// newRecords settles the delimiter.
func (f *File) newRecords(text *lines) (r *records, err error) {
	r = &records{lines: text, file: f}
	if first := r.peek(1); len(first) > 0 && len(first[0]) == 5 && strings.HasPrefix(first[0], "sep=") {
		r.next()
		r.delimiter = r.text[4]
		return r, nil
	}
	for _, known := range guess.Delimiters {
		if f.options.Delimiter == known.Name {
			r.delimiter = known.Char
			return r, nil
		}
	}
	r.delimiter, err = guess.Delimiter(r.sample, f.Format)
	return r, err
}

// chooseDecimalMark looks for a number that can be read only one way.
func (r *records) chooseDecimalMark(sample []guess.Record, from int) {
	if option := r.file.options.Decimal; !isAuto(option) {
		r.mark = map[string]int{"point": spell.Point, "comma": spell.Comma}[option]
		return
	}
	twoWays := ""
	for _, rec := range sample {
		for field := from; field < len(rec.Cells); field++ {
			cell := rec.Cells[field]
			if !strings.ContainsAny(cell, ".,") || r.sheet != nil && !r.sheet.storesText(rec.Line, r.place(field)) {
				continue
			}
			_, asPoint := spell.Number(cell, spell.Point)
			_, asComma := spell.Number(cell, spell.Comma)
			if asComma && !asPoint {
				r.mark = spell.Comma
			}
			if asComma != asPoint {
				return
			}
			if asPoint && strings.Contains(cell, ".") {
				twoWays = cell
			}
		}
	}
	if r.guessed = true; twoWays != "" && r.delimiter != ',' {
		r.file.note("read the point in %q as a decimal point; --decimal comma makes it a thousands separator", twoWays)
	}
}

// cellCost reads one of the record's cells as a cost.
func (r *records) cellCost(field int) (cells.Cost, error) {
	if k := field - len(r.cells); k >= 0 && k < int(r.integers) {
		return cells.Integer(int64(r.numbers[k])), nil
	} else if k >= 0 {
		return cells.Cost{Float: r.numbers[k]}, nil
	}
	text := r.cells[field]
	if r.sheet != nil && text != "" && r.sheet.current.Cells[r.place(field)].Kind != workbook.Text {
		cost, err := r.sheet.cost(r.place(field))
		if err != nil {
			return cost, r.fail(r.place(field), "%v", err)
		}
		return cost, nil
	}
	if r.mark == spell.Point {
		if cost, ok := spell.Plain(text); ok {
			return cost, nil
		}
	}
	cost, ok := spell.Number(text, r.mark)
	_, otherWay := spell.Number(text, 1-r.mark)
	switch {
	case ok && otherWay && r.guessed && strings.Contains(text, ","):
		return cost, r.fail(r.place(field), "%q can be read two ways; give --decimal point if its comma marks thousands, or --decimal comma", text)
	case ok:
		return cost, nil
	case otherWay:
		return cost, r.fail(r.place(field), "%.40q does not have the decimal mark of the other numbers; --decimal says which is meant", text)
	}
	text, _ = spell.ToUTF8(text)
	return cost, r.fail(r.place(field), "%.40q is not a number; if it is a name, see --header, --row-names and --delimiter", text)
}

// place is where in the file's line a record's cell is.
func (r *records) place(field int) int {
	l := r.layout
	if !l.Picks() {
		return l.Margin + field
	} else if len(l.NameFields) == 0 {
		return l.Margin + l.Fields[field]
	} else if field == 0 {
		return l.Margin + l.NameFields[0]
	}
	return l.Margin + l.Fields[field-1]
}

// eachRecord calls visit for each record that is not empty, with the cells that the layout reads.
// It returns how many empty ones were followed by others.
func (r *records) eachRecord(visit func(cells []string) error) (gaps int, err error) {
	for l, empty := r.layout, 0; ; {
		lineBefore := r.number
		if more, err := r.nextRecord(); !more {
			return gaps, err
		}
		if r.sheet != nil {
			empty += r.number - lineBefore - 1 // a sheet leaves out its empty rows
		}
		switch plain := r.numbers != nil; {
		case !plain && guess.Filled(r.cells) == 0:
			empty++
		case !plain && isComment([]string{r.text}) && (len(r.cells) == 1 || r.delimiter == ' '):
		case len(r.cells) < l.Margin || guess.Filled(r.cells[:l.Margin]) > 0:
			return gaps, r.fail(0, "there is a cell to the left of the table")
		case l.Picks() && !l.Holds(r.cells[l.Margin:]):
			return gaps, r.fail(-1, "the row is ragged: it has %d cells, and the table has %d", len(r.cells)-l.Margin, l.Width)
		default:
			whole := r.cells
			if gaps, empty, r.cells = gaps+empty, 0, whole[l.Margin:]; l.Picks() {
				r.picked = l.Pick(r.picked[:0], r.cells)
				r.cells = r.picked
			}
			if err := errors.Join(r.visitUnlessStray(visit), r.file.builder.Err()); err != nil {
				return gaps, err
			}
			r.cells = whole
		}
	}
}

// visitUnlessStray keeps a line with no name, such as one of sums or a remark, from being read as a person.
func (r *records) visitUnlessStray(visit func(cells []string) error) error {
	f := r.file
	switch {
	case !r.layout.RowNames || r.cells[0] != "" || f.options.RowNames == "yes":
		return visit(r.cells)
	case r.numbers != nil || guess.Filled(r.cells) > 0:
		return r.fail(r.place(0), "the line has no name; name it or delete it, or give --row-names yes to read it as it is")
	case !r.notedStray:
		r.notedStray = true
		f.note("skipped line %d, and any like it, as it has no name and nothing in the columns that are read", r.number)
	}
	return nil
}
