package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// block is how many columns a row kernel takes in one step.
const block = 32

// Comparison predicates of VCMPPD.
const (
	equal       = operand.U8(0x00)
	unordered   = operand.U8(0x03)
	notEqual    = operand.U8(0x04)
	less        = operand.U8(0x11)
	lessOrEqual = operand.U8(0x12)
	notAtLeast  = operand.U8(0x19) // true for NaN
)

// isa is an instruction set, with the number of float64 lanes in its vectors.
type isa struct {
	name  string
	lanes int
}

// element is a matrix's element type, with its size in bytes.
type element struct {
	name string
	size int
}

// Constants fill a vector each, so that they need no register.
var twos, halves, boundRounding, magnitude, infinity, minusInfinity, zeros, notANumber, lowMagic, highMagic, bothMagic operand.Mem

func declareConstants() {
	fill := func(name string, bits uint64) operand.Mem {
		mem := b.GLOBL(name, attr.RODATA|attr.NOPTR)
		for lane := range 8 {
			b.DATA(8*lane, operand.U64(bits))
		}
		return mem
	}
	infinity = fill("infinity", math.Float64bits(math.Inf(1)))
	minusInfinity = fill("minusInfinity", math.Float64bits(math.Inf(-1)))
	magnitude = fill("magnitude", 1<<63-1)
	twos, halves = fill("twos", math.Float64bits(2)), fill("halves", math.Float64bits(0.5))
	boundRounding = fill("boundRounding", math.Float64bits(0x1p-46))
	zeros = fill("zeros", 0)
	notANumber = fill("notANumber", math.Float64bits(math.NaN()))
	lowMagic = fill("lowMagic", 0x4330000000000000)   // 2^52
	highMagic = fill("highMagic", 0x4530000080000000) // 2^84 + 2^63
	bothMagic = fill("bothMagic", 0x4530000080100000) // their sum
}

func (s isa) wide() bool { return s.lanes == 8 }

func (s isa) vector() reg.VecVirtual {
	if s.wide() {
		return b.ZMM()
	}
	return b.YMM()
}

func (s isa) from(mem operand.Op) reg.VecVirtual {
	v := s.vector()
	b.VMOVUPD(mem, v)
	return v
}

func (s isa) several(n int, mem operand.Op) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, n)
	for k := range vectors {
		vectors[k] = s.from(mem)
	}
	return vectors
}

func (s isa) broadcast(param string) reg.VecVirtual {
	v := s.vector()
	// Straight from the stack: avo's Load is an SSE instruction, which is slow among AVX ones.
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

func argument(name string) reg.GPVirtual {
	r := b.GP64()
	b.Load(b.Param(name), r)
	return r
}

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
	case e.name == "F64":
		b.VMOVUPD(mem, v)
	case e.name == "F32":
		b.VCVTPS2PD(mem, v)
	case e.name == "I32":
		b.VCVTDQ2PD(mem, v)
	case s.wide():
		b.VCVTQQ2PD(mem, v)
	default:
		// AVX2 cannot convert int64: plant each half in a mantissa, and add them.
		low := s.vector()
		b.VMOVUPD(mem, v)
		b.VPBLENDD(operand.U8(0xAA), lowMagic, v, low)
		b.VPSRLQ(operand.U8(32), v, v)
		b.VPXOR(highMagic, v, v)
		b.VSUBPD(bothMagic, v, v)
		b.VADDPD(low, v, v)
	}
	return v
}

// keepLeast and keepMost ignore a NaN in v: the instructions then return their other source.
func keepLeast(v, least operand.Op) { b.VMINPD(least, v, least) }
func keepMost(v, most operand.Op)   { b.VMAXPD(most, v, most) }

// spread folds v's lanes with op, and leaves the result in every lane.
func (s isa) spread(op func(...operand.Op), v reg.VecVirtual) {
	other := s.vector()
	if s.wide() {
		b.VSHUFF64X2(operand.U8(0x4E), v, v, other)
		op(other, v, v)
		b.VSHUFF64X2(operand.U8(0xB1), v, v, other)
	} else {
		b.VPERM2F128(operand.U8(1), v, v, other)
	}
	op(other, v, v)
	b.VPERMILPD(operand.U8(0x55), v, other)
	op(other, v, v)
}

// compare returns one bit for each lane in which v stands to limit as the predicate says.
func (s isa) compare(predicate operand.U8, v, limit reg.VecVirtual) reg.GPVirtual {
	bits := b.GP32()
	if s.wide() {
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

func begin(name, signature string) {
	b.TEXT(name, attr.NOSPLIT, signature)
	b.Pragma("noescape")
}

func finish() {
	b.VZEROUPPER()
	b.RET()
}
