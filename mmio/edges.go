package mmio

import (
	"strconv"

	"github.com/kmd-solver/kmd/internal/cells"
)

// maxUnusedNumbers is how many numbers an edge list may skip and still be taken to number its
// rows and columns. Beyond it they are identifiers, and are kept as names.
const maxUnusedNumbers = 1 << 16

// namer numbers names in the order that they are met.
type namer struct {
	numbers map[string]int
	names   []string
}

func (n *namer) number(r *records, text string) int {
	k, known := n.numbers[text]
	if !known {
		if n.numbers == nil {
			n.numbers = map[string]int{}
		}
		k, n.names = len(n.names), append(n.names, r.file.keepName(text))
		n.numbers[string([]byte(text))] = k
	}
	return k
}

// asNumbers returns the names as numbers from 0, and their count, if that is what they are.
func (n *namer) asNumbers() (numbers []int32, size int, ok bool) {
	for _, name := range n.names {
		k, err := strconv.Atoi(name)
		if err != nil || k < 0 || k > 2*len(n.names)+maxUnusedNumbers || strconv.Itoa(k) != name {
			return nil, 0, false
		}
		numbers, size = append(numbers, int32(k)), max(size, k+1)
	}
	return numbers, size, true
}

// readEdges reads lines of a row, a column and perhaps a cost.
func (r *records) readEdges(l layout) (err error) {
	f, width := r.file, min(3, max(2, filled(l.header)))
	for _, rec := range l.body {
		width = min(3, max(width, filled(rec.cells)))
	}
	r.chooseDecimalMark(l.body, 2)
	r.expectCells(l.margin+2, width-2)
	var rows, cols namer
	marks := 0
	if _, err := r.eachRecord(l.margin, func(edge []string) (err error) {
		if len(edge)+len(r.numbers) < width || filled(edge) > width || edge[0] == "" || edge[1] == "" {
			return r.fail(-1, "expected %s, but found %.60q", [2]string{"a row and a column", "a row, a column and a cost"}[width-2], r.text)
		}
		cost := cells.Integer(1)
		if width == 3 {
			cost, err = r.cellCost(l.margin + 2)
		}
		if cost.Kind == cells.Absent {
			marks++
		}
		f.builder.StartLine(r.number)
		f.builder.AddPair(rows.number(r, edge[0]), cols.number(r, edge[1]), cost)
		return err
	}); err != nil {
		return err
	}
	if marks > 0 {
		f.note("%d costs are empty or marked, and are forbidden pairs", marks)
	}
	rowNumbers, rowCount, rowsNumbered := rows.asNumbers()
	colNumbers, colCount, colsNumbered := cols.asNumbers()
	if rowsNumbered && colsNumbered {
		if _, hasZero := rows.numbers["0"]; !hasZero && rowCount > 0 {
			if _, hasZero = cols.numbers["0"]; !hasZero {
				// Counting from 1 would leave an empty row and column 0, and no full matching.
				rowsNumbered = false
				f.note("no row or column is numbered 0, so the numbers are kept as names")
			}
		}
	}
	if rowsNumbered && colsNumbered {
		f.builder.Renumber(rowNumbers, colNumbers)
	} else {
		f.RowNames, f.ColNames, rowCount, colCount = rows.names, cols.names, len(rows.names), len(cols.names)
		f.noteLookAlikes(rows.names)
		f.noteLookAlikes(cols.names)
	}
	f.Matrix, err = f.builder.Sparse(rowCount, colCount)
	return err
}
