// This file reads and writes .kmx, kmd's own binary format. docs/formats.md is the specification.

package mmio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

// The constants of version 1.
const (
	kmxMagic      = "\x89KMX\r\n\x1a\n"
	kmxVersion    = 1
	kmxHeaderSize = 128
	// kmxAlignment divides the start of every section.
	kmxAlignment = 64
	// kmxWhole is the only flag. It stands for matrix.Matrix.Whole.
	kmxWhole = 1
	// nameLengthBytes is the size of the length that comes before each name.
	nameLengthBytes = 4
)

// Where each field of the header starts, after the magic. All are little-endian.
const (
	versionAt  = 8   // uint32
	layoutAt   = 12  // uint8
	typeAt     = 13  // uint8, a matrix.Type
	flagsAt    = 14  // uint16
	rowsAt     = 16  // uint64
	colsAt     = 24  // uint64
	sectionsAt = 32  // a uint64 start and a uint64 length for each section, and then 12 zero bytes
	checksumAt = 124 // uint32, the CRC-32 of all the bytes before it
)

// The layouts of the values.
const (
	rowMajor = iota
	columnMajor
	compressedRows
)

// The sections, in their order in the header.
const (
	valuesSection = iota
	offsetsSection
	indicesSection
	rowNamesSection
	colNamesSection
	sectionCount
)

var sectionNames = [sectionCount]string{"values", "offsets", "indices", "row names", "column names"}

// sectionFields returns the header's fields for a section's start and length.
func sectionFields(header []byte, section int) (start, length []byte) {
	fields := header[sectionsAt+16*section:]
	return fields[:8], fields[8:16]
}

var little = binary.LittleEndian

func (f *File) readKMX(data []byte) error {
	if err := checkKMXHeader(data); err != nil {
		return err
	}
	data = alignedTo8(data)
	valueType := matrix.Type(data[typeAt])
	sections, err := kmxSections(data, valueType)
	if err != nil {
		return err
	}
	rows := int64(little.Uint64(data[rowsAt:]))
	cols := int64(little.Uint64(data[colsAt:]))
	if err := cells.CheckShape(rows, cols, int64(len(sections[valuesSection])/valueType.Size())); err != nil {
		return err
	}

	m := &f.Matrix
	*m = matrix.Matrix{
		Rows:        int(rows),
		Cols:        int(cols),
		ColumnMajor: data[layoutAt] == columnMajor,
		Whole:       little.Uint16(data[flagsAt:]) == kmxWhole,
	}
	numpyKind := npyType(valueType)[1]
	m.Values, err = f.values(array{kind: numpyKind, size: valueType.Size(), data: sections[valuesSection]})
	if err != nil {
		return err
	}
	if data[layoutAt] == compressedRows {
		m.Offsets = cells.As[int64](sections[offsetsSection])
		m.Indices = cells.As[int32](sections[indicesSection])
		if f.mapping != nil {
			// These are checked once and then trusted, so they are copied out of reach of the file's writers.
			m.Offsets = slices.Clone(m.Offsets)
			m.Indices = slices.Clone(m.Indices)
		}
	}

	f.RowNames, err = decodeNames(sections[rowNamesSection], m.Rows, "row")
	if err != nil {
		return err
	}
	f.ColNames, err = decodeNames(sections[colNamesSection], m.Cols, "column")
	if err != nil {
		return err
	}
	if m.Whole {
		return checkWhole(m.Values)
	}
	return nil
}

func checkKMXHeader(data []byte) error {
	if len(data) < kmxHeaderSize {
		return fmt.Errorf("the .kmx header is cut short: it has %d of %d bytes", len(data), kmxHeaderSize)
	}
	if version := little.Uint32(data[versionAt:]); version != kmxVersion {
		return fmt.Errorf("the .kmx version is %d, and this kmd reads version %d", version, kmxVersion)
	}
	if crc32.ChecksumIEEE(data[:checksumAt]) != little.Uint32(data[checksumAt:]) {
		return errors.New("the .kmx header is damaged: its checksum is wrong")
	}
	layout := data[layoutAt]
	valueType := matrix.Type(data[typeAt])
	flags := little.Uint16(data[flagsAt:])
	if layout > compressedRows || valueType > matrix.Int64 || flags > kmxWhole {
		return fmt.Errorf("the .kmx header has layout %d, type %d and flags %d, which version 1 does not",
			layout, valueType, flags)
	}
	return nil
}

// alignedTo8 returns the bytes as they are if they start at a multiple of 8, and otherwise a copy that does.
func alignedTo8(data []byte) []byte {
	if isAligned(data, 8) {
		return data
	}
	room := matrix.ValuesOf(make([]int64, len(data)/8+1)).Bytes()
	return append(room[:0], data...)
}

func isAligned(data []byte, size int) bool {
	return uintptr(unsafe.Pointer(unsafe.SliceData(data)))%uintptr(size) == 0
}

