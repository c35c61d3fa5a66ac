package mmio

import (
	"strings"

	"github.com/kmd-solver/kmd/matrix"
)

// readORLibrary reads n, and then either n × n costs wrapped over lines, or lines of a row, a
// column and a cost.
func (f *File) readORLibrary(text *lines) error {
	if text.nextWords('#'); len(text.words) != 1 {
		return text.need(1, "n")
	}
	n, err := text.integer(0, "size", 0, matrix.MaxSide)
	if err != nil {
		return err
	}
	if text.expectWords(0); f.Format == "orlib-sparse" || f.looksLikeTriples(text, n) {
		f.Format = "orlib-sparse"
		return f.readTriples(text, n)
	}
	for text.nextWords('#') {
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
	if found := len(f.builder.Costs); found < n*n && f.builder.Err() == nil || text.err() != nil {
		return text.fail(-1, "the file ends after %d of its %d x %d costs", found, n, n)
	}
	f.Matrix, err = f.builder.Dense(n, n, false)
	return err
}

// looksLikeTriples reports whether the coming lines have three numbers each, and are not just
// enough for a dense matrix.
func (f *File) looksLikeTriples(text *lines, n int) bool {
	ahead, count := text.peek(sampleLines), 0
	for _, line := range ahead {
		words := len(strings.Fields(line))
		if words != 0 && words != 3 && count < 3*sampleLines/2 {
			return false
		}
		count += words
	}
	if count == n*n && len(ahead) < sampleLines {
		f.note("read as a dense %d x %d matrix; --input orlib-sparse reads each line as a row, a column and a cost", n, n)
		return false
	}
	return count > 0
}

func (f *File) readTriples(text *lines, n int) (err error) {
	for text.nextWords('#') {
		row, col, cost, err := text.entry(3, "row column cost", n, n, text.cost)
		if err != nil {
			return err
		}
		f.builder.StartLine(text.number)
		f.builder.AddPair(row, col, cost)
	}
	if err = text.err(); err == nil {
		f.Matrix, err = f.builder.Sparse(n, n)
	}
	return err
}
