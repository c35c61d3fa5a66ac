// Package jsontape parses JSON to simdjson's tape, and reads values from it.
//
// simdjson-go parses what it can. The rest goes to a second parser that writes the same tape:
// it runs on any CPU, takes NaN, Infinity and a byte-order mark, and says where an error is.
package jsontape

import (
	"bytes"
	"fmt"
	"math"
	"slices"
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
	tape     []uint64
	strings  []byte
}

// Value is a place in a parser's document.
type Value struct {
	parser *Parser
	at     int
}

// Parse reads a document, which must not be mapped memory: simdjson may read it on a goroutine
// of its own.
func (p *Parser) Parse(text []byte) (Value, error) {
	if len(text) > presizedBytes {
		p.tape = slices.Grow(p.tape[:0], count(text).words())
	}
	// Looking for Python's words is far cheaper than a parse that fails on them.
	if !p.Portable && simdjson.SupportedCPU() && !bytes.Contains(text, []byte("Infinity")) {
		if p.simd == nil {
			p.simd, _ = simdjson.Parse([]byte("[]"), nil) // it takes a tape only along with a state of its own
		}
		p.simd.Tape = p.tape
		if parsed, err := simdjson.Parse(text, p.simd); err == nil {
			p.simd, p.tape, p.strings = parsed, parsed.Tape, parsed.Strings.B
			if root := (Value{p, 1}); root.end()+1 == len(p.tape) {
				return root, nil
			}
		}
	}
	p.own.tape = p.tape
	err := p.own.parse(text)
	p.tape, p.strings = p.own.tape, p.own.strings
	return Value{p, 0}, err
}

// Kind is the value's type.
func (v Value) Kind() Kind {
	word := v.parser.tape[v.at]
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
func (v Value) Int() int64 { return int64(v.parser.tape[v.at+1]) }

// Number is the value of any number, rounded to float64; ok is false for other kinds.
func (v Value) Number() (x float64, ok bool) {
	switch Kind(v.parser.tape[v.at] >> 56) {
	case Int:
		return float64(v.Int()), true
	case Huge:
		return float64(v.parser.tape[v.at+1]), true
	case Float:
		return math.Float64frombits(v.parser.tape[v.at+1]), true
	}
	return 0, false
}

// Text is the value of a String.
func (v Value) Text() string {
	start := v.parser.tape[v.at] & simdjson.STRINGBUFMASK
	return string(v.parser.strings[start : start+v.parser.tape[v.at+1]])
}

func (v Value) end() int {
	switch word := v.parser.tape[v.at]; Kind(word >> 56) {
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
	for k, item := 0, (Value{v.parser, v.at + 1}); item.at < last && yield(k, item); k++ {
		item.at = item.end()
	}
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
	if first := (Value{v.parser, v.at + 1}); first.Kind() == Array {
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
		key, value := Value{v.parser, at}.Text(), Value{v.parser, at + 2}
		if seen[key] {
			return fmt.Errorf("the key %.40q is given twice", key)
		}
		if err := visit(key, value); err != nil {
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
