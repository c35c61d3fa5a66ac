package workbook

import (
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/xuri/excelize/v2"
)

// Sheet is a table to write. Its first row is a header. A string stays text, whatever it looks like.
type Sheet struct {
	Name string
	Rows iter.Seq[[]any]
}

// The first namedColumns are nameWidth letters wide.
const (
	namedColumns = 3
	nameWidth    = 24
)

// Write writes a workbook of these sheets.
func Write(to io.Writer, sheets ...Sheet) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	for k, sheet := range sheets {
		// A new workbook has one sheet already.
		if k == 0 {
			err = book.SetSheetName(book.GetSheetName(0), sheet.Name)
		} else {
			_, err = book.NewSheet(sheet.Name)
		}
		if err == nil {
			err = writeSheet(book, sheet)
		}
		if err != nil {
			return fmt.Errorf("the sheet %s: %w; write CSV instead", sheet.Name, err)
		}
	}
	return book.Write(to)
}

func writeSheet(book *excelize.File, sheet Sheet) error {
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	stream, err := book.NewStreamWriter(sheet.Name)
	if err != nil {
		return err
	}
	if err := stream.SetColWidth(1, namedColumns, nameWidth); err != nil {
		return err
	}

	line := 0
	for row := range sheet.Rows {
		line++
		var options excelize.RowOpts
		if line == 1 {
			options.StyleID = bold
		}
		if err := stream.SetRow(fmt.Sprint("A", line), row, options); err != nil {
			return err
		}
	}
	return stream.Flush()
}
