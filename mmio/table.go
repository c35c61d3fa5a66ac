// This file chooses how to read a table, and reads one that is a matrix.

package mmio

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// readTable reads delimited text: a matrix, a list of pairs, or ranked choices.
func (f *File) readTable(text *lines) error {
	r, err := f.newRecords(text)
	if err != nil {
		return err
	}
	return r.readTable()
}

// readTable guesses the layout from the first records, and reads the table as what it holds.
func (r *records) readTable() (err error) {
	f := r.file
	if f.vector != nil {
		return r.readVector()
	}
	r.layout, err = guess.Find(r.firstRecords(), r.hints())
	if err != nil {
		return err
	}
	f.answers.scale = r.layout.Scale
	r.skipTo(r.layout.FirstLine)
	switch r.layout.Kind {
	case guess.Edges:
		f.Format = "edges"
		return r.readEdges()
	case guess.Matrix:
		f.Format = "csv"
		return newTable(r).read()
	}
	f.Format = "choices"
	return r.readChoices()
}

// hints passes on what the user has said to the guess at the layout.
func (r *records) hints() guess.Hints {
	f := r.file
	format := ""
	if slices.Contains([]string{"matrix", "edges", "choices"}, f.Format) {
		format = f.Format
	}
	scale, _ := spell.ParseScale(f.options.Values) // Options.Check has reported any error.
	return guess.Hints{
		Scale:        scale,
		PairColumns:  f.options.PairColumns,
		ForbidColumn: f.options.ForbidColumn,
		Format:       format,
		Header:       f.options.Header,
		RowNames:     f.options.RowNames,
		NameColumn:   f.options.NameColumn,
		Repeats:      f.options.Repeats,
		SkipColumns:  strings.FieldsFunc(f.options.SkipColumns, func(r rune) bool { return r == ',' }),
		Numbers:      f.options.Vector,
		Ranks:        f.options.RankCosts != "",
		Maximize:     f.options.Maximize,
		Sheet:        r.sheet != nil,
		Note:         f.note,
	}
}

// table reads a matrix from records.
type table struct {
	*records
	// width is the number of cells in a row, with its name if it has one.
	width int
	// firstCost is the field of a row's first cost.
	firstCost int
	// written counts each column's cells that are not empty, in the rows that are not plain.
	written []int
	// marks counts the cells that forbid their pairs.
	marks int
	// anyPlain says that some row was all numbers, so that no column is empty.
	anyPlain bool
}

func newTable(r *records) *table {
	t := &table{records: r, firstCost: r.firstValueField()}
	t.width = max(tableWidth(r.layout), t.firstCost)
	t.written = make([]int, t.width)
	r.chooseDecimalMark(r.layout.Body, t.firstCost)
	return t
}

// tableWidth is the length of the sample's shortest row, or more if the header or else the first row fills more.
func tableWidth(l *guess.Layout) int {
	if len(l.Body) == 0 {
		return guess.Filled(l.Header)
	}
	first := l.Header
	if first == nil {
		first = l.Body[0].Cells
	}
	shortest := slices.MinFunc(l.Body, func(a, b guess.Record) int { return len(a.Cells) - len(b.Cells) })
	return max(guess.Filled(first), len(shortest.Cells))
}

func (t *table) read() (err error) {
	f := t.file
	t.expectCells(t.firstCost, t.width-t.firstCost)
	t.makeRoom()
	gaps, err := t.eachRecord(t.readRow)
	if err != nil {
		return err
	}
	if len(f.lines) == 0 {
		return errors.New("there are no rows of costs; --input, --header and --delimiter say how to read the file")
	}
	if gaps > 0 {
		f.note("dropped %d empty rows with no name, which renumbers the rows after them", gaps)
	}
	if err := t.dropEmptyColumns(); err != nil {
		return err
	}
	if len(f.fields) == 0 {
		return errors.New("there are no columns of costs; --input, --header and --delimiter say how to read the file")
	}
	if t.layout.MaybeHeader {
		t.settleNumberedHeader()
	}
	f.noteTotals()
	if t.marks > 0 {
		f.note("empty or marked cells, read as forbidden pairs: %d", t.marks)
	}
	if t.marks == len(f.lines)*len(f.fields) && t.layout.Scale == nil {
		f.note("every pair is forbidden; if x marks one that is wanted, give --values x=0")
	}
	kept := f.settleRepeats()
	if kept != nil {
		cols := len(f.fields)
		f.builder.Keep(func(at int) bool { return kept[at/cols] })
	}
	f.Matrix, err = f.builder.Dense(len(f.lines), len(f.fields), false)
	return err
}

