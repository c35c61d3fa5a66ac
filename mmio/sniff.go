// This file recognises an input's format from its first bytes, and hands it to that format's reader.

package mmio

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// sniffBytes is how much of a stream its format is recognised from.
const sniffBytes = 1 << 16

const useCSV = "save it as .xlsx or CSV, and give kmd that"

// The bytes that each kind of file starts with, beside npyMagic and kmxMagic.
const (
	zipMagic  = "PK\x03\x04"
	gzipMagic = "\x1f\x8b"
	// oleMagic starts an .xls workbook, and an .xlsx one that is encrypted.
	oleMagic = "\xd0\xcf\x11\xe0"
	// longestMagic is how many bytes binaryFormat needs.
	longestMagic = len(kmxMagic)
)

// binaryFormat returns "npy", "kmx", "npz" for any zip archive, or "" for anything else.
func binaryFormat(head []byte) string {
	switch {
	case startsWith(head, npyMagic):
		return "npy"
	case startsWith(head, kmxMagic):
		return "kmx"
	case startsWith(head, zipMagic):
		return "npz"
	}
	return ""
}

func startsWith(data []byte, prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }

// isPickle reports whether data starts as a Python pickle does: with the opcode PROTO, and a protocol's number.
func isPickle(head []byte) bool {
	const protoOpcode, lastProtocol = 0x80, 5
	return len(head) > 2 && head[0] == protoOpcode && head[1] <= lastProtocol
}

var errNoSheets = errors.New("a sheet is named after #, but this is not a workbook")

func isWorkbook(data []byte) bool {
	if binaryFormat(data) != "npz" {
		return false
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		// An archive that is cut short has lost its list of members, but each still starts with its name.
		return bytes.Contains(data, []byte("[Content_Types].xml")) || bytes.Contains(data, []byte("xl/worksheets/"))
	}
	return slices.ContainsFunc(archive.File, func(member *zip.File) bool {
		return member.Name == "[Content_Types].xml" || strings.HasPrefix(member.Name, "xl/")
	})
}

func (f *File) readBinary(data []byte) error {
	if isWorkbook(data) {
		return f.readWorkbook(data)
	}
	if f.sheetName != "" {
		return errNoSheets
	}
	f.Format = binaryFormat(data)
	if !isAuto(f.options.Format) && f.options.Format != f.Format {
		return fmt.Errorf("--input is %s, but the content is %s", f.options.Format, f.Format)
	}
	switch f.Format {
	case "npy":
		return f.readNPY(data)
	case "kmx":
		return f.readKMX(data)
	}
	return f.readNPZ(data)
}

// readAll reads all of a stream into a buffer of the file's.
func (f *File) readAll(r io.Reader) ([]byte, error) {
	buffer := f.newBuffer()
	size := 0
	for {
		if err := buffer.Grow(size + 1); err != nil {
			return nil, err
		}
		n, err := r.Read(buffer.Data[size:])
		size += n
		if errors.Is(err, io.EOF) {
			return buffer.Data[:size], nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// unzipper names the cause of a gzip stream's errors.
type unzipper struct{ *gzip.Reader }

func (u unzipper) Read(into []byte) (int, error) {
	n, err := u.Reader.Read(into)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("the gzip data is cut short or damaged: %w", err)
	}
	return n, err
}

// readStream reads an input in any format. unzipped says that it has come out of gzip, which is undone only once.
func (f *File) readStream(r *bufio.Reader, unzipped bool) error {
	head, err := r.Peek(sniffBytes)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case binaryFormat(head) != "":
		data, err := f.readAll(r)
		if err != nil {
			return err
		}
		return f.readBinary(data)
	case startsWith(head, gzipMagic) && !unzipped:
		inner, err := gzip.NewReader(r)
		if err != nil {
			return fmt.Errorf("the gzip data is cut short or damaged: %w", err)
		}
		return f.readStream(bufio.NewReaderSize(unzipper{Reader: inner}, sniffBytes), true)
	case slices.Contains([]string{"npy", "kmx", "npz", "xlsx"}, f.options.Format):
		return fmt.Errorf("--input is %s, but the content does not start as that format does", f.options.Format)
	case startsWith(head, oleMagic):
		return errors.New("this is an Excel workbook of the old kind, or one with a password; " + useCSV)
	case isPickle(head):
		return errors.New("this is a Python pickle, which kmd does not run; save the array with numpy.save")
	case f.sheetName != "":
		return errNoSheets
	}
	return f.readText(f.decode(r))
}

// textFormats are the formats that are recognised by how a text starts, in the order in which they are tried.
var textFormats = []struct {
	name  string
	start *regexp.Regexp
}{
	{name: "mtx", start: regexp.MustCompile(`(?i)\A\s*%%?MatrixMarket`)},
	// An object, or an array that is empty or starts with another.
	{name: "json", start: regexp.MustCompile(`\A\s*(\{|\[\s*[\[\]])`)},
	{name: "preflib", start: prefLibStart},
	// A problem line such as "p asn 6 9" anywhere, or 20 lines of comments at the start.
	{name: "dimacs", start: regexp.MustCompile(`(\A|[\r\n])[ \t]*p[ \t]+[a-z]{2,5}[ \t]+\d+[ \t]+\d+\s|` +
		`\A\s*(c([ \t][^\r\n]*)?[\r\n]\s*){20}`)},
	// A line with one integer, and then a line with at least two numbers.
	{name: "orlib", start: regexp.MustCompile(`\A\s*\d+[ \t]*[\r\n]\s*-?[\d.]+[ \t]+-?[\d.]+[ \t\r\n]`)},
}

// recogniseText returns the format of a text that starts with these bytes.
func (f *File) recogniseText(head []byte) string {
	// An OR-Library file looks much like a table, so any sign that a table is meant rules it out.
	tableOptions := f.options.Header + f.options.RowNames + f.options.Delimiter
	expectsTable := f.vector != nil || !isAuto(tableOptions) || f.options.tableFlag() != ""
	for _, format := range textFormats {
		if format.name == "orlib" && expectsTable {
			continue
		}
		if format.start.Match(head) {
			return format.name
		}
	}
	return "csv"
}

func (f *File) readText(r *bufio.Reader) error {
	head, err := r.Peek(sniffBytes)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case err != nil && len(bytes.TrimSpace(head)) == 0:
		return errors.New("the input is empty")
	case bytes.IndexByte(head, 0) >= 0:
		return errors.New("this is not text, .npy, .npz or .kmx: it holds a zero byte")
	}
	f.Format = f.options.Format
	if isAuto(f.Format) {
		f.Format = f.recogniseText(head)
	}

	text := newLines(r)
	text.blocks.limitMemory(f.options.MaxBytes)
	switch f.Format {
	case "json":
		return f.readJSON(r)
	case "mtx":
		return f.readMatrixMarket(text)
	case "preflib":
		return f.readPrefLib(text)
	case "dimacs":
		return f.readDIMACS(text)
	case "orlib", "orlib-sparse":
		return f.readORLibrary(text)
	default:
		return f.readTable(text)
	}
}
