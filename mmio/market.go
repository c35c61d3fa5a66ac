package mmio

import (
	"math"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

// market reads a Matrix Market file.
type market struct {
	text    *lines
	file    *File
	builder *cells.Builder
	// field is the banner's word for the type of the values, such as "real". A "pattern" has no values.
	field string
	// symmetry is "general", or else "symmetric" or "skew-symmetric", of which the file has only one triangle.
	symmetry   string
	rows, cols int
}

const (
	// marketComment starts a line that is a comment.
	marketComment = '%'
	// marketBanner is the form of the first line.
	marketBanner = "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric|skew-symmetric"
)

func (f *File) readMatrixMarket(text *lines) (err error) {
	const noComment = 0 // The banner itself starts as a comment does.
	text.nextWords(noComment)
	banner := strings.Fields(strings.ToLower(strings.Clone(text.text)))
	if slices.Contains(banner, "complex") {
		return text.fail(wholeLine, "complex costs have no order; save their real parts or magnitudes")
	}
	if !isMarketBanner(banner) {
		return text.fail(wholeLine, "expected %q, but found %.100q", marketBanner, text.text)
	}

	text.expectWords(0)
	m := &market{text: text, file: f, builder: &f.builder, field: banner[3], symmetry: banner[4]}
	if banner[2] == "array" {
		f.Matrix, err = m.readArray()
	} else {
		f.Matrix, err = m.readCoordinates()
	}
	return err
}

// isMarketBanner reports whether the words of a first line, in lower case, declare a matrix that kmd reads.
func isMarketBanner(words []string) bool {
	if len(words) != 5 || words[1] != "matrix" {
		return false
	}
	format := words[2]
	field := words[3]
	symmetry := words[4]
	knownFormat := format == "coordinate" || format == "array" && field != "pattern"
	knownField := slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, field)
	knownSymmetry := slices.Contains([]string{"general", "symmetric", "skew-symmetric"}, symmetry)
	return knownFormat && knownField && knownSymmetry
}

// readShape reads the rows and columns from the line of sizes, which has that many words.
func (m *market) readShape(words int, form string) (err error) {
	found := m.text.nextWords(marketComment)
	if !found {
		return m.text.fail(wholeLine, "the file ends before its line of sizes")
	}
	if err := m.text.need(words, form); err != nil {
		return err
	}
	m.rows, err = m.text.integer(0, "number of rows", 0, matrix.MaxSide)
	if err != nil {
		return err
	}
	m.cols, err = m.text.integer(1, "number of columns", 0, matrix.MaxSide)
	if err != nil {
		return err
	}
	if m.symmetry != "general" && m.rows != m.cols {
		return m.text.fail(wholeLine, "a %s matrix must be square, but this is %d x %d", m.symmetry, m.rows, m.cols)
	}
	return nil
}

// eachEntry visits the lines that are left, of which there must be count.
func (m *market) eachEntry(count int, visit func() error) error {
	found := 0
	for m.text.nextWords(marketComment) {
		if found == count {
			return m.text.fail(wholeLine, "there are more entries than the %d declared", count)
		}
		if err := visit(); err != nil {
			return err
		}
		if err := m.builder.Err(); err != nil {
			return err
		}
		found++
	}
	if found < count {
		return m.text.fail(wholeLine, "the file ends after %d of the %d entries declared", found, count)
	}
	return m.text.err()
}

// value reads a word as a cost of the declared field.
func (m *market) value(word int) (cells.Cost, error) {
	if m.field == "pattern" {
		return cells.Integer(1), nil
	}
	cost, err := m.text.cost(word)
	if cost.Kind == cells.Huge && m.field == "real" {
		cost.Kind = cells.Float // The file does not claim that it is exact.
	}
	return cost, err
}

// mirror is the cost on the other side of the diagonal.
func (m *market) mirror(cost cells.Cost) cells.Cost {
	if m.symmetry != "skew-symmetric" {
		return cost
	}
	if cost.Int == math.MinInt64 {
		cost.Kind = cells.Huge // int64 cannot hold its negative.
	}
	cost.Float = -cost.Float
	cost.Int = -cost.Int
	return cost
}

// readCoordinates reads a sparse matrix, which has a line for each entry.
func (m *market) readCoordinates() (matrix.Matrix, error) {
	if err := m.readShape(3, "rows columns entries"); err != nil {
		return matrix.Matrix{}, err
	}
	entries, err := m.text.integer(2, "number of entries", 0, math.MaxInt32)
	if err != nil {
		return matrix.Matrix{}, err
	}
	m.file.expectPairs(entries)

	form := "row column cost"
	if m.field == "pattern" {
		form = "row column"
	}
	words := strings.Count(form, " ") + 1
	err = m.eachEntry(entries, func() error {
		row, col, cost, err := m.text.entry(words, form, m.rows, m.cols, m.value)
		if err != nil {
			return err
		}
		m.builder.StartLine(m.text.number)
		m.builder.AddPair(row, col, cost)
		if m.symmetry != "general" && row != col {
			m.builder.AddPair(col, row, m.mirror(cost))
		}
		return nil
	})
	if err != nil {
		return matrix.Matrix{}, err
	}
	return m.builder.Sparse(m.rows, m.cols)
}

// readArray reads a dense matrix, column by column. A column of a symmetric one starts at the diagonal, and that of
// a skew-symmetric one below it.
func (m *market) readArray() (matrix.Matrix, error) {
	if err := m.readShape(2, "rows columns"); err != nil {
		return matrix.Matrix{}, err
	}
	entries := m.rows * m.cols
	switch m.symmetry {
	case "symmetric":
		entries = m.rows * (m.rows + 1) / 2
	case "skew-symmetric":
		entries = m.rows * (m.rows - 1) / 2
	}

	m.addImplied()
	err := m.eachEntry(entries, func() error {
		if err := m.text.need(1, "cost"); err != nil {
			return err
		}
		cost, err := m.value(0)
		if err != nil {
			return err
		}
		m.builder.StartLine(m.text.number)
		m.builder.Add(cost)
		m.addImplied()
		return nil
	})
	if err != nil {
		return matrix.Matrix{}, err
	}
	const byColumns = true
	return m.builder.Dense(m.rows, m.cols, byColumns)
}

// addImplied adds the costs that symmetry implies, up to the next one that the file gives.
func (m *market) addImplied() {
	if m.symmetry == "general" {
		return
	}
	n := m.rows
	b := m.builder
	for len(b.Costs) < n*n && b.Err() == nil {
		row, col := len(b.Costs)%n, len(b.Costs)/n
		switch {
		case row < col:
			b.Add(m.mirror(b.At(row*n + col)))
		case row == col && m.symmetry == "skew-symmetric":
			b.Add(cells.Integer(0))
		default:
			return
		}
	}
}
