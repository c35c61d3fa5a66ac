package mmio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/workbook"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
)

// sheet gives a workbook's rows as records. A cell's text serves as a name, and to guess the layout. A cost is the
// value that the cell stores, and is read from the text only if text is what it stores.
type sheet struct {
	name string
	rows *workbook.Rows
	// first are the rows that the layout is guessed from.
	first []*workbook.Row
	// ahead are those of them that have yet to be read as records.
	ahead   []*workbook.Row
	current *workbook.Row
	// anyTime and anyNumber say what the costs so far were stored as.
	anyTime, anyNumber bool
}

// A sample of long rows ends at sampleCells, as that of a text ends at a size in bytes, but has leastSampleRows.
const (
	sampleCells     = 1 << 17
	leastSampleRows = 4
)

func openSheet(book *workbook.Book, tab workbook.Tab) (*sheet, error) {
	rows, err := book.Rows(tab)
	if err != nil {
		return nil, err
	}
	s := &sheet{name: tab.Name, rows: rows}
	size := 0
	for len(s.first) < sampleLines && (size < sampleCells || len(s.first) < leastSampleRows) {
		row, err := rows.Next()
		if err != nil {
			return nil, err
		}
		if row == nil {
			break
		}
		s.first = append(s.first, row)
		size += len(row.Cells)
	}
	s.ahead = s.first
	return s, nil
}

func isFilled(cell workbook.Cell) bool { return cell.Text != "" }

func isNumber(cell workbook.Cell) bool { return cell.Kind == workbook.Number }

func isTime(cell workbook.Cell) bool {
	return cell.Kind == workbook.Clock || cell.Kind == workbook.Duration
}

func countCells(row []workbook.Cell, counts func(workbook.Cell) bool) (count int) {
	for _, cell := range row {
		if counts(cell) {
			count++
		}
	}
	return count
}

// countWideRows counts the first rows that have more than one cell.
func (s *sheet) countWideRows() (count int) {
	for _, row := range s.first {
		if countCells(row.Cells, isFilled) > 1 {
			count++
		}
	}
	return count
}

// holdsTable is false for a sheet that is empty, or is a cover with some lines of text.
func (s *sheet) holdsTable() bool {
	filled, numbers := 0, 0
	for _, row := range s.first {
		filled += countCells(row.Cells, isFilled)
		numbers += countCells(row.Cells, isNumber)
	}
	wideRows := s.countWideRows()
	mostlyNumbers := 2*numbers > filled
	isOneNamedNumber := numbers > 0 && filled == 2 && wideRows == 1
	return wideRows > 1 || mostlyNumbers || isOneNamedNumber
}

// sample returns the first rows as text. Times that are costs are given as numbers, for that is how they are laid out.
func (s *sheet) sample() (sample []guess.Record) {
	isCost := findTimeCosts(s.first)
	for _, row := range s.first {
		texts := appendTexts(nil, row)
		for col, cell := range row.Cells {
			if isCost(row, col) {
				texts[col] = workbook.NumberCell(cell.Value.Float).Text
			}
		}
		sample = append(sample, guess.Record{Line: row.Line, LastLine: row.Line, Cells: texts})
	}
	return sample
}

func appendTexts(to []string, row *workbook.Row) []string {
	for _, cell := range row.Cells {
		to = append(to, cell.Text)
	}
	return to
}

// skipTo drops the rows above that line.
func (s *sheet) skipTo(line int) {
	for len(s.ahead) > 0 && s.ahead[0].Line < line {
		s.ahead = s.ahead[1:]
	}
}

// next moves to the next row, and reports whether there is one.
func (s *sheet) next() (more bool, err error) {
	if len(s.ahead) > 0 {
		s.current = s.ahead[0]
		s.ahead = s.ahead[1:]
	} else {
		s.current, err = s.rows.Next()
	}
	return s.current != nil, err
}

// storesText reports whether a cell of the sample is text, which alone can have a decimal comma.
func (s *sheet) storesText(line, col int) bool {
	at := slices.IndexFunc(s.first, func(row *workbook.Row) bool { return row.Line == line })
	return at >= 0 && col < len(s.first[at].Cells) && s.first[at].Cells[col].Kind == workbook.Text
}

// cost returns the value of a cell of the current row, which is not text.
func (s *sheet) cost(col int) (cells.Cost, error) {
	cell := s.current.Cells[col]
	switch {
	case cell.Kind == workbook.Date:
		return cell.Value, fmt.Errorf("%s is a date, and not a cost; "+
			"give the cell a number's format, or see --header and --skip-columns", cell.Text)
	case isTime(cell):
		s.anyTime = true
	case cell.Value.Float != 0: // Zero is the same in any unit, so it may stand among times.
		s.anyNumber = true
	}
	if s.anyTime && s.anyNumber {
		return cell.Value, errors.New("some costs are times and some are plain numbers; " +
			"give them one format, or see --skip-columns")
	}
	return cell.Value, nil
}

func (s *sheet) notes() []string {
	notes := s.rows.Notes()
	if s.anyTime {
		notes = append(notes, "the costs are lengths of time, and were read as minutes")
	}
	return notes
}
