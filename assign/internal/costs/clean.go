package costs

// This file restates two kinds of input that the engines cannot take as they are: a sparse matrix that stores a pair
// twice, and a boolean matrix. It makes new slices, and never writes to the caller's.

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
)

// deduplicator finds the pairs that a sparse matrix stores more than once.
type deduplicator struct {
	// lastEntry is the position of the latest entry that was seen in each column, or -1.
	lastEntry []int32
}

// deduplicate leaves m with each pair stored once. If costs matter, it is an error for two copies to differ.
func (d *deduplicator) deduplicate(m *matrix.Matrix, costsMatter bool) error {
	d.lastEntry = d.lastEntry[:0]
	var repeats []int32
	for row := range m.Rows {
		from := int32(m.Offsets[row])
		to := int32(m.Offsets[row+1])
		if strictlyAscending(m.Indices[from:to]) {
			continue
		}
		// Sorted rows need no table, so it is filled only when the first other row is met.
		if len(d.lastEntry) == 0 {
			d.lastEntry = slab.Fill(d.lastEntry, m.Cols, -1)
		}

		for at := from; at < to; at++ {
			col := m.Indices[at]
			earlier := d.lastEntry[col]
			d.lastEntry[col] = at
			if earlier < from {
				continue // That entry, if there is one, is in an earlier row.
			}
			if costsMatter && !sameCost(m.Values, int(earlier), int(at)) {
				problem := fmt.Sprintf("is stored twice, with costs %v and %v",
					printableCost(m.Values, int(earlier)), printableCost(m.Values, int(at)))
				return &CellError{Row: row, Col: int(col), Problem: problem}
			}
			repeats = append(repeats, at)
		}
	}

	if len(repeats) > 0 {
		dropEntries(m, repeats)
	}
	return nil
}

// strictlyAscending reports whether each column is greater than the one before. It runs over every entry, so it has
// no branch: a step that does not rise gives a negative number, whose sign bit stays in the union.
func strictlyAscending(cols []int32) bool {
	var union int32
	for k := 1; k < len(cols); k++ {
		union |= cols[k] - cols[k-1] - 1
	}
	return union >= 0
}

// sameCost reports whether two stored costs are equal as numbers, as 0 and -0 are, or in their bytes, as two NaNs may
// be. An int64 is compared only by its bytes, because float64 could round two of them to one.
func sameCost(values matrix.Values, a, b int) bool {
	if values.Type() != matrix.Int64 && values.Float(a) == values.Float(b) {
		return true
	}
	size := values.Type().Size()
	bytes := values.Bytes()
	return slices.Equal(bytes[a*size:][:size], bytes[b*size:][:size])
}

// printableCost returns a stored cost in a type that holds it exactly.
func printableCost(values matrix.Values, at int) any {
	if values.Type() == matrix.Int64 {
		return values.Int(at)
	}
	return values.Float(at)
}

// dropEntries makes m a copy of itself without the entries at some positions, which must be in ascending order.
func dropEntries(m *matrix.Matrix, dropped []int32) {
	offsets := make([]int64, m.Rows+1)
	indices := []int32{}
	kept := []int32{}
	for row := range m.Rows {
		for at := int32(m.Offsets[row]); at < int32(m.Offsets[row+1]); at++ {
			if len(dropped) > 0 && dropped[0] == at {
				dropped = dropped[1:]
				continue
			}
			kept = append(kept, at)
			indices = append(indices, m.Indices[at])
		}
		offsets[row+1] = int64(len(kept))
	}

	m.Offsets = offsets
	m.Indices = indices
	m.Values = m.Values.Gather(make([]int64, len(kept)), kept, 1)
}

// truePairs returns the cells of a boolean matrix that are not false, as a sparse matrix. It calls checkStop before
// each row.
func truePairs(m *matrix.Matrix, checkStop func()) matrix.Matrix {
	offsets := make([]int64, 1, m.Rows+1)
	indices := []int32{}
	values := []float32{}
	keepIfTrue := func(col, at int) {
		value := m.Values.Float(at)
		if value != 0 {
			indices = append(indices, int32(col))
			values = append(values, float32(value))
		}
	}

	for row := range m.Rows {
		checkStop()
		if m.IsSparse() {
			for at := m.Offsets[row]; at < m.Offsets[row+1]; at++ {
				keepIfTrue(int(m.Indices[at]), int(at))
			}
		} else {
			for col := range m.Cols {
				keepIfTrue(col, m.Find(row, col))
			}
		}
		offsets = append(offsets, int64(len(indices)))
	}
	return matrix.Sparse(m.Rows, m.Cols, offsets, indices, values)
}
