// This file chooses and reads a sheet of an .xlsx workbook, and writes a matrix as one.

package mmio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/internal/workbook"
)

// SplitSheet splits FILE#SHEET at the last # that follows the name of a file that exists. A path that exists as it
// stands has no sheet.
func SplitSheet(path string) (file, sheet string) {
	if _, err := os.Stat(path); err == nil {
		return path, ""
	}
	for at := strings.LastIndexByte(path, '#'); at > 0; at = strings.LastIndexByte(path[:at], '#') {
		info, err := os.Stat(path[:at])
		if err == nil && !info.IsDir() {
			return path[:at], path[at+1:]
		}
	}
	return path, ""
}

// readWorkbook reads a sheet as a table, with a line for each of its rows.
func (f *File) readWorkbook(data []byte) error {
	book, err := workbook.Open(data, f.options.MaxBytes)
	if err != nil {
		return err
	}
	sheet, err := f.chooseSheet(book)
	if err != nil {
		return err
	}
	// The user is told which sheet was read if there was a choice.
	others := slices.DeleteFunc(tabNames(book), func(name string) bool { return name == sheet.name })
	wasChosen := f.sheetName == "" && len(others) > 0
	if wasChosen {
		f.note("read %q, the first sheet that holds a table; FILE#SHEET reads another, such as %q",
			sheet.name, others[0])
	}
	err = f.readSheet(sheet)
	if err != nil && wasChosen {
		return fmt.Errorf("sheet %q: %w (FILE#SHEET reads another, such as %q)", sheet.name, err, others[0])
	}
	return err
}

func (f *File) readSheet(sheet *sheet) error {
	f.Format = f.options.Format
	r := &records{lines: newLines(strings.NewReader("")), file: f, sheet: sheet, delimiter: ','}
	if err := r.readTable(); err != nil {
		return err
	}
	if f.vector == nil && f.Matrix.Rows == 0 {
		return errors.New("the sheet has a header, but no table under it")
	}
	f.Notes = append(f.Notes, sheet.notes()...)
	return nil
}

// chooseSheet opens the sheet that was named, or else the first visible one that holds a table.
func (f *File) chooseSheet(book *workbook.Book) (*sheet, error) {
	if f.sheetName != "" {
		return openNamedSheet(book, f.sheetName)
	}
	// A table of one line is too small to be recognised, but is read if there is no other.
	var oneLine *sheet
	for _, tab := range book.Tabs {
		if tab.Hidden || !tab.HasCells() {
			continue
		}
		sheet, err := openSheet(book, tab)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", tab.Name, err)
		}
		if sheet.holdsTable() {
			return sheet, nil
		}
		if oneLine == nil && sheet.countWideRows() > 0 {
			oneLine = sheet
		}
	}
	if oneLine == nil {
		return nil, fmt.Errorf("no visible sheet holds a table; FILE#SHEET reads one of %.40q", tabNames(book))
	}
	return oneLine, nil
}

func openNamedSheet(book *workbook.Book, name string) (*sheet, error) {
	wanted := names.Folded(name)
	at := slices.IndexFunc(book.Tabs, func(tab workbook.Tab) bool { return names.Folded(tab.Name) == wanted })
	if at < 0 {
		return nil, fmt.Errorf("the workbook has no sheet %q; it has %.40q", name, tabNames(book))
	}
	if !book.Tabs[at].HasCells() {
		return nil, fmt.Errorf("the sheet %q has no cells, as a chart has none; the workbook has %.40q",
			name, tabNames(book))
	}
	return openSheet(book, book.Tabs[at])
}

func tabNames(book *workbook.Book) (all []string) {
	for _, tab := range book.Tabs {
		all = append(all, tab.Name)
	}
	return all
}

func (f *File) writeWorkbook(w io.Writer) error {
	var rowsErr error
	rows := func(yield func([]any) bool) { rowsErr = f.yieldSheetRows(yield) }
	err := workbook.Write(w, workbook.Sheet{Name: "Costs", Rows: rows})
	return cmp.Or(err, rowsErr)
}

// yieldSheetRows yields the header, if the columns have names, and then each row of the matrix.
func (f *File) yieldSheetRows(yield func([]any) bool) error {
	var line []any
	if f.ColNames != nil {
		if f.RowNames != nil {
			line = append(line, "name")
		}
		for _, name := range f.ColNames {
			line = append(line, name)
		}
		if !yield(line) {
			return nil
		}
	}
	return f.eachRow(func(row int, positions []int) error {
		line = line[:0]
		if f.RowNames != nil {
			line = append(line, f.RowNames[row])
		}
		for _, at := range positions {
			line = append(line, f.sheetCell(at))
		}
		if !yield(line) {
			return io.ErrShortWrite
		}
		return nil
	})
}

// sheetCell is the cost at that position as a workbook holds it. Its numbers are finite floats, so the rest is text.
func (f *File) sheetCell(at int) any {
	if f.isForbidden(at) {
		return "x"
	}
	cost := f.Matrix.Values.Float(at)
	if !f.Matrix.Boolean && math.Abs(cost) < cells.ExactIntegers {
		return cost
	}
	return string(f.appendCost(nil, at))
}
