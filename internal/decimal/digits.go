// This file reads digits eight at a time, as the bytes of a 64-bit word. The technique is known as SWAR, or SIMD
// within a register. A word's first digit is its lowest byte.

package decimal

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// asciiZeros is eight times '0'. An exclusive or with it turns each digit into its value, and any other byte into
// one over 9.
const asciiZeros = 0x3030303030303030

var little = binary.LittleEndian

// tens holds the powers of ten below 10^8.
var tens = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}

// addDigits appends the digits from a position on to a value, and returns where they end. The value may overflow,
// which the caller can tell from the number of digits.
func addDigits(text string, at int, value uint64) (end int, newValue uint64) {
	// A float in full has 16 digits or a few more, and the CPU can work on those three words side by side.
	if at+24 <= len(text) {
		words := unsafe.Slice(unsafe.StringData(text[at:]), 24)
		first := little.Uint64(words) ^ asciiZeros
		second := little.Uint64(words[8:]) ^ asciiZeros
		third := little.Uint64(words[16:]) ^ asciiZeros
		if nonDigits(first)|nonDigits(second) == 0 && nonDigits(third) != 0 {
			count := countDigits(third)
			value = value*1e16 + valueOfEight(first)*1e8 + valueOfEight(second)
			return at + 16 + count, value*tens[count] + valueOfFirst(third, count)
		}
	}

	for ; at+8 <= len(text); at += 8 {
		word := little.Uint64(unsafe.Slice(unsafe.StringData(text[at:]), 8)) ^ asciiZeros
		if nonDigits(word) != 0 {
			count := countDigits(word)
			return at + count, value*tens[count] + valueOfFirst(word, count)
		}
		value = value*1e8 + valueOfEight(word)
	}

	// Less than a word of the text is left.
	for ; at < len(text) && isDigit(text[at]); at++ {
		value = 10*value + uint64(text[at]-'0')
	}
	return at, value
}

// nonDigits sets the high bit of each byte that is over 9, as adding 0x76 takes it to 0x80 or more. A carry can spoil
// only the bytes after the first such byte.
func nonDigits(word uint64) uint64 { return ((word + 0x7676767676767676) | word) & 0x8080808080808080 }

// countDigits is the number of digits that a word starts with, which must be under eight. The mask changes nothing,
// but lets the compiler drop the bounds check on tens.
func countDigits(word uint64) int { return (bits.TrailingZeros64(nonDigits(word)) >> 3) & 7 }

// valueOfFirst is the value of a word's first digits, of which there are under eight. It shifts the other bytes out,
// and zeros in before the digits. Two shifts keep each under 64 bits, so that it needs no check.
func valueOfFirst(word uint64, count int) uint64 {
	return valueOfEight(word << 8 << ((56 - 8*count) & 63))
}

// valueOfEight is the value of a word of eight digits. Each multiplication joins neighbours: into four numbers of two
// digits, then two of four, and then one.
func valueOfEight(word uint64) uint64 {
	word = (word * (10<<8 + 1) >> 8) & 0x00FF00FF00FF00FF
	word = (word * (100<<16 + 1) >> 16) & 0x0000FFFF0000FFFF
	return word * (10000<<32 + 1) >> 32
}
