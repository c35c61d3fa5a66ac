// This file estimates the memory that a text needs, before it is parsed.

package jsontape

import (
	"bytes"
	"slices"
)

// presizedBytes is the length of text past which the tape is sized first. One that grows as it is
// written leaves four times its size behind.
const presizedBytes = 1 << 16

// census has upper bounds on what a text holds. They come from its punctuation, even that within strings.
type census struct {
	values  int
	arrays  int
	objects int
	quotes  int
}

func takeCensus(text []byte) (c census) {
	// A piece is searched five times, so it is small enough to stay in the CPU's cache.
	const pieceBytes = 16 << 10
	for piece := range slices.Chunk(text, pieceBytes) {
		count := func(mark byte) int { return bytes.Count(piece, []byte{mark}) }
		c.values += count(',') + count(':')
		c.arrays += count('[')
		c.objects += count('{')
		c.quotes += count('"')
	}
	// No comma or colon comes before the root, nor before the first value in an array or an object.
	c.values += 1 + c.arrays + c.objects
	return c
}

// presized is an empty tape, with room for a long text's values.
func presized(tape []uint64, text []byte) []uint64 {
	if len(text) <= presizedBytes {
		return tape[:0]
	}
	// A value takes at most two words, and simdjson-go adds two around the root.
	return slices.Grow(tape[:0], 2*takeCensus(text).values+2)
}

// TapeBytes estimates the memory that a text takes once it is parsed, with its strings read out.
func TapeBytes(text []byte) int64 {
	const (
		perValue = 16 // two words of tape
		perQuote = 32
	)
	c := takeCensus(text)
	return int64(perValue*c.values + perQuote*c.quotes)
}

// Footprint bounds the memory that it takes to parse a text, and to build a matrix, its names or
// edits from it. It goes by the number of values, as a digit and a comma become 24 bytes.
func Footprint(text []byte) int64 {
	const (
		perValue  = 26
		perArray  = 24
		perObject = 160
		perQuote  = 16
		perByte   = 2
	)
	c := takeCensus(text)
	return int64(perValue*c.values + perArray*c.arrays + perObject*c.objects + perQuote*c.quotes + perByte*len(text))
}
