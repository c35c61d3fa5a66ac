//go:build !noasm

package kernel

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel/asm"
	"github.com/kmd-solver/kmd/matrix"
)

// assemblyTables lists the tables that this CPU can run, fastest first.
// It must ask for every feature on the "Requires" lines of the generated assembly.
func assemblyTables() []*Table {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX, cpuid.AVX2, cpuid.FMA3, cpuid.CMOV):
		return nil
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL):
		return []*Table{&avx2}
	}
	return []*Table{&avx512, &avx2}
}

// The kernels for points serve both tables, as do those that transpose a matrix.
var distancesAVX2 = [sumKinds]distanceKernels{
	metric.Squares:   {line: asm.SquaresLineAVX2, tile: asm.SquaresTileAVX2},
	metric.Absolutes: {line: asm.AbsolutesLineAVX2, tile: asm.AbsolutesTileAVX2},
	metric.Greatest:  {line: asm.GreatestLineAVX2, tile: asm.GreatestTileAVX2},
	metric.Products:  {line: asm.ProductsLineAVX2, tile: asm.ProductsTileAVX2},
}

var finishAVX2 = [metricKinds]finishKernel{
	metric.Cosine:    asm.HalveAVX2,
	metric.Haversine: asm.ArcsAVX2,
}

var boundsAVX2 = [metricKinds]boundKernel{
	metric.Euclidean:   asm.RootBoundsAVX2,
	metric.SqEuclidean: asm.SquareBoundsAVX2,
	metric.Cityblock:   asm.CityblockBoundsAVX2,
	metric.Chebyshev:   asm.ChebyshevBoundsAVX2,
}

var avx512 = Table{
	Name:      "avx512",
	BestTwo:   asm.BestTwo,
	bid:       asm.Bid,
	distances: distancesAVX2,
	finish:    finishAVX2,
	bounds:    boundsAVX2,
	ranks:     asm.RanksAVX512,
	search:    asm.SearchAVX512,
	rows: [elementTypes]rowKernels{
		matrix.Float64: {
			survey:     asm.SurveyF64AVX512,
			minima:     asm.MinimaF64AVX512,
			below:      asm.BelowF64AVX512,
			lower:      asm.LowerF64AVX512,
			firstUnder: asm.FirstUnderF64AVX512,
			pack:       asm.PackF64AVX512,
			transpose:  asm.TurnF64AVX2,
		},
		matrix.Float32: {
			survey:     asm.SurveyF32AVX512,
			minima:     asm.MinimaF32AVX512,
			below:      asm.BelowF32AVX512,
			lower:      asm.LowerF32AVX512,
			firstUnder: asm.FirstUnderF32AVX512,
			pack:       asm.PackF32AVX512,
			transpose:  asm.TurnF32AVX2,
		},
		matrix.Int32: {
			survey:     asm.SurveyI32AVX512,
			minima:     asm.MinimaI32AVX512,
			below:      asm.BelowI32AVX512,
			lower:      asm.LowerI32AVX512,
			firstUnder: asm.FirstUnderI32AVX512,
			pack:       asm.PackI32AVX512,
			transpose:  asm.TurnI32AVX2,
		},
		matrix.Int64: {
			survey:     asm.SurveyI64AVX512,
			minima:     asm.MinimaI64AVX512,
			below:      asm.BelowI64AVX512,
			lower:      asm.LowerI64AVX512,
			firstUnder: asm.FirstUnderI64AVX512,
			pack:       asm.PackI64AVX512,
			transpose:  asm.TurnI64AVX2,
		},
	},
}

var avx2 = Table{
	Name:      "avx2",
	BestTwo:   asm.BestTwo,
	bid:       asm.Bid,
	distances: distancesAVX2,
	finish:    finishAVX2,
	bounds:    boundsAVX2,
	ranks:     asm.RanksAVX2,
	search:    asm.SearchAVX2,
	rows: [elementTypes]rowKernels{
		matrix.Float64: {
			survey:     asm.SurveyF64AVX2,
			minima:     asm.MinimaF64AVX2,
			below:      asm.BelowF64AVX2,
			lower:      asm.LowerF64AVX2,
			firstUnder: asm.FirstUnderF64AVX2,
			pack:       asm.PackF64AVX2,
			transpose:  asm.TurnF64AVX2,
		},
		matrix.Float32: {
			survey:     asm.SurveyF32AVX2,
			minima:     asm.MinimaF32AVX2,
			below:      asm.BelowF32AVX2,
			lower:      asm.LowerF32AVX2,
			firstUnder: asm.FirstUnderF32AVX2,
			pack:       asm.PackF32AVX2,
			transpose:  asm.TurnF32AVX2,
		},
		matrix.Int32: {
			survey:     asm.SurveyI32AVX2,
			minima:     asm.MinimaI32AVX2,
			below:      asm.BelowI32AVX2,
			lower:      asm.LowerI32AVX2,
			firstUnder: asm.FirstUnderI32AVX2,
			pack:       asm.PackI32AVX2,
			transpose:  asm.TurnI32AVX2,
		},
		matrix.Int64: {
			survey:     asm.SurveyI64AVX2,
			minima:     asm.MinimaI64AVX2,
			below:      asm.BelowI64AVX2,
			lower:      asm.LowerI64AVX2,
			firstUnder: asm.FirstUnderI64AVX2,
			pack:       asm.PackI64AVX2,
			transpose:  asm.TurnI64AVX2,
		},
	},
}
