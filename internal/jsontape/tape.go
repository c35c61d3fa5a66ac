// Package jsontape parses JSON to simdjson's tape, and reads values from it.
//
// simdjson-go parses the structure, and a second parser that writes the same tape the arrays of
// numbers. That one also takes all of what simdjson-go cannot: it runs on any CPU, reads NaN and
// Infinity, and says where an error is.
package jsontape

import (
	"bytes"
	"fmt"
	"math"
	"strconv"

	"github.com/minio/simdjson-go"
)

// Kind is the type of a JSON value. Its values are simdjson's tags.
type Kind byte

// The kinds. Huge is an integer that int64 cannot hold.
const (
	Null   Kind = 'n'
	True   Kind = 't'
	False  Kind = 'f'
	Int    Kind = 'l'
	Huge   Kind = 'u'
	Float  Kind = 'd'
	String Kind = '"'
	Array  Kind = '['
	Object Kind = '{'
)

// MaxDepth is the deepest nesting that is read.
const MaxDepth = 32

const payload = 1<<56 - 1

// Parser holds one document at a time, and keeps its memory for the next.
type Parser struct {
	// Portable turns simdjson off.
	Portable bool
	simd     *simdjson.ParsedJson
	own      portable
	// outline is the text without its arrays of numbers, and structure what simdjson makes of it.
	outline   []byte
	structure document
}

// document is a tape with its strings.
type document struct {
	tape    []uint64
	strings []byte
	// lifted holds the arrays that have been taken out of it, if any have.
	lifted *document
}

// Value is a place in a parser's document.
type Value struct {
	doc *document
	at  int
}

// Parse reads a document.
func (p *Parser) Parse(text []byte) (Value, error) {
	defer func() { p.own.text = nil }()
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	if p.own.tape = presized(p.own.tape, text); !p.Portable && simdjson.SupportedCPU() {
		if root, ok := p.parseInTwo(text); ok {
			return root, nil
		}
	}
	return Value{&p.own.document, 0}, p.own.parse(text)
}

func (p *Parser) parseInTwo(text []byte) (root Value, ok bool) {
	// Looking for Python's words is far cheaper than a parse that fails on them.
	if p.outline, ok = p.own.lift(p.outline[:0], text); !ok || bytes.Contains(p.outline, []byte("Infinity")) {
		return root, false
	}
	// simdjson-go lets a NUL end a word, and skips what follows it.
	if bytes.IndexByte(p.outline, 0) >= 0 {
		return root, false
	}
	// It also takes some numbers with a 0 in front, such as -01.5.
	if !hasStrictNumbers(p.outline) {
		return root, false
	}
	if p.simd == nil {
		p.simd, _ = simdjson.Parse([]byte("[]"), nil) // it takes a tape only along with a state of its own
	}
	p.simd.Tape = presized(p.structure.tape, p.outline)
	parsed, err := simdjson.Parse(p.outline, p.simd)
	if err != nil {
		return root, false
	}
	p.simd, p.structure = parsed, document{parsed.Tape, parsed.Strings.B, &p.own.document}
	root = Value{&p.structure, 1}
	return root.resolved(), root.end()+1 == len(parsed.Tape)
}

// resolved is the array that a value stands for, if it is the mark of one that was lifted.
func (v Value) resolved() Value {
	if d := v.doc; d.lifted != nil && Kind(d.tape[v.at]>>56) == Array && Kind(d.tape[v.at+1]>>56) == Int {
		return Value{d.lifted, int(d.tape[v.at+2])}
	}
	return v
}

// Kind is the value's type.
func (v Value) Kind() Kind {
	word := v.doc.tape[v.at]
	if Kind(word>>56) == Float && word&uint64(simdjson.FloatOverflowedInteger) != 0 {
		return Huge
	}
	return Kind(word >> 56)
}

// Describe names the value's type, or gives the value if it is short.
func (v Value) Describe() string {
	switch v.Kind() {
	case Array:
		return "an array"
	case Object:
		return "an object"
	case String:
		return fmt.Sprintf("%.40q", v.Text())
	}
	return string(v.Append(nil))
}

