package plan

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// Points are written out as a matrix up to writtenCells. Past that a tree pays, if there are
	// treePoints × 2^dimensions of them.
	writtenCells, treePoints = 1 << 18, 64
	// A threshold makes a dense matrix sparse if it leaves at most 1/cutShare of the pairs.
	cutShare = 8
	// ThinnedEntries is how many pairs a row may keep, on average, when a problem is thinned for several solves.
	ThinnedEntries = 128
	// entryBytes is what a solve takes for an entry of a sparse copy, and nearEntries is how many of
	// them a row of points may have before the tree is the faster.
	entryBytes, nearEntries = 48, 64
)

// Restate gives the reduction that a problem needs before it can have facts and a plan, or None.
// Each leaves the problem with one rule or goal less. spare is the bytes that a copy may take.
func Restate[W number.Number](p *costs.Problem[W], spare int) Method {
	switch {
	case p.HasSeed:
		return Shuffle
	case p.Clouds != nil && suitsMatrix(p, spare):
		return Matrix
	case p.HasThreshold && p.IsStored():
		return Cut
	case p.Bottleneck:
		return Bottleneck
	case p.HasPairCount:
		return Count
	case p.Best > 0:
		return Next
	}
	return None
}

func suitsMatrix[W number.Number](p *costs.Problem[W], spare int) bool {
	rows, cols := p.Shape()
	fewForTree := float64(max(rows, cols)) < treePoints*math.Exp2(float64(p.Clouds.Dimensions))
	return rows*cols <= writtenCells || 8*rows*cols <= spare && (fewForTree || !p.OneToOne() && min(rows, cols) <= mostGroups)
}

// MayWrite reports whether there is room to write out a matrix.
func MayWrite(cells, spare int) bool { return cells <= max(spare/8, writtenCells) }

// CutEntries is the most pairs that a threshold may leave in sparse form.
func CutEntries[W number.Number](p *costs.Problem[W], spare int) int {
	rows, cols := p.Shape()
	switch {
	case p.Matrix.IsSparse() && !p.HasMissingCost:
		return math.MaxInt
	case MayWrite(rows*cols, spare) && number.IsFloat[W]():
		return rows * cols / cutShare
	}
	return max(spare/entryBytes, writtenCells)
}

// filled plans a sparse matrix whose missing pairs have a cost.
func (p *Plan) filled(f *costs.Facts) {
	if !f.Unweighted && (f.OneToOne || math.IsInf(f.Exit, 1)) {
		p.Methods.Add(Cap)
	}
	p.Methods.Add(Matrix)
}

func (p *Plan) points(f *costs.Facts) {
	if f.Layout == costs.Unseen {
		p.Methods.Add(Order)
		return
	}
	if f.HasThreshold || !math.IsInf(f.UselessCost(), 1) {
		// Only a sparse matrix can find out fast that a threshold leaves no solution.
		if p.ThinEntries = nearEntries * f.Rows; f.HasThreshold && math.IsInf(f.UselessCost(), 1) {
			p.ThinEntries = max(p.ThinEntries, f.SpareBytes/entryBytes)
		}
		p.Methods.Add(Thin)
	}
	rigid := f.Places[costs.RowSide] == f.Places[costs.ColSide] && !f.HasThreshold
	if f.CopyFits && (f.Monge && !rigid || f.HasThreshold && math.IsInf(f.UselessCost(), 1)) {
		p.Methods.Add(Matrix)
	}
	if !f.Unweighted {
		if rigid {
			p.addMonge(f)
		}
		if f.OneToOne {
			p.addRepeats(f)
		}
		if f.Rows >= sampledRows {
			p.Methods.Add(Sample)
		}
		p.Methods.Add(Auction)
	}
	p.Methods.Add(Search)
}
