package main

// This file has what the kernels share: the instruction sets, the constants, and short sequences of instructions.

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// block is how many columns a row kernel takes in one step. It is kernel.Lanes.
const block = 32

// Sizes in bytes.
const (
	int32Size   = 4
	float64Size = 8
	cacheLine   = 64
)

// Comparison predicates of VCMPPD.
const (
	equal       = operand.U8(0x00)
	unordered   = operand.U8(0x03)
	notEqual    = operand.U8(0x04)
	less        = operand.U8(0x11)
	lessOrEqual = operand.U8(0x12)
	notAtLeast  = operand.U8(0x19) // true for NaN
	greater     = operand.U8(0x1E)
)

// isa is an instruction set, with the number of float64 lanes in its vectors.
type isa struct {
	name  string
	lanes int
}

var (
	avx512 = isa{name: "AVX512", lanes: 8}
	avx2   = isa{name: "AVX2", lanes: 4}
)

// element is a matrix's element type, with its size in bytes.
type element struct {
	name string
	size int
}

var (
	f64 = element{name: "F64", size: 8}
	f32 = element{name: "F32", size: 4}
	i32 = element{name: "I32", size: 4}
	i64 = element{name: "I64", size: 8}
)

// These constants fill a vector each in memory, so that they need no register.
var (
	infinity      operand.Mem
	minusInfinity operand.Mem
	notANumber    operand.Mem
	zeros         operand.Mem
	halves        operand.Mem
	ones          operand.Mem
	twos          operand.Mem
	// magnitude is every bit but the sign. An AND with it gives the absolute value.
	magnitude operand.Mem
	// boundRounding is package kernel's constant of that name.
	boundRounding operand.Mem
	// epsilons is 2^−52, the gap between 1 and the next float64.
	epsilons operand.Mem

	// These three convert int64 to float64 in widenInt64.
	lowMagic  operand.Mem
	highMagic operand.Mem
	bothMagic operand.Mem
)

func declareConstants() {
	infinity = floatConstant("infinity", math.Inf(1))
	minusInfinity = floatConstant("minusInfinity", math.Inf(-1))
	magnitude = constant("magnitude", 1<<63-1)
	ones = floatConstant("ones", 1)
	twos = floatConstant("twos", 2)
	halves = floatConstant("halves", 0.5)
	boundRounding = floatConstant("boundRounding", 0x1p-46)
	epsilons = floatConstant("epsilons", 0x1p-52)
	zeros = floatConstant("zeros", 0)
	notANumber = floatConstant("notANumber", math.NaN())
	lowMagic = floatConstant("lowMagic", 0x1p52)
	highMagic = floatConstant("highMagic", 0x1p84+0x1p63)
	bothMagic = floatConstant("bothMagic", 0x1p84+0x1p63+0x1p52)
}

// constant declares a vector in memory, with the same bits in every lane.
func constant(name string, bits uint64) operand.Mem {
	mem := b.GLOBL(name, attr.RODATA|attr.NOPTR)
	for lane := range avx512.lanes {
		b.DATA(float64Size*lane, operand.U64(bits))
	}
	return mem
}

// floatConstant declares a vector in memory, with the same number in every lane.
func floatConstant(name string, value float64) operand.Mem {
	return constant(name, math.Float64bits(value))
}

// vector returns a new register of the set's full width.
func (s isa) vector() reg.VecVirtual {
	if s == avx512 {
		return b.ZMM()
	}
	return b.YMM()
}

// load returns a new register with a copy of a vector.
func (s isa) load(mem operand.Op) reg.VecVirtual {
	v := s.vector()
	b.VMOVUPD(mem, v)
	return v
}

// copies returns n new registers, each with a copy of a vector.
func (s isa) copies(n int, mem operand.Op) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, n)
	for k := range vectors {
		vectors[k] = s.load(mem)
	}
	return vectors
}

// broadcast returns a new register with a float64 parameter in every lane.
func (s isa) broadcast(param string) reg.VecVirtual {
	v := s.vector()
	// This reads the stack directly, because avo's Load is an SSE instruction, slow among AVX ones.
	b.VBROADCASTSD(slot(param), v)
	return v
}

