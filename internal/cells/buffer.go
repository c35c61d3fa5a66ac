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

// Buffer is memory that grows, aligned for any element. If Folder is set, a large one lives in
// a nameless file there, so that it may be larger than memory.
type Buffer struct {
	Folder string
	// Limit, if not 0, is the most bytes that it may hold in memory.
	Limit int64
	Data  []byte
	file  *os.File
	// mapping is Data, once that is in the file.
	mapping mmap.MMap
	// named says that the file could not be removed while it is open.
	named bool
}

// Grow makes Data at least n bytes long, and keeps what it holds.
func (b *Buffer) Grow(n int) error {
	if n <= len(b.Data) {
		return nil
	}
	size := max(n, 2*len(b.Data), 512)
	if b.Folder != "" && size >= spillBytes {
		return b.spill(max(n, len(b.Data)+len(b.Data)/4, spillBytes))
	}
	if b.Limit > 0 {
		if int64(n) > b.Limit {
			return &LimitError{Need: int64(n), Limit: b.Limit}
		}
		size = min(size, int(b.Limit))
	}
	data := matrix.ValuesOf(make([]int64, (size+7)/8)).Bytes()
	copy(data, b.Data)
	b.Data = data
	return nil
}

// spill leaves Data as it was if it fails, as callers still hold views of it.
func (b *Buffer) spill(size int) (err error) {
	if b.file == nil {
		if b.file, err = os.CreateTemp(b.Folder, ".kmd-*"); err != nil {
			return err
		}
		b.named = os.Remove(b.file.Name()) != nil // where it can, it stays usable and goes with the process
	}
	if err := b.file.Truncate(int64(size)); err != nil {
		return err
	}
	data, err := mmap.MapRegion(b.file, size, mmap.RDWR, 0, 0)
	if err != nil {
		return fmt.Errorf("mapping a scratch file: %w", err)
	}
	if b.mapping == nil {
		copy(data, b.Data)
	}
	err = unmap(b.mapping)
	b.Data, b.mapping = data, data
	return err
}

func unmap(data mmap.MMap) error {
	if data == nil {
		return nil
	}
	return data.Unmap()
}

// Close gives back a file's memory.
func (b *Buffer) Close() (err error) {
	if b.file != nil {
		if err = errors.Join(unmap(b.mapping), b.file.Close()); b.named {
			err = errors.Join(err, os.Remove(b.file.Name()))
		}
	}
	b.Data, b.file, b.mapping = nil, nil, nil
	return err
}

// As views bytes, which must be aligned for E, as elements.
func As[E any](data []byte) []E {
	return unsafe.Slice((*E)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(*new(E))))
}
