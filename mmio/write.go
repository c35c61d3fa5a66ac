package mmio

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
)

// WritableFormats lists the formats that can be written.
func WritableFormats() []string {
	return []string{"kmx", "npy", "npz", "csv", "tsv", "json", "mtx", "xlsx"}
}

var errPointsInJSON = errors.New("points can be written only as .json")

// Write writes the matrix, with its names if the format has room for them: kmx, csv, tsv,
// xlsx and json do. It holds no more than a row in memory.
func (f *File) Write(to io.Writer, format string) error {
	write := map[string]func(io.Writer) error{
		"kmx": f.writeKMX, "npy": f.writeNPY, "npz": f.writeNPZ, "json": f.writeJSON, "mtx": f.writeMatrixMarket, "xlsx": f.writeWorkbook,
		"csv": func(w io.Writer) error { return f.writeTable(w, ',') },
		"tsv": func(w io.Writer) error { return f.writeTable(w, '\t') },
	}[format]
	if write == nil {
		return fmt.Errorf("kmd cannot write %q; it writes %s", format, strings.Join(WritableFormats(), ", "))
	}
	if err := f.Matrix.Check(); err != nil {
		return err
	} else if f.Matrix.Points != nil && format != "json" {
		return errPointsInJSON
	}
	w := bufio.NewWriter(to)
	if err := guard(func() error { return write(w) }); err != nil {
		return err
	}
	return w.Flush()
}

