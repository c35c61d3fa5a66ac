package jsontape

import (
	"fmt"
	"math"
	"strconv"

	"github.com/minio/simdjson-go"
)

// Value is a place in a parser's document.
type Value struct {
	doc *document
	// at is the index of its first word on the tape.
	at int
}

// resolved is the array that a value stands for, if it is the placeholder of one that was lifted.
func (v Value) resolved() Value {
	d := v.doc
	if d.lifted != nil && kindOf(d.tape[v.at]) == Array && kindOf(d.tape[v.at+1]) == Int {
		return Value{doc: d.lifted, at: int(d.tape[v.at+2])}
	}
	return v
}

// Kind is the value's type.
func (v Value) Kind() Kind {
	word := v.doc.tape[v.at]
	// simdjson-go stores an integer past uint64 as a float with a flag.
	if kindOf(word) == Float && word&uint64(simdjson.FloatOverflowedInteger) != 0 {
		return Huge
	}
	return kindOf(word)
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
	switch kindOf(v.doc.tape[v.at]) {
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

// end is the index on the tape just past the value.
func (v Value) end() int {
	word := v.doc.tape[v.at]
	switch kindOf(word) {
	case Array, Object:
		return int(word & payloadMask)
	case Null, True, False:
		return v.at + 1
	}
	return v.at + 2
}

// Items yields the elements of an Array.
func (v Value) Items(yield func(int, Value) bool) {
	closing := v.end() - 1
	item := Value{doc: v.doc, at: v.at + 1}
	for k := 0; item.at < closing; k++ {
		if !yield(k, item.resolved()) {
			return
		}
		item.at = item.end()
	}
}

// Floats copies the elements of an Array, if they are all finite and of the kind Float, and there is room.
func (v Value) Floats(into []float64) (n int, ok bool) {
	words := v.doc.tape[v.at+1 : v.end()-1]
	n = len(words) / 2
	if len(words)%2 != 0 || n == 0 || n > len(into) {
		return 0, false
	}
	for k := range into[:n] {
		x := math.Float64frombits(words[2*k+1])
		into[k] = x
		if words[2*k] != tag(Float) || x-x != 0 { // x-x is NaN unless x is finite.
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

// Leaves estimates the number of elements in an Array's arrays, by taking them all to be as long as its first.
// It is never more than the Array could hold, and is 0 if that cannot be told.
func (v Value) Leaves() int {
	first := Value{doc: v.doc, at: v.at + 1}
	if first.Kind() != Array || v.doc.lifted != nil {
		return 0
	}
	return min(v.Len()*first.Len(), v.end()-v.at)
}

// Members calls visit for each member of an object. Anything else is an error, as is a repeated key.
func (v Value) Members(visit func(key string, value Value) error) error {
	if v.Kind() != Object {
		return fmt.Errorf("expected an object, but found %s", v.Describe())
	}
	seen := map[string]bool{}
	closing := v.end() - 1
	at := v.at + 1
	for at < closing {
		key := Value{doc: v.doc, at: at}.Text()
		value := Value{doc: v.doc, at: at + 2} // A key takes two words.
		if seen[key] {
			return fmt.Errorf("the key %.40q is given twice", key)
		}
		if err := visit(key, value.resolved()); err != nil {
			return err
		}
		seen[key] = true
		at = value.end()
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
	case True:
		return append(to, "true"...)
	case False:
		return append(to, "false"...)
	case Array:
		return append(to, "[]"...)
	case Object:
		return append(to, "{}"...)
	}
	return append(to, "null"...)
}
