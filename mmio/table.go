package mmio

import (
	"errors"
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/internal/cells"
)

// readTable reads delimited text: a matrix, or a list of pairs.
func (f *File) readTable(text *lines) error {
	r := &records{lines: text, file: f}
	r.chooseDelimiter()
	l := r.findLayout()
	for r.number+1 < l.firstLine && r.next() {
	}
	if l.edges {
		f.Format = "edges"
		return r.readEdges(l)
	}
	f.Format = "csv"
	return newTable(r, l).read()
}

// eachRecord calls visit for each record that is not empty, with the cells past the margin.
// It returns how many empty ones were followed by others.
func (r *records) eachRecord(margin int, visit func(cells []string) error) (gaps int, err error) {
	for empty := 0; ; {
		if more, err := r.nextRecord(); !more {
			return gaps, err
		}
		switch {
		case filled(r.cells) == 0 && r.numbers == nil:
			empty++
		case r.numbers == nil && isComment([]string{r.text}) && (len(r.cells) == 1 || r.delimiter == ' '):
		case len(r.cells) < margin || filled(r.cells[:margin]) > 0:
			return gaps, r.fail(0, "there is a cell to the left of the table")
		default:
			gaps, empty = gaps+empty, 0
			if err := errors.Join(visit(r.cells[margin:]), r.file.builder.Err()); err != nil {
				return gaps, err
			}
		}
	}
}

// table reads a matrix. Its width counts the column of names, if there is one.
type table struct {
	*records
	layout
	width, firstCost int
	// written counts each column's cells that are not empty.
	written []int
	marks   int
	// anyPlain says that some row was all numbers.
	anyPlain bool
}

func newTable(r *records, l layout) *table {
	t := &table{records: r, layout: l, width: filled(l.header)}
	if l.rowNames {
		t.firstCost = 1
	}
	if len(l.body) > 0 {
		shortest := slices.MinFunc(l.body, func(a, b record) int { return len(a.cells) - len(b.cells) })
		if t.width = max(t.width, len(shortest.cells)); l.header == nil {
			t.width = max(t.width, filled(l.body[0].cells))
		}
	}
	t.width = max(t.width, t.firstCost)
	t.written = make([]int, t.width)
	r.chooseDecimalMark(l.body, t.firstCost)
	return t
}

func (t *table) read() (err error) {
	f := t.file
	t.expectCells(t.margin+t.firstCost, t.width-t.firstCost)
	t.makeRoom()
	gaps, err := t.eachRecord(t.margin, t.readRow)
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
	if t.maybeHeader {
		t.settleNumberedHeader()
	}
	if f.noteTotals(); t.marks > 0 {
		f.note("empty or marked cells, read as forbidden pairs: %d", t.marks)
	}
	f.Matrix, err = f.builder.Dense(len(f.lines), len(f.fields), false)
	return err
}

// makeRoom sizes the matrix from the file, since one that grows is held twice over.
func (t *table) makeRoom() {
	f, sampled := t.file, 0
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
	if t.numbers == nil && (len(row) < t.width || filled(row) > t.width) {
		return t.fail(-1, "the row is ragged: it has %d cells, and the table has %d", len(row), t.width)
	}
	if f.lines = append(f.lines, t.number); t.rowNames {
		f.RowNames = append(f.RowNames, f.keepName(row[0]))
	}
	if t.numbers != nil {
		t.addNumbers()
		t.anyPlain = true
		return nil
	}
	for field := t.firstCost; field < t.width; field++ {
		cost, err := t.cellCost(t.margin + field)
		if err != nil {
			return err
		}
		if row[field] != "" {
			t.written[field]++
		}
		if cost.Kind == cells.Absent || cost.Float-cost.Float != 0 && cost.Float == cost.Float {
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
		if field < len(t.header) {
			name = f.keepName(t.header[field])
		}
		if kept[col] = name != "" || t.written[field] > 0 || t.anyPlain; !kept[col] {
			t.marks -= len(f.lines)
			continue
		}
		if t.header != nil && field >= len(t.header) {
			t.number = f.lines[0]
			return t.fail(-1, "the row is ragged: it has %d cells, and the header has %d", t.width, len(t.header))
		}
		gaps = col - len(f.fields)
		if f.fields = append(f.fields, t.margin+field); t.header != nil {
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
	if f.noteHeader(f.lines[0], is); !is {
		return
	}
	f.lines = f.lines[1:]
	f.builder.Keep(func(at int) bool { return at >= cols })
	for col := range cols {
		f.ColNames = append(f.ColNames, strconv.Itoa(col))
	}
}
