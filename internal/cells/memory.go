// This file keeps a Builder, and the reader that feeds it, within their limit on memory.

package cells

import (
	"fmt"
	"unsafe"

	"github.com/dustin/go-humanize"
)

// The bytes that a Builder takes for each thing that it holds.
const (
	costBytes = 8
	// pairBytes is an entry's row and column.
	pairBytes = 8
	runBytes  = int64(unsafe.Sizeof(lineRun{}))
	// MapEntryBytes is an entry in a map of two words, with its share of the empty slots.
	MapEntryBytes = 40
)

// LimitError says that an input does not fit in the memory that it may take.
type LimitError struct {
	// Need is for as much of the input as has been read.
	Need, Limit int64
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("the input needs %s of memory or more, which is over the limit of %s",
		formatBytes(e.Need), formatBytes(e.Limit))
}

func formatBytes(bytes int64) string {
	const mebibyte = 1 << 20
	if bytes%mebibyte == 0 {
		return fmt.Sprintf("%d MiB", bytes/mebibyte)
	}
	return humanize.IBytesN(uint64(bytes), 4)
}

// Hold counts memory that a reader takes beside the costs, such as for names, against the Limit.
// Call it before taking the memory. It returns what Err does.
func (b *Builder) Hold(bytes int64) error {
	b.held += bytes
	return b.checkRoom(0)
}

// Release takes back what Hold has counted.
func (b *Builder) Release(bytes int64) { b.held -= bytes }

// Err reports that there was no room for something. The builder takes no more costs after that.
func (b *Builder) Err() error { return b.err }

// used is the memory that has been filled. Room that is still empty does not count: the system
// gives a page its memory only when it is first written.
func (b *Builder) used() int64 {
	bytes := b.held
	bytes += pairBytes * int64(len(b.rows))
	bytes += runBytes * int64(len(b.runs))
	bytes += MapEntryBytes * int64(len(b.exact))
	if b.Folder == "" { // Otherwise the costs spill to a file.
		bytes += costBytes * int64(len(b.Costs))
	}
	return bytes
}

// checkRoom sets the builder's error if that many more bytes would be over the Limit. It returns what Err does.
func (b *Builder) checkRoom(more int64) error {
	need := b.used() + more
	if b.err == nil && b.Limit > 0 && need > b.Limit {
		b.err = &LimitError{Need: need, Limit: b.Limit}
	}
	return b.err
}

// Expect makes room for that many costs, as far as the Limit allows, so that they need not be
// copied as they come. The number may be a guess.
func (b *Builder) Expect(costs int, pairs bool) {
	each := int64(costBytes)
	if pairs {
		each += pairBytes
	}
	if b.Limit > 0 {
		costs = min(costs, int(b.Limit/each))
	}
	b.growCosts(costs)
	if pairs {
		b.growPairs(costs)
	}
}

// growCosts makes room for that many costs in all, or sets the builder's error.
func (b *Builder) growCosts(count int) {
	if b.err != nil {
		return
	}
	b.err = b.Grow(costBytes * count)
	if b.err == nil {
		b.Costs = As[float64](b.Data)[:len(b.Costs)]
	}
}

// growPairs makes room for that many entries' rows and columns in all. Unlike append, it leaves the
// new room unwritten.
func (b *Builder) growPairs(count int) {
	if count > cap(b.rows) {
		b.rows = append(make([]int32, 0, count), b.rows...)
		b.cols = append(make([]int32, 0, count), b.cols...)
	}
}
