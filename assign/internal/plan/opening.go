package plan

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// Opening makes the plan that needs no facts, in the memory of an old one. It restates a problem that has
// options which the engines do not know, and gives a small problem a first try.
//
// costRange is the range of the costs, or a guess at it. spareBytes is the memory that a copy may take.
func Opening[W number.Number](old Plan, p *costs.Problem[W], costRange kernel.Range, spareBytes int) Plan {
	plan := old[:0]
	if method, needed := restatement(p, spareBytes); needed {
		plan.add(method)
		return plan
	}
	if HasHugeExit(p, costRange) {
		plan.add(HugeExit)
	}
	// This comes after a huge exit has been taken out, as duals of that size would hide which pairs tie.
	if p.Even {
		plan.add(Even)
		return plan
	}
	if !p.OneToOne() && !p.HasMasses() && p.Sign != 0 {
		plan.add(Counting)
	}
	if p.Clouds != nil && suitsLine(p) {
		plan.add(Line)
	}
	if deservesFirstTry(p) {
		rows, _ := p.Shape()
		plan.addWithin(Hungarian, Budget{RowsRead: max(firstTryPasses*rows, firstTryRows)})
	}
	return plan
}

// restatement picks the first option that must be taken out of the problem, if there is one.
func restatement[W number.Number](p *costs.Problem[W], spareBytes int) (method Method, needed bool) {
	rows, cols := p.Shape()
	switch {
	case p.HasSeed:
		return Shuffle, true
	case p.Clouds != nil && !suitsLine(p) && suitsMatrix(p, spareBytes):
		return WriteMatrix, true
	case p.HasThreshold && p.IsStored():
		return Threshold, true
	case p.HasMasses():
		// The simplex moves a fixed mass itself, and no other goal goes with masses.
		return 0, false
	case p.Bottleneck:
		return Bottleneck, true
	case p.Even && p.HasMissingCost:
		return WriteMatrix, true
	case p.Even && p.HasPairCount:
		return Even, true
	case p.HasPairCount && suitsSimplex(p) && !suitsLine(p):
		return PairCount, true
	case p.HasPairCount && p.HasMissingCost && hasManyPlaces(p) && MayWrite(rows*cols, spareBytes):
		// The search by exits would begin by filling every place.
		return WriteMatrix, true
	case p.HasPairCount:
		return PairCountByExits, true
	case p.Best > 0:
		return Best, true
	}
	return 0, false
}

func hasManyPlaces[W number.Number](p *costs.Problem[W]) bool {
	rows, cols := p.Shape()
	return p.Places(costs.RowSide) > manyPlaces*(rows+cols)
}

// suitsSimplex reports whether one solve by the network simplex is faster than several by the other engines. It is not
// where the Hungarian method takes microseconds, nor where pivots have grown slow.
func suitsSimplex[W number.Number](p *costs.Problem[W]) bool {
	rows, cols := p.Shape()
	isTiny := rows*cols == 0 || rows*cols <= tinyCells && p.OneToOne()
	return !isTiny && !p.HasMissingCost && (rows+cols <= mostSimplexNodes || !p.OneToOne())
}

// mostSimplexNodes is the size up to which the network simplex keeps pace with a few auctions. Its pivots take longer
// as the tree grows, and an auction's bids do not.
const mostSimplexNodes = 20_000

// Finding the facts takes longer than an easy small solve. So the Hungarian method first gets about as long as
// they would take: firstTryPasses over the matrix, and at least firstTryRows rows.
const (
	firstTryPasses = 2
	firstTryRows   = 128
)

func deservesFirstTry[W number.Number](p *costs.Problem[W]) bool {
	rows, cols := p.Shape()
	small := rows*cols > 0 && rows*cols <= smallCells
	dense := p.Clouds == nil && !p.Matrix.IsSparse()
	return small && dense && number.IsFloat[W]() && p.Sign != 0 && p.OneToOne() && p.Shards <= 1
}

