package jsontape

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"github.com/minio/simdjson-go"

	"github.com/kmd-solver/kmd/internal/decimal"
)

// portable is a recursive-descent parser that writes the same tape as simdjson-go. The libraries that could stand in
// for it either refuse Python's NaN and Infinity or do not say where an error is.
type portable struct {
	text []byte
	// at is the index of the next byte to read.
	at int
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

// start empties the tape, and moves to the start of a text.
func (p *portable) start(text []byte) {
	p.text = text
	p.at = 0
	p.tape = p.tape[:0]
	p.strings = p.strings[:0]
}

// parse reads a whole document. Around it, simdjson-go takes any of Unicode's spaces, so this does too.
func (p *portable) parse(text []byte) error {
	p.start(text)
	p.at = len(text) - len(bytes.TrimLeftFunc(text, unicode.IsSpace))
	if err := p.value(0); err != nil {
		return err
	}
	p.peek() // An error then points past the spaces.
	if len(bytes.TrimSpace(text[p.at:])) > 0 {
		return p.expected("the end of the JSON")
	}
	return nil
}

// expected returns the error for a text that does not go on with what it should.
func (p *portable) expected(what string) error {
	found := "the end"
	if p.at < len(p.text) {
		const longest = 16 * utf8.UTFMax // the bytes that the 16 letters shown can take
		found = fmt.Sprintf("%.16q", p.text[p.at:min(p.at+longest, len(p.text))])
	}
	before := p.text[:p.at]
	return &SyntaxError{
		Line:    1 + bytes.Count(before, []byte("\n")),
		Column:  p.at - bytes.LastIndexByte(before, '\n'),
		Problem: "expected " + what + ", but found " + found,
	}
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

// literals are the values that are spelled as words, with what each adds to the tape. The last three are Python's.
var literals = []struct {
	text string
	tape []uint64
}{
	{text: "null", tape: []uint64{tag(Null)}},
	{text: "true", tape: []uint64{tag(True)}},
	{text: "false", tape: []uint64{tag(False)}},
	{text: "Infinity", tape: []uint64{tag(Float), math.Float64bits(math.Inf(1))}},
	{text: "-Infinity", tape: []uint64{tag(Float), math.Float64bits(math.Inf(-1))}},
	{text: "NaN", tape: []uint64{tag(Float), math.Float64bits(math.NaN())}},
}

// value reads any value, within that many arrays and objects.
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
	for _, literal := range literals {
		if bytes.HasPrefix(p.text[p.at:], []byte(literal.text)) {
			p.at += len(literal.text)
			p.tape = append(p.tape, literal.tape...)
			return nil
		}
	}
	return p.expected("a value")
}

// container reads an array or an object, from its opening bracket.
func (p *portable) container(opening byte, depth int) error {
	if depth == MaxDepth {
		return p.expected(fmt.Sprintf("nesting at most %d deep", MaxDepth))
	}
	closing := opening + 2 // In ASCII, ] and } are two after [ and {.
	start := len(p.tape)
	p.tape = append(p.tape, 0) // This word is filled in once the end is known.
	p.at++

	more := p.peek() != closing
	for more {
		if opening == '{' {
			if err := p.key(); err != nil {
				return err
			}
		} else {
			p.floatRun()
		}
		if err := p.value(depth + 1); err != nil {
			return err
		}
		switch p.peek() {
		case ',':
			p.at++
		case closing:
			more = false
		default:
			return p.expected("a comma or " + string(closing))
		}
	}

	p.at++
	p.tape = append(p.tape, tag(Kind(closing)))
	p.tape[start] = tag(Kind(opening)) | uint64(len(p.tape))
	return nil
}

// floatRun is the fast path within an array. It reads floats for as long as each is followed by a comma, and leaves
// anything else, errors included, to value.
func (p *portable) floatRun() {
	text := unsafe.String(unsafe.SliceData(p.text), len(p.text))[p.at:]
	tape := p.tape
	for len(text) > len("0.0,") {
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
		text = text[length+1:]
		tape = append(tape, tag(Float), math.Float64bits(x))
	}
	p.at = len(p.text) - len(text)
	p.tape = tape
}

// key reads a member's key, and the colon after it.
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

// string reads a string, from its opening quote.
func (p *portable) string() error {
	const wanted = "a closed string with valid escapes"
	end := closingQuote(p.text, p.at)
	if end >= len(p.text) {
		return p.expected(wanted)
	}
	var text string
	if err := json.Unmarshal(p.text[p.at:end+1], &text); err != nil {
		return p.expected(wanted)
	}
	p.tape = append(p.tape, tag(String)|simdjson.STRINGBUFBIT|uint64(len(p.strings)), uint64(len(text)))
	p.strings = append(p.strings, text...)
	p.at = end + 1
	return nil
}

// isDigit needs only one comparison, as the difference wraps around for a byte below '0'.
func isDigit(c byte) bool { return c-'0' < 10 }

// hasStrictStart checks what JSON asks of a number and decimal.Read does not: that it starts with a digit, has no 0
// in front of another digit, and has a digit after its point.
func hasStrictStart(text string) bool {
	start := 0
	if text[0] == '-' {
		start = 1
	}
	end := start
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	if end == start || text[start] == '0' && end != start+1 {
		return false
	}
	if end == len(text) || text[end] != '.' {
		return true
	}
	return end+1 < len(text) && isDigit(text[end+1])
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
