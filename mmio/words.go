// This file reads the words that stand for costs in a table, and remembers which pair had which.

package mmio

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// answers are the cells that allowed a pair with a word.
type answers struct {
	scale *spell.Scale
	// all is sorted once the table has been read.
	all []answer
}

// answer is one of them. In a list of pairs, row and col are the pair's. In a matrix they are the cell's line and
// field, which stay the same when rows or columns are dropped.
type answer struct {
	row, col int
	// word is an index in the scale.
	word int
}

// answerBytes is the memory that an answer takes.
const answerBytes = 24

func compareAnswers(a, b answer) int { return cmp.Or(a.row-b.row, a.col-b.col) }

// costOrWord reads one of the record's cells as a cost. If it is a word, it is remembered under that row and col.
func (r *records) costOrWord(field, row, col int) (cells.Cost, error) {
	f := r.file
	if f.answers.scale == nil {
		return r.cellCost(field)
	}
	word, found := f.answers.scale.Find(r.cells[field])
	if !found {
		return r.cellCost(field)
	}
	cost := f.answers.scale.Words[word].Cost
	if cost.IsMark() {
		return cost, nil
	}
	f.answers.all = append(f.answers.all, answer{row: row, col: col, word: word})
	return cost, f.builder.Hold(answerBytes)
}

// renumber replaces each answer's row and column by what these lists hold for them.
func (a *answers) renumber(rows, cols []int32) {
	for k := range a.all {
		a.all[k].row = int(rows[a.all[k].row])
		a.all[k].col = int(cols[a.all[k].col])
	}
}

// Words lists the words that allow a pair, in a table that was read with Options.Values or as one of yes and no.
func (f *File) Words() (words []string) {
	if f.answers.scale == nil {
		return nil
	}
	for _, word := range f.answers.scale.Words {
		if !word.Cost.IsMark() {
			words = append(words, word.Text)
		}
	}
	return words
}

// Word is the one of Words that a pair's cell says, or "" if it says none.
func (f *File) Word(row, col int) string {
	wanted := answer{row: row, col: col}
	if f.fields != nil {
		if row >= len(f.lines) || col >= len(f.fields) {
			return ""
		}
		wanted = answer{row: f.lines[row], col: f.fields[col]}
	}
	at, found := slices.BinarySearchFunc(f.answers.all, wanted, compareAnswers)
	if !found {
		return ""
	}
	return f.answers.scale.Words[f.answers.all[at].word].Text
}
