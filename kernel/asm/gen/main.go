// Command gen writes kmd's assembly. One routine emits each kernel for both instruction
// sets and all four element types; package kernel says what each kernel computes.
package main

import (
	b "github.com/mmcloughlin/avo/build"
)

func main() {
	b.ConstraintExpr("amd64,!noasm")
	declareConstants()
	for _, set := range []isa{{"AVX512", 8}, {"AVX2", 4}} {
		for _, e := range []element{{"F64", 8}, {"F32", 4}, {"I32", 4}, {"I64", 8}} {
			set.survey(e)
			set.minima(e)
			set.below(e)
			set.lower(e)
			set.firstUnder(e)
			if set.pack(e); !set.wide() {
				set.turn(e)
			}
		}
		set.ranks()
		set.search()
	}
	for _, sum := range sums {
		isa{"AVX2", 4}.distances(sum.name+"Line", sum.add, 1, 2)
		isa{"AVX2", 4}.distances(sum.name+"Tile", sum.add, 4, 1)
	}
	isa{"AVX2", 4}.bounds("RootBounds", true)
	isa{"AVX2", 4}.bounds("SquareBounds", false)
	bestTwo()
	bid()
	prefetch()
	b.Generate()
}
