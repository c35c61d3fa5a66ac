//go:build !linux

package slab

import "unsafe"

// adviseHuge does nothing, because only Linux takes advice about huge pages.
func adviseHuge(unsafe.Pointer, uintptr) {}
