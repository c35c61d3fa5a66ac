package mmio

import (
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/guess"

	"github.com/kmd-solver/kmd/internal/cells"
)

// maxUnusedNumbers is how many numbers an edge list may skip and still be taken to number its
// rows and columns. Beyond it they are identifiers, and are kept as names.
const maxUnusedNumbers = 1 << 16

// namer numbers names in the order that they are met.
type namer struct {
	// key is the same for the spellings of one name.
	key   func(string) string
	names []string
	// index holds each number under its name, and under its key if that differs.
	index names.Index
}

func (n *namer) number(r *records, text string) int {
	if k, found := n.index.Find(text, func(k int) bool { return n.names[k] == text }); found {
		return k
	}
	key := n.key(r.file.toUTF8(text))
	if k, found := n.index.Find(key, func(k int) bool { return n.key(n.names[k]) == key }); found {
		return k
	}
	k := len(n.names)
	name := r.file.keepName(text)
	n.names = append(n.names, name)
	n.index.Add(name, k)
	if key != name {
		n.index.Add(key, k)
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
func (r *records) readEdges() (err error) {
	l := r.layout
	f, width := r.file, min(3, max(2, guess.Filled(l.Header)))
	for _, rec := range l.Body {
		width = min(3, max(width, guess.Filled(rec.Cells)))
	}
	r.chooseDecimalMark(l.Body, 2)
	r.expectCells(2, width-2)
	f.expectPairs(f.guessLines(r.ahead))
	rows, cols := namer{key: names.Key}, namer{key: names.Key}
	marks := 0
	if _, err := r.eachRecord(func(edge []string) (err error) {
		if len(edge)+len(r.numbers) < width || guess.Filled(edge) > width || edge[0] == "" || edge[1] == "" {
			return r.fail(-1, "expected %s, but found %.60q", [2]string{"a row and a column", "a row, a column and a cost"}[width-2], r.text)
		}
		cost := cells.Integer(1)
		if width == 3 {
			cost, err = r.cellCost(2)
		}
		if cost.Kind == cells.Absent || cost.Kind == cells.Blank && f.builder.Missing == nil {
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
	if rowsNumbered && colsNumbered && rowCount > 0 && !slices.Contains(rowNumbers, 0) && !slices.Contains(colNumbers, 0) {
		// Counting from 1 would leave an empty row and column 0, and no full matching.
		rowsNumbered = false
		f.note("no row or column is numbered 0, so the numbers are kept as names")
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