// An exit is huge if it lies this many times the costs' range outside that range.
const (
	// Sums with an exit at hugeRanges lose 16 of a cost's 53 bits.
	hugeRanges = 1 << 16
	// On a sparse matrix the restatement is also the faster way, as an auction climbs slowly to a far exit. It
	// must check by the duals that the exit is far, and an auction may leave those a hundred ranges from the least.
	sparseHugeRanges = 500
)

// HasHugeExit reports whether the exit is so far from the costs that it likely decides the number of pairs
// alone, and would round the costs away in any sum with them.
func HasHugeExit[W number.Number](p *costs.Problem[W], costRange kernel.Range) bool {
	hasCosts := costRange.Least <= costRange.MostFinite
	if !p.HasExit() || p.ExitIsModerate || !hasCosts {
		return false
	}
	ranges := float64(hugeRanges)
	if p.Matrix.IsSparse() {
		ranges = sparseHugeRanges
	}
	far := ranges * (costRange.MostFinite - costRange.Least)
	if float64(p.Exit)-costRange.MostFinite > far {
		return true
	}
	// Without minima, a huge reward for an exit simply leaves every row unmatched.
	hasMinima := costs.Total(p.Limits[costs.RowSide].Min)+costs.Total(p.Limits[costs.ColSide].Min) > 0
	return hasMinima && costRange.Least-float64(p.Exit) > far
}

const (
	// There is always room to write out writtenCells.
	writtenCells = 1 << 18
	// Up to treeCells, any points are solved at least as fast from their matrix.
	treeCells = 1 << 22
	// Past mostWrittenCells, the costs are computed again at each pass, unless the points have over costlyDimensions.
	mostWrittenCells = 1 << 26
	costlyDimensions = 32
	// cellBytes is the size of a written cost.
	cellBytes = 8
)

// suitsLine reports whether the problem can be solved by sorting, once its goals have been taken out.
func suitsLine[W number.Number](p *costs.Problem[W]) bool {
	rows, cols := p.Shape()
	hasOtherGoal := p.Best > 0 || p.Bottleneck || p.HasPairCount && (p.HasMasses() || !p.OneToOne())
	return rows*cols > 0 && p.IsOnLine() && !hasOtherGoal && p.CouldBeMasses()
}

// suitsMatrix reports whether points are solved faster from their matrix than from a k-d tree.
func suitsMatrix[W number.Number](p *costs.Problem[W], spareBytes int) bool {
	rows, cols := p.Shape()
	dimensions := p.Clouds.Dimensions
	switch cells := rows * cols; {
	case !MayWrite(cells, spareBytes):
		return false
	case cells <= treeCells || dimensions > costlyDimensions:
		return true
	case cells > mostWrittenCells:
		return false
	}
	tooFewForTree := !kdtree.Prunes(max(rows, cols), dimensions)
	fewGroups := !p.OneToOne() && min(rows, cols) <= mostGroups
	return tooFewForTree || fewGroups
}

// MayWrite reports whether there is room to write out a matrix of that many cells.
func MayWrite(cells, spareBytes int) bool { return cells <= max(spareBytes/cellBytes, writtenCells) }

const (
	// A threshold makes a dense matrix sparse if it leaves at most 1/thresholdShare of the pairs.
	thresholdShare = 8
	// entryBytes is the memory that a solve takes for each entry of a sparse copy.
	entryBytes = 48
	// ThinnedEntries is how many pairs a row may keep, on average, in a sparse copy that serves several solves.
	ThinnedEntries = 128
)

// ThresholdEntries is the most pairs that a threshold may leave in sparse form. With more, the problem is
// written out as a dense matrix.
func ThresholdEntries[W number.Number](p *costs.Problem[W], spareBytes int) int {
	rows, cols := p.Shape()
	switch {
	case p.Matrix.IsSparse() && !p.HasMissingCost:
		return math.MaxInt
	case MayWrite(rows*cols, spareBytes) && number.IsFloat[W]():
		return rows * cols / thresholdShare
	}
	return max(spareBytes/entryBytes, writtenCells)
}