// kmxSections returns the bytes of each section, which it checks to be within the file and aligned.
func kmxSections(data []byte, valueType matrix.Type) (sections [sectionCount][]byte, err error) {
	elementBytes := [sectionCount]int{
		valuesSection:   valueType.Size(),
		offsetsSection:  8,
		indicesSection:  4,
		rowNamesSection: 1,
		colNamesSection: 1,
	}
	size := uint64(len(data))
	for k, name := range sectionNames {
		startField, lengthField := sectionFields(data, k)
		start := little.Uint64(startField)
		length := little.Uint64(lengthField)
		if start > size || length > size-start { // start+length could overflow.
			return sections, fmt.Errorf("the file is shorter than its header says: "+
				"the %s are %d bytes from byte %d, and it has %d", name, length, start, size)
		}
		aligned := start%kmxAlignment == 0 && start >= kmxHeaderSize && length%uint64(elementBytes[k]) == 0
		if length > 0 && !aligned {
			return sections, fmt.Errorf("the %s are %d bytes from byte %d, which is not aligned", name, length, start)
		}
		sections[k] = data[start : start+length]
	}
	return sections, nil
}

// checkWhole reports a value with a fraction, in a file whose flag says that there is none.
func checkWhole(values matrix.Values) error {
	for at := range values.Len() {
		cost := values.Float(at)
		if math.Floor(cost) < cost {
			return fmt.Errorf("the header says that the costs are integers, but value %d is %v", at, cost)
		}
	}
	return nil
}

func kmxHasNames(data []byte) bool {
	if len(data) < kmxHeaderSize {
		return false
	}
	_, rowLength := sectionFields(data, rowNamesSection)
	_, colLength := sectionFields(data, colNamesSection)
	return little.Uint64(rowLength) != 0 || little.Uint64(colLength) != 0
}

// decodeNames reads a section that is empty, or has count names, each after its length. side is "row" or "column".
func decodeNames(section []byte, count int, side string) ([]string, error) {
	if len(section) == 0 {
		return nil, nil
	}
	names := make([]string, 0, min(max(count, 0), len(section)/nameLengthBytes))
	for len(section) > 0 {
		room := len(section) - nameLengthBytes
		if room < 0 || uint64(little.Uint32(section)) > uint64(room) {
			return nil, fmt.Errorf("%s name %d runs past its section", side, len(names))
		}
		end := nameLengthBytes + int(little.Uint32(section))
		names = append(names, string(section[nameLengthBytes:end]))
		section = section[end:]
	}
	if len(names) != count {
		return nil, fmt.Errorf("there are %d %s names for %d %ss", len(names), side, count, side)
	}
	return names, nil
}

func encodeNames(names []string) (section []byte) {
	for _, name := range names {
		section = little.AppendUint32(section, uint32(len(name)))
		section = append(section, name...)
	}
	return section
}

func (f *File) writeKMX(w io.Writer) error {
	pieces := f.kmxPieces(make([]byte, kmxHeaderSize))
	return writeAll(w, pieces[:]...)
}

// AppendKMX appends what Write gives for "kmx". With room for that, and no names, it allocates nothing.
func (f *File) AppendKMX(to []byte) ([]byte, error) {
	if err := f.Matrix.Check(); err != nil {
		return to, err
	}
	if f.Matrix.Points != nil {
		return to, errPointsInJSON
	}

	// The header is filled in where it will stay.
	to = append(to, padding[:kmxHeaderSize]...)
	pieces := f.kmxPieces(to[len(to)-kmxHeaderSize:])
	body := pieces[1:]
	size := 0
	for _, piece := range body {
		size += len(piece)
	}
	err := guard(func() error {
		to = slices.Grow(to, size)
		for _, piece := range body {
			to = append(to, piece...)
		}
		return nil
	})
	return to, err
}

// padding is a supply of zeros.
var padding [kmxHeaderSize]byte

// kmxPieces fills in a header of zeros, and returns the file in pieces: the header, and then for each section the
// padding before it and its bytes.
func (f *File) kmxPieces(header []byte) (pieces [1 + 2*sectionCount][]byte) {
	m := &f.Matrix
	copy(header, kmxMagic)
	little.PutUint32(header[versionAt:], kmxVersion)
	switch {
	case m.IsSparse():
		header[layoutAt] = compressedRows
	case m.ColumnMajor:
		header[layoutAt] = columnMajor
	default:
		header[layoutAt] = rowMajor
	}
	header[typeAt] = byte(m.Values.Type())
	if m.Whole {
		little.PutUint16(header[flagsAt:], kmxWhole)
	}
	little.PutUint64(header[rowsAt:], uint64(m.Rows))
	little.PutUint64(header[colsAt:], uint64(m.Cols))

	sections := [sectionCount][]byte{
		valuesSection:   m.Values.Bytes(),
		offsetsSection:  matrix.ValuesOf(m.Offsets).Bytes(),
		indicesSection:  matrix.ValuesOf(m.Indices).Bytes(),
		rowNamesSection: encodeNames(f.RowNames),
		colNamesSection: encodeNames(f.ColNames),
	}
	end := kmxHeaderSize
	for k, section := range sections {
		if len(section) == 0 {
			continue
		}
		start := (end + kmxAlignment - 1) / kmxAlignment * kmxAlignment
		startField, lengthField := sectionFields(header, k)
		little.PutUint64(startField, uint64(start))
		little.PutUint64(lengthField, uint64(len(section)))
		pieces[1+2*k] = padding[:start-end]
		pieces[2+2*k] = section
		end = start + len(section)
	}

	little.PutUint32(header[checksumAt:], crc32.ChecksumIEEE(header[:checksumAt]))
	pieces[0] = header
	return pieces
}
