package x86

// This file implements isa.Functions and isa.Integers.

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

func (m *machine) Begin(name, signature string) { begin(name+m.name, signature) }

func begin(name, signature string) {
	b.TEXT(name, attr.NOSPLIT, signature)
	b.Pragma("noescape")
}

func (m *machine) Argument(name string) isa.Integer { return m.adopt(argument(name)) }

func argument(name string) reg.GPVirtual {
	r := b.GP64()
	b.Load(b.Param(name), r)
	return r
}

// FloatArgument reads the stack directly, because avo's Load is an SSE instruction, slow among AVX ones.
func (m *machine) FloatArgument(name string) isa.Vector {
	v := m.NewVector()
	b.VBROADCASTSD(slot(name), m.vec(v))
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

// Return starts with VZEROUPPER, which keeps SSE instructions fast: the caller's, and those that store the results.
func (m *machine) Return(results ...isa.Vector) {
	b.VZEROUPPER()
	for k, result := range results {
		b.Store(m.vec(result).AsX(), b.ReturnIndex(k))
	}
	b.RET()
}

func (m *machine) ReturnInteger(result isa.Integer) {
	b.Store(m.gp(result), b.ReturnIndex(0))
	m.Return()
}

func (m *machine) Loop(label string, count isa.Integer, step int, body func(index isa.Integer)) {
	loop(label, m.gp(count), step, func(index reg.GPVirtual) { body(m.adopt(index)) })
}

func loop(label string, count reg.Register, step int, body func(index reg.GPVirtual)) {
	index := b.GP64()
	b.XORQ(index, index)
	b.Label(label)
	body(index)
	b.ADDQ(operand.U8(step), index)
	b.CMPQ(index, count)
	b.JLT(operand.LabelRef(label))
}

func (m *machine) Label(label string) { b.Label(label) }
func (m *machine) Jump(label string)  { b.JMP(operand.LabelRef(label)) }

func (m *machine) JumpIfAtLeast(x, y isa.Integer, label string) {
	b.CMPQ(m.gp(x), m.gp(y))
	b.JGE(operand.LabelRef(label))
}

func (m *machine) JumpIfNegative(x isa.Integer, label string) {
	b.TESTQ(m.gp(x), m.gp(x))
	b.JS(operand.LabelRef(label))
}

func (m *machine) JumpIfFloatAtLeast(x, y isa.Vector, label string) {
	b.VUCOMISD(m.vec(y).AsX(), m.vec(x).AsX())
	b.JCC(operand.LabelRef(label))
}

func (m *machine) JumpUnless(parameter, label string) {
	b.CMPB(slot(parameter), operand.U8(0))
	b.JEQ(operand.LabelRef(label))
}

func (m *machine) Number(value int) isa.Integer {
	r := b.GP64()
	if value == 0 {
		b.XORQ(r, r)
	} else {
		b.MOVQ(operand.U32(value), r)
	}
	return m.adopt(r)
}

func (m *machine) Advance(x isa.Integer, by int) {
	if by <= math.MaxInt8 {
		b.ADDQ(operand.U8(by), m.gp(x))
	} else {
		b.ADDQ(operand.U32(by), m.gp(x))
	}
}

func (m *machine) Clamp(x, most isa.Integer) {
	b.CMPQ(m.gp(x), m.gp(most))
	b.CMOVQGT(m.gp(most), m.gp(x))
}

func (m *machine) Copy(to, from isa.Integer)    { b.MOVQ(m.gp(from), m.gp(to)) }
func (m *machine) Increment(x isa.Integer)      { b.INCQ(m.gp(x)) }
func (m *machine) AddInteger(x, by isa.Integer) { b.ADDQ(m.gp(by), m.gp(x)) }
func (m *machine) MulInteger(x, by isa.Integer) { b.IMULQ(m.gp(by), m.gp(x)) }
func (m *machine) Times(to, x isa.Integer, factor int) {
	b.IMUL3Q(operand.U8(factor), m.gp(x), m.gp(to))
}
func (m *machine) Address(to isa.Integer, of isa.Memory)     { b.LEAQ(m.op(of), m.gp(to)) }
func (m *machine) LoadInt32(to isa.Integer, from isa.Memory) { b.MOVLQSX(m.op(from), m.gp(to)) }
func (m *machine) StoreInt32(to isa.Memory, x isa.Integer)   { b.MOVL(m.gp(x).As32(), m.op(to)) }
func (m *machine) StoreInt64(to isa.Memory, x isa.Integer)   { b.MOVQ(m.gp(x), m.op(to)) }
