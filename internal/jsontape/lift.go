package jsontape

import (
	"bytes"
	"strconv"
	"strings"
	"unsafe"
)

// lift parses the arrays of numbers, which are nearly all of a request and which simdjson-go reads
// slowly. It appends the rest of the text to outline, with [N] for the array at N on the tape.
// Every array that starts with a number is lifted, so no other can be taken for such a mark.
func (p *portable) lift(outline, text []byte) (_ []byte, ok bool) {
	for p.start(text); ; {
		from := p.at
		if !p.findNumbers() {
			return append(outline, text[from:]...), true
		}
		outline = append(strconv.AppendInt(append(append(outline, text[from:p.at]...), '['), int64(len(p.tape)), 10), ']')
		if p.value(0) != nil {
			return outline, false
		}
	}
}

// findNumbers moves to the next array whose first leaf is neither a string nor an object.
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
			p.at = len(p.text) - len(leaves) - 1
		}
	}
	return false
}

// hasStrictNumbers reports whether every number in a text starts as JSON demands.
func hasStrictNumbers(text []byte) bool {
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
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

// closingQuote is past the text if there is none.
func closingQuote(text []byte, opening int) (end int) {
	for end = opening + 1; end < len(text) && text[end] != '"'; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	return end
}
