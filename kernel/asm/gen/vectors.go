package main

// This file has the steps on several vectors that the kernels share.

import "github.com/kmd-solver/kmd/kernel/asm/gen/isa"

// floatAt addresses element index+offset of an array of float64.
func floatAt(base, index isa.Integer, offset int) isa.Memory {
	return isa.At(base, index, isa.Float64Size, offset)
}

// vectorAt addresses the k-th vector from base.
func (g generator) vectorAt(base isa.Integer, k int) isa.Memory {
	return isa.Memory{Base: base, Offset: isa.Float64Size * g.Lanes() * k}
}

// copies returns n new registers, each with a copy of a vector.
func (g generator) copies(n int, of isa.Operand) []isa.Vector {
	vectors := make([]isa.Vector, n)
	for k := range vectors {
		vectors[k] = g.Load(of)
	}
	return vectors
}

// storeAll stores vectors one after another.
func (g generator) storeAll(base isa.Integer, vectors []isa.Vector) {
	for k, v := range vectors {
		g.Store(g.vectorAt(base, k), v)
	}
}

// foldAll combines all the lanes of all the vectors. It returns the first vector, with the result in every lane.
func (g generator) foldAll(vectors []isa.Vector, combine isa.Operation) isa.Vector {
	result := vectors[0]
	for _, v := range vectors[1:] {
		combine(result, v, result)
	}
	g.Fold(result, combine)
	return result
}
