// Command gen writes kmd's assembly. Package kernel says what each kernel computes.
//
// The files of this package describe each vector kernel once, for every instruction set and element type, in the
// operations of isa.Machine. Packages x86 and neon turn those into instructions. Each also has its own scalar kernels,
// for the auction, which are built around its flags and addressing modes.
//
// A Go loop here unrolls the code that it emits, and the method Loop emits a loop.
package main

import (
	"flag"
	"log"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
	"github.com/kmd-solver/kmd/kernel/asm/gen/neon"
	"github.com/kmd-solver/kmd/kernel/asm/gen/x86"
)

func main() {
	neonPath := flag.String("neon", "", "write the kernels for arm64 to `path`.s and path.go, and none for x86")
	flag.Parse()

	if *neonPath == "" {
		x86.Generate(func(avx512, avx2 isa.Machine) {
			// AVX-512's table borrows the other kernels from that of AVX2.
			generator{avx512}.matrixKernels(false)
			generator{avx2}.allKernels()
		})
		return
	}
	err := neon.Generate(*neonPath, func(m isa.Machine) { generator{m}.allKernels() })
	if err != nil {
		log.Fatal(err)
	}
}

// generator emits kernels for one instruction set.
type generator struct{ isa.Machine }

func (g generator) allKernels() {
	g.matrixKernels(true)
	g.pointKernels()
}

func (g generator) matrixKernels(withTranspose bool) {
	for _, e := range []isa.Element{isa.F64, isa.F32, isa.I32, isa.I64} {
		g.survey(e)
		g.minima(e)
		g.below(e)
		g.lower(e)
		g.firstUnder(e)
		g.pack(e)
		if withTranspose {
			g.transpose(e)
		}
	}
	g.ranks()
	g.search()
}

func (g generator) pointKernels() {
	for _, sum := range []sum{squares, absolutes, greatest, products} {
		g.distances(sum, lineShape)
		g.distances(sum, tileShape)
	}
	g.halve()
	g.arcs()
	g.tangentBounds("RootBounds", true)
	g.tangentBounds("SquareBounds", false)
	g.cityblockBounds()
	g.chebyshevBounds()
}
