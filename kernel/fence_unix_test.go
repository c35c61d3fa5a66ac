//go:build unix

package kernel

import (
	"testing"

	"golang.org/x/sys/unix"
)

// fenced returns memory whose last page cannot be touched.
func fenced(t *testing.T, usable, page int) []byte {
	memory, err := unix.Mmap(-1, 0, usable+page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err == nil {
		err = unix.Mprotect(memory[usable:], unix.PROT_NONE)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(memory) })
	return memory
}
