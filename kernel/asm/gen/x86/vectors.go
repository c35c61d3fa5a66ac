package x86

// This file implements isa.Moves, isa.Arithmetic and isa.Masks.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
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

// These three convert int64 to float64 in widenInt64.
var (
	lowMagic  = isa.Float("lowMagic", 0x1p52)
	highMagic = isa.Float("highMagic", 0x1p84+0x1p63)
	bothMagic = isa.Float("bothMagic", 0x1p84+0x1p63+0x1p52)
)

func (m *machine) Load(from isa.Operand) isa.Vector {
	v := m.NewVector()
	b.VMOVUPD(m.op(from), m.vec(v))
	return v
}

func (m *machine) Widen(e isa.Element, from isa.Memory) isa.Vector {
	v := m.NewVector()
	switch {
	case e == isa.F64:
		b.VMOVUPD(m.op(from), m.vec(v))
	case e == isa.F32:
		b.VCVTPS2PD(m.op(from), m.vec(v))
	case e == isa.I32:
		b.VCVTDQ2PD(m.op(from), m.vec(v))
	case m.isAVX512():
		b.VCVTQQ2PD(m.op(from), m.vec(v))
	default:
		widenInt64(m.op(from), m.vec(v))
	}
	return v
}

// widenInt64 converts int64 to float64, which AVX2 has no instruction for. It puts the low 32 bits in the mantissa
// of 2^52, and the high ones in that of 2^84, biased by 2^63 to make them unsigned. Subtracting those three powers is
// exact, so only the last addition rounds.
func widenInt64(mem, v operand.Op) {
	const highHalves = operand.U8(0b10101010)
	low := b.YMM()
	b.VMOVUPD(mem, v)
	b.VPBLENDD(highHalves, constant(lowMagic), v, low)
	b.VPSRLQ(operand.U8(32), v, v)
	b.VPXOR(constant(highMagic), v, v)
	b.VSUBPD(constant(bothMagic), v, v)
	b.VADDPD(low, v, v)
}

func (m *machine) BroadcastInteger(to isa.Vector, x isa.Integer) {
	b.VCVTSI2SDQ(m.gp(x), m.vec(m.Load(isa.Zeros)).AsX(), m.vec(to).AsX())
	b.VBROADCASTSD(m.vec(to).AsX(), m.vec(to))
}

func (m *machine) Low32(x isa.Vector) isa.Integer {
	low := b.GP64()
	b.VMOVD(m.vec(x).AsX(), low.As32())
	return m.adopt(low)
}

func (m *machine) Broadcast(to isa.Vector, from isa.Memory) { b.VBROADCASTSD(m.op(from), m.vec(to)) }
func (m *machine) Store(to isa.Memory, x isa.Vector)        { b.VMOVUPD(m.vec(x), m.op(to)) }
func (m *machine) StoreFirst(to isa.Memory, x isa.Vector)   { b.VMOVSD(m.vec(x).AsX(), m.op(to)) }
func (m *machine) Prefetch(line isa.Memory)                 { b.PREFETCHT1(m.op(line)) }

func (m *machine) Add(to, x isa.Vector, y isa.Operand) { b.VADDPD(m.op(y), m.vec(x), m.vec(to)) }
func (m *machine) Sub(to, x isa.Vector, y isa.Operand) { b.VSUBPD(m.op(y), m.vec(x), m.vec(to)) }
func (m *machine) Mul(to, x isa.Vector, y isa.Operand) { b.VMULPD(m.op(y), m.vec(x), m.vec(to)) }
func (m *machine) Div(to, x isa.Vector, y isa.Operand) { b.VDIVPD(m.op(y), m.vec(x), m.vec(to)) }
func (m *machine) Min(to, x isa.Vector, y isa.Operand) { b.VMINPD(m.op(y), m.vec(x), m.vec(to)) }
func (m *machine) Max(to, x isa.Vector, y isa.Operand) { b.VMAXPD(m.op(y), m.vec(x), m.vec(to)) }
func (m *machine) And(to, x isa.Vector, y isa.Operand) { b.VANDPD(m.op(y), m.vec(x), m.vec(to)) }
func (m *machine) Or(to, x isa.Vector, y isa.Operand)  { b.VORPD(m.op(y), m.vec(x), m.vec(to)) }
func (m *machine) Xor(to, x isa.Vector, y isa.Operand) { b.VXORPD(m.op(y), m.vec(x), m.vec(to)) }

func (m *machine) QuickMin(to, x isa.Vector, y isa.Operand) { m.Min(to, x, y) }
func (m *machine) QuickMax(to, x isa.Vector, y isa.Operand) { m.Max(to, x, y) }
func (m *machine) Sqrt(to isa.Vector, x isa.Operand)        { b.VSQRTPD(m.op(x), m.vec(to)) }
func (m *machine) Abs(to, x isa.Vector)                     { m.And(to, x, isa.Magnitude) }

func (m *machine) AddProduct(total, x isa.Vector, y isa.Operand) {
	b.VFMADD231PD(m.op(y), m.vec(x), m.vec(total))
}

func (m *machine) SubProduct(total, x isa.Vector, y isa.Operand) {
	b.VFNMADD231PD(m.op(y), m.vec(x), m.vec(total))
}

func (m *machine) ProductMinus(x, factor isa.Vector, y isa.Operand) isa.Vector {
	b.VFMSUB213PD(m.op(y), m.vec(factor), m.vec(x))
	return x
}

func (m *machine) Greater(mask, x isa.Vector, y isa.Operand) {
	b.VCMPPD(greater, m.op(y), m.vec(x), m.vec(mask))
}

// Signs need only load, as a blend looks at nothing but the sign.
func (m *machine) Signs(x isa.Memory) isa.Vector { return m.Load(x) }

func (m *machine) Select(to, mask, ifSet, ifClear isa.Vector) {
	b.VBLENDVPD(m.vec(mask), m.vec(ifSet), m.vec(ifClear), m.vec(to))
}

func (m *machine) JumpIfNone(mask isa.Vector, label string) {
	b.VTESTPD(m.vec(mask), m.vec(mask))
	b.JEQ(operand.LabelRef(label))
}
