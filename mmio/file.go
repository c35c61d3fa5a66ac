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

	"github.com/edsrzf/mmap-go"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
)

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
	// builder collects the costs that are parsed, and counts all memory against options.MaxBytes.
	builder cells.Builder
	// recoded says that the user has been told of bytes that are not UTF-8.
	recoded bool
	// shape is room for a .npy array's shape, so that View need not allocate it.
	shape [2]int64
	// sheetName is the workbook's sheet that was asked for, if any.
	sheetName string
	// ranking is set if the file holds ranked choices.
	ranking *ranking
	// answers is set if the file holds words in place of costs.
	answers answers
	// parts holds the rows' file and the columns' file, if OpenPoints made this one from them.
	parts []pointFile
	// vector is set if the file is being read as limits or masses.
	vector *vector
	// buffers hold the bytes that have been read whole, unpacked or converted.
	buffers []*cells.Buffer
	// lines holds the line that each row of a table is on, from 1.
	lines []int
	// fields holds where in a line each column of a table is, from 0.
	fields []int
	// mapping is the file's bytes, if it is mapped into memory.
	mapping mmap.MMap
	// source is nil if the input is not an operating system's file.
	source *os.File
	// opened describes source as it was when it was opened.
	opened fs.FileInfo
}

func newFile(options Options) *File {
	f := new(File)
	f.reset(options)
	return f
}

func (f *File) reset(options Options) {
	if options.MaxBytes == 0 {
		options.MaxBytes = defaultMaxBytes()
	}
	*f = File{options: options}
	f.builder.Folder = options.Scratch
	f.builder.Limit = options.MaxBytes
	f.builder.Maximize = options.Maximize
	f.builder.Missing = options.MissingCost
}

// newBuffer returns a buffer that lasts until Close.
func (f *File) newBuffer() *cells.Buffer {
	buffer := &cells.Buffer{Folder: f.options.Scratch, Limit: f.options.MaxBytes}
	f.buffers = append(f.buffers, buffer)
	return buffer
}

