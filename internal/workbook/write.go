package workbook

import (
	"cmp"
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
const namedColumns, nameWidth = 3, 24

// Write writes a workbook of these sheets.
func Write(to io.Writer, sheets ...Sheet) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	for k, sheet := range sheets {
		if k == 0 {
			err = book.SetSheetName(book.GetSheetName(0), sheet.Name)
		} else {
			_, err = book.NewSheet(sheet.Name)
		}
		if err = cmp.Or(err, writeSheet(book, sheet)); err != nil {
			return fmt.Errorf("the sheet %s: %w; write CSV instead", sheet.Name, err)
		}
	}
	return book.Write(to)
}

func writeSheet(book *excelize.File, sheet Sheet) error {
	bold, errStyle := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	stream, err := book.NewStreamWriter(sheet.Name)
	if err = cmp.Or(errStyle, err); err != nil {
		return err
	} else if err = stream.SetColWidth(1, namedColumns, nameWidth); err != nil {
		return err
	}
	line, style := 0, bold
	for row := range sheet.Rows {
		line++
		if err := stream.SetRow(fmt.Sprint("A", line), row, excelize.RowOpts{StyleID: style}); err != nil {
			return err
		}
		style = 0
	}
	return stream.Flush()
}
