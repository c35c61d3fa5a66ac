//go:build !linux

package core

import "unsafe"

func adviseHuge(unsafe.Pointer, uintptr) {}
