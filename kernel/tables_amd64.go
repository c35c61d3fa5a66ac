//go:build !noasm

package kernel

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/kmd-solver/kmd/kernel/asm"
)

// assemblyTables asks for every feature on the assembly's "Requires" lines.
func assemblyTables() []*Table {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX, cpuid.AVX2, cpuid.FMA3, cpuid.CMOV):
		return nil
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL):
		return []*Table{&avx2}
	}
	return []*Table{&avx512, &avx2}
}

// The kernels for points, and those that turn a matrix, serve both tables.
var distancesAVX2 = [4][2]distanceKernel{
	{asm.SquaresLineAVX2, asm.SquaresTileAVX2}, {asm.AbsolutesLineAVX2, asm.AbsolutesTileAVX2},
	{asm.GreatestLineAVX2, asm.GreatestTileAVX2}, {asm.ProductsLineAVX2, asm.ProductsTileAVX2},
}

var avx512 = Table{
	Name: "avx512", BestTwo: asm.BestTwo, bid: asm.Bid, ranks: asm.RanksAVX512, search: asm.SearchAVX512,
	distances: distancesAVX2, bounds: [2]boundKernel{asm.RootBoundsAVX2, asm.SquareBoundsAVX2},
	rows: [4]rowKernels{
		{asm.SurveyF64AVX512, asm.MinimaF64AVX512, asm.BelowF64AVX512, asm.LowerF64AVX512, asm.FirstUnderF64AVX512, asm.PackF64AVX512, asm.TurnF64AVX2},
		{asm.SurveyF32AVX512, asm.MinimaF32AVX512, asm.BelowF32AVX512, asm.LowerF32AVX512, asm.FirstUnderF32AVX512, asm.PackF32AVX512, asm.TurnF32AVX2},
		{asm.SurveyI32AVX512, asm.MinimaI32AVX512, asm.BelowI32AVX512, asm.LowerI32AVX512, asm.FirstUnderI32AVX512, asm.PackI32AVX512, asm.TurnI32AVX2},
		{asm.SurveyI64AVX512, asm.MinimaI64AVX512, asm.BelowI64AVX512, asm.LowerI64AVX512, asm.FirstUnderI64AVX512, asm.PackI64AVX512, asm.TurnI64AVX2},
	},
}

var avx2 = Table{
	Name: "avx2", BestTwo: asm.BestTwo, bid: asm.Bid, ranks: asm.RanksAVX2, search: asm.SearchAVX2,
	distances: distancesAVX2, bounds: [2]boundKernel{asm.RootBoundsAVX2, asm.SquareBoundsAVX2},
	rows: [4]rowKernels{
		{asm.SurveyF64AVX2, asm.MinimaF64AVX2, asm.BelowF64AVX2, asm.LowerF64AVX2, asm.FirstUnderF64AVX2, asm.PackF64AVX2, asm.TurnF64AVX2},
		{asm.SurveyF32AVX2, asm.MinimaF32AVX2, asm.BelowF32AVX2, asm.LowerF32AVX2, asm.FirstUnderF32AVX2, asm.PackF32AVX2, asm.TurnF32AVX2},
		{asm.SurveyI32AVX2, asm.MinimaI32AVX2, asm.BelowI32AVX2, asm.LowerI32AVX2, asm.FirstUnderI32AVX2, asm.PackI32AVX2, asm.TurnI32AVX2},
		{asm.SurveyI64AVX2, asm.MinimaI64AVX2, asm.BelowI64AVX2, asm.LowerI64AVX2, asm.FirstUnderI64AVX2, asm.PackI64AVX2, asm.TurnI64AVX2},
	},
}
