package daemon

import (
	"context"
	"slices"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
)

// This file estimates the memory that a solve needs, and decides how much it is given.

// A request within these is small: it has one thread and memory that is kept for such requests, and needs no worker.
const (
	// smallBody counts the body's bytes.
	smallBody = 1 << 20
	// smallCells counts a dense matrix's cells.
	smallCells = 1 << 17
	// smallWork counts a sparse or many-to-many problem's entries, and any problem's sides.
	smallWork = 1 << 13
)

// These are the bytes that a solve and its reply take. TestASolveKeepsWithinItsGrant checks their sum.
const (
	// sideBytes is for each row or column, shortlists aside.
	sideBytes = 200
	// shortlistBytes is for each row or column of a dense matrix.
	shortlistBytes = 3 << 10
	// packedBytes is for each cell of a dense matrix so small that this comes to less than shortlists.
	packedBytes = 16
	// entryBytes is for each entry of a sparse matrix.
	entryBytes = 48
	// pointBytes is a point's shortlist and its share of the trees.
	pointBytes = 600
	// coordinateBytes is for the copies of one coordinate of a point.
	coordinateBytes = 32
	// thinnedBytes is for each pair that a threshold or a goal keeps.
	thinnedBytes = 12
	// thinnedEntries is the most such pairs that are counted for a row or column.
	thinnedEntries = 1 << 10
	// listedBytes is a row's or column's share of one of the K best, with its text.
	listedBytes = 80
	// pairBytes is for each pair that is made. A fixed number of pairs takes twice that, as it blends two matchings.
	pairBytes = 256
	// arcBytes is a row's or column's share of the arcs that masses move on: a few dozen of 40 bytes, held twice.
	arcBytes = 3 << 10
	// costBytes is for each cell of a dense copy of the costs.
	costBytes = 8
	// spreadBytes is the most for each entry of a sparse matrix that is spread out to a dense one.
	spreadBytes = 1 << 10
)

// A fast method may hold a pair for each place of the side that has more. It is given room for that if
// those are at most flippedGrowth times the other side's.
const flippedGrowth = 8

// The maximum flow that finds how much mass can be moved holds candidatesPerPair allowed pairs in the room of one pair.
const candidatesPerPair = 8

// demand is the memory that a solve takes besides its matrix.
type demand struct {
	// bytes is what it takes whatever the costs are.
	bytes int64
	// It holds from fewestPairs to mostPairs pairs.
	fewestPairs int64
	mostPairs   int64
	// pairBytes is the memory for each of those pairs.
	pairBytes int64
	// copyBytes is the size of a copy of the costs, which it makes only if there is room.
	copyBytes int64
	// isLarge says that the solve is not small, so it gets threads and a bound on its memory, and needs a worker.
	isLarge bool
}

// demandOf estimates a problem's demand from its shape and its options.
func demandOf(m *matrix.Matrix, o *assign.Options) demand {
	cellCount := m.Values.Len()
	sides := m.Rows + m.Cols
	if m.Points != nil || o.MissingCost != nil {
		// Costs that are not stored are written out up to this number, however little room there is.
		cellCount = max(cellCount, min(m.Rows*m.Cols, 2*smallCells))
	}
	d := demand{bytes: fixedBytes(m, o, cellCount), pairBytes: pairBytes}

	rowPlaces := places(o.RowMin, o.RowMax, m.Rows, m.Cols)
	colPlaces := places(o.ColMin, o.ColMax, m.Cols, m.Rows)
	fullSize := min(rowPlaces, colPlaces)
	d.fewestPairs = fullSize
	d.mostPairs = fullSize
	if o.Partial || o.UnmatchedCost != nil || o.PairCount != nil || o.Threshold != nil || m.IsSparse() {
		d.fewestPairs = int64(min(m.Rows, m.Cols))
	}
	if o.PairCount != nil {
		d.pairBytes *= 2
	}

	manyToMany := rowPlaces > int64(m.Rows) || colPlaces > int64(m.Cols)
	if manyToMany {
		d.mostPairs = min(max(rowPlaces, colPlaces), flippedGrowth*fullSize)
	}
	if hasMasses(o) {
		manyToMany = true
		// The pairs that carry an amount make a forest, so they are fewer than the rows and columns.
		d.fewestPairs = int64(sides)
		d.mostPairs = d.fewestPairs + flowCandidates(m, o)/candidatesPerPair
	}
	whole := costBytes * int64(m.Rows) * int64(m.Cols)
	switch {
	case !m.IsSparse() || o.MissingCost != nil:
		d.copyBytes = whole
	case manyToMany || o.Best > 1:
		d.copyBytes = min(whole, spreadBytes*int64(cellCount))
	}

	slowPerCell := m.IsSparse() || manyToMany
	manyCells := cellCount > smallCells || slowPerCell && cellCount > smallWork
	manySearches := max(1, o.Best)*sides > smallWork || fullSize > smallWork
	d.isLarge = manyCells || manySearches || o.Shards > 1
	return d
}

