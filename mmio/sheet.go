package mmio

import (
	"cmp"
	"io"
	"math"
	"os"
	"strings"

	"github.com/kmd-solver/kmd/internal/workbook"
)

// SplitSheet parts FILE#SHEET. A path that exists as it stands has no sheet.
func SplitSheet(path string) (file, sheet string) {
	for at := len(path); at > 0; at = strings.LastIndexByte(path[:at], '#') {
		if found, err := os.Stat(path[:at]); err == nil && (at == len(path) || !found.IsDir()) {
			return path[:at], strings.TrimPrefix(path[at:], "#")
		}
	}
	return path, ""
}

// readWorkbook reads a sheet as the table that it would be saved as, with a line for each of its rows.
func (f *File) readWorkbook(data []byte) error {
	rows, others, err := workbook.Read(data, f.sheetName, f.options.MaxBytes)
	if err != nil {
		return err
	} else if len(others) > 0 {
		f.note("read the first sheet; FILE#SHEET reads another, such as %q", others[0])
	}
	width, empty := 1, 0
	for k, row := range rows {
		if width = max(width, len(row)); empty == k && strings.Join(row, "") == "" {
			empty++
		}
	}
	var text strings.Builder
	quote := strings.NewReplacer(`"`, `""`, "\r\n", "; ", "\n", "; ", "\r", "; ")
	for _, row := range rows[empty:] {
		for k := range width {
			if k < len(row) && strings.ContainsAny(row[k], ",\"\r\n#") {
				text.WriteString(`"` + quote.Replace(strings.TrimSpace(row[k])) + `"`)
			} else if k < len(row) {
				text.WriteString(row[k])
			}
			text.WriteByte(",\n"[(k+1)/width])
		}
	}
	table := newLines(strings.NewReader(text.String()))
	f.sheet, f.Format, f.options.Delimiter, table.number = true, f.options.Format, "comma", empty
	return f.readTable(table)
}

func (f *File) writeWorkbook(w io.Writer) error {
	var failure error
	m := &f.Matrix
	rows := func(yield func([]any) bool) {
		var cells []any
		if f.RowNames != nil {
			cells = append(cells, "name")
		}
		for _, name := range f.ColNames {
			cells = append(cells, name)
		}
		if f.ColNames != nil && !yield(cells) {
			return
		}
		failure = f.eachRow(func(row int, positions []int) error {
			if cells = cells[:0]; f.RowNames != nil {
				cells = append(cells, f.RowNames[row])
			}
			for _, at := range positions {
				switch {
				case f.isForbidden(at):
					cells = append(cells, "x")
				case m.Boolean || !(math.Abs(m.Values.Float(at)) < 1<<53):
					cells = append(cells, string(f.appendCost(nil, at))) // a workbook's numbers are finite floats
				default:
					cells = append(cells, m.Values.Float(at))
				}
			}
			if !yield(cells) {
				return io.ErrShortWrite
			}
			return nil
		})
	}
	return cmp.Or(workbook.Write(w, workbook.Sheet{Name: "Costs", Rows: rows}), failure)
}
