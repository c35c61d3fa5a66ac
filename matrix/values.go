package matrix

import "unsafe"

// Type is the element type of a matrix.
type Type uint8

// The element types that are read in place.
const (
	Float64 Type = iota
	Float32
	Int32
	Int64
)

// Size is the number of bytes in one element.
func (t Type) Size() int {
	if t == Float32 || t == Int32 {
		return 4
	}
	return 8
}

// String is numpy's name for the type.
func (t Type) String() string {
	return [...]string{"float64", "float32", "int32", "int64"}[t]
}

// Element is a Go type that a matrix can hold.
type Element interface {
	float64 | float32 | int32 | int64
}

// Values is a slice of any one Element type. It shares the slice's memory.
type Values struct {
	data unsafe.Pointer
	n    int
	kind Type
}

// ValuesOf wraps a slice without copying it.
func ValuesOf[E Element](s []E) Values {
	return Values{data: unsafe.Pointer(unsafe.SliceData(s)), n: len(s), kind: typeOf[E]()}
}

// SliceOf is the reverse of ValuesOf. It returns nil if v holds another type.
func SliceOf[E Element](v Values) []E {
	if v.kind != typeOf[E]() {
		return nil
	}
	return unsafe.Slice((*E)(v.data), v.n)
}

// typeOf tells the types apart by tests that the compiler can work out, so it costs nothing at run time.
func typeOf[E Element]() Type {
	one := E(1)
	integer := one/2 == 0
	narrow := unsafe.Sizeof(one) == 4
	switch {
	case integer && narrow:
		return Int32
	case integer:
		return Int64
	case narrow:
		return Float32
	}
	return Float64
}

// Len is the number of elements.
func (v Values) Len() int { return v.n }

// Type is the elements' type.
func (v Values) Type() Type { return v.kind }

// Bytes is the elements' memory.
func (v Values) Bytes() []byte { return unsafe.Slice((*byte)(v.data), v.n*v.kind.Size()) }

// Slice returns elements from up to, but not including, to.
func (v Values) Slice(from, to int) Values {
	if from < 0 || from > to || to > v.n {
		panic("matrix: slice out of range")
	}
	if from == to {
		// A pointer just past the end of the memory would be invalid, so an empty slice has none.
		return Values{kind: v.kind}
	}
	return Values{data: unsafe.Add(v.data, from*v.kind.Size()), n: to - from, kind: v.kind}
}

// Float returns element i, rounded if it is an integer past 2^53.
func (v Values) Float(i int) float64 {
	switch v.kind {
	case Float64:
		return unsafe.Slice((*float64)(v.data), v.n)[i]
	case Float32:
		return float64(unsafe.Slice((*float32)(v.data), v.n)[i])
	case Int32:
		return float64(unsafe.Slice((*int32)(v.data), v.n)[i])
	}
	return float64(unsafe.Slice((*int64)(v.data), v.n)[i])
}

// Int returns element i, which must be a whole number.
func (v Values) Int(i int) int64 {
	if v.kind == Int64 {
		return unsafe.Slice((*int64)(v.data), v.n)[i]
	}
	return int64(v.Float(i))
}

// Gather copies len(room) elements into room's memory. The k-th is v's element
// picked[k] × stride, or k × stride if picked is nil.
func (v Values) Gather(room []int64, picked []int32, stride int) Values {
	gathered := Values{data: unsafe.Pointer(unsafe.SliceData(room)), n: len(room), kind: v.kind}
	if v.kind.Size() == 4 {
		gather[uint32](gathered, v, picked, stride)
	} else {
		gather[uint64](gathered, v, picked, stride)
	}
	return gathered
}

// gather copies the elements' bits, so only their size matters.
func gather[Bits uint32 | uint64](into, v Values, picked []int32, stride int) {
	from := unsafe.Slice((*Bits)(v.data), v.n)
	to := unsafe.Slice((*Bits)(into.data), into.n)
	for k := range to {
		at := k
		if picked != nil {
			at = int(picked[k])
		}
		to[k] = from[at*stride]
	}
}