// makeRoom sizes the matrix from the file, since a matrix that grows is held twice while it is copied.
func (t *table) makeRoom() {
	f := t.file
	if t.sheet != nil {
		f.builder.Expect(t.sheet.rows.Height()*(t.width-t.firstCost), false)
		return
	}
	isLarge := f.opened != nil && f.opened.Size() > partBytes
	if !isLarge || f.options.Scratch != "" || len(t.ahead) == 0 {
		return
	}
	// A cost takes at least a byte in the file, and costBytes in memory.
	const costBytes = 8
	fileBytes := float64(f.opened.Size())
	costs := guessMargin * fileBytes / float64(bytesOfLines(t.ahead)) * float64(len(t.ahead)*t.width)
	f.builder.Expect(int(min(costs, fileBytes, float64(f.options.MaxBytes/costBytes))), false)
}

func (t *table) readRow(row []string) error {
	if t.numbers != nil {
		t.startRow(row)
		t.addNumbers()
		t.anyPlain = true
		return nil
	}
	if len(row) < t.width || guess.Filled(row) > t.width {
		return t.fail(wholeLine, "the row is ragged: it has %d cells, and the table has %d", len(row), t.width)
	}

	t.startRow(row)
	builder := &t.file.builder
	for field := t.firstCost; field < t.width; field++ {
		cost, err := t.costOrWord(field, t.number, t.fieldInLine(field))
		if err != nil {
			return err
		}
		if row[field] != "" {
			t.written[field]++
		}
		if builder.Forbids(cost) || math.IsInf(cost.Float, 0) {
			t.marks++
		}
		builder.Add(cost)
	}
	return nil
}

// dropEmptyColumns names the columns, and drops those with no name and no cell.
func (t *table) dropEmptyColumns() error {
	f := t.file
	header := t.layout.Header
	cols := t.width - t.firstCost
	kept := make([]bool, cols)
	gaps := 0 // the dropped columns that a kept one follows
	for col := range kept {
		field := t.firstCost + col
		name := ""
		if field < len(header) {
			name = f.keepName(header[field])
		}
		kept[col] = name != "" || t.written[field] > 0 || t.anyPlain
		if !kept[col] {
			if f.builder.Missing == nil {
				t.marks -= len(f.lines) // Its blank cells were counted as forbidden pairs.
			}
			continue
		}

		if header != nil && field >= len(header) {
			t.number = f.lines[0]
			return t.fail(wholeLine, "the row is ragged: it has %d cells, and the header has %d", t.width, len(header))
		}
		gaps = col - len(f.fields)
		f.fields = append(f.fields, t.fieldInLine(field))
		if header != nil {
			f.ColNames = append(f.ColNames, name)
		}
	}

	if len(f.fields) < cols {
		f.builder.Keep(func(at int) bool { return kept[at%cols] })
	}
	if gaps > 0 {
		f.note("dropped %d empty columns with no name, which renumbers the columns after them", gaps)
	}
	return nil
}

// settleNumberedHeader decides whether a first row of 0, 1, 2 ... is names. There are two signs that it is: the
// table is square without it, or has floats and is not square with it. A narrow table must be square and have floats.
func (t *table) settleNumberedHeader() {
	f := t.file
	rows, cols := len(f.lines), len(f.fields)
	squareWithout := rows == cols+1
	hasFloats := f.builder.Fractions
	isHeader := squareWithout && hasFloats
	if cols > 2 {
		isHeader = squareWithout || hasFloats && rows != cols
	}
	t.layout.NoteHeader(f.lines[0], isHeader)
	if !isHeader {
		return
	}

	f.lines = f.lines[1:]
	f.builder.Keep(func(at int) bool { return at >= cols })
	for col := range cols {
		f.ColNames = append(f.ColNames, strconv.Itoa(col))
	}
}