func (f *File) note(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// Open reads or maps the file at path, or a workbook's sheet as FILE#SHEET.
func Open(path string, options Options) (*File, error) { return open(path, options, nil) }

func open(path string, options Options, asVector *vector) (*File, error) {
	name, sheet := SplitSheet(path)
	source, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	f := newFile(options)
	f.sheetName = sheet
	f.vector = asVector
	if _, err := f.load(source); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Load is Open for a file that is already open, such as standard input. It takes the file over.
func Load(source *os.File, options Options) (*File, error) { return newFile(options).load(source) }

// load maps a binary file, and reads any other as a stream.
func (f *File) load(source *os.File) (*File, error) {
	f.source = source
	return f.checkAndRead(func() (err error) {
		f.opened, err = source.Stat()
		if err != nil {
			return err
		}
		if f.opened.IsDir() {
			return errors.New("this is a folder; kmd batch solves the files in one")
		}
		stream := bufio.NewReaderSize(source, sniffBytes)
		head, _ := stream.Peek(longestMagic) // readStream reports an input that cannot be read.
		if f.opened.Mode().IsRegular() && binaryFormat(head) != "" {
			return f.mapWhole()
		}
		return f.readStream(stream, false)
	})
}

// Read reads a matrix in any format from a stream.
func Read(r io.Reader, options Options) (*File, error) {
	f := newFile(options)
	return f.checkAndRead(func() error { return f.readStream(bufio.NewReaderSize(r, sniffBytes), false) })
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
	format := binaryFormat(data)
	if format != "npy" && format != "kmx" {
		return errors.New("these are not the bytes of a .npy or .kmx file")
	}
	f.reset(Options{})
	return f.readOrClose(func() error { return f.readBinary(data) })
}

// ViewBytes bounds the memory that View or ViewStack takes for these bytes, to align or widen
// the costs and to hold the names.
func ViewBytes(data []byte) int64 {
	// At worst, an element of one byte becomes an int32, and the 4 bytes of a name's length a string of 16.
	const mostGrowth = 4
	if binaryFormat(data) == "kmx" && !kmxHasNames(data) {
		return int64(len(data))
	}
	a, _, _, err := parseHeader(data)
	if err == nil && a.size >= 4 && a.kind != kindUnsigned {
		return int64(len(data))
	}
	return mostGrowth * int64(len(data))
}

// checkAndRead checks the options, and then runs read. If either fails, it closes the file.
func (f *File) checkAndRead(read func() error) (*File, error) {
	if err := f.options.Check(); err != nil {
		_ = f.Close() // The first error is the one to report.
		return nil, err
	}
	if err := f.readOrClose(read); err != nil {
		return nil, err
	}
	return f, nil
}

// readOrClose runs read, which may fault on a mapping, and checks what it made. If that fails, it closes the file.
func (f *File) readOrClose(read func() error) error {
	err := guard(func() error {
		if err := read(); err != nil {
			return f.explainLimit(err)
		}
		if f.options.RankCosts != "" && f.ranking == nil {
			return errors.New("--rank-costs is for choices or ranks, and this holds costs; see --input choices")
		}
		isTableOfCosts := f.Format == "csv" || f.Format == "edges"
		if flag := f.options.tableFlag(); flag != "" && !isTableOfCosts {
			return guess.UsageError(flag + " is for a table of costs, and this is " + f.Format)
		}
		return f.Matrix.Check()
	})
	if err != nil {
		_ = f.Close() // The first error is the one to report.
	}
	return err
}

// guard runs work, and turns a fault on mapped memory into an error. Any other panic goes on.
func guard(work func() error) (err error) {
	before := debug.SetPanicOnFault(true)
	defer debug.SetPanicOnFault(before)
	defer func() {
		cause := recover()
		if _, isFault := cause.(interface{ Addr() uintptr }); isFault {
			err = errors.New("the file was truncated while it was being read, or the disk is full")
		} else if cause != nil {
			panic(cause)
		}
	}()
	return work()
}

func (f *File) mapWhole() (err error) {
	f.mapping, err = mmap.MapRegion(f.source, int(f.opened.Size()), mmap.RDONLY, 0, 0)
	if err != nil {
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
	switch {
	case f.parts != nil:
		return f.locatePoint(row, col)
	case f.Matrix.Points != nil:
		return ""
	case row < len(f.lines) && col < len(f.fields):
		return fmt.Sprintf("line %d, column %d", f.lines[row], f.fields[col]+1)
	}

	// A list of pairs may give the same pair on several lines.
	positions := f.builder.Positions(row, col)
	if !f.Matrix.IsSparse() {
		positions = []int{f.Matrix.Find(row, col)}
	}
	if len(positions) == 0 {
		return ""
	}
	first := f.builder.LineOf(positions[0])
	last := f.builder.LineOf(positions[len(positions)-1])
	switch first {
	case 0:
		return ""
	case last:
		return fmt.Sprintf("line %d", first)
	}
	return fmt.Sprintf("lines %d and %d", first, last)
}

// Close releases the file. Closing twice is harmless.
func (f *File) Close() error {
	errs := make([]error, 0, 4) // A constant capacity keeps the list off the heap.
	errs = append(errs, f.builder.Close())
	for _, buffer := range f.buffers {
		errs = append(errs, buffer.Close())
	}
	for _, part := range f.parts {
		errs = append(errs, part.Close())
	}
	if f.mapping != nil {
		errs = append(errs, f.mapping.Unmap())
	}
	if f.source != nil {
		errs = append(errs, f.source.Close())
	}

	f.Matrix = matrix.Matrix{}
	f.builder = cells.Builder{}
	f.buffers = nil
	f.parts = nil
	f.mapping = nil
	f.source = nil
	return errors.Join(errs...)
}
