// This file sizes the memory for an input before it is read, and explains a refusal for want of memory.

package mmio

import (
	"errors"
	"fmt"
	"io"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/sysmem"
)

// nameBytes is what a name takes beside its text: its string, its slot in an index, and their room to grow.
const nameBytes = 48

const mebibyte = 1 << 20

// guessMargin makes a guess at a file's size err on the high side. Room that stays empty costs nothing, and growing
// copies everything.
const guessMargin = 1.1

// defaultMaxBytes is the default of Options.MaxBytes.
func defaultMaxBytes() int64 { return sysmem.Total() / 2 }

// expectPairs makes room for the entries that a file declares, or seems to have. As the count may be wrong,
// the room is no more than the file's length could fill. A scratch file grows without copying, and needs none.
func (f *File) expectPairs(count int) {
	const shortestLine = len("1 1\n")
	if f.opened != nil && f.options.Scratch == "" {
		f.builder.Expect(min(count, int(f.opened.Size())/shortestLine), true)
	}
}

// guessLines is how many lines a file has, if these are typical of it, with a margin. It is 0 if that cannot be told.
func (f *File) guessLines(sample []string) int {
	if f.opened == nil || len(sample) == 0 {
		return 0
	}
	return int(guessMargin * float64(f.opened.Size()) * float64(len(sample)) / float64(bytesOfLines(sample)))
}

// bytesOfLines is the size of some lines in a file, with a byte for each line end.
func bytesOfLines(sample []string) (size int) {
	for _, text := range sample {
		size += len(text) + 1
	}
	return size
}

// shareRead is how much of a file has been read, from 0 to 1. It is 1 if that cannot be told.
func (f *File) shareRead() float64 {
	if f.opened == nil || !f.opened.Mode().IsRegular() || f.mapping != nil {
		return 1
	}
	position, err := f.source.Seek(0, io.SeekCurrent)
	if err != nil || position == 0 || position >= f.opened.Size() {
		return 1
	}
	return float64(position) / float64(f.opened.Size())
}

// explainLimit adds to a refusal for want of memory what the whole file would need, and what to do.
// It leaves other errors as they are.
func (f *File) explainLimit(err error) error {
	var over *cells.LimitError
	if !errors.As(err, &over) {
		return err
	}
	if share := f.shareRead(); share < 1 {
		wholeMiB := float64(over.Need) / share / mebibyte
		err = fmt.Errorf("%w; at that rate the whole file needs about %.0f MiB", err, wholeMiB)
	}
	if over.Limit == defaultMaxBytes() {
		err = fmt.Errorf("%w; the limit is half of the %d MiB that kmd may use", err, sysmem.Total()/mebibyte)
	}
	return fmt.Errorf("%w; kmd convert turns a dense matrix into a .kmx file, which needs no memory", err)
}
