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

	"github.com/kmd-solver/kmd/mmio/internal/guess"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// sniffBytes is how much of a stream its format is recognised from.
const sniffBytes = 1 << 16

const useCSV = "save it as .xlsx or CSV, and give kmd that"

func binaryFormat(head []byte) string {
	for _, known := range [][2]string{{"npy", npyMagic}, {"kmx", kmxMagic}, {"npz", "PK\x03\x04"}} {
		if bytes.HasPrefix(head, []byte(known[1])) {
			return known[0]
		}
	}
	return ""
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
	} else if f.sheetName != "" {
		return errNoSheets
	}
	if f.Format = binaryFormat(data); !isAuto(f.options.Format) && f.options.Format != f.Format {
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

// slurp reads all of a stream.
func (f *File) slurp(r io.Reader) ([]byte, error) {
	buffer := f.newBuffer()
	for size := 0; ; {
		if err := buffer.Grow(size + 1); err != nil {
			return nil, err
		}
		n, err := r.Read(buffer.Data[size:])
		if size += n; errors.Is(err, io.EOF) {
			return buffer.Data[:size], nil
		} else if err != nil {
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

func (f *File) readStream(r *bufio.Reader, unzipped bool) error {
	head, err := r.Peek(sniffBytes)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case binaryFormat(head) != "":
		data, err := f.slurp(r)
		if err != nil {
			return err
		}
		return f.readBinary(data)
	case bytes.HasPrefix(head, []byte("\x1f\x8b")) && !unzipped:
		inner, err := gzip.NewReader(r)
		if err != nil {
			return fmt.Errorf("the gzip data is cut short or damaged: %w", err)
		}
		return f.readStream(bufio.NewReaderSize(unzipper{inner}, sniffBytes), true)
	case slices.Contains([]string{"npy", "kmx", "npz", "xlsx"}, f.options.Format):
		return fmt.Errorf("--input is %s, but the content does not start as that format does", f.options.Format)
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("this is an Excel workbook of the old kind, or one with a password; " + useCSV)
	case len(head) > 2 && head[0] == 0x80 && head[1] <= 5:
		return errors.New("this is a Python pickle, which kmd does not run; save the array with numpy.save")
	case f.sheetName != "":
		return errNoSheets
	}
	return f.readText(f.decode(r))
}

// decode returns a stream's text as UTF-8, but for stray bytes.
func (f *File) decode(raw *bufio.Reader) *bufio.Reader {
	mark, _ := raw.Peek(3)
	var sure bool
	text, label := raw, f.options.Encoding
	if marked := string(mark) == "\uFEFF" || bytes.HasPrefix(mark, []byte("\xff\xfe")) || bytes.HasPrefix(mark, []byte("\xfe\xff")); marked || isAuto(label) {
		text = DecodeText(raw)
		head, _ := text.Peek(sniffBytes)
		if label, sure = guess.Encoding(head); marked || label == "" {
			return text
		} else if sure {
			f.note("read the text as %s; --encoding says if it is another", label)
		} else {
			f.note("the text is not UTF-8, so it was read as Windows-1252; if names come out wrong, give --encoding, such as windows-1251, shift_jis, gbk or euc-kr")
		}
	}
	encoding, _ := htmlindex.Get(label) // it has been checked
	return bufio.NewReaderSize(encoding.NewDecoder().Reader(text), sniffBytes)
}

// DecodeText returns a stream's text without a byte-order mark, and as UTF-8 if it was UTF-16.
func DecodeText(raw io.Reader) *bufio.Reader {
	r := bufio.NewReaderSize(raw, sniffBytes)
	head, _ := r.Peek(4)
	order := unicode.LittleEndian
	switch {
	case bytes.HasPrefix(head, []byte("\uFEFF")):
		_, _ = r.Discard(3) // they have been peeked at
		return r
	case bytes.HasPrefix(head, []byte("\xfe\xff")), len(head) == 4 && head[0] == 0 && head[1] != 0:
		order = unicode.BigEndian
	case bytes.HasPrefix(head, []byte("\xff\xfe")), len(head) == 4 && head[0] != 0 && head[1] == 0:
	default:
		return r
	}
	return bufio.NewReaderSize(transform.NewReader(r, unicode.UTF16(order, unicode.UseBOM).NewDecoder()), sniffBytes)
}

var textFormats = []struct {
	name  string
	start *regexp.Regexp
}{
	{"mtx", regexp.MustCompile(`(?i)\A\s*%%?MatrixMarket`)},
	{"json", regexp.MustCompile(`\A\s*(\{|\[\s*[\[\]])`)},
	{"preflib", prefLibStart},
	{"dimacs", regexp.MustCompile(`(\A|[\r\n])[ \t]*p[ \t]+[a-z]{2,5}[ \t]+\d+[ \t]+\d+\s|\A\s*(c([ \t][^\r\n]*)?[\r\n]\s*){20}`)},
	{"orlib", regexp.MustCompile(`\A\s*\d+[ \t]*[\r\n]\s*-?[\d.]+[ \t]+-?[\d.]+[ \t\r\n]`)},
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
	if f.Format = f.options.Format; isAuto(f.Format) {
		f.Format = "csv"
		for _, format := range textFormats {
			isTable := format.name == "orlib" && (f.limits != nil || !isAuto(f.options.Header+f.options.RowNames+f.options.Delimiter))
			if !isTable && format.start.Match(head) {
				f.Format = format.name
				break
			}
		}
	}
	text := newLines(r)
	text.limitMemory(f.options.MaxBytes)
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
