package mmio

import (
	"strconv"
	"strings"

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
	key     func(string) string
	numbers map[string]int
	names   []string
}

func (n *namer) number(r *records, text string) int {
	if k, known := n.numbers[text]; known {
		return k
	} else if n.numbers == nil {
		n.numbers = map[string]int{}
	}
	name := r.file.keepName(text)
	k, known := n.numbers[n.key(name)]
	if !known {
		k, n.names = len(n.names), append(n.names, name)
	}
	n.numbers[strings.Clone(text)], n.numbers[n.key(name)] = k, k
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
