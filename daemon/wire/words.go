package wire

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"unsafe"
)

// This file copies arrays of numbers to and from the words of the binary forms.

// wordBytes is the size of every number after a header.
const wordBytes = 8

var little = binary.LittleEndian

// memoryIsWords says that an int or a float64 lies in memory as it does in a word, so an array can be copied whole.
var memoryIsWords = strconv.IntSize == 64 && binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func memoryOf[T int | [2]int | float64](values []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one)))
}

func appendFloatWords(to []byte, values ...float64) []byte {
	if memoryIsWords {
		return append(to, memoryOf(values)...)
	}
	for _, x := range values {
		to = little.AppendUint64(to, math.Float64bits(x))
	}
	return to
}

func appendIntWords(to []byte, values ...int) []byte {
	if memoryIsWords {
		return append(to, memoryOf(values)...)
	}
	for _, n := range values {
		to = little.AppendUint64(to, uint64(n))
	}
	return to
}

func appendPairWords(to []byte, pairs [][2]int) []byte {
	return appendIntWords(to, unsafe.Slice((*int)(unsafe.Pointer(unsafe.SliceData(pairs))), 2*len(pairs))...)
}

// readFloatWords reads all the words, into room's memory.
func readFloatWords(room []float64, words []byte) []float64 {
	n := len(words) / wordBytes
	if !memoryIsWords {
		return take(&words, room, n, wordBytes, toFloat)
	}
	values := slices.Grow(room[:0], n)[:n]
	copy(memoryOf(values), words)
	return values
}
