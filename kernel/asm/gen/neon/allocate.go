package neon

// This file allocates registers by linear scan. It never spills, so a kernel that needs too many is an error.

import (
	"slices"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

// The registers that a function may use, from 0 up. Go and the system reserve some of those from R16 on.
const (
	integerRegisters = 16
	vectorRegisters  = 32
)

// instruction is a line of assembly, or a label.
type instruction struct {
	// format and operands are as for fmt.Sprintf. The virtual registers are among the operands.
	format   string
	operands []any
	label    string
}

// target is the operand of a jump.
type target string

// lifetime is the positions of the first and last instruction that need a virtual register.
type lifetime struct{ first, last int }

// lifetimes finds the lifetime of each virtual register. One that is first named in a loop must be set
// anew in each round. One that is named both before a loop and in it lives to that loop's end.
func lifetimes(code []instruction) map[any]*lifetime {
	lives := map[any]*lifetime{}
	labels := map[target]int{}
	for at, in := range code {
		if in.label != "" {
			labels[target(in.label)] = at
		}
		for _, operand := range in.operands {
			switch operand := operand.(type) {
			case isa.Integer, isa.Vector:
				if lives[operand] == nil {
					lives[operand] = &lifetime{first: at}
				}
				lives[operand].last = at
			case target:
				if start, isBackward := labels[operand]; isBackward {
					extendOverLoop(lives, start, at)
				}
			}
		}
	}
	return lives
}

func extendOverLoop(lives map[any]*lifetime, start, end int) {
	for _, life := range lives {
		if life.first < start && life.last > start {
			life.last = end
		}
	}
}

// bank has, for each real register of one kind, the position from which it is free.
type bank []int

// take returns the lowest register that is free, and reserves it.
func (b bank) take(life *lifetime) int {
	register := slices.IndexFunc(b, func(freeFrom int) bool { return freeFrom <= life.first })
	if register < 0 {
		panic("a kernel needs more registers than arm64 has")
	}
	b[register] = life.last + 1
	return register
}

// allocate replaces each virtual register in the code by the number of a real one, and returns the code.
func allocate(code []instruction) []instruction {
	lives := lifetimes(code)
	integers := make(bank, integerRegisters)
	vectors := make(bank, vectorRegisters)
	numbers := map[any]int{}

	for _, in := range code {
		for k, operand := range in.operands {
			life, isRegister := lives[operand]
			if !isRegister {
				continue
			}
			if _, isAllocated := numbers[operand]; !isAllocated {
				from := integers
				if _, isVector := operand.(isa.Vector); isVector {
					from = vectors
				}
				numbers[operand] = from.take(life)
			}
			in.operands[k] = numbers[operand]
		}
	}
	return code
}
