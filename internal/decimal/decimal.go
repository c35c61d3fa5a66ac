// Package decimal reads numbers from text, eight digits at a time, and rounds them as strconv does.
// Every text format's numbers come through it.
package decimal

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unsafe"
)

// Kind says how a number was written.
type Kind uint8

// The kinds. Huge is an integer that int64 cannot hold, and None is no number, or one past float64.
const (
	None Kind = iota
	Float
	Int
	Huge
)

// mostDigits always fit in 64 bits.
const mostDigits = 19

var tens = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}

// Read reads the number at the start of text: a sign, digits with or without that decimal mark, and
// an exponent. It returns its length, its value and, if it is an Int, that too.
func Read(text string, mark byte) (length int, x float64, n int64, kind Kind) {
	start, negative := 0, false
	if text != "" && (text[0] == '-' || text[0] == '+') {
		start, negative = 1, text[0] == '-'
	}
	at, digits := start, uint64(0)
	for ; at < len(text) && text[at]-'0' < 10 && at < start+2; at++ { // most have few before the mark
		digits = 10*digits + uint64(text[at]-'0')
	}
	if at < len(text) && text[at]-'0' < 10 {
		at, digits = addDigits(text, at, digits)
	}
	count, exponent, kind := at-start, 0, Int
	if at < len(text) && text[at] == mark {
		from := at + 1
		at, digits = addDigits(text, from, digits)
		count, exponent, kind = count+at-from, from-at, Float
	}
	if count == 0 {
		return 0, 0, 0, None
	}
	if count > mostDigits {
		count -= leadingZeros(text[start:at])
	}
	if at < len(text) && text[at]|0x20 == 'e' {
		if end, power := readExponent(text, at+1); end > 0 {
			at, exponent, kind = end, exponent+power, Float
		}
	}
	if kind == Int && count < mostDigits {
		if n = int64(digits); negative {
			n = -n
		}
		return at, float64(n), n, Int
	}
	x, sure := nearest(digits, exponent)
	if !sure || count > mostDigits || kind == Int {
		x, n, kind = readHard(text[:at], mark, kind)
	} else if negative {
		x = -x
	}
	return at, x, n, kind
}

// addDigits appends the digits from a position on to a value, which may overflow.
func addDigits(text string, at int, value uint64) (end int, _ uint64) {
	const zeros = 0x3030303030303030
	if at+24 <= len(text) {
		// A float in full has 16 digits or a few more, and the three words can be worked on side by side.
		t := unsafe.Slice(unsafe.StringData(text[at:]), 24)
		a, b, c := little.Uint64(t)^zeros, little.Uint64(t[8:])^zeros, little.Uint64(t[16:])^zeros
		if others(a)|others(b) == 0 && others(c) != 0 {
			count := bits.TrailingZeros64(others(c)) >> 3 & 7
			return at + 16 + count, (value*1e16+eight(a)*1e8+eight(b))*tens[count] + first(c, count)
		}
	}
	for ; at+8 <= len(text); at += 8 {
		word := little.Uint64(unsafe.Slice(unsafe.StringData(text[at:]), 8)) ^ zeros
		if others(word) != 0 {
			count := bits.TrailingZeros64(others(word)) >> 3 & 7
			return at + count, value*tens[count] + first(word, count)
		}
		value = value*1e8 + eight(word)
	}
	for ; at < len(text) && text[at]-'0' < 10; at++ {
		value = 10*value + uint64(text[at]-'0')
	}
	return at, value
}

var little = binary.LittleEndian

// others has the high bit of each byte that is over 9. A carry can spoil only the bytes after one.
func others(word uint64) uint64 { return (word + 0x7676767676767676 | word) & 0x8080808080808080 }

// first is the value of a word's first digits, of which there are under eight.
func first(word uint64, count int) uint64 { return eight(word << 8 << ((56 - 8*count) & 63)) }

// eight is the value of a word of digits, whose first is its lowest byte. It joins neighbours three times.
func eight(word uint64) uint64 {
	word = (word * (10<<8 + 1) >> 8) & 0x00FF00FF00FF00FF
	word = (word * (100<<16 + 1) >> 16) & 0x0000FFFF0000FFFF
	return word * (10000<<32 + 1) >> 32
}

func leadingZeros(digits string) (zeros int) {
	for k := 0; k < len(digits) && (digits[k] == '0' || digits[k]-'0' > 9); k++ {
		if digits[k] == '0' {
			zeros++
		}
	}
	return zeros
}

// readExponent returns an end of 0 if there are no digits.
func readExponent(text string, at int) (end, power int) {
	sign := 1
	if at < len(text) && (text[at] == '-' || text[at] == '+') {
		sign, at = ','-int(text[at]), at+1 // in ASCII the comma is between the two
	}
	for ; at < len(text) && text[at]-'0' < 10; at++ {
		end, power = at+1, min(10*power+int(text[at]-'0'), math.MaxInt32)
	}
	return end, sign * power
}

func readHard(number string, mark byte, kind Kind) (float64, int64, Kind) {
	if kind == Int {
		if n, err := strconv.ParseInt(number, 10, 64); err == nil {
			return float64(n), n, Int
		}
		kind = Huge
	}
	if mark != '.' {
		number = strings.Replace(number, string(rune(mark)), ".", 1)
	}
	x, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, 0, None
	}
	return x, 0, kind
}
