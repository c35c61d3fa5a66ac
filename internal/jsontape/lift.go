// This file shares the work between the two parsers. It lifts the arrays of numbers out of a text, and leaves an
// outline for simdjson-go.

package jsontape

import (
	"bytes"
	"strconv"
	"strings"
	"unsafe"
)

// lift parses the arrays of numbers, which are nearly all of a request and which simdjson-go reads slowly. It appends
// the rest of the text to outline, with the placeholder [N] for the array at N on the tape. Every array that starts
// with a number is lifted, so no other can be taken for a placeholder. ok is false if an array is not valid.
func (p *portable) lift(outline, text []byte) (_ []byte, ok bool) {
	p.start(text)
	for {
		from := p.at
		found := p.findNumbers()
		if !found {
			return append(outline, text[from:]...), true
		}
		outline = append(outline, text[from:p.at]...)
		outline = append(outline, '[')
		outline = strconv.AppendInt(outline, int64(len(p.tape)), 10)
		outline = append(outline, ']')
		if err := p.value(0); err != nil {
			return outline, false
		}
	}
}

// findNumbers moves to the next array that does not start, at whatever depth, with a string or an object.
// It reports whether there is one.
func (p *portable) findNumbers() bool {
	for ; p.at < len(p.text); p.at++ {
		switch p.text[p.at] {
		case '"':
			p.at = closingQuote(p.text, p.at)
		case '[':
			leaves := bytes.TrimLeft(p.text[p.at:], "[ \t\r\n")
			if len(leaves) == 0 || leaves[0] != '"' && leaves[0] != '{' {
				return true
			}
			p.at = len(p.text) - len(leaves) - 1 // The loop goes on at the first leaf.
		}
	}
	return false
}

// hasStrictNumbers reports whether every number in a text starts as JSON demands.
func hasStrictNumbers(text []byte) bool {
	for at := 0; at < len(text); at++ {
		c := text[at]
		switch {
		case c == '"':
			at = closingQuote(text, at)
		case c == '-' || isDigit(c):
			rest := unsafe.String(&text[at], len(text)-at)
			if !hasStrictStart(rest) {
				return false
			}
			after := strings.TrimLeft(rest, "0123456789+-.eE")
			at += len(rest) - len(after) - 1
		}
	}
	return true
}

// closingQuote returns the index of the quote that ends a string. It is past the text if there is none.
func closingQuote(text []byte, opening int) (end int) {
	for end = opening + 1; end < len(text) && text[end] != '"'; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	return end
}