// slot is a parameter's place on the stack.
func slot(param string) operand.Mem {
	resolved, err := b.Param(param).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

// argument returns a new register with an integer or pointer parameter.
func argument(name string) reg.GPVirtual {
	r := b.GP64()
	b.Load(b.Param(name), r)
	return r
}

// zeroed returns a new integer register that holds 0.
func zeroed() reg.GPVirtual {
	r := b.GP64()
	b.XORQ(r, r)
	return r
}

// at addresses element index+offset of an array of size-byte elements.
func at(base, index reg.Register, size, offset int) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: uint8(size), Disp: size * offset}
}

// widen loads one vector of elements as float64.
func (s isa) widen(e element, mem operand.Mem) reg.VecVirtual {
	v := s.vector()
	switch {
	case e == f64:
		b.VMOVUPD(mem, v)
	case e == f32:
		b.VCVTPS2PD(mem, v)
	case e == i32:
		b.VCVTDQ2PD(mem, v)
	case s == avx512:
		b.VCVTQQ2PD(mem, v)
	default:
		s.widenInt64(mem, v)
	}
	return v
}

// widenInt64 converts int64 to float64, which AVX2 has no instruction for. It puts the low 32 bits in the mantissa
// of 2^52, and the high ones in that of 2^84, biased by 2^63 to make them unsigned. Subtracting those three powers is
// exact, so only the last addition rounds.
func (s isa) widenInt64(mem operand.Mem, v reg.VecVirtual) {
	const highHalves = operand.U8(0b10101010)
	low := s.vector()
	b.VMOVUPD(mem, v)
	b.VPBLENDD(highHalves, lowMagic, v, low)
	b.VPSRLQ(operand.U8(32), v, v)
	b.VPXOR(highMagic, v, v)
	b.VSUBPD(bothMagic, v, v)
	b.VADDPD(low, v, v)
}

// keepLeast lowers least to v. It ignores a NaN in v, as the instruction then returns its other source.
func keepLeast(v, least operand.Op) { b.VMINPD(least, v, least) }

// keepMost raises most to v. It too ignores a NaN in v.
func keepMost(v, most operand.Op) { b.VMAXPD(most, v, most) }

// The controls of the shuffles in fold.
const (
	swapHalves512   = operand.U8(0x4E)
	swapQuarters512 = operand.U8(0xB1)
	swapHalves256   = operand.U8(0x01)
	swapNeighbours  = operand.U8(0x55)
)

// fold combines all of v's lanes with op, and leaves the result in every lane.
func (s isa) fold(op func(...operand.Op), v reg.VecVirtual) {
	swapped := s.vector()
	if s == avx512 {
		b.VSHUFF64X2(swapHalves512, v, v, swapped)
		op(swapped, v, v)
		b.VSHUFF64X2(swapQuarters512, v, v, swapped)
	} else {
		b.VPERM2F128(swapHalves256, v, v, swapped)
	}
	op(swapped, v, v)
	b.VPERMILPD(swapNeighbours, v, swapped)
	op(swapped, v, v)
}

// leastOfAll returns the first of the vectors, with the least lane of them all in every lane.
func (s isa) leastOfAll(vectors []reg.VecVirtual) reg.VecVirtual {
	for _, v := range vectors[1:] {
		keepLeast(v, vectors[0])
	}
	s.fold(b.VMINPD, vectors[0])
	return vectors[0]
}

// compare returns a bit for each lane, which is set if the predicate holds of v and limit. It may overwrite v.
func (s isa) compare(predicate operand.U8, v, limit reg.VecVirtual) reg.GPVirtual {
	bits := b.GP32()
	if s == avx512 {
		mask := b.K()
		b.VCMPPD(predicate, limit, v, mask)
		b.KMOVW(mask, bits)
	} else {
		b.VCMPPD(predicate, limit, v, v)
		b.VMOVMSKPD(v, bits)
	}
	return bits
}

// loop emits body for index = 0, step, ... while it is under count, which is positive.
func loop(label string, count reg.Register, step int, body func(index reg.GPVirtual)) {
	index := zeroed()
	b.Label(label)
	body(index)
	b.ADDQ(operand.U8(step), index)
	b.CMPQ(index, count)
	b.JLT(operand.LabelRef(label))
}

// begin opens a function, which has no stack check and keeps none of its pointers.
func begin(name, signature string) {
	b.TEXT(name, attr.NOSPLIT, signature)
	b.Pragma("noescape")
}

// finish returns from a function that used wide vectors. VZEROUPPER keeps the caller's SSE instructions fast.
func finish() {
	b.VZEROUPPER()
	b.RET()
}
