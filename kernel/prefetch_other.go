//go:build !amd64 || noasm

package kernel

import "unsafe"

// Prefetch does nothing without assembly.
func Prefetch(_, _ unsafe.Pointer) {}

// PrefetchList does nothing without assembly.
func PrefetchList(_, _ unsafe.Pointer, _ int) {}
