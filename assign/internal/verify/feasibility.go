// This file checks that the duals are feasible: that no allowed pair has a negative reduced cost, beyond what
// tolerance.go allows for rounding. It is the part of the proof in duals.go that must cover the whole matrix.
//
// Only checkPair refuses a pair. The rest finds the pairs to give it, for each form of matrix, and skips only those
// that are sure to pass.

package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// minParallelCells is the size from which a matrix repays the cost of starting the workers.
	minParallelCells = 1 << 20
	// linesPerCheck is how many lines are read between looks at whether the verification should stop.
	linesPerCheck = 64
)

// checkFeasibility covers every allowed pair.
func (d *dualProof[N]) checkFeasibility() {
	v := d.verifier
	if v.clouds != nil {
		d.checkPointPairs()
		return
	}

	if v.missingPairsAllowed() {
		d.checkMissingPairs()
	}
	d.checkStoredPairs()
}

// checkPair refutes the claim if a pair that could be added to it has a negative reduced cost.
func (d *dualProof[N]) checkPair(row, col int, cost pairCost) {
	if !d.verifier.allowed(row, col, cost) {
		return
	}

	violation := -d.reducedCost(row, col, cost)
	if violation <= 0 || violation <= d.allowance(pairTolerance, row, col, cost, d.dualCap) {
		return
	}
	// No pair can be used twice, so one that the claim already uses offers a rival nothing. A problem with limits
	// needs this exception. A one-to-one problem always has duals that do not, and is held to them.
	if !d.verifier.limits.oneToOne && d.isChosen(row, col, -violation) {
		return
	}
	if violation <= d.allowance(pairTolerance, row, col, cost, d.widerDualCap()) {
		return
	}
	refute("the duals do not prove the result: those of row %d and column %d pass its cost by %v", row, col, violation)
}

// isChosen reports whether the claim has a pair, at that reduced cost. A sparse row may store one pair twice, with
// different costs, and only the one that the claim pays counts as chosen.
func (d *dualProof[N]) isChosen(row, col int, reducedCost float64) bool {
	v := d.verifier
	for k := v.firstPair[row]; k < v.firstPair[row+1]; k++ {
		if v.claim.Pairs[k][colSide] == col && d.reducedCost(row, col, v.chosen[k]) == reducedCost {
			return true
		}
	}
	return false
}

// lineSide is the side whose members are the matrix's lines, which are contiguous in memory.
func (v *verifier) lineSide() int {
	if v.matrix.ColumnMajor {
		return colSide
	}
	return rowSide
}

// checkStoredPairs reads a dense or sparse matrix once.
func (d *dualProof[N]) checkStoredPairs() {
	v := d.verifier
	if !v.matrix.IsSparse() {
		for _, dual := range d.duals[1-v.lineSide()] {
			d.screenDuals = append(d.screenDuals, d.screenDual(dual))
		}
	}

	if v.matrix.Values.Len() < minParallelCells {
		d.checkLines(0, 1)
	} else {
		v.team.Run(d)
	}
}

// Do is one worker's part of checkStoredPairs.
func (d *dualProof[N]) Do(worker int) {
	d.checkLines(worker, d.verifier.team.Size())
}

// checkLines checks one worker's share of the lines.
func (d *dualProof[N]) checkLines(worker, workers int) {
	v := d.verifier
	m := &v.matrix
	side := v.lineSide()

	from, to := shard.Share(len(d.duals[side]), worker, workers)
	for line := from; line < to; line++ {
		if line%linesPerCheck == 0 {
			v.team.Check()
		}
		if m.IsSparse() {
			for at := m.Offsets[line]; at < m.Offsets[line+1]; at++ {
				d.checkPair(line, int(m.Indices[at]), v.storedCost(int(at)))
			}
		} else {
			d.checkDenseLine(side, line)
		}
	}
}

// checkDenseLine lets a vector kernel skip the cells whose reduced cost, in floats, is plainly not negative. The
// kernel stops at a group of cells that has any other, a NaN included, and that group is checked cell by cell.
func (d *dualProof[N]) checkDenseLine(side, line int) {
	v := d.verifier
	lineDual := d.screenDual(d.duals[side][line])
	length := len(d.screenDuals)
	start := line * length

	k := 0
	for k < length {
		rest := v.matrix.Values.Slice(start+k, start+length)
		k += v.kernels.FirstUnder(rest, v.rules.sign(), d.screenDuals[k:], lineDual)

		groupEnd := min(length, k+kernel.Lanes)
		for ; k < groupEnd; k++ {
			row, col := line, k
			if side == colSide {
				row, col = k, line
			}
			d.checkPair(row, col, v.storedCost(start+k))
		}
	}
}

const (
	// maxScreenedInteger bounds the integer duals that the kernel is given. Two of them sum to at most 2^52, so
	// float64 is exact for every cost that is close enough to their sum for rounding to matter.
	maxScreenedInteger = 0x1p51
	// screenTolerance is the part of pairTolerance that the kernel grants. What is left covers its own rounding.
	screenTolerance = pairTolerance / 4
)

// screenDual is a dual as the kernel is to take it, such that checkPair would pass any cell that the kernel skips.
// A float is lowered a little, so that pairs which are tight but for rounding are skipped too. A dual that is too
// large for this to be safe becomes NaN, against which the kernel skips nothing.
func (d *dualProof[N]) screenDual(dual N) float64 {
	magnitude := math.Abs(float64(dual))
	if d.exact {
		if magnitude > maxScreenedInteger {
			return math.NaN()
		}
		return float64(dual)
	}

	if magnitude > d.dualCap {
		return math.NaN()
	}
	return float64(dual) - screenTolerance*magnitude
}

// checkMissingPairs checks the pairs that a sparse matrix does not store. They all have one cost, so in each row the
// reduced cost rises as the column's dual falls. The columns are taken in that order, until one plainly passes.
func (d *dualProof[N]) checkMissingPairs() {
	v := d.verifier
	m := &v.matrix
	missing := *v.missing

	colDuals := d.duals[colSide]
	byFallingDual := make([]int, m.Cols)
	for col := range byFallingDual {
		byFallingDual[col] = col
	}
	slices.SortFunc(byFallingDual, func(a, b int) int { return cmp.Compare(colDuals[b], colDuals[a]) })

	// Each column notes the row that last stored a pair with it, plus 1.
	storedBy := make([]int, m.Cols)
	for row := range m.Rows {
		v.team.Check()
		for _, col := range m.Indices[m.Offsets[row]:m.Offsets[row+1]] {
			storedBy[col] = row + 1
		}

		for _, col := range byFallingDual {
			// Only half the allowance is granted here, because a later column's may be a little smaller.
			violation := -d.reducedCost(row, col, missing)
			if violation <= d.allowance(pairTolerance, row, col, missing, d.dualCap)/2 {
				break
			}
			if storedBy[col] != row+1 {
				d.checkPair(row, col, missing)
			}
		}
	}
}
