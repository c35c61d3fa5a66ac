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

// The .kmx header, version 1; docs/formats.md is the specification. All is little-endian.
//
//	  0  magic              8  version u32    12  layout u8   13  type u8   14  flags u16
//	 16  rows u64          24  cols u64
//	 32  five sections of start u64 and length u64: values, offsets, indices, row names, column names
//	112  12 zero bytes    124  CRC-32 of bytes 0 to 123
const (
	kmxMagic      = "\x89KMX\r\n\x1a\n"
	kmxVersion    = 1
	kmxHeaderSize = 128
	kmxAlignment  = 64
	kmxWhole      = 1
)

const rowMajor, columnMajor, compressedRows = 0, 1, 2

var sectionNames = [5]string{"values", "offsets", "indices", "row names", "column names"}

var little = binary.LittleEndian

func (f *File) readKMX(data []byte) error {
	if len(data) < kmxHeaderSize {
		return fmt.Errorf("the .kmx header is cut short: it has %d of %d bytes", len(data), kmxHeaderSize)
	}
	if version := little.Uint32(data[8:]); version != kmxVersion {
		return fmt.Errorf("the .kmx version is %d, and this kmd reads version %d", version, kmxVersion)
	}
	if crc32.ChecksumIEEE(data[:124]) != little.Uint32(data[124:]) {
		return errors.New("the .kmx header is damaged: its checksum is wrong")
	}
	layout, kind, flags := data[12], matrix.Type(data[13]), little.Uint16(data[14:])
	if layout > compressedRows || kind > matrix.Int64 || flags > kmxWhole {
		return fmt.Errorf("the .kmx header has layout %d, type %d and flags %d, which version 1 does not", layout, kind, flags)
	}
	if uintptr(unsafe.Pointer(&data[0]))%8 != 0 {
		data = append(matrix.ValuesOf(make([]int64, len(data)/8+1)).Bytes()[:0], data...)
	}
	var sections [5][]byte
	for k, unit := range [5]int{kind.Size(), 8, 4, 1, 1} {
		start, length := little.Uint64(data[32+16*k:]), little.Uint64(data[40+16*k:])
		if size := uint64(len(data)); start > size || length > size-start {
			return fmt.Errorf("the file is shorter than its header says: the %s are %d bytes from byte %d, and it has %d", sectionNames[k], length, start, size)
		}
		if length > 0 && (start%kmxAlignment != 0 || start < kmxHeaderSize || length%uint64(unit) != 0) {
			return fmt.Errorf("the %s are %d bytes from byte %d, which is not aligned", sectionNames[k], length, start)
		}
		sections[k] = data[start : start+length]
	}
	rows, cols := int64(little.Uint64(data[16:])), int64(little.Uint64(data[24:]))
	err := cells.CheckShape(rows, cols, int64(len(sections[0])/kind.Size()))
	m := matrix.Matrix{Rows: int(rows), Cols: int(cols), ColumnMajor: layout == columnMajor, Whole: flags == kmxWhole}
	if err == nil {
		m.Values, err = f.values(array{kind: npyType(kind)[1], size: kind.Size(), data: sections[0]})
	}
	if layout == compressedRows {
		m.Offsets, m.Indices = cells.As[int64](sections[1]), cells.As[int32](sections[2])
		if f.mapping != nil {
			// These are checked once and then trusted, so no writer of the file may reach them.
			m.Offsets, m.Indices = slices.Clone(m.Offsets), slices.Clone(m.Indices)
		}
	}
	if err == nil {
		f.RowNames, err = decodeNames(sections[3], m.Rows, "row")
	}
	if err == nil {
		f.ColNames, err = decodeNames(sections[4], m.Cols, "column")
	}
	for at := 0; m.Whole && err == nil && at < m.Values.Len(); at++ {
		if cost := m.Values.Float(at); math.Floor(cost) < cost {
			err = fmt.Errorf("the header says that the costs are integers, but value %d is %v", at, cost)
		}
	}
	f.Matrix = m
	return err
}

func kmxHasNames(data []byte) bool {
	return len(data) >= kmxHeaderSize && little.Uint64(data[40+16*3:])|little.Uint64(data[40+16*4:]) != 0
}

func decodeNames(section []byte, count int, side string) (names []string, err error) {
	if len(section) > 0 {
		names = make([]string, 0, min(max(count, 0), len(section)/4))
	}
	for len(section) > 0 {
		if len(section) < 4 || uint64(little.Uint32(section)) > uint64(len(section)-4) {
			return nil, fmt.Errorf("%s name %d runs past its section", side, len(names))
		}
		end := 4 + int(little.Uint32(section))
		names, section = append(names, string(section[4:end])), section[end:]
	}
	if names != nil && len(names) != count {
		return nil, fmt.Errorf("there are %d %s names for %d %ss", len(names), side, count, side)
	}
	return names, nil
}

func encodeNames(names []string) (section []byte) {
	for _, name := range names {
		section = append(little.AppendUint32(section, uint32(len(name))), name...)
	}
	return section
}

func (f *File) writeKMX(w io.Writer) error {
	pieces := f.kmxPieces(make([]byte, kmxHeaderSize))
	return writeAll(w, pieces[:]...)
}

// AppendKMX appends what Write gives for "kmx". With room for that, and no names, it allocates nothing.
func (f *File) AppendKMX(to []byte) (_ []byte, err error) {
	if err = f.Matrix.Check(); err != nil {
		return to, err
	} else if f.Matrix.Points != nil {
		return to, errPointsInJSON
	}
	to = append(to, padding[:kmxHeaderSize]...)
	pieces, size := f.kmxPieces(to[len(to)-kmxHeaderSize:]), 0
	for _, piece := range pieces[1:] {
		size += len(piece)
	}
	err = guard(func() error {
		to = slices.Grow(to, size)
		for _, piece := range pieces[1:] {
			to = append(to, piece...)
		}
		return nil
	})
	return to, err
}

var padding [kmxHeaderSize]byte

// kmxPieces fills in a header of zeros, and returns it with each section and the padding before it.
func (f *File) kmxPieces(header []byte) (pieces [1 + 2*len(sectionNames)][]byte) {
	m := &f.Matrix
	copy(header, kmxMagic)
	little.PutUint32(header[8:], kmxVersion)
	if m.IsSparse() {
		header[12] = compressedRows
	} else if m.ColumnMajor {
		header[12] = columnMajor
	}
	if header[13] = byte(m.Values.Type()); m.Whole {
		header[14] = kmxWhole
	}
	little.PutUint64(header[16:], uint64(m.Rows))
	little.PutUint64(header[24:], uint64(m.Cols))
	end := kmxHeaderSize
	for k, section := range [5][]byte{
		m.Values.Bytes(), matrix.ValuesOf(m.Offsets).Bytes(), matrix.ValuesOf(m.Indices).Bytes(), encodeNames(f.RowNames), encodeNames(f.ColNames),
	} {
		if len(section) > 0 {
			gap := -end & (kmxAlignment - 1)
			little.PutUint64(header[32+16*k:], uint64(end+gap))
			little.PutUint64(header[40+16*k:], uint64(len(section)))
			pieces[1+2*k], pieces[2+2*k], end = padding[:gap], section, end+gap+len(section)
		}
	}
	little.PutUint32(header[124:], crc32.ChecksumIEEE(header[:124]))
	pieces[0] = header
	return pieces
}

func writeAll(w io.Writer, pieces ...[]byte) error {
	for _, piece := range pieces {
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}
