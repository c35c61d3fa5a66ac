// This file lets a caller read an object's long arrays of numbers straight into its own slices, with no tape between.

package jsontape

import (
	"bytes"
	"encoding/json"
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/decimal"
)

// Scanner reads arrays and numbers from a place in a text. It takes only what is strictly JSON.
type Scanner struct{ p portable }

// Outline offers the value of each of an object's members to take, which reports whether it has read all of it.
// It returns the text with null in place of each value that was taken, for another parser to read. The outline is
// valid JSON only if the text is.
func Outline(text []byte, take func(key string, value *Scanner) bool) (outline []byte) {
	var s Scanner
	s.p.start(text)
	copied := 0
	for key := range s.keys {
		start := s.p.at
		taken := take(key, &s)
		if !taken {
			s.p.at = start
			continue
		}
		outline = append(outline, text[copied:start]...)
		outline = append(outline, "null"...)
		copied = s.p.at
	}
	return append(outline, text[copied:]...)
}

// keys yields the keys of the outermost object, each with the scanner just past its colon.
func (s *Scanner) keys(yield func(string) bool) {
	p := &s.p
	depth := 0
	for p.at < len(p.text) {
		start := p.at
		p.at++
		switch p.text[start] {
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		case '"':
			p.at = closingQuote(p.text, start) + 1
			quoted := p.text[start:min(p.at, len(p.text))]
			if depth != 1 || !s.skip(':') {
				continue
			}
			var key string
			if err := json.Unmarshal(quoted, &key); err != nil {
				return // The outline's parser will report it.
			}
			if !yield(key) {
				return
			}
		}
	}
}

// skip moves past a mark if that is what comes next, and reports whether it was.
func (s *Scanner) skip(mark byte) bool {
	if s.p.peek() != mark {
		return false
	}
	s.p.at++
	return true
}

// Array reads an array that is not empty, by calling readItem for each element. It reports whether it read them all.
func (s *Scanner) Array(readItem func() bool) bool {
	for more := s.skip('['); more; more = s.skip(',') {
		if !readItem() {
			return false
		}
		if s.skip(']') {
			return true
		}
	}
	return false
}

// Number reads a number, as decimal.Read does. Its kind is decimal.None if there is none.
func (s *Scanner) Number() (x float64, n int64, kind decimal.Kind) {
	p := &s.p
	first := p.peek()
	text := unsafe.String(unsafe.SliceData(p.text), len(p.text))[p.at:]
	if text == "" || !hasStrictStart(text) {
		return 0, 0, decimal.None
	}
	length, x, n, kind := decimal.Read(text, '.')
	p.at += length
	if first == '-' {
		x = math.Copysign(x, -1) // As an integer, -0 has lost its sign.
	}
	return x, n, kind
}

// MostNumbers bounds the count of numbers in the array that comes next, by the commas before the next string.
func (s *Scanner) MostNumbers() int {
	array, _, _ := bytes.Cut(s.p.text[s.p.at:], []byte(`"`))
	return bytes.Count(array, []byte(",")) + 1
}
