package mmio

import (
	"errors"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// sampleLines is how many lines a table's layout is worked out from.
const sampleLines = 100

// maxQuotedLines is how many lines a quoted cell may run over.
const maxQuotedLines = 100

// records reads a table, from delimited text or a workbook's sheet. A record is a line, or several if a quoted cell
// runs over them. encoding/csv would not do: it takes neither runs of spaces nor a bare carriage return, and is too
// slow to keep up with numpy.
type records struct {
	*lines
	// sheet, if set, is where the records come from. There is then no text, and lines only holds the line's number.
	sheet     *sheet
	file      *File
	delimiter byte
	layout    *guess.Layout
	// cells are the current record's. While eachRecord visits it, they are only those that the layout reads.
	cells []string
	// unpicked are all of its cells from the margin on, while eachRecord visits it.
	unpicked []string
	// picked is the memory for those cells, if the layout leaves out or moves columns.
	picked []string
	// decimalMark is spell.Point or spell.Comma.
	decimalMark spell.DecimalMark
	// markIsAssumed says that nothing in the sample settled the decimal mark.
	markIsAssumed bool
	// notedStray says that the user has been told of a line that was skipped.
	notedStray bool
}

// expectCells says that most coming records are that many labels, and then that many numbers. Such records are then
// parsed by the fast path for plain lines, if the table's layout allows it.
func (r *records) expectCells(labels, numbers int) {
	mark := r.decimalMark.Byte()
	if numbers <= 0 || mark == r.delimiter || r.layout.Picks() || r.layout.Scale != nil {
		return
	}
	r.blocks.form = &plainForm{
		delimiter:   r.delimiter,
		decimalMark: mark,
		labels:      r.layout.Margin + labels,
		count:       numbers,
	}
}

// addNumbers gives the builder the numbers of a plain record.
func (r *records) addNumbers() {
	anyFloat := int(r.integers) < len(r.numbers)
	r.file.builder.AddAll(r.numbers, anyFloat)
}

// firstValueField is the first of a record's cells that is not its row's name.
func (r *records) firstValueField() int {
	if r.layout.RowNames {
		return 1
	}
	return 0
}

// startRow keeps the line and the name of a record that is a row of the matrix.
func (r *records) startRow(row []string) {
	f := r.file
	f.lines = append(f.lines, r.number)
	if r.layout.RowNames {
		f.RowNames = append(f.RowNames, f.keepName(row[0]))
	}
}

// nextRecord moves to the next record, and reports whether there is one. A plain one's cells are its labels.
func (r *records) nextRecord() (bool, error) {
	if r.sheet != nil {
		return r.nextSheetRow()
	}
	more := r.next()
	if !more {
		return false, r.err()
	}
	if r.numbers != nil {
		r.cells, _ = splitCells(r.cells[:0], r.text[:r.labelBytes], r.delimiter)
		r.cells = r.cells[:r.blocks.form.labels]
		return true, nil
	}

	// While a quote is open, the record goes on in the next line.
	firstLine := r.number
	text := r.text
	for {
		var closed bool
		r.cells, closed = splitCells(r.cells[:0], text, r.delimiter)
		if closed {
			return true, nil
		}
		if r.number-firstLine == maxQuotedLines {
			break
		}
		text = strings.Clone(text) // The next line may overwrite it.
		more = r.next()
		if !more {
			break
		}
		text += "\n" + r.text
		r.numbers = nil // The line is part of a cell, even if it looks plain.
	}
	r.number = firstLine
	return false, r.fail(len(r.cells), "a quote is opened and never closed")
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
	for r.number+1 < line {
		more := r.next()
		if !more {
			return
		}
	}
}

// isComment reports whether a line starts as numpy.savetxt's comments do.
func isComment(line string) bool {
	return line == "#" || strings.HasPrefix(line, "# ")
}

// sample returns the coming records as that delimiter splits them, without empty ones and comments.
func (r *records) sample(delimiter byte) (sample []guess.Record) {
	pending := "" // the earlier lines of a record whose quote is still open
	firstLine := 0
	for k, line := range r.peek(sampleLines) {
		number := r.number + k + 1
		if pending == "" {
			firstLine = number
		}
		row, closed := splitCells(nil, pending+line, delimiter)
		if !closed {
			pending += line + "\n"
			continue
		}
		pending = ""
		if guess.Filled(row) > 0 && !isComment(strings.TrimSpace(line)) {
			sample = append(sample, guess.Record{Line: firstLine, LastLine: number, Cells: row})
		}
	}
	return sample
}

// newRecords settles the delimiter: by a first line such as Excel's "sep=;", by the options, or else by a guess.
func (f *File) newRecords(text *lines) (r *records, err error) {
	const declaration = "sep="
	r = &records{lines: text, file: f}
	ahead := r.peek(1)
	if len(ahead) > 0 && len(ahead[0]) == len(declaration)+1 && strings.HasPrefix(ahead[0], declaration) {
		r.next()
		r.delimiter = r.text[len(declaration)]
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

// fieldInLine is where in the file's line one of the cells that the layout reads is, from 0.
func (r *records) fieldInLine(field int) int {
	l := r.layout
	switch {
	case !l.Picks():
		return l.Margin + field
	case len(l.NameFields) == 0:
		return l.Margin + l.Fields[field]
	case field == 0:
		return l.Margin + l.NameFields[0]
	}
	return l.Margin + l.Fields[field-1]
}

// eachRecord calls visit for each record that is not empty, with the cells that the layout reads.
// It returns how many empty ones were followed by others.
func (r *records) eachRecord(visit func(cells []string) error) (gaps int, err error) {
	empty := 0 // since the last record that was visited
	for {
		lineBefore := r.number
		more, err := r.nextRecord()
		if !more {
			return gaps, err
		}
		if r.sheet != nil {
			empty += r.number - lineBefore - 1 // A sheet leaves out its empty rows.
		}

		isPlain := r.numbers != nil
		if !isPlain && guess.Filled(r.cells) == 0 {
			empty++
			continue
		}
		// With other cells beside it, "# of seats" is a name.
		if !isPlain && isComment(r.text) && (len(r.cells) == 1 || r.delimiter == ' ') {
			continue
		}
		gaps += empty
		empty = 0
		if err := r.visitRecord(visit); err != nil {
			return gaps, err
		}
	}
}

// visitRecord checks the current record against the layout, and visits the cells that the layout reads.
func (r *records) visitRecord(visit func(cells []string) error) error {
	l := r.layout
	all := r.cells
	if len(all) < l.Margin || guess.Filled(all[:l.Margin]) > 0 {
		return r.fail(0, "there is a cell to the left of the table")
	}
	r.unpicked = all[l.Margin:]
	r.cells = r.unpicked
	if l.Picks() {
		if !l.Holds(r.cells) {
			return r.fail(wholeLine, "the row is ragged: it has %d cells, and the table has %d", len(r.cells), l.Width)
		}
		r.picked = l.Pick(r.picked[:0], r.cells)
		r.cells = r.picked
	}
	err := r.visitUnlessStray(visit)
	r.cells = all // The next record reuses their memory.
	return errors.Join(err, r.file.builder.Err())
}

// visitUnlessStray keeps a line with no name, such as one of sums or a remark, from being read as a person.
func (r *records) visitUnlessStray(visit func(cells []string) error) error {
	f := r.file
	switch {
	case !r.layout.RowNames || r.cells[0] != "" || f.options.RowNames == "yes":
		return visit(r.cells)
	case r.numbers != nil || guess.Filled(r.cells) > 0:
		return r.fail(r.fieldInLine(0),
			"the line has no name; name it or delete it, or give --row-names yes to read it as it is")
	case !r.notedStray:
		r.notedStray = true
		f.note("skipped line %d, and any like it, as it has no name and nothing in the columns that are read",
			r.number)
	}
	return nil
}
