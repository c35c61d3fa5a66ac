// This file counts the allowed pairs between some rows and some columns, which is what covers and conflicts rest on.

package verify

import "sync/atomic"

// cellsPerCheck is how many cells are counted between looks at whether the verification should stop.
const cellsPerCheck = 1 << 20

// block is a set of rows and a set of columns: on each side, either those that are marked or those that are not.
type block struct {
	marks [2][]bool
	// marked says for each side whether the block has the marked ones.
	marked [2]bool
}

// has reports whether a row or a column is in the block.
func (b *block) has(side, k int) bool {
	return b.marks[side][k] == b.marked[side]
}

// size is the number of the block's rows, or of its columns.
func (b *block) size(side int) (count int) {
	for k := range b.marks[side] {
		if b.has(side, k) {
			count++
		}
	}
	return count
}

// readMarks turns the lists of a cover or a conflict into a mark for each row and column. what names it in errors.
func (v *verifier) readMarks(what string, rows, cols []int) (marks [2][]bool) {
	for side, listed := range [2][]int{rows, cols} {
		marks[side] = make([]bool, v.limits.size[side])
		for _, k := range listed {
			if k < 0 || k >= len(marks[side]) || marks[side][k] {
				refute("the %s's %s %d is repeated or outside the matrix", what, sideNames[side], k)
			}
			marks[side][k] = true
		}
	}
	return marks
}

// countAllowed counts a block's allowed pairs.
func (v *verifier) countAllowed(b block) int {
	if v.clouds != nil {
		return v.countAllowedPoints(b)
	}

	count := v.countStored(b, allowedPair)
	if v.missingPairsAllowed() {
		count += b.size(rowSide)*b.size(colSide) - v.countStored(b, anyPair)
	}
	return count
}

// pairKind says which stored pairs are counted.
type pairKind int

const (
	anyPair pairKind = iota
	allowedPair
)

// countStored counts the pairs of one kind that the matrix stores in a block.
func (v *verifier) countStored(b block, kind pairKind) (count int) {
	// A sparse row may store a pair twice. So each column notes the row that last counted it, plus 1.
	countedBy := make([]int, v.matrix.Cols)

	v.matrix.Each(func(row, col, at int) bool {
		if at&(cellsPerCheck-1) == 0 {
			v.team.Check()
		}
		// This comes first, so that a bad cost is reported even if it is outside the block.
		ofKind := kind == anyPair || v.allowed(row, col, v.storedCost(at))
		if ofKind && b.has(rowSide, row) && b.has(colSide, col) && countedBy[col] != row+1 {
			countedBy[col] = row + 1
			count++
		}
		return true
	})
	return count
}

// countAllowedPoints is countAllowed for points. It computes distances only in the boxes that may hold both allowed
// and forbidden pairs.
func (v *verifier) countAllowedPoints(b block) int {
	tree := v.newBoxTree(nil, func(col int) bool { return b.has(colSide, col) })

	var total atomic.Int64
	v.eachRow(func(row int) {
		if !b.has(rowSide, row) {
			return
		}

		count := 0
		countBox := func(cols *box, least, most float64) (enter bool) {
			if v.signedDistanceAllowed(most) {
				count += cols.to - cols.from
				return false
			}
			return v.signedDistanceAllowed(least)
		}
		countPair := func(col int, cost float64) {
			if v.allowed(row, col, pairCost{rounded: cost}) {
				count++
			}
		}
		tree.walk(row, countBox, countPair)
		total.Add(int64(count))
	})
	return int(total.Load())
}
