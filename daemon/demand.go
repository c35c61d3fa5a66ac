package daemon

import (
	"context"
	"slices"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
)

// A request within these is small: it is solved at once, usually in a millisecond or less.
const (
	smallBody  = 1 << 20
	smallCells = 1 << 17
	// smallWork counts a sparse or many-to-many problem's entries, and any problem's sides.
	smallWork = 1 << 13
)

// These are the bytes that a solve and its reply take. TestASolveKeepsWithinItsGrant checks their sum.
const (
	// sideBytes is for each row or column, shortlists aside.
	sideBytes = 200
	// shortlistBytes is for each row or column of a dense matrix, and packedBytes for each cell of a small one.
	shortlistBytes, packedBytes = 3 << 10, 16
	// entryBytes is for each entry of a sparse matrix.
	entryBytes = 48
	// pointBytes is a point's shortlist and its share of the trees, and coordinateBytes its copies of a coordinate.
	pointBytes, coordinateBytes = 600, 32
	// thinnedBytes is for each pair that a threshold or a goal keeps, of which a row or column has at most thinnedEntries.
	thinnedBytes, thinnedEntries = 12, 1 << 10
	// listedBytes is a row's or column's share of one of the K best, with its text.
	listedBytes = 80
	// pairBytes is for each pair that is made. A fixed number of pairs takes twice that, as it blends two matchings.
	pairBytes = 256
	// spreadBytes is the most for each entry of a sparse matrix that is spread out to a dense one.
	spreadBytes = 1 << 10
)

// A fast method may hold a pair for each place of the side that has more. It is given room for that if
// those are at most flippedGrowth times the other side's.
const flippedGrowth = 8

// demand is the memory that a solve takes besides its matrix.
type demand struct {
	// bytes is what it takes whatever the costs are.
	bytes int64
	// It holds from fewestPairs to mostPairs pairs, at pairBytes each.
	fewestPairs, mostPairs, pairBytes int64
	// copyBytes is the size of a copy of the costs, which it makes only if there is room.
	copyBytes int64
	isLarge   bool
}

// demandOf estimates a problem's demand from its shape and its options.
func demandOf(m *matrix.Matrix, o *assign.Options) demand {
	cells, sides := m.Values.Len(), m.Rows+m.Cols
	if m.Points != nil || o.MissingCost != nil {
		cells = max(cells, min(m.Rows*m.Cols, 2*smallCells)) // so many are written out whatever the room
	}
	d := demand{bytes: fixedBytes(m, o, cells), pairBytes: pairBytes}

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
	switch whole := 8 * int64(m.Rows) * int64(m.Cols); {
	case !m.IsSparse() || o.MissingCost != nil:
		d.copyBytes = whole
	case manyToMany || o.Best > 1:
		d.copyBytes = min(whole, spreadBytes*int64(cells))
	}

	slowPerCell := m.IsSparse() || manyToMany
	d.isLarge = cells > smallCells || slowPerCell && cells > smallWork || max(1, o.Best)*sides > smallWork ||
		fullSize > smallWork || o.Shards > 1
	return d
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
	// bytes is all of it, which has room for that many pairs and for a copy of spare bytes.
	bytes, pairs, spare int64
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
