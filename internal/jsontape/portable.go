package jsontape

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"unsafe"

	"github.com/minio/simdjson-go"
)

// portable is the second parser. The libraries that could stand in for it either refuse
// Python's NaN and Infinity or do not say where an error is.
type portable struct {
	text    []byte
	at      int
	tape    []uint64
	strings []byte
}

// SyntaxError says where a document stops being JSON.
type SyntaxError struct {
	Line, Column int
	Problem      string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Problem)
}

func (p *portable) parse(text []byte) error {
	p.text, p.at, p.tape, p.strings = bytes.TrimPrefix(text, []byte("\uFEFF")), 0, p.tape[:0], p.strings[:0]
	defer func() { p.text = nil }()
	if err := p.value(0); err != nil {
		return err
	}
	if p.peek(); p.at < len(p.text) {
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
	end := p.at + 1
	for ; end < len(p.text) && p.text[end] != '"'; end++ {
		if p.text[end] == '\\' {
			end++
		}
	}
	var text string
	if end >= len(p.text) || json.Unmarshal(p.text[p.at:end+1], &text) != nil {
		return p.expected("a closed string with valid escapes")
	}
	p.tape = append(p.tape, tag(String)|simdjson.STRINGBUFBIT|uint64(len(p.strings)), uint64(len(text)))
	p.at, p.strings = end+1, append(p.strings, text...)
	return nil
}

func isDigit(c byte) bool { return c-'0' < 10 }

func (p *portable) number() error {
	end, valid := p.at, true
	skip := func(a, b byte) bool {
		found := end < len(p.text) && (p.text[end] == a || p.text[end] == b)
		if found {
			end++
		}
		return found
	}
	digits := func() {
		start := end
		for end < len(p.text) && isDigit(p.text[end]) {
			end++
		}
		valid = valid && end > start
	}
	if skip('-', '-'); !skip('0', '0') {
		digits()
	}
	integerEnd := end
	if skip('.', '.') {
		digits()
	}
	if skip('e', 'E') {
		skip('+', '-')
		digits()
	}
	text, word := unsafe.String(&p.text[p.at], end-p.at), tag(Float)
	if end == integerEnd {
		if integer, err := strconv.ParseInt(text, 10, 64); err == nil {
			p.at, p.tape = end, append(p.tape, tag(Int), uint64(integer))
			return nil
		}
		word |= uint64(simdjson.FloatOverflowedInteger)
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !valid {
		return p.expected("a number that float64 can hold")
	}
	p.at, p.tape = end, append(p.tape, word, math.Float64bits(x))
	return nil
}
