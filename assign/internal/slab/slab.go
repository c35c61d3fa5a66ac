// Package slab reuses slices, so that a warm solver allocates nothing.
package slab

import "unsafe"

// Resize returns n elements of any value, in s's memory if there is room.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	s = make([]T, n)
	adviseHuge(unsafe.Pointer(&s[0]), uintptr(n)*unsafe.Sizeof(s[0]))
	return s
}

// Fill is Resize, with every element set to value.
func Fill[T any](s []T, n int, value T) []T {
	const looped = 64
	s = Resize(s, n)
	for k := range min(n, looped) {
		s[k] = value
	}
	// copy uses vectors, which a compiled loop does not.
	for done := looped; done < n; {
		done += copy(s[done:], s[:min(done, 16*looped)])
	}
	return s
}

// Sequence is Resize, with the elements 0 to n − 1.
func Sequence(s []int32, n int) []int32 {
	s = Resize(s, n)
	for k := range s {
		s[k] = int32(k)
	}
	return s
}
