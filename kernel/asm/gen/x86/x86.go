// Package x86 is the back end for AVX2 and AVX-512. The avo library allocates its registers and writes its files.
//
// A call such as b.VSUBPD emits one instruction. As in Go's assembler the destination comes last, and the sources
// are in the reverse of Intel's order: b.VSUBPD(x, y, z) is z = y − x.
package x86

import (
	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

// The number of float64 in a vector.
const (
	avx2Lanes   = 4
	avx512Lanes = 8
)

// machine is the isa.Machine of one of the two instruction sets.
type machine struct {
	name  string
	lanes int
	// These are avo's registers for the virtual ones, in order.
	integers []reg.GPVirtual
	vectors  []reg.VecVirtual
}

// Generate lets emit add the vector kernels, adds the scalar ones, and writes the files that avo's flags name.
func Generate(emit func(avx512, avx2 isa.Machine)) {
	avx512 := &machine{name: "AVX512", lanes: avx512Lanes}
	avx2 := &machine{name: "AVX2", lanes: avx2Lanes}
	b.ConstraintExpr("amd64,!noasm")
	avx2.Declare(isa.Common...)
	avx2.Declare(lowMagic, highMagic, bothMagic)

	emit(avx512, avx2)
	bestTwo()
	bid()
	prefetchList()
	prefetchLine()
	b.Generate()
}

func (m *machine) Name() string   { return m.name }
func (m *machine) Lanes() int     { return m.lanes }
func (m *machine) Chains() int    { return 1 }
func (m *machine) isAVX512() bool { return m.lanes == avx512Lanes }

// Declare makes each constant wide enough for both instruction sets.
func (m *machine) Declare(constants ...isa.Constant) {
	for _, c := range constants {
		b.GLOBL(c.Name, attr.RODATA|attr.NOPTR)
		for lane := range avx512Lanes {
			b.DATA(isa.Float64Size*lane, operand.U64(c.Bits))
		}
	}
}

func (m *machine) NewInteger() isa.Integer { return m.adopt(b.GP64()) }

// adopt gives one of avo's registers a number.
func (m *machine) adopt(r reg.GPVirtual) isa.Integer {
	m.integers = append(m.integers, r)
	return isa.Integer(len(m.integers))
}

func (m *machine) NewVector() isa.Vector {
	if m.isAVX512() {
		m.vectors = append(m.vectors, b.ZMM())
	} else {
		m.vectors = append(m.vectors, b.YMM())
	}
	return isa.Vector(len(m.vectors))
}

// gp, vec and op translate operands into avo's.
func (m *machine) gp(x isa.Integer) reg.GPVirtual  { return m.integers[x-1] }
func (m *machine) vec(x isa.Vector) reg.VecVirtual { return m.vectors[x-1] }

func (m *machine) op(x isa.Operand) operand.Op {
	switch x := x.(type) {
	case isa.Constant:
		return constant(x)
	case isa.Memory:
		mem := operand.Mem{Base: m.gp(x.Base), Disp: x.Offset}
		if x.Index != 0 {
			return mem.Idx(m.gp(x.Index), uint8(x.Scale))
		}
		return mem
	}
	return m.vec(x.(isa.Vector))
}

// constant is a declared constant's place in memory.
func constant(c isa.Constant) operand.Mem {
	return operand.NewDataAddr(operand.NewStaticSymbol(c.Name), 0)
}

// at is isa.At for avo's registers.
func at(base, index reg.Register, size, offset int) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: uint8(size), Disp: size * offset}
}
