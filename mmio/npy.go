// This file reads and writes the header of numpy's .npy format, and makes matrices of its arrays.

package mmio

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

// A .npy file starts with the magic, a major and a minor version of one byte each, and the length of its header.
// The header is the text of a Python dictionary, and the elements follow it.
const (
	npyMagic     = "\x93NUMPY"
	npyVersionAt = 6
	npyLengthAt  = 8
	// The length has 2 bytes in version 1, and 4 in versions 2 and 3.
	npyHeaderAtV1 = 10
	npyHeaderAtV2 = 12
	// npyMaxHeaderBytes is far more than the header of any array of numbers needs.
	npyMaxHeaderBytes = 1 << 20
	// npyAlignment divides the start of the elements in the files that kmd writes.
	npyAlignment = 64
)

// numpy's letters for the kinds of element.
const (
	kindBool     = 'b'
	kindSigned   = 'i'
	kindUnsigned = 'u'
	kindFloat    = 'f'
	kindBytes    = 'S'
	kindUnicode  = 'U'
)

// array is a numpy array whose elements have not been read yet.
type array struct {
	shape []int64
	// fortran says that the elements are stored column by column.
	fortran   bool
	bigEndian bool
	kind      byte
	// size is the number of bytes in an element.
	size int
	data []byte
}

// headerValue returns what follows a key in the header, which is a Python dictionary.
func headerValue(header, key string) string {
	at := strings.Index(header, key)
	if at < 0 {
		return ""
	}
	return strings.TrimLeft(header[at+len(key):], "'\": ")
}

// parseHeader reads the array's type. It also returns the header's text, which shares data's memory, and the bytes
// after it.
func parseHeader(data []byte) (a array, header string, rest []byte, err error) {
	if len(data) < npyHeaderAtV2 || string(data[:len(npyMagic)]) != npyMagic {
		return a, "", nil, errors.New("the .npy header is cut short")
	}
	var start, length int
	switch version := data[npyVersionAt]; version {
	case 1:
		start = npyHeaderAtV1
		length = int(little.Uint16(data[npyLengthAt:]))
	case 2, 3:
		start = npyHeaderAtV2
		length = int(little.Uint32(data[npyLengthAt:]))
	default:
		return a, "", nil, fmt.Errorf("the .npy version is %d, and kmd reads 1 to 3", version)
	}
	if start+length > len(data) || length > npyMaxHeaderBytes {
		return a, "", nil, fmt.Errorf("the .npy header is cut short or too long: it declares %d bytes", length)
	}
	header = unsafe.String(unsafe.SliceData(data[start:]), length)
	err = a.parseType(headerValue(header, "descr"))
	return a, header, data[start+length:], err
}

// parseArray reads a file's header, and checks that the data is as long as it says. The shape is appended to
// shapeRoom, so that a caller can avoid an allocation.
func parseArray(data []byte, shapeRoom []int64) (array, error) {
	a, header, rest, err := parseHeader(data)
	if err != nil {
		return a, err
	}
	order := headerValue(header, "fortran_order")
	a.fortran = strings.HasPrefix(order, "True")
	hasOrder := a.fortran || strings.HasPrefix(order, "False")
	shape, _, closed := strings.Cut(headerValue(header, "shape"), ")")
	hasShape := closed && strings.HasPrefix(shape, "(")
	if !hasOrder || !hasShape {
		return a, fmt.Errorf("the .npy header is damaged: %.100q", header)
	}

	a.shape = shapeRoom
	dataBytes := int64(a.size)
	isSeparator := func(r rune) bool { return r == ',' || r == ' ' || r == 'L' } // Python 2 wrote 3 as 3L.
	for side := range strings.FieldsFuncSeq(shape[1:], isSeparator) {
		n, err := strconv.ParseInt(side, 10, 64)
		overflows := n > 0 && dataBytes > math.MaxInt64/n
		if err != nil || n < 0 || overflows {
			return a, fmt.Errorf("the .npy header's shape %.100s) is negative or overflows", shape)
		}
		a.shape = append(a.shape, n)
		dataBytes *= n
	}

	if int64(len(rest)) != dataBytes {
		relation := "longer"
		if int64(len(rest)) < dataBytes {
			relation = "shorter"
		}
		return a, fmt.Errorf("the file is %s than its header says: shape %s) needs %d bytes of data, and there are %d",
			relation, shape, dataBytes, len(rest))
	}
	a.data = rest
	return a, nil
}

