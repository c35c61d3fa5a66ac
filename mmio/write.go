// This file holds what all the writers share, and the writers of numpy's formats.

package mmio

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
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
	writers := map[string]func(io.Writer) error{
		"kmx":  f.writeKMX,
		"npy":  f.writeNPY,
		"npz":  f.writeNPZ,
		"csv":  func(w io.Writer) error { return f.writeTable(w, ',') },
		"tsv":  func(w io.Writer) error { return f.writeTable(w, '\t') },
		"json": f.writeJSON,
		"mtx":  f.writeMatrixMarket,
		"xlsx": f.writeWorkbook,
	}
	write := writers[format]
	if write == nil {
		return fmt.Errorf("kmd cannot write %q; it writes %s", format, strings.Join(WritableFormats(), ", "))
	}
	if err := f.Matrix.Check(); err != nil {
		return err
	}
	if f.Matrix.Points != nil && format != "json" {
		return errPointsInJSON
	}

	w := bufio.NewWriter(to)
	if err := guard(func() error { return write(w) }); err != nil {
		return err
	}
	return w.Flush()
}

func writeAll(w io.Writer, pieces ...[]byte) error {
	for _, piece := range pieces {
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

// notStored is the position of a pair that a sparse matrix has no entry for.
const notStored = -1

// eachRow visits the rows in order, with the position of each column's cost among the values, or notStored.
func (f *File) eachRow(visit func(row int, positions []int) error) error {
	positions := make([]int, f.Matrix.Cols)
	for row := range f.Matrix.Rows {
		if err := f.findPositions(row, positions); err != nil {
			return err
		}
		if err := visit(row, positions); err != nil {
			return err
		}
	}
	return nil
}

// findPositions fills in a row's positions. A pair may be stored twice only if both costs would be written alike.
func (f *File) findPositions(row int, positions []int) error {
	m := &f.Matrix
	if !m.IsSparse() {
		for col := range positions {
			positions[col] = m.Find(row, col)
		}
		return nil
	}

	for col := range positions {
		positions[col] = notStored
	}
	for at := int(m.Offsets[row]); at < int(m.Offsets[row+1]); at++ {
		col := m.Indices[at]
		earlier := positions[col]
		if earlier != notStored && !bytes.Equal(f.appendCost(nil, earlier), f.appendCost(nil, at)) {
			return fmt.Errorf("row %d, column %d is stored twice, with different costs", row, col)
		}
		positions[col] = at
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
	return at == notStored || f.Matrix.Values.Float(at) == f.forbiddenCost()
}

// appendCost writes a cost so that it reads back as the same number, and of the same kind.
func (f *File) appendCost(to []byte, at int) []byte {
	cost := f.Matrix.Values.Float(at)
	if f.Matrix.Boolean && cells.IsFinite(cost) {
		return strconv.AppendBool(to, cost != 0)
	}
	return f.appendNumber(to, at)
}

// appendNumber is appendCost for a format that has no true and false.
func (f *File) appendNumber(to []byte, at int) []byte {
	cost := f.Matrix.Values.Float(at)
	if f.Matrix.IsInteger() && cells.IsFinite(cost) {
		return strconv.AppendInt(to, f.Matrix.Values.Int(at), 10)
	}
	return jsontape.AppendFloat(to, cost, true)
}

// elements returns the values as numpy stores them, with their type. Its booleans have no infinity, so a boolean
// matrix with forbidden pairs is stored as numbers.
func (f *File) elements() (descr string, data []byte) {
	values := f.Matrix.Values
	if f.Matrix.Boolean {
		if booleans, ok := asBooleans(values); ok {
			return "|b1", booleans
		}
	}
	return npyType(values.Type()), values.Bytes()
}

// asBooleans returns a byte for each value, if all are 0 or 1.
func asBooleans(values matrix.Values) (booleans []byte, ok bool) {
	for at := range values.Len() {
		x := values.Float(at)
		if x != 0 && x != 1 {
			return nil, false
		}
		booleans = append(booleans, byte(x))
	}
	return booleans, true
}

// writeNPY writes a dense array. A sparse matrix becomes one of float64, with an infinity for each forbidden pair.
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
			if at == notStored {
				line[col] = f.forbiddenCost()
				continue
			}
			line[col] = m.Values.Float(at)
			if m.Values.Type() == matrix.Int64 && int64(line[col]) != m.Values.Int(at) {
				return fmt.Errorf("row %d, column %d would be rounded, as forbidden pairs need floats; "+
					"write .kmx or .npz", row, col)
			}
		}
		return writeAll(w, matrix.ValuesOf(line).Bytes())
	})
}

// writeNPZ writes a dense matrix as numpy.savez does, and a sparse one as scipy.sparse.save_npz does.
func (f *File) writeNPZ(w io.Writer) (err error) {
	m := &f.Matrix
	archive := zip.NewWriter(w)
	// add writes a member, unless an earlier one has failed.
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
