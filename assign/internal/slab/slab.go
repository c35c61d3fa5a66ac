// Package slab reuses the memory of slices, so that a solver which has run once allocates nothing when it runs again.
package slab

import "unsafe"

// Resize returns a slice of n elements, in the memory of s if that has room. The elements may have any value.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	s = make([]T, n)
	adviseHuge(unsafe.Pointer(&s[0]), uintptr(n)*unsafe.Sizeof(s[0]))
	return s
}

// Fill sets its first elements in a loop, and then copies those over the rest, because copy uses vector instructions
// and a compiled loop does not.
const (
	// loopedElements is how many the loop sets. For fewer than that, a call to copy does not pay.
	loopedElements = 64
	// copiedElements is the most that one copy takes, so that its source stays in the cache.
	copiedElements = 1024
)

// Fill is Resize, with every element set to value.
func Fill[T any](s []T, n int, value T) []T {
	s = Resize(s, n)
	for k := range min(n, loopedElements) {
		s[k] = value
	}
	for done := loopedElements; done < n; {
		done += copy(s[done:], s[:min(done, copiedElements)])
	}
	return s
}

// Sequence is Resize, with the elements set to 0, 1, and so on up to n − 1.
func Sequence(s []int32, n int) []int32 {
	s = Resize(s, n)
	for k := range s {
		s[k] = int32(k)
	}
	return s
}

// copiedAtOnce is a number of elements that is copied in about a millisecond, with the faults on their new pages.
const copiedAtOnce = 1 << 15

// Grow is slices.Grow for a slice that may be huge. The runtime cannot pause a copy, so a collection that began
// during a long one would stop every other solve in the process until it ended.
func Grow[T any](s []T, more int) []T {
	if len(s)+more <= cap(s) {
		return s
	}
	grown := make([]T, len(s), (len(s)+more)/2*3+1)
	for from := 0; from < len(s); from += copiedAtOnce {
		copy(grown[from:], s[from:min(from+copiedAtOnce, len(s))])
	}
	return grown
}
