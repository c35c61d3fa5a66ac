package monge

// This file guesses an order of the rows and columns in which the matrix is Monge.
//
// In such an order the difference of two rows is monotone along the columns, so it serves as a key to sort them by.
// The difference of two columns is a key for the rows in the same way.

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// These bound the search for keys. A round reads two rows and two columns.
const (
	// tieShare is the share of the keys' spread within which two keys tie but for rounding.
	tieShare = 1e-12
	// maxRounds is ample, since each round about halves the number of keys that tie.
	maxRounds = 48
	// maxIdleRounds is how many rounds in a row may fail to widen the keys' spread. It is more than 1, because one
	// end may step back while the other moves out.
	maxIdleRounds = 5
)

// These govern the test of an order, on a sample of 2 × 2 submatrices.
const (
	// maxProbes is the most submatrices that are tested. More would catch more wrong orders before the proof does.
	maxProbes = 256
	// probeTolerance is how far a submatrix may miss the Monge inequality, as a share of its sums.
	probeTolerance = 1e-6
	// More than one probe in probesPerStrict must satisfy the inequality strictly, since a matrix that is nearly
	// constant would pass in any order.
	probesPerStrict = 64
)

// order has the rows and the columns, each with the key that it is sorted by.
type order[W number.Number] struct {
	rows, cols []number.Item[W]
}

// find sorts the rows and the columns, if a sample shows the matrix to be Monge in that order, and reports whether so.
func (o *order[W]) find(p *costs.Problem[W]) bool {
	o.setKeys(p)
	if !o.looksMonge(p) {
		return false
	}
	slices.SortFunc(o.rows, byKey)
	slices.SortFunc(o.cols, byKey)
	return true
}

func byKey[W number.Number](a, b number.Item[W]) int {
	return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.ID, b.ID))
}

// setKeys keys the columns by two rows, and the rows by the two columns at the ends of that order, and so on in turn.
//
// The two that lie furthest apart give the best keys. With distances on a line, for one, all that lies beyond either
// of the two has the same key. Each round picks its two among those ties, and so moves them further out.
func (o *order[W]) setKeys(p *costs.Problem[W]) {
	rows, cols := p.Shape()
	o.rows = slab.Resize(o.rows, rows)
	o.cols = slab.Resize(o.cols, cols)

	// Start with a row from each half.
	rowEnds := ends{
		first: number.PseudoRandom(0, rows/2),
		last:  rows/2 + number.PseudoRandom(1, rows/2),
	}
	widestSpread := 0.0
	idleRounds := 0
	for round := 0; ; round++ {
		o.keyColumns(p, rowEnds)
		colEnds := findEnds(o.cols, round)

		spread := float64(o.cols[colEnds.last].Key) - float64(o.cols[colEnds.first].Key)
		if spread > widestSpread*(1+tieShare) {
			widestSpread = spread
			idleRounds = 0
		} else {
			idleRounds++
		}

		rowsAreKeyed := round > 0
		settled := !colEnds.tied && !rowEnds.tied
		outOfRounds := round == maxRounds || idleRounds == maxIdleRounds
		if rowsAreKeyed && (settled || outOfRounds) {
			return
		}

		o.keyRows(p, colEnds)
		rowEnds = findEnds(o.rows, round)
	}
}

func (o *order[W]) keyColumns(p *costs.Problem[W], rows ends) {
	for col := range o.cols {
		key := costForKeys(p, rows.first, col) - costForKeys(p, rows.last, col)
		o.cols[col] = number.Item[W]{Key: key, ID: int32(col)}
	}
}

func (o *order[W]) keyRows(p *costs.Problem[W], cols ends) {
	for row := range o.rows {
		key := costForKeys(p, row, cols.first) - costForKeys(p, row, cols.last)
		o.rows[row] = number.Item[W]{Key: key, ID: int32(row)}
	}
}

// costForKeys is a pair's cost, or its signed square if it is a distance between points. Squared distances are Monge
// in the same order, and their keys do not tie at the ends.
func costForKeys[W number.Number](p *costs.Problem[W], row, col int) W {
	cost := p.Cost(row, col)
	if p.Clouds != nil && p.Clouds.Metric.IsLength() {
		return cost * number.Abs(cost)
	}
	return cost
}

// ends is a row or column of least key, and one of greatest key.
type ends struct {
	first, last int
	// tied says that there were several to choose from, though not all the keys are equal.
	tied bool
}

// findEnds starts at a position that depends on the round, so that each round chooses differently among ties.
func findEnds[W number.Number](items []number.Item[W], round int) ends {
	least := float64(items[0].Key)
	most := least
	for _, item := range items {
		least = min(least, float64(item.Key))
		most = max(most, float64(item.Key))
	}
	margin := tieShare * (most - least)

	var found ends
	candidates := 0
	start := number.PseudoRandom(round, len(items))
	for _, part := range [2][]number.Item[W]{items[start:], items[:start]} {
		for _, item := range part {
			key := float64(item.Key)
			if key <= least+margin {
				found.first = int(item.ID)
				candidates++
			} else if key >= most-margin {
				found.last = int(item.ID)
				candidates++
			}
		}
	}
	found.tied = candidates > 2 && margin > 0
	return found
}

// looksMonge reports whether a sample of 2 × 2 submatrices satisfies the Monge inequality, in the order of the keys.
func (o *order[W]) looksMonge(p *costs.Problem[W]) bool {
	const seedsPerProbe = 4 // two rows and two columns
	probes := min(maxProbes, len(o.rows))
	strict := 0
	for probe := range probes {
		above, below := drawTwoInOrder(o.rows, seedsPerProbe*probe)
		left, right := drawTwoInOrder(o.cols, seedsPerProbe*probe+2)
		uncrossed := float64(p.Cost(above, left)) + float64(p.Cost(below, right))
		crossed := float64(p.Cost(above, right)) + float64(p.Cost(below, left))

		holds := uncrossed-crossed <= probeTolerance*(number.Abs(uncrossed)+number.Abs(crossed))
		if !holds {
			return false
		}
		if uncrossed < crossed {
			strict++
		}
	}
	return strict > probes/probesPerStrict
}

// drawTwoInOrder returns the positions of two items, drawn by seed and seed + 1, with that of the lesser key first.
func drawTwoInOrder[W number.Number](items []number.Item[W], seed int) (first, second int) {
	first = number.PseudoRandom(seed, len(items))
	second = number.PseudoRandom(seed+1, len(items))
	if byKey(items[first], items[second]) > 0 {
		return second, first
	}
	return first, second
}
