// This file reads an edge list: a table with a line for each allowed pair.

package mmio

import (
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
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

// number returns the number of the name in a cell, and gives it the next one if it is new.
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

// asNumbers returns the names as numbers, if they all are plain numbers that leave few unused. size is one more than
// the greatest.
func (n *namer) asNumbers() (numbers []int32, size int, ok bool) {
	greatest := 2*len(n.names) + maxUnusedNumbers
	for _, name := range n.names {
		k, err := strconv.Atoi(name)
		isPlain := err == nil && strconv.Itoa(k) == name // "007" is a name.
		if !isPlain || k < 0 || k > greatest {
			return nil, 0, false
		}
		numbers = append(numbers, int32(k))
		size = max(size, k+1)
	}
	return numbers, size, true
}

// edgeLabels is how many cells of an edge come before its cost: its row and its column.
const edgeLabels = 2

// readEdges reads lines of a row, a column and perhaps a cost. Without costs, every pair costs 1.
func (r *records) readEdges() error {
	f := r.file
	width := r.edgeWidth()
	expected := "a row and a column"
	if width > edgeLabels {
		expected = "a row, a column and a cost"
	}
	r.chooseDecimalMark(r.layout.Body, edgeLabels)
	r.expectCells(edgeLabels, width-edgeLabels)
	f.expectPairs(f.guessLines(r.ahead))

	rows := namer{key: names.Key}
	cols := namer{key: names.Key}
	marks := 0
	_, err := r.eachRecord(func(edge []string) (err error) {
		isRagged := len(edge)+len(r.numbers) < width || guess.Filled(edge) > width
		if isRagged || edge[0] == "" || edge[1] == "" {
			return r.fail(wholeLine, "expected %s, but found %.60q", expected, r.text)
		}
		if err := r.watchForConflicts(); err != nil {
			return err
		}
		row := rows.number(r, edge[0])
		col := cols.number(r, edge[1])
		cost := cells.Integer(1)
		if r.isForbiddenLine() {
			cost = cells.Cost{Kind: cells.Absent}
		} else if width > edgeLabels {
			cost, err = r.costOrWord(edgeLabels, row, col)
		}
		if f.builder.Forbids(cost) {
			marks++
		}
		f.builder.StartLine(r.number)
		f.builder.AddPair(row, col, cost)
		return err
	})
	if err != nil {
		return err
	}
	if marks > 0 {
		f.note("empty or marked costs, read as forbidden pairs: %d", marks)
	}

	rowCount, colCount := f.numberOrName(&rows, &cols)
	slices.SortFunc(f.answers.all, compareAnswers)
	f.Matrix, err = f.builder.Sparse(rowCount, colCount)
	return err
}

// isForbiddenLine reports whether Options.ForbidColumn forbids the current record's pair.
func (r *records) isForbiddenLine() bool {
	field := r.layout.ForbidField
	return field != nil && spell.Affirms(guess.CellAt(r.unpicked, *field))
}

// watchForConflicts stops at a conflict in a column that is left out. If the user has chosen the columns, it only
// tells them, once for each.
func (r *records) watchForConflicts() error {
	l := r.layout
	at := slices.IndexFunc(l.Suspects, func(s guess.Suspect) bool {
		return s.MarksConflict(guess.CellAt(r.unpicked, s.Field))
	})
	if at < 0 || r.isForbiddenLine() {
		return nil
	}
	s := l.Suspects[at]
	field := l.Margin + s.Field
	if r.file.options.PairColumns == "" {
		return r.fail(field, "%s seems to mark a conflict; give %s, or --skip-columns %d to leave it out",
			s.Title, s.Flag, field+1)
	}
	r.file.note("%s seems to mark a conflict on line %d, but is left out, so such pairs may be made; "+
		"to forbid them, give %s", s.Title, r.number, s.Flag)
	l.Suspects = slices.Delete(l.Suspects, at, at+1)
	return r.watchForConflicts()
}

// edgeWidth is the number of cells in an edge: 3 if the sample has any cost, and otherwise 2.
func (r *records) edgeWidth() int {
	if r.file.options.PairColumns != "" && r.layout.Picks() {
		return len(r.layout.Fields)
	}
	width := max(edgeLabels, guess.Filled(r.layout.Header))
	for _, rec := range r.layout.Body {
		width = max(width, guess.Filled(rec.Cells))
	}
	return min(width, edgeLabels+1)
}

// numberOrName settles whether an edge list's labels are the numbers of its rows and columns, or their names.
// It returns the matrix's shape.
func (f *File) numberOrName(rows, cols *namer) (rowCount, colCount int) {
	rowNumbers, rowCount, rowsNumbered := rows.asNumbers()
	colNumbers, colCount, colsNumbered := cols.asNumbers()
	if rowsNumbered && colsNumbered {
		if rowCount == 0 || slices.Contains(rowNumbers, 0) || slices.Contains(colNumbers, 0) {
			f.builder.Renumber(rowNumbers, colNumbers)
			f.answers.renumber(rowNumbers, colNumbers)
			return rowCount, colCount
		}
		// Counting from 1 would leave an empty row and column 0, and no full matching.
		f.note("no row or column is numbered 0, so the numbers are kept as names")
	}
	f.RowNames = rows.names
	f.ColNames = cols.names
	f.noteLookAlikes(rows.names)
	f.noteLookAlikes(cols.names)
	return len(rows.names), len(cols.names)
}