// eachRow visits the rows in order, with the position of each column's cost, or -1.
func (f *File) eachRow(visit func(row int, positions []int) error) error {
	m := &f.Matrix
	positions := make([]int, m.Cols)
	for row := range m.Rows {
		for col := range positions {
			if positions[col] = -1; !m.IsSparse() {
				positions[col] = m.Find(row, col)
			}
		}
		for at := 0; m.IsSparse() && at < int(m.Offsets[row+1]-m.Offsets[row]); at++ {
			at := at + int(m.Offsets[row])
			if before := positions[m.Indices[at]]; before >= 0 && string(f.appendCost(nil, before)) != string(f.appendCost(nil, at)) {
				return fmt.Errorf("row %d, column %d is stored twice, with different costs", row, m.Indices[at])
			}
			positions[m.Indices[at]] = at
		}
		if err := visit(row, positions); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) forbiddenCost() float64 {
	if f.builder.Maximize {
		return math.Inf(-1)
	}
	return math.Inf(1)
}

func (f *File) isForbidden(at int) bool {
	return at < 0 || f.Matrix.Values.Float(at) == f.forbiddenCost()
}

// appendCost writes a cost so that it reads back as the same number, and of the same kind.
func (f *File) appendCost(to []byte, at int) []byte {
	if cost := f.Matrix.Values.Float(at); f.Matrix.Boolean && cost-cost == 0 {
		return strconv.AppendBool(to, cost != 0)
	}
	return f.appendNumber(to, at)
}

func (f *File) appendNumber(to []byte, at int) []byte {
	if cost := f.Matrix.Values.Float(at); !f.Matrix.IsInteger() || cost-cost != 0 {
		return jsontape.AppendFloat(to, cost, true)
	}
	return strconv.AppendInt(to, f.Matrix.Values.Int(at), 10)
}

// elements returns the values as numpy stores them, with their type. Its booleans have no infinity.
func (f *File) elements() (descr string, data []byte) {
	values := f.Matrix.Values
	for at := 0; f.Matrix.Boolean && at < values.Len() && (values.Float(at) == 0 || values.Float(at) == 1); at++ {
		data = append(data, byte(values.Float(at)))
	}
	if f.Matrix.Boolean && len(data) == values.Len() {
		return "|b1", data
	}
	return npyType(values.Type()), values.Bytes()
}

func (f *File) writeNPY(w io.Writer) error {
	m := &f.Matrix
	if !m.IsSparse() {
		descr, data := f.elements()
		return writeAll(w, npyHeader(descr, m.ColumnMajor, m.Rows, m.Cols), data)
	}
	if err := writeAll(w, npyHeader("<f8", false, m.Rows, m.Cols)); err != nil {
		return err
	}
	line := make([]float64, m.Cols)
	return f.eachRow(func(row int, positions []int) error {
		for col, at := range positions {
			if line[col] = f.forbiddenCost(); at < 0 {
				continue
			}
			if line[col] = m.Values.Float(at); m.Values.Type() == matrix.Int64 && int64(line[col]) != m.Values.Int(at) {
				return fmt.Errorf("row %d, column %d would be rounded, as forbidden pairs need floats; write .kmx or .npz", row, col)
			}
		}
		return writeAll(w, matrix.ValuesOf(line).Bytes())
	})
}

func (f *File) writeNPZ(w io.Writer) (err error) {
	m, archive := &f.Matrix, zip.NewWriter(w)
	add := func(name string, pieces ...[]byte) {
		var member io.Writer
		if err == nil {
			member, err = archive.Create(name + ".npy")
		}
		if err == nil {
			err = writeAll(member, pieces...)
		}
	}
	vector := func(name string, values matrix.Values) {
		add(name, npyHeader(npyType(values.Type()), false, values.Len()), values.Bytes())
	}
	descr, data := f.elements()
	if m.IsSparse() {
		add("format", npyHeader("|S3", false), []byte("csr"))
		vector("shape", matrix.ValuesOf([]int64{int64(m.Rows), int64(m.Cols)}))
		vector("indptr", matrix.ValuesOf(m.Offsets))
		vector("indices", matrix.ValuesOf(m.Indices))
		add("data", npyHeader(descr, false, m.Values.Len()), data)
	} else {
		add("arr_0", npyHeader(descr, m.ColumnMajor, m.Rows, m.Cols), data)
	}
	return errors.Join(err, archive.Close())
}

// AppendName writes a name as a CSV cell that a spreadsheet will keep as text, and not run.
func AppendName(to []byte, name string) []byte {
	if trimmed := strings.TrimLeft(name, " "); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@\t\r\n") {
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
				line = append(line, 'x', delimiter) // an empty row would be dropped on reading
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
	text := fmt.Appendf(nil, `{"rows":%d,"cols":%d,`, m.Rows, m.Cols)
	if len(f.Settings) > 2 {
		text = append(append(text, f.Settings[1:len(f.Settings)-1]...), ',')
	}
	for side, names := range [2][]string{f.RowNames, f.ColNames} {
		if names != nil {
			text = fmt.Appendf(text, `"%s_names":%s,`, [2]string{"row", "col"}[side], jsontape.AppendArray(nil, names, jsontape.AppendString))
		}
	}
	if m.Points != nil {
		return writePoints(w, text, m.Points)
	}
	cost := func(to []byte, at int) []byte {
		// A File that was not read does not know which infinity forbids, so it writes each as it is.
		if f.Format != "" && f.builder.Missing == nil && f.isForbidden(at) {
			return append(to, "null"...)
		}
		return f.appendCost(to, at)
	}
	separator := func(k int) string { return ",\n"[1-min(k, 1):] }
	if m.IsSparse() {
		return errors.Join(writeAll(w, text, []byte(`"edges":[`)), f.eachCell(w, func(to []byte, row, col, at int) []byte {
			return append(cost(fmt.Appendf(to, "%s[%d,%d,", separator(at), row, col), at), ']')
		}), writeAll(w, []byte("]}\n")))
	}
	return errors.Join(writeAll(w, text, []byte(`"costs":[`)), f.eachRow(func(row int, positions []int) error {
		text = jsontape.AppendArray(append(text[:0], separator(row)...), positions, cost)
		return writeAll(w, text)
	}), writeAll(w, []byte("]}\n")))
}

func (f *File) writeMatrixMarket(w io.Writer) error {
	m, entries := &f.Matrix, 0
	for at := range m.Values.Len() {
		if !f.isForbidden(at) {
			entries++
		}
	}
	field := map[bool]string{true: "integer", false: "real"}[m.IsInteger()]
	_, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate %s general\n%d %d %d\n", field, m.Rows, m.Cols, entries)
	return errors.Join(err, f.eachCell(w, func(to []byte, row, col, at int) []byte {
		if f.isForbidden(at) {
			return to
		}
		return append(f.appendNumber(fmt.Appendf(to, "%d %d ", row+1, col+1), at), '\n')
	}))
}
