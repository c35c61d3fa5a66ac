package cells

import (
	"errors"
	"fmt"
	"os"
	"unsafe"

	"github.com/edsrzf/mmap-go"

	"github.com/kmd-solver/kmd/matrix"
)

// spillBytes is the size from which a Buffer with a Folder moves to a file.
const spillBytes = 32 << 20

// leastBytes is the size from which a Buffer grows.
const leastBytes = 512

// Buffer is memory that grows, aligned for any element. If Folder is set, a large one lives in
// a nameless file there, so that it may be larger than memory.
type Buffer struct {
	Folder string
	// Limit, if not 0, is the most bytes that it may hold in memory.
	Limit int64
	Data  []byte

	// file is nil until the buffer has spilled.
	file *os.File
	// mapping is Data, once that is in the file.
	mapping mmap.MMap
	// named says that the file could not be removed while it is open, so Close must do it.
	named bool
}

// Grow makes Data at least n bytes long, and keeps what it holds.
func (b *Buffer) Grow(n int) error {
	if n <= len(b.Data) {
		return nil
	}
	size := max(n, 2*len(b.Data), leastBytes)
	if b.Folder != "" && size >= spillBytes {
		// A file grows without being copied, so a quarter at a time is enough.
		return b.spill(max(n, len(b.Data)+len(b.Data)/4, spillBytes))
	}
	if b.Limit > 0 {
		if int64(n) > b.Limit {
			return &LimitError{Need: int64(n), Limit: b.Limit}
		}
		size = min(size, int(b.Limit))
	}
	data := matrix.ValuesOf(make([]int64, (size+7)/8)).Bytes() // As int64, it is aligned to 8.
	copy(data, b.Data)
	b.Data = data
	return nil
}

// spill moves Data to a file of that size, or grows the file. If it fails, it leaves Data as it was, since callers
// still hold views of it.
func (b *Buffer) spill(size int) error {
	if b.file == nil {
		file, err := os.CreateTemp(b.Folder, ".kmd-*")
		if err != nil {
			return err
		}
		b.file = file
		// Where an open file can be removed, it stays usable, and is gone however the process ends.
		err = os.Remove(file.Name())
		b.named = err != nil
	}
	if err := b.file.Truncate(int64(size)); err != nil {
		return err
	}
	mapping, err := mmap.MapRegion(b.file, size, mmap.RDWR, 0, 0)
	if err != nil {
		return fmt.Errorf("mapping a scratch file: %w", err)
	}
	if b.mapping == nil {
		copy(mapping, b.Data)
	}
	err = unmap(b.mapping)
	b.mapping = mapping
	b.Data = mapping
	return err
}

func unmap(data mmap.MMap) error {
	if data == nil {
		return nil
	}
	return data.Unmap()
}

// Close empties the buffer, and removes its file if it has one.
func (b *Buffer) Close() (err error) {
	if b.file != nil {
		err = errors.Join(unmap(b.mapping), b.file.Close())
		if b.named {
			err = errors.Join(err, os.Remove(b.file.Name()))
		}
	}
	b.Data = nil
	b.file = nil
	b.mapping = nil
	return err
}

// As views bytes, which must be aligned for E, as elements.
func As[E any](data []byte) []E {
	var element E
	first := (*E)(unsafe.Pointer(unsafe.SliceData(data)))
	return unsafe.Slice(first, len(data)/int(unsafe.Sizeof(element)))
}
