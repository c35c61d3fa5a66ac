package mmio

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/guess"

	"github.com/kmd-solver/kmd/internal/cells"
)

// readTable reads delimited text: a matrix, a list of pairs, or ranked choices.
func (f *File) readTable(text *lines) error {
	r, err := f.newRecords(text)
	if err != nil {
		return err
	}
	return r.readTable()
}

func (r *records) readTable() (err error) {
	f := r.file
	if f.limits != nil {
		return r.readLimits()
	}
	r.layout, err = guess.Find(r.firstRecords(), r.hints())
	if err != nil {
		return err
	}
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

func (r *records) hints() guess.Hints {
	f := r.file
	o, format := &f.options, ""
	if slices.Contains([]string{"matrix", "edges", "choices"}, f.Format) {
		format = f.Format
	}
	return guess.Hints{
		Format: format, Header: o.Header, RowNames: o.RowNames, NameColumn: o.NameColumn, Repeats: o.Repeats,
		SkipColumns: strings.FieldsFunc(o.SkipColumns, func(r rune) bool { return r == ',' }),
		Numbers:     o.Vector, Ranks: o.RankCosts != "", Maximize: o.Maximize, Sheet: r.sheet != nil, Note: f.note,
	}
}

// table reads a matrix. Its width counts the column of names, if there is one.
type table struct {
	*records
	*guess.Layout
	width, firstCost int
	// written counts each column's cells that are not empty.
	written []int
	marks   int
	// anyPlain says that some row was all numbers.
	anyPlain bool
}

func newTable(r *records) *table {
	l := r.layout
	t := &table{records: r, Layout: l, width: guess.Filled(l.Header)}
	if l.RowNames {
		t.firstCost = 1
	}
	if len(l.Body) > 0 {
		shortest := slices.MinFunc(l.Body, func(a, b guess.Record) int { return len(a.Cells) - len(b.Cells) })
		if t.width = max(t.width, len(shortest.Cells)); l.Header == nil {
			t.width = max(t.width, guess.Filled(l.Body[0].Cells))
		}
	}
	t.width = max(t.width, t.firstCost)
	t.written = make([]int, t.width)
	r.chooseDecimalMark(l.Body, t.firstCost)
	return t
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
	if t.MaybeHeader {
		t.settleNumberedHeader()
	}
	if f.noteTotals(); t.marks > 0 {
		f.note("empty or marked cells, read as forbidden pairs: %d", t.marks)
	}
	if kept, cols := f.settleRepeats(), len(f.fields); kept != nil {
		f.builder.Keep(func(at int) bool { return kept[at/cols] })
	}
	f.Matrix, err = f.builder.Dense(len(f.lines), len(f.fields), false)
	return err
}

// makeRoom sizes the matrix from the file, since one that grows is held twice over.
func (t *table) makeRoom() {
	f, sampled := t.file, 0
	if t.sheet != nil {
		f.builder.Expect(t.sheet.rows.Height()*(t.width-t.firstCost), false)
		return
	}
	for _, text := range t.ahead {
		sampled += len(text) + 1
	}
	if f.opened != nil && f.opened.Size() > partBytes && f.options.Scratch == "" && sampled > 0 {
		const margin = 1.1
		costs := margin * float64(f.opened.Size()) / float64(sampled) * float64(len(t.ahead)*t.width)
		f.builder.Expect(int(min(costs, float64(f.opened.Size()), float64(f.options.MaxBytes/8))), false)
	}
}

func (t *table) readRow(row []string) error {
	f := t.file
	if t.numbers == nil && (len(row) < t.width || guess.Filled(row) > t.width) {
		return t.fail(-1, "the row is ragged: it has %d cells, and the table has %d", len(row), t.width)
	}
	if f.lines = append(f.lines, t.number); t.RowNames {
		f.RowNames = append(f.RowNames, f.keepName(row[0]))
	}
	if t.numbers != nil {
		t.addNumbers()
		t.anyPlain = true
		return nil
	}
	for field := t.firstCost; field < t.width; field++ {
		cost, err := t.cellCost(field)
		if err != nil {
			return err
		}
		if row[field] != "" {
			t.written[field]++
		}
		if cost.Kind == cells.Absent || cost.Kind == cells.Blank && f.builder.Missing == nil || cost.Float-cost.Float != 0 && cost.Float == cost.Float {
			t.marks++
		}
		f.builder.Add(cost)
	}
	return nil
}

// dropEmptyColumns names the columns, and drops those with no name and no cell.
func (t *table) dropEmptyColumns() error {
	f, cols := t.file, t.width-t.firstCost
	kept, gaps := make([]bool, cols), 0
	for col := range kept {
		field, name := t.firstCost+col, ""
		if field < len(t.Header) {
			name = f.keepName(t.Header[field])
		}
		if kept[col] = name != "" || t.written[field] > 0 || t.anyPlain; !kept[col] {
			if f.builder.Missing == nil {
				t.marks -= len(f.lines)
			}
			continue
		}
		if t.Header != nil && field >= len(t.Header) {
			t.number = f.lines[0]
			return t.fail(-1, "the row is ragged: it has %d cells, and the header has %d", t.width, len(t.Header))
		}
		gaps = col - len(f.fields)
		if f.fields = append(f.fields, t.place(field)); t.Header != nil {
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

// settleNumberedHeader takes a first row of 0, 1, 2 ... as names if the rest of the table is
// floats, or is square without it.
func (t *table) settleNumberedHeader() {
	f, cols := t.file, len(t.file.fields)
	is := cols > 2 && (len(f.lines) == cols+1 || f.builder.Fractions && len(f.lines) != cols) || f.builder.Fractions && len(f.lines) == cols+1
	if t.NoteHeader(f.lines[0], is); !is {
		return
	}
	f.lines = f.lines[1:]
	f.builder.Keep(func(at int) bool { return at >= cols })
	for col := range cols {
		f.ColNames = append(f.ColNames, strconv.Itoa(col))
	}
}
