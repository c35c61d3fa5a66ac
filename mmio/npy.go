package mmio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/x448/float16"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

const npyMagic = "\x93NUMPY"

// array is a numpy array whose elements have not been read yet.
type array struct {
	shape     []int64
	fortran   bool
	bigEndian bool
	// kind and size are numpy's: f and 8 for float64.
	kind byte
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

// parseHeader reads the type, and returns the header's text, which is in data's memory, and what follows it.
func parseHeader(data []byte) (a array, header string, rest []byte, err error) {
	if len(data) < 12 || string(data[:6]) != npyMagic {
		return a, "", nil, errors.New("the .npy header is cut short")
	}
	start, length := 10, int(binary.LittleEndian.Uint16(data[8:]))
	if data[6] == 2 || data[6] == 3 {
		start, length = 12, int(binary.LittleEndian.Uint32(data[8:]))
	} else if data[6] != 1 {
		return a, "", nil, fmt.Errorf("the .npy version is %d, and kmd reads 1 to 3", data[6])
	}
	if start+length > len(data) || length > 1<<20 {
		return a, "", nil, fmt.Errorf("the .npy header is cut short or too long: it declares %d bytes", length)
	}
	header = unsafe.String(unsafe.SliceData(data[start:]), length)
	err = a.parseType(headerValue(header, "descr"))
	return a, header, data[start+length:], err
}

// parseArray appends the shape to room.
func parseArray(data []byte, room []int64) (array, error) {
	a, header, rest, err := parseHeader(data)
	if a.shape = room; err != nil {
		return a, err
	}
	order := headerValue(header, "fortran_order")
	shape, _, closed := strings.Cut(headerValue(header, "shape"), ")")
	if a.fortran = strings.HasPrefix(order, "True"); !a.fortran && !strings.HasPrefix(order, "False") || !closed || !strings.HasPrefix(shape, "(") {
		return a, fmt.Errorf("the .npy header is damaged: %.100q", header)
	}
	bytes := int64(a.size)
	for side := range strings.FieldsFuncSeq(shape[1:], func(r rune) bool { return r == ',' || r == ' ' || r == 'L' }) {
		n, err := strconv.ParseInt(side, 10, 64)
		if err != nil || n < 0 || n > 0 && bytes > math.MaxInt64/n {
			return a, fmt.Errorf("the .npy header's shape %.100s) is negative or overflows", shape)
		}
		a.shape, bytes = append(a.shape, n), bytes*n
	}
	if a.data = rest; int64(len(a.data)) != bytes {
		relation := map[bool]string{true: "shorter", false: "longer"}[int64(len(a.data)) < bytes]
		return a, fmt.Errorf("the file is %s than its header says: shape %s) needs %d bytes of data, and there are %d", relation, shape, bytes, len(a.data))
	}
	return a, nil
}

var realType = regexp.MustCompile(`^(b1|[iu][1248]|f(2|4|8|16)|[SU][1-9])$`)

func (a *array) parseType(descr string) error {
	if end := strings.IndexAny(descr, `'"`); end > 0 {
		descr = descr[:end]
	}
	name := strings.TrimLeft(descr, "<>|=")
	switch {
	case name == "f8" || name == "f4" || name == "i4" || name == "i8" || realType.MatchString(name):
	case strings.HasPrefix(name, "O"):
		return errors.New("the array holds pickled Python objects, which kmd does not run; save it with numpy.save(path, array.astype(float))")
	case strings.HasPrefix(name, "c"):
		return errors.New("complex costs have no order; save array.real or abs(array)")
	default:
		return fmt.Errorf("the array's type is %.40q, which is not a real number; save array.astype(float)", descr)
	}
	a.kind, a.bigEndian = name[0], descr[0] == '>'
	if a.size, _ = strconv.Atoi(name[1:]); a.kind == 'U' {
		a.size *= 4
	}
	return nil
}

// values returns the elements: in place if they are of a type that is solved, and else widened.
func (f *File) values(a array) (matrix.Values, error) {
	switch {
	case a.kind == 'S' || a.kind == 'U':
		return matrix.Values{}, errors.New("the array holds text, not numbers; save array.astype(float)")
	case a.kind == 'b':
		return widen(f, a, func(element []byte) (int32, bool) { return int32(min(element[0], 1)), true })
	case a.kind == 'f' && a.size == 16 && a.mayBeQuads():
		return matrix.Values{}, errors.New("the array's long doubles look like the 128-bit floats of arm64, which kmd does not read; save array.astype(float)")
	case a.kind == 'f' && a.size == 16:
		f.note("rounded the array's long doubles to float64")
		return widen(f, a, func(element []byte) (float64, bool) { return longDouble(element, a.bigEndian) })
	case a.kind == 'f' && a.size == 8:
		return widen(f, a, func(element []byte) (float64, bool) { return math.Float64frombits(a.bits(element)), true })
	case a.kind == 'f' && a.size == 4:
		return widen(f, a, func(element []byte) (float32, bool) { return math.Float32frombits(uint32(a.bits(element))), true })
	case a.kind == 'f':
		return widen(f, a, func(element []byte) (float32, bool) { return float16.Frombits(uint16(a.bits(element))).Float32(), true })
	case a.size == 8 || a.size == 4 && a.kind == 'u':
		return widen(f, a, func(element []byte) (int64, bool) {
			return int64(a.bits(element)), a.kind == 'i' || int64(a.bits(element)) >= 0
		})
	}
	spare := 0
	if a.kind == 'i' {
		spare = 32 - 8*a.size
	}
	return widen(f, a, func(element []byte) (int32, bool) { return int32(a.bits(element)) << spare >> spare, true })
}

func (a *array) bits(element []byte) (bits uint64) {
	for k, b := range element {
		if a.bigEndian {
			bits = bits<<8 | uint64(b)
		} else {
			bits |= uint64(b) << (8 * k)
		}
	}
	return bits
}

// mayBeQuads reports whether long doubles may be IEEE quads, which the header does not tell from
// x86's format. A quad keeps its exponent where x86 has padding, of zeros or of stray bytes.
func (a *array) mayBeQuads() bool {
	const bias, reach = 16383, 1100 // a little past the exponents of float64
	// A quad is an ordinary x86 number by a chance of 1 in 30, so this many different ones are proof.
	const convincing = 8
	exponents, plausible, zeros, valid, ordinary := false, true, true, true, map[float64]bool{}
	for element := range slices.Chunk(a.data, 16) {
		exponent := int(binary.LittleEndian.Uint16(element[14:]) & 0x7FFF)
		if a.bigEndian {
			exponent = int(binary.BigEndian.Uint16(element) & 0x7FFF)
		}
		x87, ok := longDouble(element, a.bigEndian)
		if valid = valid && ok; x87 != 0 && len(ordinary) < convincing {
			ordinary[x87] = true
		}
		exponents, zeros = exponents || exponent != 0, zeros && x87 == 0
		plausible = plausible && (exponent == 0 || exponent == 0x7FFF || max(exponent-bias, bias-exponent) < reach)
	}
	return exponents && (plausible || zeros) && (!valid || len(ordinary) < convincing)
}

// longDouble reads x86's 80-bit format, padded to 16 bytes.
func longDouble(element []byte, swapped bool) (float64, bool) {
	mantissa, exponent := binary.LittleEndian.Uint64(element), binary.LittleEndian.Uint16(element[8:])
	if swapped {
		mantissa, exponent = binary.BigEndian.Uint64(element[8:]), binary.BigEndian.Uint16(element[6:])
	}
	x := math.Ldexp(float64(mantissa), int(exponent&0x7FFF)-16383-63)
	special := exponent&0x7FFF == 0x7FFF
	if special && mantissa<<1 != 0 {
		x = math.NaN()
	}
	// Other CPUs' long doubles lack the leading one, or have an exponent of 0 here.
	valid := mantissa>>63 == 1 && exponent&0x7FFF != 0 && (special || !math.IsInf(x, 0)) || mantissa == 0 && exponent&0x7FFF == 0
	return math.Copysign(x, float64(int16(exponent))), valid
}

func widen[E matrix.Element](f *File, a array, read func(element []byte) (E, bool)) (matrix.Values, error) {
	size := int(unsafe.Sizeof(E(0)))
	if aligned := uintptr(unsafe.Pointer(unsafe.SliceData(a.data)))%uintptr(size) == 0; aligned && size == a.size && !a.bigEndian && a.kind != 'u' {
		return matrix.ValuesOf(cells.As[E](a.data)), nil
	}
	count, buffer := len(a.data)/a.size, f.newBuffer()
	if f.options.Scratch == "" {
		if err := f.builder.Hold(int64(count * size)); err != nil {
			return matrix.Values{}, err
		}
	}
	if err := buffer.Grow(count * size); err != nil {
		return matrix.Values{}, err
	}
	elements := cells.As[E](buffer.Data)[:count]
	for k := range elements {
		var fits bool
		if elements[k], fits = read(a.data[k*a.size:][:a.size]); !fits {
			return matrix.Values{}, fmt.Errorf("element %d does not fit %v; save array.astype(float)", k, matrix.ValuesOf(elements).Type())
		}
	}
	return matrix.ValuesOf(elements), nil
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
	f.Matrix = matrix.Matrix{Rows: int(a.shape[0]), Cols: int(a.shape[1]), ColumnMajor: a.fortran, Boolean: a.kind == 'b'}
	f.Matrix.Values, err = f.values(a)
	return err
}

// ViewStack is View for a 3-D .npy array, which is a series of matrices of one shape.
// admit is first told their number, and may refuse it.
func ViewStack(data []byte, admit func(count int) error) ([]matrix.Matrix, error) {
	a, err := parseArray(data, nil)
	switch {
	case err != nil:
		return nil, err
	case len(a.shape) != 3 || a.fortran:
		return nil, fmt.Errorf("the array's shape is %v, but a batch needs 3 dimensions in C order", a.shape)
	}
	if err := admit(int(a.shape[0])); err != nil {
		return nil, err
	}
	values, err := newFile(Options{}).values(a)
	if err = errors.Join(err, cells.CheckShape(a.shape[1], a.shape[2], int64(values.Len()))); err != nil {
		return nil, err
	}
	stack, rows, cols := make([]matrix.Matrix, a.shape[0]), int(a.shape[1]), int(a.shape[2])
	for k := range stack {
		stack[k] = matrix.Matrix{Rows: rows, Cols: cols, Boolean: a.kind == 'b', Values: values.Slice(k*rows*cols, (k+1)*rows*cols)}
	}
	return stack, nil
}

// npyHeader is the start of a version 1 file, padded so that the data is aligned to 64.
func npyHeader(descr string, fortran bool, shape ...int) []byte {
	sides := ""
	for _, side := range shape {
		sides += strconv.Itoa(side) + ","
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", descr, map[bool]string{true: "True", false: "False"}[fortran], sides)
	header += strings.Repeat(" ", 63-(10+len(header))%64) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))), header...)
}

func npyType(t matrix.Type) string { return [...]string{"<f8", "<f4", "<i4", "<i8"}[t] }
