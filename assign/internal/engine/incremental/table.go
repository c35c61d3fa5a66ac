package incremental

import "github.com/kmd-solver/kmd/assign/internal/slab"

// table holds the costs of a dense problem, by slot. Each row is a slice of its own, so that rows come and go without a
// copy of the rest. The cells past the end of a slice are forbidden, and so are those of an empty slot.
type table struct {
	rows [][]float64
	// cells is the rows' capacity.
	cells int
	// column is where a column is gathered.
	column []float64
}

func (t *table) cell(row, col int32) float64 {
	if int(col) < len(t.rows[row]) {
		return t.rows[row][col]
	}
	return inf
}

func (t *table) setCell(row, col int32, cost float64) {
	if int(col) >= len(t.rows[row]) {
		if cost == inf {
			return
		}
		t.extend(row, int(col)+1)
	}
	t.rows[row][col] = cost
}

// extend makes a row at least that long. It leaves an eighth to spare, so copies are rare.
func (t *table) extend(row int32, length int) {
	cells := t.rows[row]
	if length > cap(cells) {
		t.cells -= cap(cells)
		cells = append(make([]float64, 0, length+length/8+1), cells...)
		t.cells += cap(cells)
	}
	for len(cells) < length {
		cells = append(cells, inf)
	}
	t.rows[row] = cells
}

// line returns a line's costs, by its partners' slots. They last until the next call.
func (t *table) line(x line) []float64 {
	if x.side == rowSide {
		return t.rows[x.slot]
	}
	t.column = slab.Resize(t.column, len(t.rows))
	for row := range t.column {
		t.column[row] = t.cell(int32(row), x.slot)
	}
	return t.column
}

// setLine takes a line's costs by its partners' slots. If there are none, a row gives its memory back.
func (t *table) setLine(x line, costs []float64, isEmpty bool) {
	switch {
	case x.side == colSide:
		for row, cost := range costs {
			t.setCell(int32(row), x.slot, cost)
		}
	case isEmpty:
		t.cells -= cap(t.rows[x.slot])
		t.rows[x.slot] = nil
	default:
		t.extend(x.slot, len(costs))
		copy(t.rows[x.slot], costs)
	}
}
