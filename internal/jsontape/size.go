package jsontape

import (
	"bytes"
	"slices"
)

// presizedBytes is the length of text past which the tape is sized first. One that grows as it is
// written leaves four times its size behind.
const presizedBytes = 1 << 16

// census bounds what a text holds, from its punctuation.
type census struct{ values, arrays, objects, quotes int }

func count(text []byte) (c census) {
	const cached = 16 << 10
	for part := range slices.Chunk(text, cached) {
		of := func(mark byte) int { return bytes.Count(part, []byte{mark}) }
		c = census{c.values + of(',') + of(':'), c.arrays + of('['), c.objects + of('{'), c.quotes + of('"')}
	}
	c.values += 1 + c.arrays + c.objects
	return c
}

// presized is an empty tape, with room for a long text's values.
func presized(tape []uint64, text []byte) []uint64 {
	if len(text) <= presizedBytes {
		return tape[:0]
	}
	return slices.Grow(tape[:0], 2*count(text).values+2)
}

// TapeBytes estimates the memory that a text takes once it is parsed, with its strings read out.
func TapeBytes(text []byte) int64 {
	const perValue, perQuote = 16, 32
	c := count(text)
	return int64(perValue*c.values + perQuote*c.quotes)
}

// Footprint bounds the memory that it takes to parse a text, and to build a matrix, its names or
// edits from it. It goes by the number of values, as a digit and a comma become 24 bytes.
func Footprint(text []byte) int64 {
	const perValue, perArray, perObject, perQuote, perByte = 26, 24, 160, 16, 2
	c := count(text)
	return int64(perValue*c.values + perArray*c.arrays + perObject*c.objects + perQuote*c.quotes + perByte*len(text))
}
