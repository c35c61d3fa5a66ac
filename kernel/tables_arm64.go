//go:build go1.27 && !noasm

package kernel

import (
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel/asm"
	"github.com/kmd-solver/kmd/matrix"
)

// assemblyTables asks the CPU nothing, as every arm64 that Go runs on has all the instructions that the table uses.
func assemblyTables() []*Table { return []*Table{&neon} }

// bestTwoNEON leaves a list to Go if the assembly gives −0, which it does even if +0 came first.
func bestTwoNEON(cols []int32, costs, price []float64) (at int, best, second float64) {
	at, best, second = asm.BestTwo(cols, costs, price)
	if isMinusZero(best) || isMinusZero(second) {
		return BestTwo(cols, costs, price, inf)
	}
	return at, best, second
}

var neon = Table{
	Name:    "neon",
	BestTwo: bestTwoNEON,
	bid:     asm.Bid,
	distances: [sumKinds]distanceKernels{
		metric.Squares:   {line: asm.SquaresLineNEON, tile: asm.SquaresTileNEON},
		metric.Absolutes: {line: asm.AbsolutesLineNEON, tile: asm.AbsolutesTileNEON},
		metric.Greatest:  {line: asm.GreatestLineNEON, tile: asm.GreatestTileNEON},
		metric.Products:  {line: asm.ProductsLineNEON, tile: asm.ProductsTileNEON},
	},
	finish: [metricKinds]finishKernel{
		metric.Cosine:    asm.HalveNEON,
		metric.Haversine: asm.ArcsNEON,
	},
	bounds: [metricKinds]boundKernel{
		metric.Euclidean:   asm.RootBoundsNEON,
		metric.SqEuclidean: asm.SquareBoundsNEON,
		metric.Cityblock:   asm.CityblockBoundsNEON,
		metric.Chebyshev:   asm.ChebyshevBoundsNEON,
	},
	ranks:  asm.RanksNEON,
	search: asm.SearchNEON,
	rows: [elementTypes]rowKernels{
		matrix.Float64: {
			survey:     asm.SurveyF64NEON,
			minima:     asm.MinimaF64NEON,
			below:      asm.BelowF64NEON,
			lower:      asm.LowerF64NEON,
			firstUnder: asm.FirstUnderF64NEON,
			pack:       asm.PackF64NEON,
			transpose:  asm.TurnF64NEON,
		},
		matrix.Float32: {
			survey:     asm.SurveyF32NEON,
			minima:     asm.MinimaF32NEON,
			below:      asm.BelowF32NEON,
			lower:      asm.LowerF32NEON,
			firstUnder: asm.FirstUnderF32NEON,
			pack:       asm.PackF32NEON,
			transpose:  asm.TurnF32NEON,
		},
		matrix.Int32: {
			survey:     asm.SurveyI32NEON,
			minima:     asm.MinimaI32NEON,
			below:      asm.BelowI32NEON,
			lower:      asm.LowerI32NEON,
			firstUnder: asm.FirstUnderI32NEON,
			pack:       asm.PackI32NEON,
			transpose:  asm.TurnI32NEON,
		},
		matrix.Int64: {
			survey:     asm.SurveyI64NEON,
			minima:     asm.MinimaI64NEON,
			below:      asm.BelowI64NEON,
			lower:      asm.LowerI64NEON,
			firstUnder: asm.FirstUnderI64NEON,
			pack:       asm.PackI64NEON,
			transpose:  asm.TurnI64NEON,
		},
	},
}
