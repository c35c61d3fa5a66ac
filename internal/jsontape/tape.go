// Package jsontape parses JSON to simdjson's tape, and reads values from it.
//
// A tape is a list of 64-bit words, with the document's values in order. A value's first word has its Kind in the top
// byte, and a payload in the rest:
//
//   - null, true and false have only that word.
//   - A number has its bits in a second word.
//   - A string's payload is its start in a separate buffer, and a second word is its length.
//   - An array's or an object's payload is the index just past its end. Its elements follow, or its keys and values by
//     turns, and then a closing word.
//
// There are two parsers. simdjson-go reads a document's structure, and the portable parser reads its arrays of
// numbers. The portable one also reads any document that simdjson-go cannot: it runs on any CPU, reads NaN and
// Infinity, and says where an error is.
package jsontape

import (
	"bytes"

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

// A value's first word is its kind, above a payload of payloadBits.
const (
	payloadBits = 56
	payloadMask = 1<<payloadBits - 1
)

// tag is the first word of a value of that kind, with no payload.
func tag(kind Kind) uint64 { return uint64(kind) << payloadBits }

// kindOf is the kind in a value's first word.
func kindOf(word uint64) Kind { return Kind(word >> payloadBits) }

// Parser holds one document at a time, and keeps its memory for the next.
type Parser struct {
	// Portable turns simdjson-go off.
	Portable bool

	// simd is simdjson-go's state.
	simd *simdjson.ParsedJson
	// own is the portable parser. It holds the lifted arrays, or the whole document.
	own portable
	// outline is the text without its arrays of numbers.
	outline []byte
	// structure is what simdjson-go makes of the outline.
	structure document
}

// document is a tape with its strings.
type document struct {
	tape    []uint64
	strings []byte
	// lifted holds the arrays that have been taken out of it, if any have.
	lifted *document
}

// Parse reads a document. Its values last until the next call.
func (p *Parser) Parse(text []byte) (Value, error) {
	defer func() { p.own.text = nil }() // The parser must not keep the text alive.
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	p.own.tape = presized(p.own.tape, text)
	if !p.Portable && simdjson.SupportedCPU() {
		if root, ok := p.parseWithBoth(text); ok {
			return root, nil
		}
	}
	err := p.own.parse(text)
	return Value{doc: &p.own.document, at: 0}, err
}

// parseWithBoth shares a text between the two parsers. If ok is false, the portable one must read all of it, to find
// either the document or the error.
func (p *Parser) parseWithBoth(text []byte) (root Value, ok bool) {
	p.outline, ok = p.own.lift(p.outline[:0], text)
	if !ok || !suitsSIMD(p.outline) {
		return Value{}, false
	}
	if p.simd == nil {
		// simdjson-go takes a tape to reuse only along with a state of its own making.
		p.simd, _ = simdjson.Parse([]byte("[]"), nil)
	}
	p.simd.Tape = presized(p.structure.tape, p.outline)
	parsed, err := simdjson.Parse(p.outline, p.simd)
	if err != nil {
		return Value{}, false
	}
	p.simd = parsed
	p.structure = document{tape: parsed.Tape, strings: parsed.Strings.B, lifted: &p.own.document}

	// simdjson-go writes a word before the root and one after it. Any more would be a second document.
	root = Value{doc: &p.structure, at: 1}
	return root.resolved(), root.end()+1 == len(parsed.Tape)
}

// suitsSIMD reports whether simdjson-go is worth trying on an outline, and would refuse it if it is not JSON.
func suitsSIMD(outline []byte) bool {
	// Looking for Python's word is far cheaper than a parse that fails on it.
	if bytes.Contains(outline, []byte("Infinity")) {
		return false
	}
	// simdjson-go lets a NUL end a word, and skips what follows it.
	if bytes.IndexByte(outline, 0) >= 0 {
		return false
	}
	// It also takes some numbers with a 0 in front, such as -01.5.
	return hasStrictNumbers(outline)
}
