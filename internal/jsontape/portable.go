package jsontape

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"unicode"
	"unsafe"

	"github.com/minio/simdjson-go"

	"github.com/kmd-solver/kmd/internal/decimal"
)

// portable is the second parser. The libraries that could stand in for it either refuse
// Python's NaN and Infinity or do not say where an error is.
type portable struct {
	text []byte
	at   int
	document
}

// SyntaxError says where a document stops being JSON.
type SyntaxError struct {
	Line, Column int
	Problem      string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Problem)
}

func (p *portable) start(text []byte) {
	p.text, p.at, p.tape, p.strings = text, 0, p.tape[:0], p.strings[:0]
}

func (p *portable) parse(text []byte) error {
	// Around a document simdjson-go takes any of Unicode's spaces, so this does too.
	p.start(text)
	p.at = len(text) - len(bytes.TrimLeftFunc(text, unicode.IsSpace))
	if err := p.value(0); err != nil {
		return err
	}
	if p.peek(); len(bytes.TrimSpace(text[p.at:])) > 0 {
		return p.expected("the end of the JSON")
	}
	return nil
}

func (p *portable) expected(what string) error {
	found := "the end"
	if p.at < len(p.text) {
		found = fmt.Sprintf("%.16q", p.text[p.at:min(p.at+64, len(p.text))])
	}
	before := p.text[:p.at]
	return &SyntaxError{1 + bytes.Count(before, []byte("\n")), p.at - bytes.LastIndexByte(before, '\n'), "expected " + what + ", but found " + found}
}

// peek skips white space, and returns the next byte or 0.
func (p *portable) peek() byte {
	for ; p.at < len(p.text); p.at++ {
		if c := p.text[p.at]; c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

func tag(kind Kind) uint64 { return uint64(kind) << 56 }

var words = []struct {
	text string
	tape []uint64
}{
	{"null", []uint64{tag(Null)}}, {"true", []uint64{tag(True)}}, {"false", []uint64{tag(False)}},
	{"Infinity", []uint64{tag(Float), math.Float64bits(math.Inf(1))}},
	{"-Infinity", []uint64{tag(Float), math.Float64bits(math.Inf(-1))}},
	{"NaN", []uint64{tag(Float), math.Float64bits(math.NaN())}},
}

func (p *portable) value(depth int) error {
	c := p.peek()
	switch {
	case c == '[' || c == '{':
		return p.container(c, depth)
	case c == '"':
		return p.string()
	case isDigit(c) || c == '-' && p.at+1 < len(p.text) && isDigit(p.text[p.at+1]):
		return p.number()
	}
	for _, word := range words {
		if bytes.HasPrefix(p.text[p.at:], []byte(word.text)) {
			p.at, p.tape = p.at+len(word.text), append(p.tape, word.tape...)
			return nil
		}
	}
	return p.expected("a value")
}

func (p *portable) container(open byte, depth int) error {
	if depth == MaxDepth {
		return p.expected(fmt.Sprintf("nesting at most %d deep", MaxDepth))
	}
	start, end := len(p.tape), open+2 // in ASCII, ] and } are two after [ and {
	p.at, p.tape = p.at+1, append(p.tape, 0)
	for more := p.peek() != end; more; {
		if open == '{' {
			if err := p.key(); err != nil {
				return err
			}
		}
		if open == '[' {
			p.fractions()
		}
		if err := p.value(depth + 1); err != nil {
			return err
		}
		if more = p.peek() == ','; more {
			p.at++
		} else if p.peek() != end {
			return p.expected("a comma or " + string(end))
		}
	}
	p.at, p.tape = p.at+1, append(p.tape, tag(Kind(end)))
	p.tape[start] = tag(Kind(open)) | uint64(len(p.tape))
	return nil
}

// fractions reads, without a call for each step, the floats that a comma follows.
func (p *portable) fractions() {
	text, tape := unsafe.String(unsafe.SliceData(p.text), len(p.text))[p.at:], p.tape
	for len(text) > 4 {
		if text[0] == ' ' {
			text = text[1:]
		}
		if !hasStrictStart(text) {
			break
		}
		length, x, _, kind := decimal.Read(text, '.')
		if kind != decimal.Float || length == len(text) || text[length] != ',' {
			break
		}
		text, tape = text[length+1:], append(tape, tag(Float), math.Float64bits(x))
	}
	p.at, p.tape = len(p.text)-len(text), tape
}

func (p *portable) key() error {
	if p.peek() != '"' {
		return p.expected("a key in double quotes")
	}
	if err := p.string(); err != nil {
		return err
	}
	if p.peek() != ':' {
		return p.expected("a colon")
	}
	p.at++
	return nil
}

func (p *portable) string() error {
	end := closingQuote(p.text, p.at)
	var text string
	if end >= len(p.text) || json.Unmarshal(p.text[p.at:end+1], &text) != nil {
		return p.expected("a closed string with valid escapes")
	}
	p.tape = append(p.tape, tag(String)|simdjson.STRINGBUFBIT|uint64(len(p.strings)), uint64(len(text)))
	p.at, p.strings = end+1, append(p.strings, text...)
	return nil
}

func isDigit(c byte) bool { return c-'0' < 10 }

// hasStrictStart checks what JSON asks of a number and decimal.Read does not.
func hasStrictStart(text string) bool {
	start := 0
	if text[0] == '-' {
		start = 1
	}
	end := start
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	return end > start && (text[start] != '0' || end == start+1) && (end == len(text) || text[end] != '.' || end+1 < len(text) && isDigit(text[end+1]))
}

func (p *portable) number() error {
	text := unsafe.String(&p.text[p.at], len(p.text)-p.at)
	length, x, n, kind := decimal.Read(text, '.')
	switch {
	case kind == decimal.None || !hasStrictStart(text):
		return p.expected("a number that float64 can hold, with no 0 in front and a digit after its point")
	case kind == decimal.Int:
		p.tape = append(p.tape, tag(Int), uint64(n))
	case kind == decimal.Huge:
		p.tape = append(p.tape, tag(Float)|uint64(simdjson.FloatOverflowedInteger), math.Float64bits(x))
	default:
		p.tape = append(p.tape, tag(Float), math.Float64bits(x))
	}
	p.at += length
	return nil
}
