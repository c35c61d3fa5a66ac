// Package mmio reads and writes cost matrices. It maps .npy and .kmx files into memory, so that
// they are solved with no copy, and parses the text formats as people really save them.
// docs/formats.md describes each format.
package mmio

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/edsrzf/mmap-go"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
)

// Options settle what a file does not say about itself. The zero value works it out.
type Options struct {
	// Format is one of Formats, or "" or "auto" to recognise it by content.
	Format string
	// Maximize makes a pair that is marked as forbidden -Inf, not +Inf.
	Maximize bool
	// Minimize keeps it +Inf, though the options in a JSON file say maximize.
	Minimize bool
	// Header and RowNames are "yes" or "no": whether a table's first row and column are names.
	Header, RowNames string
	// Decimal is "point" or "comma".
	Decimal string
	// Delimiter is "comma", "semicolon", "tab", "space" or "bar".
	Delimiter string
	// NameColumn and SkipColumns say which of a table's columns name the rows, and which hold no costs:
	// headings, or numbers from 1, with commas between them.
	NameColumn, SkipColumns string
	// RankCosts are the costs of a first choice, a second and so on, with commas between them.
	RankCosts string
	// Repeats is "keep", "first" or "last": what to do with a table's rows that have the same name.
	Repeats string
	// Encoding is the text's, by its WHATWG label.
	Encoding string
	// MissingCost, if set, is the cost of a blank cell or a null, which is otherwise forbidden.
	MissingCost *float64
	// Vector lets a 1-D array be read, as a matrix of one column, and takes no table for a list of pairs or choices.
	Vector bool
	// Scratch, if set, is a folder in which large dense input is unpacked, in place of memory.
	Scratch string
	// MaxBytes limits the memory that input may take as it is read: costs, pairs and names together.
	// The default is half of the machine's, of the cgroup's or of GOMEMLIMIT, whichever is least.
	MaxBytes int64
}

// Formats lists the formats that can be read.
func Formats() []string {
	return []string{
		"npy", "kmx", "npz", "csv", "tsv", "xlsx", "matrix", "edges", "choices", "json", "mtx", "dimacs", "orlib", "orlib-sparse", "preflib",
	}
}

// Check reports an option with no such value.
func (o *Options) Check() error {
	for _, option := range []struct {
		name, value string
		choices     []string
	}{
		{"input", o.Format, Formats()}, {"header", o.Header, []string{"yes", "no"}}, {"row-names", o.RowNames, []string{"yes", "no"}},
		{"decimal", o.Decimal, []string{"point", "comma"}}, {"delimiter", o.Delimiter, []string{"comma", "semicolon", "tab", "space", "bar"}},
		{"repeats", o.Repeats, []string{"keep", "first", "last"}},
	} {
		if !isAuto(option.value) && !slices.Contains(option.choices, option.value) {
			return fmt.Errorf("--%s is %q, but must be auto, %s", option.name, option.value, strings.Join(option.choices, ", "))
		}
	}
	if _, err := htmlindex.Get(o.Encoding); err != nil && !isAuto(o.Encoding) {
		return fmt.Errorf("--encoding is %q, but must be a WHATWG label, such as utf-8, windows-1251, shift_jis, gbk or euc-kr", o.Encoding)
	}
	_, err := parseRankCosts(o.RankCosts)
	return err
}

func isAuto(value string) bool { return value == "" || value == "auto" }

// File is a matrix that has been read or mapped. The matrix is valid until Close.
type File struct {
	Matrix matrix.Matrix
	// RowNames and ColNames are nil if the file has none.
	RowNames, ColNames []string
	// Format is the one of Formats that the file was read as.
	Format string
	// Notes tell the user what was assumed, dropped or forbidden.
	Notes []string
	// Settings holds a JSON file's other members, which are solver options, as a JSON object.
	Settings []byte

	options Options
	builder cells.Builder
	recoded bool
	shape   [2]int64
	// sheetName is the workbook's sheet that was asked for, if any.
	sheetName string
	// ranking is set for choices, parts for points, and limits if the file is read as those.
	ranking *ranking
	parts   []pointFile
	limits  *Limits
	buffers []*cells.Buffer
	// lines and fields place a table's rows and columns in its text.
	lines, fields []int
	mapping       mmap.MMap
	source        *os.File
	opened        fs.FileInfo
}

func newFile(options Options) *File {
	f := new(File)
	f.reset(options)
	return f
}

func (f *File) reset(options Options) {
	if options.MaxBytes == 0 {
		options.MaxBytes = sysmem.Total() / 2
	}
	*f = File{options: options}
	f.builder.Folder, f.builder.Limit, f.builder.Maximize = options.Scratch, options.MaxBytes, options.Maximize
	f.builder.Missing = options.MissingCost
}

func (f *File) newBuffer() *cells.Buffer {
	f.buffers = append(f.buffers, &cells.Buffer{Folder: f.options.Scratch, Limit: f.options.MaxBytes})
	return f.buffers[len(f.buffers)-1]
}

