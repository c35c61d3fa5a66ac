package mmio

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

// market reads a Matrix Market file.
type market struct {
	*lines
	file            *File
	builder         *cells.Builder
	field, symmetry string
	rows, cols      int
}

func (f *File) readMatrixMarket(text *lines) (err error) {
	const form = "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric|skew-symmetric"
	text.nextWords(0)
	banner := strings.Fields(strings.ToLower(strings.Clone(text.text)))
	switch {
	case slices.Contains(banner, "complex"):
		return text.fail(-1, "complex costs have no order; save their real parts or magnitudes")
	case len(banner) != 5 || banner[1] != "matrix" || banner[2] != "coordinate" && banner[2] != "array",
		!slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, banner[3]),
		!slices.Contains([]string{"general", "symmetric", "skew-symmetric"}, banner[4]),
		banner[2] == "array" && banner[3] == "pattern":
		return text.fail(-1, "expected %q, but found %.100q", form, text.text)
	}
	text.expectWords(0)
	m := &market{lines: text, file: f, builder: &f.builder, field: banner[3], symmetry: banner[4]}
	if banner[2] == "array" {
		f.Matrix, err = m.readArray()
	} else {
		f.Matrix, err = m.readCoordinates()
	}
	return err
}

func (m *market) readShape(words int, form string) (err error) {
	if !m.nextWords('%') {
		return m.fail(-1, "the file ends before its line of sizes")
	}
	if err = m.need(words, form); err != nil {
		return err
	}
	if m.rows, err = m.integer(0, "number of rows", 0, matrix.MaxSide); err != nil {
		return err
	}
	if m.cols, err = m.integer(1, "number of columns", 0, matrix.MaxSide); err == nil && m.symmetry != "general" && m.rows != m.cols {
		return m.fail(-1, "a %s matrix must be square, but this is %d x %d", m.symmetry, m.rows, m.cols)
	}
	return err
}

// eachEntry visits the lines that are left, of which there must be count.
func (m *market) eachEntry(count int, visit func() error) error {
	found := 0
	for ; m.nextWords('%'); found++ {
		if found == count {
			return m.fail(-1, "there are more entries than the %d declared", count)
		}
		if err := cmp.Or(visit(), m.builder.Err()); err != nil {
			return err
		}
	}
	if found < count {
		return m.fail(-1, "the file ends after %d of the %d entries declared", found, count)
	}
	return m.err()
}

func (m *market) value(word int) (cells.Cost, error) {
	if m.field == "pattern" {
		return cells.Integer(1), nil
	}
	cost, err := m.cost(word)
	if cost.Kind == cells.Huge && m.field == "real" {
		cost.Kind = cells.Float
	}
	return cost, err
}

// mirror is the cost on the other side of the diagonal.
func (m *market) mirror(cost cells.Cost) cells.Cost {
	if m.symmetry == "skew-symmetric" {
		if cost.Float, cost.Int = -cost.Float, -cost.Int; cost.Int == math.MinInt64 {
			cost.Kind = cells.Huge
		}
	}
	return cost
}

func (m *market) readCoordinates() (none matrix.Matrix, err error) {
	if err := m.readShape(3, "rows columns entries"); err != nil {
		return none, err
	}
	entries, err := m.integer(2, "number of entries", 0, math.MaxInt32)
	if err != nil {
		return none, err
	}
	m.file.expectPairs(entries)
	words, form := 3, "row column cost"
	if m.field == "pattern" {
		words, form = 2, "row column"
	}
	if err := m.eachEntry(entries, func() error {
		row, col, cost, err := m.entry(words, form, m.rows, m.cols, m.value)
		m.builder.StartLine(m.number)
		if m.builder.AddPair(row, col, cost); m.symmetry != "general" && row != col {
			m.builder.AddPair(col, row, m.mirror(cost))
		}
		return err
	}); err != nil {
		return none, err
	}
	return m.builder.Sparse(m.rows, m.cols)
}

// entry reads a line that starts with a row and a column, numbered from 1.
func (l *lines) entry(words int, form string, rows, cols int, value func(int) (cells.Cost, error)) (row, col int, cost cells.Cost, err error) {
	if err = l.need(words, form); err == nil {
		row, col, err = l.pair(0, rows, cols)
	}
	if err == nil {
		cost, err = value(2)
	}
	return row, col, cost, err
}

// readArray reads columns in order. A symmetric one starts at its diagonal, and a skew one below it.
func (m *market) readArray() (none matrix.Matrix, err error) {
	if err := m.readShape(2, "rows columns"); err != nil {
		return none, err
	}
	n, b, skew := m.rows, m.builder, m.symmetry == "skew-symmetric"
	entries := map[string]int{"general": m.rows * m.cols, "symmetric": n * (n + 1) / 2, "skew-symmetric": n * (n - 1) / 2}[m.symmetry]
	fillImplied := func() {
		for m.symmetry != "general" && len(b.Costs) < n*n && b.Err() == nil {
			if row, col := len(b.Costs)%n, len(b.Costs)/n; row < col {
				b.Add(m.mirror(b.At(row*n + col)))
			} else if row == col && skew {
				b.Add(cells.Integer(0))
			} else {
				return
			}
		}
	}
	fillImplied()
	if err := m.eachEntry(entries, func() error {
		if err := m.need(1, "cost"); err != nil {
			return err
		}
		cost, err := m.value(0)
		b.StartLine(m.number)
		b.Add(cost)
		fillImplied()
		return err
	}); err != nil {
		return none, err
	}
	return b.Dense(m.rows, m.cols, true)
}
