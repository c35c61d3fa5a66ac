// Command gen writes kmd's assembly, with the avo library. One routine emits each kernel for both instruction
// sets and all four element types; package kernel says what each kernel computes.
//
// A call such as b.VSUBPD emits one instruction. As in Go's assembler the destination comes last, and the sources
// are in the reverse of Intel's order: b.VSUBPD(x, y, z) is z = y − x. Registers are virtual, and avo allocates them.
// A Go loop here unrolls the code that it emits, and the function loop emits a loop.
package main

import (
	b "github.com/mmcloughlin/avo/build"
)

func main() {
	b.ConstraintExpr("amd64,!noasm")
	declareConstants()

	for _, set := range []isa{avx512, avx2} {
		for _, e := range []element{f64, f32, i32, i64} {
			set.survey(e)
			set.minima(e)
			set.below(e)
			set.lower(e)
			set.firstUnder(e)
			set.pack(e)
			if set == avx2 {
				set.transpose(e)
			}
		}
		set.ranks()
		set.search()
	}

	for _, sum := range []sum{squares, absolutes, greatest, products} {
		avx2.distances(sum, lineShape)
		avx2.distances(sum, tileShape)
	}
	avx2.halve()
	avx2.arcs()
	avx2.tangentBounds("RootBounds", true)
	avx2.tangentBounds("SquareBounds", false)
	avx2.cityblockBounds()
	avx2.chebyshevBounds()

	bestTwo()
	bid()
	prefetchList()
	prefetchLine()
	b.Generate()
}
