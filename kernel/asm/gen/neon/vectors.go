package neon

// This file implements isa.Moves, isa.Arithmetic and isa.Masks.

import "github.com/kmd-solver/kmd/kernel/asm/gen/isa"

// The arrangements of a vector's 16 bytes.
const (
	doubles  = "D2"
	words    = "S4"
	halves   = "H8"
	allBytes = "B16"
)

// binary emits to = x op y.
func (m *machine) binary(mnemonic, arrangement string, to, x isa.Vector, y isa.Operand) {
	m.emit("%s V%d.%s, V%d.%s, V%d.%s", mnemonic, m.inRegister(y), arrangement, x, arrangement, to, arrangement)
}

// unary emits to = op x, on float64 or int64.
func (m *machine) unary(mnemonic string, to isa.Vector, x isa.Operand) {
	m.emit("%s V%d.D2, V%d.D2", mnemonic, m.inRegister(x), to)
}

// inRegister loads an operand, unless it is a register already.
func (m *machine) inRegister(x isa.Operand) isa.Vector {
	if v, ok := x.(isa.Vector); ok {
		return v
	}
	return m.Load(x)
}

func (m *machine) Load(from isa.Operand) isa.Vector {
	x := m.NewVector()
	switch from := from.(type) {
	case isa.Vector:
		m.move(x, from)
	case isa.Memory:
		m.load("FMOVQ", x, from)
	case isa.Constant:
		if from == isa.Zeros {
			m.emit("VMOVI $0, V%d.B16", x)
		} else {
			m.emit("FMOVQ %s<>(SB), F%d", from.Name, x)
		}
	}
	return x
}

func (m *machine) move(to, from isa.Vector) { m.emit("VMOV V%d.B16, V%d.B16", from, to) }

// load reads 16 bytes with FMOVQ, or 8 with FMOVD.
func (m *machine) load(mnemonic string, to isa.Vector, from isa.Memory) {
	base, offset := m.locate(from)
	m.emit("%s %d(R%d), F%d", mnemonic, offset, base, to)
}

func (m *machine) Widen(e isa.Element, from isa.Memory) isa.Vector {
	x := m.NewVector()
	switch e {
	case isa.F64:
		m.load("FMOVQ", x, from)
	case isa.F32:
		m.load("FMOVD", x, from)
		m.emit("VFCVTL V%d.S2, V%d.D2", x, x)
	case isa.I32:
		m.load("FMOVD", x, from)
		m.emit("VSXTL V%d.S2, V%d.D2", x, x)
		m.unary("VSCVTF", x, x)
	case isa.I64:
		m.load("FMOVQ", x, from)
		m.unary("VSCVTF", x, x)
	}
	return x
}

// Broadcast computes the address first, as VLD1R takes no offset.
func (m *machine) Broadcast(to isa.Vector, from isa.Memory) {
	address, offset := m.locate(from)
	if offset != 0 {
		address = m.NewInteger()
		m.Address(address, from)
	}
	m.emit("VLD1R (R%d), [V%d.D2]", address, to)
}

func (m *machine) BroadcastInteger(to isa.Vector, x isa.Integer) {
	m.emit("VDUP R%d, V%d.D2", x, to)
	m.unary("VSCVTF", to, to)
}

func (m *machine) Low32(x isa.Vector) isa.Integer {
	low := m.NewInteger()
	m.emit("VMOV V%d.S[0], R%d", x, low)
	return low
}

func (m *machine) Store(to isa.Memory, x isa.Vector)      { m.store("FMOVQ F%d", x, to) }
func (m *machine) StoreFirst(to isa.Memory, x isa.Vector) { m.store("FMOVD F%d", x, to) }
func (m *machine) Prefetch(line isa.Memory)               { m.prefetch("PLDL2KEEP", line) }

func (m *machine) prefetch(hint string, line isa.Memory) {
	base, offset := m.locate(line)
	m.emit("PRFM %d(R%d), %s", offset, base, hint)
}

