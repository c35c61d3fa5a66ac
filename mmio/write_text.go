// This file writes a matrix as a table, as JSON, and in the Matrix Market format.

package mmio

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/kmd-solver/kmd/internal/jsontape"
)

// AppendName writes a name as a CSV cell that a spreadsheet will keep as text, and not run.
func AppendName(to []byte, name string) []byte {
	trimmed := strings.TrimLeft(name, " ")
	mayBeFormula := trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@\t\r\n")
	if mayBeFormula {
		name = "'" + name
	}
	if strings.ContainsAny(name, "\",;\t\r\n") {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return append(to, name...)
}

func (f *File) writeTable(w io.Writer, delimiter byte) error {
	if f.Matrix.Rows == 0 || f.Matrix.Cols == 0 {
		return errors.New("a table cannot hold a matrix with no cells; write .kmx, .npy or .json")
	}
	// Every cell is followed by a delimiter, and the last of a line is then replaced by the line end.
	// The header goes out with the first row.
	var line []byte
	if f.RowNames != nil && f.ColNames != nil {
		line = append(line, delimiter)
	}
	for _, name := range f.ColNames {
		line = append(AppendName(line, name), delimiter)
	}
	if len(line) > 0 {
		line[len(line)-1] = '\n'
	}
	return f.eachRow(func(row int, positions []int) error {
		if f.RowNames != nil {
			line = append(AppendName(line, f.RowNames[row]), delimiter)
		}
		for _, at := range positions {
			if f.isForbidden(at) {
				line = append(line, 'x', delimiter) // A row of blanks would be dropped on reading.
			} else {
				line = append(f.appendCost(line, at), delimiter)
			}
		}
		line[len(line)-1] = '\n'
		_, err := w.Write(line)
		line = line[:0]
		return err
	})
}

// eachCell writes what format makes of each stored cell.
func (f *File) eachCell(w io.Writer, format func(to []byte, row, col, at int) []byte) (err error) {
	var text []byte
	f.Matrix.Each(func(row, col, at int) bool {
		text = format(text[:0], row, col, at)
		_, err = w.Write(text)
		return err == nil
	})
	return err
}

func (f *File) writeJSON(w io.Writer) error {
	m := &f.Matrix
	start := fmt.Appendf(nil, `{"rows":%d,"cols":%d,`, m.Rows, m.Cols)
	if len(f.Settings) > len("{}") {
		members := f.Settings[1 : len(f.Settings)-1]
		start = append(start, members...)
		start = append(start, ',')
	}
	start = appendNamesMember(start, "row_names", f.RowNames)
	start = appendNamesMember(start, "col_names", f.ColNames)
	if m.Points != nil {
		return writePoints(w, start, m.Points)
	}

	if err := writeAll(w, start); err != nil {
		return err
	}
	if m.IsSparse() {
		return f.writeJSONEdges(w)
	}
	return f.writeJSONRows(w)
}

// appendNamesMember writes a member and a comma, unless there are no names.
func appendNamesMember(to []byte, key string, names []string) []byte {
	if names == nil {
		return to
	}
	to = fmt.Appendf(to, `"%s":`, key)
	to = jsontape.AppendArray(to, names, jsontape.AppendString)
	return append(to, ',')
}

// writeJSONEdges ends the object with a sparse matrix's entries, one on each line.
func (f *File) writeJSONEdges(w io.Writer) error {
	if err := writeAll(w, []byte(`"edges":[`)); err != nil {
		return err
	}
	err := f.eachCell(w, func(to []byte, row, col, at int) []byte {
		to = fmt.Appendf(to, "%s[%d,%d,", beforeItem(at), row, col)
		to = f.appendJSONCost(to, at)
		return append(to, ']')
	})
	if err != nil {
		return err
	}
	return writeAll(w, []byte("]}\n"))
}

// writeJSONRows ends the object with a dense matrix's rows, one on each line.
func (f *File) writeJSONRows(w io.Writer) error {
	if err := writeAll(w, []byte(`"costs":[`)); err != nil {
		return err
	}
	var line []byte
	err := f.eachRow(func(row int, positions []int) error {
		line = append(line[:0], beforeItem(row)...)
		line = jsontape.AppendArray(line, positions, f.appendJSONCost)
		return writeAll(w, line)
	})
	if err != nil {
		return err
	}
	return writeAll(w, []byte("]}\n"))
}

// beforeItem is what comes before item k of a JSON array that has an item on each line.
func beforeItem(k int) string {
	if k == 0 {
		return "\n"
	}
	return ",\n"
}

// appendJSONCost writes a forbidden pair as null, where that would be read back as one.
func (f *File) appendJSONCost(to []byte, at int) []byte {
	// A File that was not read does not know which infinity forbids, so it writes each as it is.
	wasRead := f.Format != ""
	if wasRead && f.builder.Missing == nil && f.isForbidden(at) {
		return append(to, "null"...)
	}
	return f.appendCost(to, at)
}

// writeMatrixMarket writes the coordinate format, which leaves out the forbidden pairs.
func (f *File) writeMatrixMarket(w io.Writer) error {
	m := &f.Matrix
	entries := 0
	for at := range m.Values.Len() {
		if !f.isForbidden(at) {
			entries++
		}
	}
	field := "real"
	if m.IsInteger() {
		field = "integer"
	}
	const header = "%%%%MatrixMarket matrix coordinate %s general\n%d %d %d\n"
	if _, err := fmt.Fprintf(w, header, field, m.Rows, m.Cols, entries); err != nil {
		return err
	}
	return f.eachCell(w, func(to []byte, row, col, at int) []byte {
		if f.isForbidden(at) {
			return to
		}
		to = fmt.Appendf(to, "%d %d ", row+1, col+1)
		to = f.appendNumber(to, at)
		return append(to, '\n')
	})
}