// Int is the value of an Int.
func (v Value) Int() int64 { return int64(v.doc.tape[v.at+1]) }

// Number is the value of any number, rounded to float64; ok is false for other kinds.
func (v Value) Number() (x float64, ok bool) {
	switch Kind(v.doc.tape[v.at] >> 56) {
	case Int:
		return float64(v.Int()), true
	case Huge:
		return float64(v.doc.tape[v.at+1]), true
	case Float:
		return math.Float64frombits(v.doc.tape[v.at+1]), true
	}
	return 0, false
}

// Text is the value of a String.
func (v Value) Text() string {
	start := v.doc.tape[v.at] & simdjson.STRINGBUFMASK
	return string(v.doc.strings[start : start+v.doc.tape[v.at+1]])
}

func (v Value) end() int {
	switch word := v.doc.tape[v.at]; Kind(word >> 56) {
	case Array, Object:
		return int(word & payload)
	case Null, True, False:
		return v.at + 1
	}
	return v.at + 2
}

// Items yields the elements of an Array.
func (v Value) Items(yield func(int, Value) bool) {
	last := v.end() - 1
	for k, item := 0, (Value{v.doc, v.at + 1}); item.at < last && yield(k, item.resolved()); k++ {
		item.at = item.end()
	}
}

// Floats copies the elements of an Array, if they are all finite and of the kind Float, and there is room.
func (v Value) Floats(into []float64) (n int, ok bool) {
	words := v.doc.tape[v.at+1 : v.end()-1]
	if n = len(words) / 2; len(words)%2 != 0 || n == 0 || n > len(into) {
		return 0, false
	}
	for k := range into[:n] {
		x := math.Float64frombits(words[2*k+1])
		if into[k] = x; words[2*k] != tag(Float) || x-x != 0 {
			return 0, false
		}
	}
	return n, true
}

// Len is the number of elements of an Array.
func (v Value) Len() (n int) {
	for range v.Items {
		n++
	}
	return n
}

// Leaves is the number of elements in an Array's arrays, if they are as long as its first.
// It is never more than the Array could hold.
func (v Value) Leaves() int {
	if first := (Value{v.doc, v.at + 1}); first.Kind() == Array && v.doc.lifted == nil {
		return min(v.Len()*first.Len(), v.end()-v.at)
	}
	return 0
}

// Members calls visit for each member of an object. Anything else is an error, as is a repeated key.
func (v Value) Members(visit func(key string, value Value) error) error {
	if v.Kind() != Object {
		return fmt.Errorf("expected an object, but found %s", v.Describe())
	}
	seen := map[string]bool{}
	for at, last := v.at+1, v.end()-1; at < last; {
		key, value := Value{v.doc, at}.Text(), Value{v.doc, at + 2}
		if seen[key] {
			return fmt.Errorf("the key %.40q is given twice", key)
		}
		if err := visit(key, value.resolved()); err != nil {
			return err
		}
		seen[key], at = true, value.end()
	}
	return nil
}

// Append writes a scalar, or an array of scalars, as JSON. Anything deeper is written empty.
func (v Value) Append(to []byte) []byte {
	if v.Kind() != Array {
		return v.appendScalar(to)
	}
	to = append(to, '[')
	for k, item := range v.Items {
		if k > 0 {
			to = append(to, ',')
		}
		to = item.appendScalar(to)
	}
	return append(to, ']')
}

func (v Value) appendScalar(to []byte) []byte {
	switch v.Kind() {
	case Int:
		return strconv.AppendInt(to, v.Int(), 10)
	case Float, Huge:
		x, _ := v.Number()
		return AppendFloat(to, x, true)
	case String:
		return AppendString(to, v.Text())
	}
	return append(to, map[Kind]string{Null: "null", True: "true", False: "false", Array: "[]", Object: "{}"}[v.Kind()]...)
}