func (m *machine) Add(to, x isa.Vector, y isa.Operand)        { m.binary("VFADD", doubles, to, x, y) }
func (m *machine) Sub(to, x isa.Vector, y isa.Operand)        { m.binary("VFSUB", doubles, to, x, y) }
func (m *machine) Mul(to, x isa.Vector, y isa.Operand)        { m.binary("VFMUL", doubles, to, x, y) }
func (m *machine) Div(to, x isa.Vector, y isa.Operand)        { m.binary("VFDIV", doubles, to, x, y) }
func (m *machine) AddProduct(to, x isa.Vector, y isa.Operand) { m.binary("VFMLA", doubles, to, x, y) }
func (m *machine) SubProduct(to, x isa.Vector, y isa.Operand) { m.binary("VFMLS", doubles, to, x, y) }
func (m *machine) QuickMin(to, x isa.Vector, y isa.Operand)   { m.binary("VFMINNM", doubles, to, x, y) }
func (m *machine) QuickMax(to, x isa.Vector, y isa.Operand)   { m.binary("VFMAXNM", doubles, to, x, y) }
func (m *machine) Greater(to, x isa.Vector, y isa.Operand)    { m.binary("VFCMGT", doubles, to, x, y) }
func (m *machine) And(to, x isa.Vector, y isa.Operand)        { m.binary("VAND", allBytes, to, x, y) }
func (m *machine) Or(to, x isa.Vector, y isa.Operand)         { m.binary("VORR", allBytes, to, x, y) }
func (m *machine) Xor(to, x isa.Vector, y isa.Operand)        { m.binary("VEOR", allBytes, to, x, y) }
func (m *machine) Sqrt(to isa.Vector, x isa.Operand)          { m.unary("VFSQRT", to, x) }
func (m *machine) Abs(to, x isa.Vector)                       { m.unary("VFABS", to, x) }

func (m *machine) negated(x isa.Operand) isa.Vector {
	result := m.NewVector()
	m.unary("VFNEG", result, x)
	return result
}

// ProductMinus adds the product to −y, because NEON's fused instructions can negate only the product.
func (m *machine) ProductMinus(x, factor isa.Vector, y isa.Operand) isa.Vector {
	result := m.negated(y)
	m.AddProduct(result, x, factor)
	return result
}

// Min compares and selects. VFMIN would keep a NaN, and both it and VFMINNM put −0 under +0.
func (m *machine) Min(to, x isa.Vector, y isa.Operand) {
	other := m.inRegister(y)
	isLess := m.NewVector()
	m.Greater(isLess, other, x)
	m.Select(to, isLess, x, other)
}

func (m *machine) Max(to, x isa.Vector, y isa.Operand) {
	other := m.inRegister(y)
	isGreater := m.NewVector()
	m.Greater(isGreater, x, other)
	m.Select(to, isGreater, x, other)
}

func (m *machine) Signs(x isa.Memory) isa.Vector {
	mask := m.Load(x)
	m.emit("VCMLT $0, V%d.D2, V%d.D2", mask, mask)
	return mask
}

// Select has an instruction for each of the three sources that it may overwrite.
func (m *machine) Select(to, mask, ifSet, ifClear isa.Vector) {
	switch to {
	case ifClear:
		m.binary("VBIT", allBytes, to, ifSet, mask)
	case ifSet:
		m.binary("VBIF", allBytes, to, ifClear, mask)
	default:
		m.move(to, mask)
		m.binary("VBSL", allBytes, to, ifSet, ifClear)
	}
}

func (m *machine) JumpIfNone(mask isa.Vector, label string) {
	m.emit("CBZW R%d, %s", m.anySet(mask), target(label))
}

// anySet returns 32 bits that are all clear if the mask is.
func (m *machine) anySet(mask isa.Vector) isa.Integer {
	greatest := m.NewVector()
	m.emit("VUMAXV V%d.S4, V%d", mask, greatest)
	return m.Low32(greatest)
}
