package mmio

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

// npz reads a zip archive of .npy arrays, as numpy.savez and scipy.sparse.save_npz write it. It keeps the first
// error, and does nothing after it.
type npz struct {
	file *File
	// members are found by their names without ".npy".
	members map[string]*zip.File
	// boolean says that a sparse matrix's values are true and false.
	boolean bool
	err     error
}

func (f *File) readNPZ(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the .npz archive is cut short or damaged: %w", err)
	}
	z := &npz{file: f, members: map[string]*zip.File{}}
	for _, member := range archive.File {
		if name, ok := strings.CutSuffix(member.Name, ".npy"); ok {
			z.members[name] = member
		} else if member.Name == "content.xml" {
			return errors.New("this is an OpenDocument workbook; " + useCSV)
		}
	}

	if z.members["format"] != nil {
		f.Matrix = z.sparse()
		f.Matrix.Boolean = z.boolean
		return z.err
	}
	names := slices.Sorted(maps.Keys(z.members))
	if len(names) != 1 {
		const mostShown = 8
		return fmt.Errorf("the archive holds %d arrays, %.20q, but must hold one, or a scipy sparse matrix",
			len(names), names[:min(mostShown, len(names))])
	}
	a := z.array(names[0])
	if z.err != nil {
		return z.err
	}
	return f.readDenseArray(a)
}

// fail records an error about an array, unless it is nil or there is one already.
func (z *npz) fail(name string, err error) {
	if z.err == nil && err != nil {
		z.err = fmt.Errorf("%s.npy: %w", name, err)
	}
}

// hold counts memory for an array against the limit.
func (z *npz) hold(name string, bytes int64) {
	if z.err == nil {
		z.fail(name, z.file.builder.Hold(bytes))
	}
}

// array unpacks a member.
func (z *npz) array(name string) array {
	member := z.members[name]
	if member == nil {
		z.fail(name, errors.New("the archive does not have it"))
	} else if z.file.options.Scratch == "" {
		const largest = 1 << 60 // A damaged size must not overflow the count.
		z.hold(name, int64(min(member.UncompressedSize64, largest)))
	}
	if z.err != nil {
		return array{}
	}
	a, err := z.unpack(member)
	z.fail(name, err)
	return a
}

func (z *npz) unpack(member *zip.File) (array, error) {
	stream, err := member.Open()
	if err != nil {
		return array{}, err
	}
	data, err := z.file.readAll(stream)
	if err != nil {
		return array{}, err
	}
	return parseArray(data, nil)
}

// values returns a member's elements.
func (z *npz) values(name string) matrix.Values {
	a := z.array(name)
	if z.err != nil {
		return matrix.Values{}
	}
	if name == "data" && a.kind == kindBool {
		z.boolean = true
	}
	values, err := z.file.values(a)
	z.fail(name, err)
	return values
}

// indices returns a member's elements as integers of that type, which must hold them exactly.
func indices[E int32 | int64](z *npz, name string) []E {
	values := z.values(name)
	if inPlace := matrix.SliceOf[E](values); inPlace != nil {
		return inPlace
	}
	z.hold(name, int64(values.Len())*int64(unsafe.Sizeof(E(0))))
	if z.err != nil {
		return nil
	}
	converted := make([]E, values.Len())
	for k := range converted {
		converted[k] = E(values.Int(k))
		if float64(converted[k]) != values.Float(k) {
			z.fail(name, fmt.Errorf("index %d is %v, which is out of range", k, values.Float(k)))
			break
		}
	}
	return converted
}

// sparse reads a scipy matrix in compressed sparse row (csr), compressed sparse column (csc) or coordinate (coo) form.
func (z *npz) sparse() (m matrix.Matrix) {
	// Without its zero bytes, ASCII in UTF-32 is plain ASCII.
	format := strings.ReplaceAll(string(z.array("format").data), "\x00", "")
	if format != "csr" && format != "csc" && format != "coo" {
		z.fail("format", fmt.Errorf("kmd reads csr, csc and coo, and this is %.8q; save matrix.tocsr()", format))
	}
	shape := indices[int64](z, "shape")
	values := z.values("data")
	if len(shape) != 2 {
		z.fail("shape", fmt.Errorf("it has %d dimensions, but a matrix has 2", len(shape)))
		return m
	}
	z.fail("shape", cells.CheckShape(shape[0], shape[1], int64(min(values.Len(), math.MaxInt32))))
	if z.err != nil {
		return m
	}

	rows, cols := int(shape[0]), int(shape[1])
	var rowOf, colOf []int32
	switch {
	case format == "csr":
		return z.compressed(rows, cols, values)
	case format == "csc":
		rowOf, colOf = z.pairsOfColumns(rows, cols, values)
	case z.members["coords"] != nil:
		both := indices[int32](z, "coords")
		rowOf, colOf = both[:len(both)/2], both[len(both)/2:]
	default:
		rowOf = indices[int32](z, "row")
		colOf = indices[int32](z, "col")
	}
	if z.err == nil {
		m, z.err = z.file.builder.FromPairs(rows, cols, rowOf, colOf, values)
	}
	return m
}

// pairsOfColumns returns the row and the column of each entry of a matrix in compressed sparse column form.
func (z *npz) pairsOfColumns(rows, cols int, values matrix.Values) (rowOf, colOf []int32) {
	const indexBytes = 4
	transpose := z.compressed(cols, rows, values)
	z.hold("indices", indexBytes*int64(len(transpose.Indices)))
	if z.err != nil {
		return nil, nil
	}
	colOf = make([]int32, 0, len(transpose.Indices))
	for col := range cols {
		for range transpose.Offsets[col+1] - transpose.Offsets[col] {
			colOf = append(colOf, int32(col))
		}
	}
	return transpose.Indices, colOf
}

// compressed reads and checks a matrix in compressed sparse row form.
func (z *npz) compressed(rows, cols int, values matrix.Values) matrix.Matrix {
	m := matrix.Matrix{Rows: rows, Cols: cols, Values: values, Indices: indices[int32](z, "indices")}
	// The offsets must not be nil, even if there are none, or the matrix would pass for a dense one.
	m.Offsets = append([]int64{}, indices[int64](z, "indptr")...)
	if z.err == nil {
		z.err = m.Check()
	}
	return m
}
