//go:build !(amd64 || (arm64 && go1.27)) || noasm

package kernel

import "unsafe"

// Prefetch does nothing without assembly.
func Prefetch(_, _ unsafe.Pointer) {}

// PrefetchList does nothing without assembly.
func PrefetchList(_, _ unsafe.Pointer, _ int) {}