func hasMasses(o *assign.Options) bool { return len(o.RowMass)+len(o.ColMass) > 0 }

// flowCandidates is the most pairs that the maximum flow may come to hold. It runs only if some may be forbidden.
func flowCandidates(m *matrix.Matrix, o *assign.Options) int64 {
	switch {
	case m.Points != nil && o.Threshold == nil:
		return 0
	case m.IsSparse() && o.MissingCost == nil:
		return int64(m.Values.Len())
	}
	return int64(m.Rows) * int64(m.Cols)
}

// fixedBytes is the memory that depends neither on the pairs that are made nor on a copy.
func fixedBytes(m *matrix.Matrix, o *assign.Options, cells int) int64 {
	sides := int64(m.Rows + m.Cols)
	bytes := sideBytes * sides
	if m.IsSparse() || m.Boolean {
		bytes += entryBytes * int64(cells)
	} else {
		bytes += min(packedBytes*int64(cells), shortlistBytes*sides)
	}
	if m.Points != nil {
		bytes += sides * int64(pointBytes+coordinateBytes*m.Points.Dimensions)
	}
	if hasMasses(o) {
		bytes += arcBytes * sides
	}
	if o.Threshold != nil || o.Bottleneck || o.PairCount != nil || o.Best > 1 {
		bytes += thinnedBytes * min(int64(cells), thinnedEntries*sides)
		bytes += listedBytes * int64(o.Best) * (sides + 8)
	}
	return bytes
}

// places is the most pairs that a side of that size can be in. Limits of the wrong length are for the solve to refuse.
func places(minima, maxima []int, size, others int) int64 {
	limits := maxima
	if len(limits) == 0 {
		limits = minima
	}
	capped := func(limit int) int64 { return int64(max(1, min(limit, others))) }
	switch len(limits) {
	case 0:
		return int64(size)
	case size:
		var sum int64
		for _, limit := range limits {
			sum += capped(limit)
		}
		return sum
	}
	return int64(size) * capped(slices.Max(limits))
}

// grant is the memory that a solve is given.
type grant struct {
	// bytes is all of it, which includes the room for the pairs and the spare bytes.
	bytes int64
	// pairs is the most that the solve may hold.
	pairs int64
	// spare is the room for a copy of the costs.
	spare int64
}

// within shares out the room that a request may still take. The grant is greater only if the solve cannot fit.
func (d *demand) within(room int64) grant {
	g := grant{pairs: d.mostPairs}
	if !d.isLarge {
		g.bytes = d.bytes + d.pairBytes*g.pairs
		return g
	}
	room -= d.bytes
	if d.pairBytes*d.mostPairs > room {
		// The pairs get three quarters of what is left, so that there is still some room for a copy.
		g.pairs = max(d.fewestPairs, room/4*3/d.pairBytes)
	}
	room -= d.pairBytes * g.pairs
	g.spare = max(0, min(d.copyBytes, room/4))
	g.bytes = d.bytes + d.pairBytes*g.pairs + g.spare
	return g
}

// bind makes a solve under the context keep within the grant.
func (g grant) bind(ctx context.Context) context.Context {
	return sysmem.WithMostPairs(sysmem.WithSpare(ctx, g.spare), int(g.pairs))
}
