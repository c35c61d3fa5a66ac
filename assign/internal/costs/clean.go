package costs

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
)

// cleaner finds pairs that are stored twice.
type cleaner struct{ lastAt []int32 }

// deduplicate leaves m with each pair stored once. If costs matter, two that differ are an error.
func (c *cleaner) deduplicate(m *matrix.Matrix, costsMatter bool) error {
	c.lastAt = c.lastAt[:0]
	var repeats []int32
	for row := range m.Rows {
		from, to := int32(m.Offsets[row]), int32(m.Offsets[row+1])
		if ascending(m.Indices[from:to]) {
			continue
		}
		if len(c.lastAt) == 0 {
			c.lastAt = slab.Fill(c.lastAt, m.Cols, -1)
		}
		for at := from; at < to; at++ {
			col := m.Indices[at]
			if before := c.lastAt[col]; before >= from {
				if size := m.Values.Type().Size(); costsMatter && differ(m.Values, int(before), int(at), size) {
					return &CellError{row, int(col), fmt.Sprintf("is stored twice, with costs %v and %v", show(m.Values, int(before)), show(m.Values, int(at)))}
				}
				repeats = append(repeats, at)
			}
			c.lastAt[col] = at
		}
	}
	if len(repeats) > 0 {
		drop(m, repeats)
	}
	return nil
}

func ascending(cols []int32) bool {
	var falls int32
	for k := 1; k < len(cols); k++ {
		falls |= cols[k] - cols[k-1] - 1
	}
	return falls >= 0
}

func differ(values matrix.Values, a, b, size int) bool {
	if values.Type() != matrix.Int64 && values.Float(a) == values.Float(b) {
		return false
	}
	return !slices.Equal(values.Bytes()[a*size:][:size], values.Bytes()[b*size:][:size])
}

func show(values matrix.Values, at int) any {
	if values.Type() == matrix.Int64 {
		return values.Int(at)
	}
	return values.Float(at)
}

func drop(m *matrix.Matrix, repeats []int32) {
	kept, offsets, indices := []int32{}, make([]int64, m.Rows+1), []int32{}
	for row := range m.Rows {
		for at := int32(m.Offsets[row]); at < int32(m.Offsets[row+1]); at++ {
			if len(repeats) > 0 && repeats[0] == at {
				repeats = repeats[1:]
			} else {
				kept, indices = append(kept, at), append(indices, m.Indices[at])
			}
		}
		offsets[row+1] = int64(len(kept))
	}
	m.Offsets, m.Indices = offsets, indices
	m.Values = m.Values.Gather(make([]int64, len(kept)), kept, 1)
}

// truePairs returns the cells of a boolean matrix that are not false, as a sparse matrix.
func truePairs(m *matrix.Matrix, check func()) matrix.Matrix {
	offsets, indices, values := make([]int64, 1, m.Rows+1), []int32{}, []float32{}
	take := func(col, at int) {
		if value := m.Values.Float(at); value != 0 {
			indices, values = append(indices, int32(col)), append(values, float32(value))
		}
	}
	for row := range m.Rows {
		if check(); m.IsSparse() {
			for at := m.Offsets[row]; at < m.Offsets[row+1]; at++ {
				take(int(m.Indices[at]), int(at))
			}
		}
		for col := 0; col < m.Cols && !m.IsSparse(); col++ {
			take(col, m.Find(row, col))
		}
		offsets = append(offsets, int64(len(indices)))
	}
	return matrix.Sparse(m.Rows, m.Cols, offsets, indices, values)
}
