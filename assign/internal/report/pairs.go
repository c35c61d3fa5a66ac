// This file sorts an answer's pairs, and lists them and the rows and columns that they leave unmatched.

package report

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// maxInsertionSort is the most pairs that are sorted by insertion. A counting sort visits every row, which for so
// few pairs of a tall matrix takes longer.
const maxInsertionSort = 32

// sortPairs gives the answer's pairs the matrix's own rows and columns, and returns them sorted by row and then
// by column.
func (b *builder[W]) sortPairs() []answer.Pair[W] {
	pairs := b.answer.Pairs
	sorted := true
	for k := range pairs {
		pair := &pairs[k]
		if b.terms.Flipped {
			pair.Row, pair.Col = pair.Col, pair.Row
		}
		sorted = sorted && (k == 0 || pairs[k-1].Row < pair.Row)
	}
	if b.terms.Weights != nil {
		return b.sortWithAmounts()
	}
	if sorted {
		return pairs
	}

	if b.terms.OneToOne && len(pairs) <= maxInsertionSort {
		insertionSortByRow(pairs)
		return pairs
	}

	b.answer.SortBuffer = slab.Resize(b.answer.SortBuffer, len(pairs))
	buffer := b.answer.SortBuffer
	if b.terms.OneToOne {
		b.countingSort(buffer, pairs, costs.RowSide)
		return buffer
	}

	// A row may have several pairs. The sort by row is stable, so it keeps them in the order of their columns.
	b.countingSort(buffer, pairs, costs.ColSide)
	b.countingSort(pairs, buffer, costs.RowSide)
	return pairs
}

// sortWithAmounts is the rest of sortPairs for a problem with masses. It leaves the answer's own pairs in their order,
// which is that of their grains.
func (b *builder[W]) sortWithAmounts() []answer.Pair[W] {
	pairs := b.answer.Pairs
	b.answer.SortBuffer = slab.Resize(b.answer.SortBuffer, 2*len(pairs))
	byCol := b.answer.SortBuffer[:len(pairs)]
	sorted := b.answer.SortBuffer[len(pairs):]
	b.countingSort(byCol, pairs, costs.ColSide)
	b.countingSort(sorted, byCol, costs.RowSide)
	b.setAmounts(sorted, pairs)
	return sorted
}

func insertionSortByRow[W number.Number](pairs []answer.Pair[W]) {
	for k, pair := range pairs {
		at := k
		for at > 0 && pairs[at-1].Row > pair.Row {
			pairs[at] = pairs[at-1]
			at--
		}
		pairs[at] = pair
	}
}

// countingSort copies the pairs in the order of their rows, or of their columns. It is stable.
func (b *builder[W]) countingSort(into, pairs []answer.Pair[W], side int) {
	key := func(pair *answer.Pair[W]) int32 {
		if side == costs.RowSide {
			return pair.Row
		}
		return pair.Col
	}

	// positions first counts each key's pairs, and then says where its next pair goes.
	b.report.sortPositions = slab.Fill(b.report.sortPositions, b.terms.Size[side], 0)
	positions := b.report.sortPositions
	for k := range pairs {
		positions[key(&pairs[k])]++
	}

	var start int32
	for k, count := range positions {
		positions[k] = start
		start += count
	}

	for k := range pairs {
		position := &positions[key(&pairs[k])]
		into[*position] = pairs[k]
		*position++
	}
}

// listPairs sets the report's pairs, and its unmatched rows and columns.
func (b *builder[W]) listPairs(sorted []answer.Pair[W]) {
	r := b.report
	pairs := slab.Resize(r.Pairs, len(sorted))
	colUsed := slab.Fill(r.colUsed, b.terms.Size[costs.ColSide], false)

	// The unmatched rows are those that the sorted pairs skip.
	unmatchedRows := r.Unmatched[costs.RowSide][:0]
	nextRow := 0
	for k := range sorted {
		row, col := int(sorted[k].Row), int(sorted[k].Col)
		if nextRow < row {
			unmatchedRows = appendRange(unmatchedRows, nextRow, row)
		}
		nextRow = row + 1
		pairs[k][costs.RowSide] = row
		pairs[k][costs.ColSide] = col
		colUsed[col] = true
	}
	unmatchedRows = appendRange(unmatchedRows, nextRow, b.terms.Size[costs.RowSide])

	unmatchedCols := r.Unmatched[costs.ColSide][:0]
	allColsUsed := b.terms.OneToOne && len(sorted) >= len(colUsed)
	if !allColsUsed {
		for col, used := range colUsed {
			if !used {
				unmatchedCols = append(unmatchedCols, col)
			}
		}
	}

	r.Pairs = pairs
	r.colUsed = colUsed
	r.Unmatched[costs.RowSide] = unmatchedRows
	r.Unmatched[costs.ColSide] = unmatchedCols
}

// appendRange appends from, from + 1, and so on, up to but not including to.
func appendRange(list []int, from, to int) []int {
	if to <= len(smallNumbers) {
		return append(list, smallNumbers[from:to]...)
	}
	for k := from; k < to; k++ {
		list = append(list, k)
	}
	return list
}

// smallNumbers holds 0, 1, 2 and so on. Copying a range of it is much faster than appending each number.
var smallNumbers = func() (numbers [1024]int) {
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}()
