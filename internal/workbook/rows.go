package workbook

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/xuri/excelize/v2"
)

// Row is a row that has a value. Its cells run from column A to the last column that the sheet uses.
type Row struct {
	// Line counts from 1.
	Line   int
	Cells  []Cell
	hidden bool
}

// Rows reads a sheet from top to bottom.
type Rows struct {
	survey
	book     *Book
	elements *elements
	// line is the last that was visited.
	line int
	// ahead is the next row that the file has, if that has been read.
	ahead *Row
	// ended says that the file has no more rows.
	ended bool
	// open are the merges that reach the current line.
	open []merge
	// cellsLeft is how many more cells may be made within the limit on memory.
	cellsLeft   int64
	hiddenLines []int
	// zeroFormula is the name of the first cell with a formula whose stored value is 0.
	zeroFormula string
	// anyComputed says that some formula has another stored value.
	anyComputed bool
}

// Rows starts to read a sheet that has cells.
func (b *Book) Rows(tab Tab) (*Rows, error) {
	survey, err := b.survey(tab.part)
	if err != nil {
		return nil, err
	}
	const bytesPerCost = 8
	r := &Rows{survey: survey, book: b, cellsLeft: b.maxBytes / bytesPerCost}
	if r.width > excelize.MaxColumns {
		return nil, damaged(errors.New("a cell is past the last column"))
	}
	if int64(r.height)*int64(r.width) > r.cellsLeft {
		return nil, b.tooLarge(fmt.Sprintf("the sheet's %d x %d cells", r.height, r.width))
	}
	r.elements, err = b.openElements(tab.part)
	return r, err
}

// Height is about how many rows there are.
func (r *Rows) Height() int { return r.height }

// Next returns the next row that has a value, or nil after the last.
func (r *Rows) Next() (*Row, error) {
	for {
		row, err := r.nextLine()
		if err != nil {
			return nil, err
		}
		if row == nil {
			return nil, r.checkFormulas()
		}
		if err := r.fillMerges(row); err != nil {
			return nil, err
		}
		if countFilled(row.Cells) == 0 {
			continue
		}
		if err := r.spend(max(r.width, len(row.Cells))); err != nil {
			return nil, err
		}
		row.widen(r.width)
		if row.hidden {
			r.hiddenLines = append(r.hiddenLines, row.Line)
		}
		return row, nil
	}
}

// spend counts cells against the limit on memory.
func (r *Rows) spend(cells int) error {
	r.cellsLeft -= int64(cells)
	if r.cellsLeft < 0 {
		return r.book.tooLarge("the sheet's cells")
	}
	return nil
}

func (row *Row) widen(width int) {
	row.Cells = append(row.Cells, make([]Cell, max(0, width-len(row.Cells)))...)
}

func countFilled(cells []Cell) (filled int) {
	for _, cell := range cells {
		if cell.Text != "" {
			filled++
		}
	}
	return filled
}

// nextLine returns the file's next row, or an empty one that the file leaves out though a merge reaches it.
func (r *Rows) nextLine() (*Row, error) {
	if r.ahead == nil && !r.ended {
		var err error
		r.ahead, err = r.readRow()
		if err != nil {
			return nil, err
		}
		r.ended = r.ahead == nil
	}
	r.open = slices.DeleteFunc(r.open, func(m merge) bool { return m.bottom <= r.line })
	if len(r.open) > 0 && (r.ended || r.ahead.Line > r.line+1) {
		r.line++
		return &Row{Line: r.line}, nil
	}
	row := r.ahead
	if row != nil {
		r.line = row.Line
		r.ahead = nil
	}
	return row, nil
}

// fillMerges gives each part of a merged cell its value. A title, which is a merged text alone on its lines, stays
// one cell.
func (r *Rows) fillMerges(row *Row) error {
	for len(r.merges) > 0 && r.merges[0].top <= row.Line {
		m := r.merges[0]
		r.merges = r.merges[1:]
		if m.top == row.Line && m.left <= len(row.Cells) && row.Cells[m.left-1].Text != "" {
			m.value = row.Cells[m.left-1]
			r.open = append(r.open, m)
		}
	}
	filled := countFilled(row.Cells)
	for _, m := range r.open {
		if err := r.spend(m.right - m.left + 1); err != nil {
			return err
		}
		isAlone := filled == 0 || filled == 1 && m.top == row.Line && len(r.open) == 1
		if isAlone && m.value.Kind != Number {
			continue
		}
		row.widen(m.right)
		for col := m.left; col <= m.right; col++ {
			row.Cells[col-1] = m.value
		}
	}
	return nil
}

