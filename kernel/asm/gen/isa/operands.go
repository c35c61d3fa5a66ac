package isa

import "math"

// Block is how many columns a row kernel takes in one step. It is kernel.Lanes.
const Block = 32

// Sizes in bytes.
const (
	Int32Size   = 4
	Float64Size = 8
	CacheLine   = 64
)

// Element is a matrix's element type, with its size in bytes.
type Element struct {
	Name string
	Size int
}

// The element types.
var (
	F64 = Element{Name: "F64", Size: 8}
	F32 = Element{Name: "F32", Size: 4}
	I32 = Element{Name: "I32", Size: 4}
	I64 = Element{Name: "I64", Size: 8}
)

// Integer is a virtual register that holds an integer or an address. They are numbered from 1.
type Integer int

// Vector is a virtual register that holds a float64 in each lane, or a mask.
type Vector int

// Memory is the address Base + Index × Scale + Offset. Index is 0 if there is none.
type Memory struct {
	Base, Index   Integer
	Scale, Offset int
}

// At addresses element index+offset of an array of size-byte elements.
func At(base, index Integer, size, offset int) Memory {
	return Memory{Base: base, Index: index, Scale: size, Offset: size * offset}
}

// Constant is a vector in memory, with the same bits in every lane.
type Constant struct {
	Name string
	Bits uint64
}

// Float returns a constant with that number in every lane.
func Float(name string, value float64) Constant {
	return Constant{Name: name, Bits: math.Float64bits(value)}
}

// Operand is a source of a vector: a Vector, a Memory or a Constant.
type Operand interface{ isOperand() }

func (Vector) isOperand()   {}
func (Memory) isOperand()   {}
func (Constant) isOperand() {}

// The constants that several kernels use.
var (
	Infinity      = Float("infinity", math.Inf(1))
	MinusInfinity = Float("minusInfinity", math.Inf(-1))
	NotANumber    = Float("notANumber", math.NaN())
	Zeros         = Float("zeros", 0)
	Halves        = Float("halves", 0.5)
	Ones          = Float("ones", 1)
	Twos          = Float("twos", 2)
	// Magnitude is every bit but the sign.
	Magnitude = Constant{Name: "magnitude", Bits: 1<<63 - 1}
	// BoundRounding is package kernel's constant of that name.
	BoundRounding = Float("boundRounding", 0x1p-46)
	// Epsilons is 2^−52, the gap between 1 and the next float64.
	Epsilons = Float("epsilons", 0x1p-52)
)

// Common lists those constants. Every back end declares them.
var Common = []Constant{
	Infinity, MinusInfinity, Magnitude, Ones, Twos, Halves, BoundRounding, Epsilons, Zeros, NotANumber,
}
