package costs

// This file guesses, from a few cells, whether some order of the rows and columns makes a matrix Monge.
//
// In a Monge matrix the difference of any two rows is monotone in the order of the columns. So take three rows, and
// the two differences between them. Whatever the order is, from one column to another the differences either always
// move in the same direction, or always in opposite ones. To see both is to know that the matrix is not Monge.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// minMongeSide is the number of rows and columns from which the test takes little of a solve's time.
	minMongeSide = 24
	// mongeTrials is how many triples of rows are tried, and mongeColumns at how many columns each is read. More
	// would take longer, and let fewer matrices pass wrongly.
	mongeTrials  = 8
	mongeColumns = 12
	// mongeColumnSeed sets the columns' pseudo-random seeds apart from the rows'.
	mongeColumnSeed = 100
	// mongeNoise is the share of the costs' magnitude under which a change is put down to rounding.
	mongeNoise = 1e-6
)

// mayBeMonge reports whether a view that is dense, or of points, passes the test. A small one is not tested.
func mayBeMonge(view *View) bool {
	rows, cols := view.Shape()
	if min(rows, cols) < minMongeSide {
		return false
	}

	informativeTrials := 0
	for trial := range mongeTrials {
		consistent, informative := mongeTrial(view, trial)
		if !consistent {
			return false
		}
		if informative {
			informativeTrials++
		}
	}
	// A matrix that is nearly constant agrees with any order, and that shows nothing.
	return informativeTrials > 1
}

// mongeTrial tests one triple of rows. The trial is consistent if the rows could be those of a Monge matrix with no
// forbidden pair. It is informative if their differences moved at all.
func mongeTrial(view *View, trial int) (consistent, informative bool) {
	rows, cols := view.Shape()
	var first, second [mongeColumns]float64 // the two differences, at each column read
	var noise [mongeColumns]float64
	var sameDirection, oppositeDirections bool

	for k := range mongeColumns {
		col := number.PseudoRandom(mongeColumns*trial+k+mongeColumnSeed, cols)
		var cells [3]float64
		for r := range cells {
			cells[r] = view.Float(number.PseudoRandom(len(cells)*trial+r, rows), col)
			noise[k] += mongeNoise * math.Abs(cells[r])
		}
		if !number.Finite(noise[k]) {
			return false, false
		}
		first[k] = cells[0] - cells[1]
		second[k] = cells[1] - cells[2]

		for earlier := range k {
			firstMove := first[k] - first[earlier]
			secondMove := second[k] - second[earlier]
			if min(math.Abs(firstMove), math.Abs(secondMove)) > noise[k]+noise[earlier] {
				sameDirection = sameDirection || firstMove*secondMove > 0
				oppositeDirections = oppositeDirections || firstMove*secondMove < 0
			}
		}
		if sameDirection && oppositeDirections {
			return false, false
		}
	}
	return true, sameDirection || oppositeDirections
}
