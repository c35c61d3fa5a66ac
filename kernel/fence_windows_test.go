package kernel

import (
	"testing"
	"unsafe"

	"golang.org/x/sys/windows"
)

// fenced returns memory whose last page cannot be touched.
func fenced(t *testing.T, usable, page int) []byte {
	start, err := windows.VirtualAlloc(0, uintptr(usable+page), windows.MEM_RESERVE, windows.PAGE_NOACCESS)
	if err == nil {
		_, err = windows.VirtualAlloc(start, uintptr(usable), windows.MEM_COMMIT, windows.PAGE_READWRITE)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = windows.VirtualFree(start, 0, windows.MEM_RELEASE) })
	return unsafe.Slice((*byte)(unsafe.Add(nil, start)), usable+page)
}
