// Package decimal reads numbers from text, eight digits at a time, and rounds them as strconv does.
// Every text format's numbers come through it.
package decimal

import (
	"math"
	"strconv"
	"strings"
)

// Kind says how a number was written.
type Kind uint8

// The kinds.
const (
	None  Kind = iota // no number, or one past float64
	Float             // with a decimal mark or an exponent
	Int               // an integer that int64 holds
	Huge              // an integer that int64 cannot hold
)

// mostDigits is how many digits always fit in a uint64, as 10^19 < 2^64. One fewer always fit in an int64.
const mostDigits = 19

// Read reads the number at the start of text: a sign, digits with or without that decimal mark, and an exponent.
// It returns the number's length in bytes, its value x and, if it is an Int, its exact value n.
//
// This is the inner loop of every text format, so its usual path is kept in one function.
func Read(text string, mark byte) (length int, x float64, n int64, kind Kind) {
	start := 0
	negative := false
	if text != "" && isSign(text[0]) {
		start = 1
		negative = text[0] == '-'
	}

	// Most numbers have only a digit or two before the mark, which are quicker to read one by one.
	at := start
	digits := uint64(0)
	for at < len(text) && isDigit(text[at]) && at < start+2 {
		digits = 10*digits + uint64(text[at]-'0')
		at++
	}
	if at < len(text) && isDigit(text[at]) {
		at, digits = addDigits(text, at, digits)
	}

	// The number is digits × 10^exponent, as long as count is at most mostDigits.
	count := at - start
	exponent := 0
	kind = Int
	if at < len(text) && text[at] == mark {
		fraction := at + 1
		at, digits = addDigits(text, fraction, digits)
		count += at - fraction
		exponent = fraction - at
		kind = Float
	}
	if count == 0 {
		return 0, 0, 0, None
	}
	if count > mostDigits {
		count -= leadingZeros(text[start:at])
	}

	const lowerCaseBit = 0x20
	if at < len(text) && text[at]|lowerCaseBit == 'e' {
		end, power := readExponent(text, at+1)
		if end > 0 {
			at = end
			exponent += power
			kind = Float
		}
	}

	if kind == Int && count < mostDigits {
		n = int64(digits)
		if negative {
			n = -n
		}
		return at, float64(n), n, Int
	}
	x, sure := nearest(digits, exponent)
	if !sure || count > mostDigits || kind == Int {
		x, n, kind = readWithStrconv(text[:at], mark, kind)
	} else if negative {
		x = -x
	}
	return at, x, n, kind
}

// isDigit needs only one comparison, as the difference wraps around for a byte below '0'.
func isDigit(c byte) bool { return c-'0' < 10 }

func isSign(c byte) bool { return c == '-' || c == '+' }

// leadingZeros counts the zeros before the first other digit, on both sides of the decimal mark.
func leadingZeros(digits string) (zeros int) {
	for k := range len(digits) {
		if digits[k] == '0' {
			zeros++
		} else if isDigit(digits[k]) {
			break
		}
	}
	return zeros
}

// readExponent reads a sign and digits from that position, and returns where they end, or 0 if there are no digits.
func readExponent(text string, at int) (end, power int) {
	sign := 1
	if at < len(text) && isSign(text[at]) {
		// In ASCII the comma is between '+' and '-', so this is 1 or -1 with no branch to mispredict.
		sign = ',' - int(text[at])
		at++
	}
	for ; at < len(text) && isDigit(text[at]); at++ {
		end = at + 1
		power = min(10*power+int(text[at]-'0'), math.MaxInt32) // The cap keeps a long exponent from overflowing.
	}
	return end, sign * power
}

// readWithStrconv is the slow path, for a number that has too many digits or that nearest is not sure of.
func readWithStrconv(number string, mark byte, kind Kind) (float64, int64, Kind) {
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
