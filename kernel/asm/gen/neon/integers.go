package neon

// This file implements isa.Functions and isa.Integers.

import (
	"maps"
	"math/bits"

	"github.com/mmcloughlin/avo/gotypes"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

func (m *machine) Begin(name, signature string)     { m.begin(name+m.Name(), signature) }
func (m *machine) Argument(name string) isa.Integer { return m.integerFrom(m.parameter(name)) }

func (m *machine) integerFrom(place gotypes.Component) isa.Integer {
	x := m.NewInteger()
	m.emit("MOVD %s, R%d", slot(place), x)
	return x
}

func (m *machine) FloatArgument(name string) isa.Vector {
	x := m.NewVector()
	m.emit("FMOVD %s, F%d", slot(m.parameter(name)), x)
	m.emit("VDUP V%d.D[0], V%d.D2", x, x)
	return x
}

func (m *machine) Return(results ...isa.Vector) {
	for k, result := range results {
		m.emit("FMOVD F%d, %s", result, slot(m.result(k)))
	}
	m.end()
}

func (m *machine) ReturnInteger(result isa.Integer) {
	m.emit("MOVD R%d, %s", result, slot(m.result(0)))
	m.end()
}

func (m *machine) Loop(label string, count isa.Integer, step int, body func(index isa.Integer)) {
	index := m.Number(0)
	m.Label(label)
	body(index)
	m.Advance(index, step)
	m.emit("CMP R%d, R%d", count, index)
	m.emit("BLT %s", target(label))
}

// Label forgets the sums, as a jump may arrive without them.
func (m *machine) Label(label string) {
	clear(m.sums)
	m.code = append(m.code, instruction{label: label})
}

func (m *machine) Jump(label string) { m.emit("B %s", target(label)) }

func (m *machine) JumpIfAtLeast(x, y isa.Integer, label string) {
	m.emit("CMP R%d, R%d", y, x)
	m.emit("BGE %s", target(label))
}

func (m *machine) JumpIfNegative(x isa.Integer, label string) {
	m.emit("TBNZ $63, R%d, %s", x, target(label))
}

func (m *machine) JumpIfFloatAtLeast(x, y isa.Vector, label string) {
	m.emit("FCMPD F%d, F%d", y, x)
	m.emit("BGE %s", target(label))
}

func (m *machine) JumpUnless(parameter, label string) {
	flag := m.NewInteger()
	m.emit("MOVBU %s, R%d", slot(m.parameter(parameter)), flag)
	m.emit("CBZ R%d, %s", flag, target(label))
}

// locate turns an address into a register and an offset, as arm64 cannot add both an index and an offset to a base.
// It adds the index once for all the addresses that differ only in their offsets.
func (m *machine) locate(mem isa.Memory) (base isa.Integer, offset int) {
	if mem.Index == 0 {
		return mem.Base, mem.Offset
	}
	key := isa.Memory{Base: mem.Base, Index: mem.Index, Scale: mem.Scale}
	if m.sums[key] == 0 {
		sum := m.NewInteger()
		m.Address(sum, key)
		m.sums[key] = sum
	}
	return m.sums[key], mem.Offset
}

// set emits an instruction whose last operand, to, it changes. It forgets the sums that were made from to.
func (m *machine) set(to isa.Integer, format string, sources ...any) {
	m.emit(format+", R%d", append(sources, to)...)
	maps.DeleteFunc(m.sums, func(key isa.Memory, _ isa.Integer) bool { return key.Base == to || key.Index == to })
}

func (m *machine) Number(value int) isa.Integer {
	x := m.NewInteger()
	m.set(x, "MOVD $%d", value)
	return x
}

func (m *machine) Copy(to, from isa.Integer)     { m.set(to, "MOVD R%d", from) }
func (m *machine) Increment(x isa.Integer)       { m.Advance(x, 1) }
func (m *machine) Advance(x isa.Integer, by int) { m.set(x, "ADD $%d", by) }
func (m *machine) AddInteger(x, by isa.Integer)  { m.set(x, "ADD R%d", by) }
func (m *machine) MulInteger(x, by isa.Integer)  { m.set(x, "MUL R%d", by) }
func (m *machine) Times(to, x isa.Integer, factor int) {
	m.set(to, "MUL R%d, R%d", m.Number(factor), x)
}

func (m *machine) Clamp(x, most isa.Integer) {
	m.emit("CMP R%d, R%d", most, x)
	m.set(x, "CSEL GT, R%d, R%d", most, x)
}

func (m *machine) Address(to isa.Integer, of isa.Memory) {
	if of.Index != 0 && of.Offset == 0 {
		m.set(to, "ADD R%d<<%d, R%d", of.Index, bits.TrailingZeros(uint(of.Scale)), of.Base)
		return
	}
	base, offset := m.locate(of)
	if offset < 0 {
		m.set(to, "SUB $%d, R%d", -offset, base)
	} else {
		m.set(to, "ADD $%d, R%d", offset, base)
	}
}

func (m *machine) LoadInt32(to isa.Integer, from isa.Memory) {
	base, offset := m.locate(from)
	m.set(to, "MOVW %d(R%d)", offset, base)
}

func (m *machine) StoreInt32(to isa.Memory, x isa.Integer) { m.store("MOVW R%d", x, to) }
func (m *machine) StoreInt64(to isa.Memory, x isa.Integer) { m.store("MOVD R%d", x, to) }

// store completes an instruction that has one register as its source.
func (m *machine) store(format string, source any, to isa.Memory) {
	base, offset := m.locate(to)
	m.emit(format+", %d(R%d)", source, offset, base)
}