// readRow returns the next row that the file has, or nil.
func (r *Rows) readRow() (*Row, error) {
	element, err := r.elements.find("row")
	if element == nil {
		return nil, err
	}
	row := &Row{Line: r.line + 1, hidden: isTrue(attribute(*element, "hidden"))}
	if number := attribute(*element, "r"); number != "" {
		row.Line, err = strconv.Atoi(number)
		if err != nil || row.Line <= r.line {
			return nil, damaged(fmt.Errorf("row %.20q comes after row %d", number, r.line))
		}
	}
	col := 0
	return row, r.elements.eachChild(func(child xml.StartElement) error {
		if child.Name.Local != "c" {
			return r.elements.skip()
		}
		col = cmp.Or(columnOf(attribute(child, "r")), col+1) // A cell with no name follows the one before it.
		cell, err := r.readCell(child, row.Line, col)
		if err != nil || cell.Text == "" {
			return err
		}
		isTaken := col <= len(row.Cells) && row.Cells[col-1].Text != ""
		if col > r.width || isTaken {
			return damaged(fmt.Errorf("cell %s is out of place", cellName(row.Line, col)))
		}
		row.widen(r.width)
		row.Cells[col-1] = cell
		return nil
	})
}

// readCell reads the rest of a <c> element. Its children are a value, an inline string and a formula.
func (r *Rows) readCell(element xml.StartElement, line, col int) (Cell, error) {
	var value string
	var hasValue, isFormula bool
	err := r.elements.eachChild(func(child xml.StartElement) (err error) {
		switch child.Name.Local {
		case "v":
			hasValue = true
			value, err = r.elements.text()
			value = unescape(value)
			return err
		case "is":
			hasValue = true
			value, err = r.elements.richText()
			return err
		case "f":
			isFormula = true
		}
		return r.elements.skip()
	})
	if err != nil {
		return Cell{}, err
	}
	cellType := attribute(element, "t")
	isEmptyText := hasValue && (cellType == "str" || cellType == "inlineStr")
	switch {
	case !isFormula:
	case value == "" && !isEmptyText:
		return Cell{}, fmt.Errorf("cell %s is a formula with no stored value; %s", cellName(line, col), howToCompute)
	case value != "0" || cellType == "s":
		r.anyComputed = true
	case r.zeroFormula == "":
		r.zeroFormula = cellName(line, col)
	}
	cell, err := r.book.storedCell(cellType, attribute(element, "s"), value)
	if err != nil {
		return Cell{}, damaged(fmt.Errorf("cell %s: %w", cellName(line, col), err))
	}
	return cell, nil
}

const howToCompute = "open the workbook in a spreadsheet, recalculate it, and save it"

// checkFormulas catches a writer that cannot compute formulas, and so stores 0 for each and asks its reader to
// compute them.
func (r *Rows) checkFormulas() error {
	if r.book.recalculates && r.zeroFormula != "" && !r.anyComputed {
		return fmt.Errorf("cell %s is a formula with no stored value but a 0 that was never computed; %s",
			r.zeroFormula, howToCompute)
	}
	return nil
}

// Notes says what a reader of the sheet on screen would not expect, once all rows have been read.
func (r *Rows) Notes() (notes []string) {
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if len(r.hiddenLines) > 0 {
		note("hidden rows are read like the others: %d, from line %d; delete them to leave them out",
			len(r.hiddenLines), r.hiddenLines[0])
	}
	hidden := 0
	for _, cols := range r.hiddenCols {
		hidden += max(0, min(cols.last, r.width)-cols.first+1)
	}
	if hidden > 0 {
		note("hidden columns are read like the others: %d, from column %d; --skip-columns leaves them out",
			hidden, r.hiddenCols[0].first)
	}
	if r.book.recalculates && r.zeroFormula != "" {
		note("read the formula in cell %s as 0, but it may never have been computed; to be sure, %s",
			r.zeroFormula, howToCompute)
	}
	return notes
}

func cellName(line, col int) string {
	letters, _ := excelize.ColumnNumberToName(min(col, excelize.MaxColumns)) // it is within range
	return letters + strconv.Itoa(line)
}
