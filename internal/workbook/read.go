// Package workbook reads and writes the cells of .xlsx files, with excelize.
package workbook

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/kmd-solver/kmd/internal/names"
)

// MaxBytes is the most that a workbook may unpack to, and mostCells the most that a sheet may span.
const MaxBytes, mostCells = 256 << 20, 1 << 24

// shownRows is how many rows are read as they are displayed too, to find the columns of dates and truths.
const shownRows = 100

var (
	shownAsOther = regexp.MustCompile(`\d[-/]\w+[-/]\d|\d\.\d+\.\d\d|\d:\d\d|^(TRUE|FALSE)$`)
	// unworked is a formula that has no stored value. One whose value is an empty text says t="str".
	unworked = regexp.MustCompile(`<c r="([A-Z]+\d+)"(?: s="\d+")?(?: t="n")?><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>`)
)

// Read returns a sheet's cells: those of the first that is visible, if the name is empty. Numbers are as they
// are stored, and not as they are shown. others lists the sheets that were not asked about.
func Read(data []byte, sheet string, maxBytes int64) (rows [][]string, others []string, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	maxBytes = min(maxBytes, MaxBytes)
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxBytes, UnzipXMLSizeLimit: maxBytes})
	if err != nil && strings.Contains(err.Error(), "unzip size") {
		return nil, nil, fmt.Errorf("unpacked, the workbook is over the limit of %d MiB; save the sheet as CSV", maxBytes>>20)
	} else if err != nil {
		return nil, nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer func() { _ = book.Close() }() // it was only read
	all := book.GetSheetList()
	at := slices.IndexFunc(all, func(name string) bool {
		visible, _ := book.GetSheetVisible(name)
		return sheet == "" && visible || names.Folded(name) == names.Folded(sheet)
	})
	if at < 0 {
		return nil, nil, fmt.Errorf("the workbook has no sheet %q; it has %.40q", sheet, all)
	} else if sheet == "" {
		others = slices.Delete(slices.Clone(all), at, at+1)
	}
	if rows, err = readRows(book, all[at], mostCells, excelize.Options{RawCellValue: true}); err == nil {
		err = errors.Join(showDates(book, all[at], rows), checkFormulas(book, all[at], rows))
	}
	return rows, others, err
}

var errTooWide = fmt.Errorf("the sheet spans over %d cells; save it as CSV", mostCells)

// readRows reads up to most rows that are not empty.
func readRows(book *excelize.File, sheet string, most int, options excelize.Options) (rows [][]string, _ error) {
	reader, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }() // it was only read
	for width := 1; most > 0 && reader.Next(); {
		row, err := reader.Columns(options)
		if width = max(width, len(row)); err != nil {
			return nil, fmt.Errorf("line %d: %w", len(rows)+1, err)
		} else if rows = append(rows, row); len(rows)*width > mostCells {
			return nil, errTooWide
		}
		most -= min(1, len(row))
	}
	return rows, reader.Error()
}

// showDates puts dates and truths, which are stored as numbers, as they are shown.
func showDates(book *excelize.File, sheet string, rows [][]string) error {
	shown, err := readRows(book, sheet, shownRows, excelize.Options{})
	differs := func(row, col int) bool {
		return row < len(rows) && col < len(rows[row]) && shown[row][col] != rows[row][col] && shownAsOther.MatchString(shown[row][col])
	}
	for whole := false; err == nil; whole = true {
		found := false
		for row := range shown {
			for col, cell := range shown[row] {
				if differs(row, col) {
					rows[row][col], found = cell, true
				}
			}
		}
		if whole || !found || len(shown) == len(rows) {
			break
		}
		shown, err = readRows(book, sheet, mostCells, excelize.Options{})
	}
	return err
}

// checkFormulas refuses a formula that was never worked out, as it would read as an empty cell.
func checkFormulas(book *excelize.File, sheet string, rows [][]string) (err error) {
	const mostChecked = 1000
	for _, part := range book.Pkg.Range {
		xml, _ := part.([]byte)
		if !bytes.Contains(xml, []byte("<f")) {
			continue
		}
		for _, found := range unworked.FindAllSubmatch(xml, mostChecked) {
			col, row, _ := excelize.CellNameToCoordinates(string(found[1]))
			if row < 1 || row > len(rows) || col > len(rows[row-1]) || rows[row-1][col-1] != "" {
				continue
			}
			if formula, _ := book.GetCellFormula(sheet, string(found[1])); formula != "" {
				return fmt.Errorf("cell %s is a formula with no stored value; open the workbook in a spreadsheet, and save it", found[1])
			}
		}
	}
	return nil
}