func (f *File) note(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// Open reads or maps the file at path, or a workbook's sheet as FILE#SHEET.
func Open(path string, options Options) (*File, error) { return open(path, options, nil) }

func open(path string, options Options, limits *Limits) (*File, error) {
	name, sheet := SplitSheet(path)
	source, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	f := newFile(options)
	f.sheetName, f.limits = sheet, limits
	if f, err = f.load(source); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Load is Open for a file that is already open, such as standard input. It takes the file over.
func Load(source *os.File, options Options) (*File, error) { return newFile(options).load(source) }

func (f *File) load(source *os.File) (*File, error) {
	f.source = source
	return f.finish(func() (err error) {
		if f.opened, err = source.Stat(); err != nil {
			return err
		}
		if f.opened.IsDir() {
			return errors.New("this is a folder; kmd batch solves the files in one")
		}
		text := bufio.NewReaderSize(source, sniffBytes)
		if head, _ := text.Peek(8); f.opened.Mode().IsRegular() && binaryFormat(head) != "" {
			return f.mapWhole()
		}
		return f.readStream(text, false)
	})
}

// Read reads a matrix in any format from a stream.
func Read(r io.Reader, options Options) (*File, error) {
	f := newFile(options)
	return f.finish(func() error { return f.readStream(bufio.NewReaderSize(r, sniffBytes), false) })
}

// View reads the bytes of a .npy or .kmx file in place, if they are aligned to 8.
func View(data []byte) (*File, error) {
	f := new(File)
	if err := f.View(data); err != nil {
		return nil, err
	}
	return f, nil
}

// View is the function of that name, into a File that is new or closed. It allocates nothing for
// costs that are read in place and have no names.
func (f *File) View(data []byte) error {
	if format := binaryFormat(data); format != "npy" && format != "kmx" {
		return errors.New("these are not the bytes of a .npy or .kmx file")
	}
	f.reset(Options{})
	return f.attempt(func() error { return f.readBinary(data) })
}

// ViewBytes bounds the memory that View or ViewStack takes for these bytes, to align or widen
// the costs and to hold the names.
func ViewBytes(data []byte) int64 {
	const widest = 4 // a byte becomes an int32, and a name's length a string
	if binaryFormat(data) == "kmx" && !kmxHasNames(data) {
		return int64(len(data))
	}
	if a, _, _, err := parseHeader(data); err == nil && a.size >= 4 && a.kind != 'u' {
		return int64(len(data))
	}
	return widest * int64(len(data))
}

// finish checks the options, and then reads.
func (f *File) finish(read func() error) (*File, error) {
	if err := f.options.Check(); err != nil {
		_ = f.Close() // the first error is the one to report
		return nil, err
	}
	if err := f.attempt(read); err != nil {
		return nil, err
	}
	return f, nil
}

// attempt runs read, which may fault on a mapping, and checks what it made.
func (f *File) attempt(read func() error) error {
	err := guard(func() error {
		if err := read(); err != nil {
			return f.explainLimit(err)
		}
		if f.options.RankCosts != "" && f.ranking == nil {
			return errors.New("--rank-costs is for choices or ranks, and this holds costs; see --input choices")
		}
		return f.Matrix.Check()
	})
	if err != nil {
		_ = f.Close() // the first error is the one to report
	}
	return err
}

// guard turns a fault on mapped memory into an error.
func guard(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interface{ Addr() uintptr }:
			err = errors.New("the file was truncated while it was being read, or the disk is full")
		default:
			panic(cause)
		}
	}()
	return work()
}

func (f *File) mapWhole() (err error) {
	if f.mapping, err = mmap.MapRegion(f.source, int(f.opened.Size()), mmap.RDONLY, 0, 0); err != nil {
		return fmt.Errorf("mapping the file: %w", err)
	}
	advise(f.mapping)
	return f.readBinary(f.mapping)
}

// Unchanged reports an error if a mapped file has been resized or written to since it was opened.
// Call it after solving: the last page of a truncated file reads as zeros, with no fault.
func (f *File) Unchanged() error {
	if f.parts != nil {
		return cmp.Or(f.parts[0].Unchanged(), f.parts[1].Unchanged())
	}
	if f.mapping == nil {
		return nil
	}
	now, err := f.source.Stat()
	switch {
	case err != nil:
		return err
	case now.Size() < f.opened.Size():
		return fmt.Errorf("the file was truncated from %d to %d bytes while it was in use", f.opened.Size(), now.Size())
	case now.Size() != f.opened.Size() || !now.ModTime().Equal(f.opened.ModTime()):
		return errors.New("the file was changed while it was in use")
	}
	return nil
}

// Locate says where a cell is in its text, or returns "".
func (f *File) Locate(row, col int) string {
	if f.parts != nil {
		return f.locatePoint(row, col)
	} else if f.Matrix.Points != nil {
		return ""
	}
	if row < len(f.lines) && col < len(f.fields) {
		return fmt.Sprintf("line %d, column %d", f.lines[row], f.fields[col]+1)
	}
	positions := f.builder.Positions(row, col)
	if !f.Matrix.IsSparse() {
		positions = []int{f.Matrix.Find(row, col)}
	}
	if len(positions) == 0 || f.builder.LineOf(positions[0]) == 0 {
		return ""
	}
	first, last := f.builder.LineOf(positions[0]), f.builder.LineOf(positions[len(positions)-1])
	if first == last {
		return fmt.Sprintf("line %d", first)
	}
	return fmt.Sprintf("lines %d and %d", first, last)
}

// Close releases the file. Closing twice is harmless.
func (f *File) Close() error {
	errs := append(make([]error, 0, 4), f.builder.Close())
	for _, buffer := range f.buffers {
		errs = append(errs, buffer.Close())
	}
	for _, part := range f.parts {
		errs = append(errs, part.Close())
	}
	if f.parts = nil; f.mapping != nil {
		errs = append(errs, f.mapping.Unmap())
	}
	if f.source != nil {
		errs = append(errs, f.source.Close())
	}
	f.Matrix, f.builder, f.buffers, f.mapping, f.source = matrix.Matrix{}, cells.Builder{}, nil, nil, nil
	return errors.Join(errs...)
}