// knownType matches the types of real numbers, and of the short text in which scipy names a sparse matrix's format.
var knownType = regexp.MustCompile(`^(b1|[iu][1248]|f(2|4|8|16)|[SU][1-9])$`)

// parseType reads a type such as "<f8", which is a byte order, a kind and a size. It ends at a quote.
func (a *array) parseType(descr string) error {
	if end := strings.IndexAny(descr, `'"`); end > 0 {
		descr = descr[:end]
	}
	name := strings.TrimLeft(descr, "<>|=")
	isCommon := name == "f8" || name == "f4" || name == "i4" || name == "i8" // These skip the slower pattern.
	if !isCommon && !knownType.MatchString(name) {
		return unknownTypeError(name, descr)
	}

	a.bigEndian = descr[0] == '>'
	a.kind = name[0]
	a.size, _ = strconv.Atoi(name[1:]) // The pattern has checked it.
	if a.kind == kindUnicode {
		a.size *= 4 // The size counts letters of UTF-32.
	}
	return nil
}

func unknownTypeError(name, descr string) error {
	switch {
	case strings.HasPrefix(name, "O"):
		return errors.New("the array holds pickled Python objects, which kmd does not run; " +
			"save it with numpy.save(path, array.astype(float))")
	case strings.HasPrefix(name, "c"):
		return errors.New("complex costs have no order; save array.real or abs(array)")
	}
	return fmt.Errorf("the array's type is %.40q, which is not a real number; save array.astype(float)", descr)
}

func (f *File) readNPY(data []byte) error {
	a, err := parseArray(data, f.shape[:0])
	if err != nil {
		return err
	}
	return f.readDenseArray(a)
}

func (f *File) readDenseArray(a array) (err error) {
	if len(a.shape) == 1 && f.options.Vector {
		a.shape = append(a.shape, 1)
	}
	if len(a.shape) != 2 {
		return fmt.Errorf("the array has %d dimensions, %v, but a matrix has 2", len(a.shape), a.shape)
	}
	if err := cells.CheckShape(a.shape[0], a.shape[1], int64(len(a.data)/a.size)); err != nil {
		return err
	}
	f.Matrix = matrix.Matrix{
		Rows:        int(a.shape[0]),
		Cols:        int(a.shape[1]),
		ColumnMajor: a.fortran,
		Boolean:     a.kind == kindBool,
	}
	f.Matrix.Values, err = f.values(a)
	return err
}

// ViewStack is View for a 3-D .npy array, which is a series of matrices of one shape.
// admit is first told their number, and may refuse it.
func ViewStack(data []byte, admit func(count int) error) ([]matrix.Matrix, error) {
	a, err := parseArray(data, nil)
	if err != nil {
		return nil, err
	}
	if len(a.shape) != 3 || a.fortran {
		return nil, fmt.Errorf("the array's shape is %v, but a batch needs 3 dimensions in C order", a.shape)
	}
	if err := admit(int(a.shape[0])); err != nil {
		return nil, err
	}
	values, valuesErr := newFile(Options{}).values(a)
	shapeErr := cells.CheckShape(a.shape[1], a.shape[2], int64(values.Len()))
	if err := errors.Join(valuesErr, shapeErr); err != nil {
		return nil, err
	}

	rows, cols := int(a.shape[1]), int(a.shape[2])
	stack := make([]matrix.Matrix, a.shape[0])
	for k := range stack {
		stack[k] = matrix.Matrix{
			Rows:    rows,
			Cols:    cols,
			Boolean: a.kind == kindBool,
			Values:  values.Slice(k*rows*cols, (k+1)*rows*cols),
		}
	}
	return stack, nil
}

// npyHeader is all of a version 1 file but its elements.
func npyHeader(descr string, fortran bool, shape ...int) []byte {
	sides := ""
	for _, side := range shape {
		sides += strconv.Itoa(side) + ","
	}
	order := "False"
	if fortran {
		order = "True"
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", descr, order, sides)
	gap := npyAlignment - (npyHeaderAtV1+len(header))%npyAlignment
	header += strings.Repeat(" ", gap-1) + "\n"

	start := []byte(npyMagic + "\x01\x00")
	start = little.AppendUint16(start, uint16(len(header)))
	return append(start, header...)
}

// npyType is numpy's name for a type of cost.
func npyType(t matrix.Type) string {
	return [...]string{matrix.Float64: "<f8", matrix.Float32: "<f4", matrix.Int32: "<i4", matrix.Int64: "<i8"}[t]
}
