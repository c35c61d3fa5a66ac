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

// npz reads an archive of arrays. It keeps the first error, and does nothing after it.
type npz struct {
	file    *File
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
	switch names := slices.Sorted(maps.Keys(z.members)); {
	case z.members["format"] != nil:
		f.Matrix = z.sparse()
		f.Matrix.Boolean = z.boolean
		return z.err
	case len(names) != 1:
		return fmt.Errorf("the archive holds %d arrays, %.20q, but must hold one, or a scipy sparse matrix", len(names), names[:min(8, len(names))])
	default:
		if a := z.array(names[0]); z.err == nil {
			return f.readDenseArray(a)
		}
		return z.err
	}
}

func (z *npz) fail(name string, err error) {
	if z.err == nil && err != nil {
		z.err = fmt.Errorf("%s.npy: %w", name, err)
	}
}

// hold counts memory for an array against the limit, and reports whether all is still well.
func (z *npz) hold(name string, bytes int64) bool {
	if z.err == nil {
		z.fail(name, z.file.builder.Hold(bytes))
	}
	return z.err == nil
}

func (z *npz) array(name string) (a array) {
	member := z.members[name]
	if member == nil {
		z.fail(name, errors.New("the archive does not have it"))
	} else if z.file.options.Scratch == "" {
		const largest = 1 << 60 // so that a damaged size cannot overflow the count
		z.hold(name, int64(min(member.UncompressedSize64, largest)))
	}
	if z.err != nil {
		return a
	}
	stream, err := member.Open()
	var data []byte
	if err == nil {
		data, err = z.file.slurp(stream)
	}
	if err == nil {
		a, err = parseArray(data, nil)
	}
	z.fail(name, err)
	return a
}

func (z *npz) values(name string) (values matrix.Values) {
	if a := z.array(name); z.err == nil {
		var err error
		values, err = z.file.values(a)
		z.boolean = z.boolean || name == "data" && a.kind == 'b'
		z.fail(name, err)
	}
	return values
}

func indices[E int32 | int64](z *npz, name string) []E {
	values := z.values(name)
	if own := matrix.SliceOf[E](values); own != nil || z.err != nil {
		return own
	}
	if !z.hold(name, int64(values.Len())*int64(unsafe.Sizeof(E(0)))) {
		return nil
	}
	converted := make([]E, values.Len())
	for k := range converted {
		if converted[k] = E(values.Int(k)); float64(converted[k]) != values.Float(k) {
			z.fail(name, fmt.Errorf("index %d is %v, which is out of range", k, values.Float(k)))
			break
		}
	}
	return converted
}

func (z *npz) sparse() (m matrix.Matrix) {
	format := strings.ReplaceAll(string(z.array("format").data), "\x00", "")
	if z.err == nil && format != "csr" && format != "csc" && format != "coo" {
		z.fail("format", fmt.Errorf("kmd reads csr, csc and coo, and this is %.8q; save matrix.tocsr()", format))
	}
	shape, values := indices[int64](z, "shape"), z.values("data")
	if z.err == nil && len(shape) != 2 {
		z.fail("shape", fmt.Errorf("it has %d dimensions, but a matrix has 2", len(shape)))
	}
	if z.err == nil {
		z.fail("shape", cells.CheckShape(shape[0], shape[1], int64(min(values.Len(), math.MaxInt32))))
	}
	if z.err != nil {
		return m
	}
	rows, cols := int(shape[0]), int(shape[1])
	var rowOf, colOf []int32
	switch {
	case format == "csr":
		return z.compressed(rows, cols, values)
	case format == "csc":
		turned := z.compressed(cols, rows, values)
		if z.hold("indices", 4*int64(len(turned.Indices))) {
			colOf = make([]int32, 0, len(turned.Indices))
		}
		for col := 0; col < cols && z.err == nil; col++ {
			colOf = append(colOf, slices.Repeat([]int32{int32(col)}, int(turned.Offsets[col+1]-turned.Offsets[col]))...)
		}
		rowOf = turned.Indices
	case z.members["coords"] != nil:
		both := indices[int32](z, "coords")
		rowOf, colOf = both[:len(both)/2], both[len(both)/2:]
	default:
		rowOf, colOf = indices[int32](z, "row"), indices[int32](z, "col")
	}
	if z.err == nil {
		m, z.err = z.file.builder.FromPairs(rows, cols, rowOf, colOf, values)
	}
	return m
}

func (z *npz) compressed(lines, length int, values matrix.Values) matrix.Matrix {
	m := matrix.Matrix{Rows: lines, Cols: length, Values: values, Indices: indices[int32](z, "indices")}
	if m.Offsets = append([]int64{}, indices[int64](z, "indptr")...); z.err == nil {
		z.err = m.Check()
	}
	return m
}
