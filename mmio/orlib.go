package mmio

import (
	"strings"

	"github.com/kmd-solver/kmd/matrix"
)

// readORLibrary reads the assignment problems of Beasley's OR-Library. A file has n, and then either n × n costs
// wrapped over lines, or triples: lines of a row, a column and a cost.
func (f *File) readORLibrary(text *lines) error {
	text.nextWords(orLibraryComment)
	if err := text.need(1, "n"); err != nil {
		return err
	}
	n, err := text.integer(0, "size", 0, matrix.MaxSide)
	if err != nil {
		return err
	}
	text.expectWords(0)
	if f.Format == "orlib-sparse" || f.looksLikeTriples(text, n) {
		f.Format = "orlib-sparse"
		return f.readTriples(text, n)
	}
	return f.readWrappedCosts(text, n)
}

// orLibraryComment starts a line that is a comment.
const orLibraryComment = '#'

// readWrappedCosts reads n × n costs, row by row, with any number on a line.
func (f *File) readWrappedCosts(text *lines, n int) (err error) {
	for text.nextWords(orLibraryComment) {
		f.builder.StartLine(text.number)
		for word := range text.words {
			cost, err := text.cost(word)
			if err != nil {
				return err
			}
			if len(f.builder.Costs) == n*n {
				return text.fail(word, "there are more costs than the %d x %d declared", n, n)
			}
			f.builder.Add(cost)
		}
	}
	// If costs are missing for want of memory, Dense says so.
	found := len(f.builder.Costs)
	endsEarly := found < n*n && f.builder.Err() == nil
	if endsEarly || text.err() != nil {
		return text.fail(wholeLine, "the file ends after %d of its %d x %d costs", found, n, n)
	}
	f.Matrix, err = f.builder.Dense(n, n, false)
	return err
}

// looksLikeTriples reports whether the coming lines have three numbers each, and are not just
// enough for a dense matrix.
func (f *File) looksLikeTriples(text *lines, n int) bool {
	// After this many numbers in threes, a line of another length is taken for a damaged triple.
	const convincing = 3 * sampleLines / 2
	ahead := text.peek(sampleLines)
	count := 0
	for _, line := range ahead {
		words := len(strings.Fields(line))
		if words != 0 && words != 3 && count < convincing {
			return false
		}
		count += words
	}
	if count == n*n && len(ahead) < sampleLines {
		f.note("read as a dense %d x %d matrix; --input orlib-sparse reads each line as a row, a column and a cost",
			n, n)
		return false
	}
	return count > 0
}

func (f *File) readTriples(text *lines, n int) (err error) {
	for text.nextWords(orLibraryComment) {
		row, col, cost, err := text.entry(3, "row column cost", n, n, text.cost)
		if err != nil {
			return err
		}
		f.builder.StartLine(text.number)
		f.builder.AddPair(row, col, cost)
	}
	if err := text.err(); err != nil {
		return err
	}
	f.Matrix, err = f.builder.Sparse(n, n)
	return err
}
