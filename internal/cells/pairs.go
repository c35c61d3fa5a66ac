// This file builds a sparse matrix from a list of entries.

package cells

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/matrix"
)

// AddPair appends a sparse entry.
func (b *Builder) AddPair(row, col int, c Cost) {
	if err := b.checkRoom(pairBytes); err != nil {
		return
	}
	b.Add(c)
	if b.err != nil {
		return
	}
	if len(b.rows) == cap(b.rows) {
		b.growPairs(cap(b.Costs))
	}
	b.rows = append(b.rows, int32(row))
	b.cols = append(b.cols, int32(col))
}

// Sparse returns the matrix of the entries that AddPair was given, which must be within the shape.
func (b *Builder) Sparse(rows, cols int) (matrix.Matrix, error) {
	if err := b.check(rows, cols); err != nil {
		return matrix.Matrix{}, err
	}
	if b.onlySparse() {
		// A pair that is left out would get the missing cost, and no longer be forbidden.
		if b.Missing != nil {
			return matrix.Matrix{}, errors.New(
				"integer costs past 2^53 cannot have both forbidden pairs and a `missing_cost`; write them as floats")
		}
		if err := b.dropForbidden(); err != nil {
			return matrix.Matrix{}, err
		}
	}
	values, whole := b.values()
	m, err := b.FromPairs(rows, cols, b.rows, b.cols, values)
	m.Whole = whole
	m.Boolean = b.truths > 0
	return m, err
}

// dropForbidden removes the forbidden pairs, so that int64 can hold the rest. NaN and the other infinity are errors.
func (b *Builder) dropForbidden() (err error) {
	kept := 0
	b.Keep(func(at int) bool {
		cost := b.Costs[at]
		if !IsFinite(cost) && cost != b.forbiddenCost() {
			err = fmt.Errorf("row %d, column %d is %v, which integer costs past 2^53 cannot be mixed with",
				b.rows[at], b.cols[at], cost)
		}
		if math.IsInf(cost, 0) {
			return false
		}
		b.rows[kept] = b.rows[at]
		b.cols[kept] = b.cols[at]
		kept++
		return true
	})
	b.rows = b.rows[:kept]
	b.cols = b.cols[:kept]
	b.nonFinite = 0
	return err
}

// FromPairs puts entries into compressed sparse row form, within the builder's Limit. If they are in
// the order of their rows already, as most lists are, the matrix shares their memory.
func (b *Builder) FromPairs(rows, cols int, rowOf, colOf []int32, values matrix.Values) (matrix.Matrix, error) {
	const offsetBytes, indexBytes = 8, 4
	m := matrix.Matrix{Rows: rows, Cols: cols, Indices: colOf, Values: values}
	entries := len(rowOf)
	if len(colOf) != entries || values.Len() != entries || entries > math.MaxInt32 {
		return m, fmt.Errorf("there are %d rows, %d columns and %d costs, but each entry needs one of each",
			entries, len(colOf), values.Len())
	}
	inOrder := slices.IsSorted(rowOf)
	need := offsetBytes * int64(rows)
	if !inOrder {
		need += (indexBytes + costBytes) * int64(entries)
	}
	if err := b.Hold(need); err != nil {
		return m, err
	}
	// Count each row's entries, and then sum the counts to get the offsets.
	m.Offsets = make([]int64, rows+1)
	for k, row := range rowOf {
		// As a uint32, a negative index is too large as well.
		if uint32(row) >= uint32(rows) || uint32(colOf[k]) >= uint32(cols) {
			return m, fmt.Errorf("entry %d: row %d, column %d is outside the %d x %d matrix", k, row, colOf[k], rows, cols)
		}
		m.Offsets[row+1]++
	}
	for row := range rows {
		m.Offsets[row+1] += m.Offsets[row]
	}
	if !inOrder {
		sortByRow(&m, rowOf)
	}
	return m, nil
}

// sortByRow replaces a matrix's entries with a copy in the order that its offsets describe.
// It is a stable counting sort.
func sortByRow(m *matrix.Matrix, rowOf []int32) {
	origins := make([]int32, len(rowOf))
	for k, row := range rowOf {
		origins[m.Offsets[row]] = int32(k)
		m.Offsets[row]++
	}
	// Each row's offset has moved on to the start of the next row.
	copy(m.Offsets[1:], m.Offsets)
	m.Offsets[0] = 0
	m.Values = m.Values.Gather(make([]int64, len(origins)), origins, 1)
	// The origins are not needed again, so the columns take their place.
	for at, origin := range origins {
		origins[at] = m.Indices[origin]
	}
	m.Indices = origins
}

// Renumber replaces each entry's row and column by what these lists hold for them.
func (b *Builder) Renumber(rows, cols []int32) {
	for k := range b.rows {
		b.rows[k], b.cols[k] = rows[b.rows[k]], cols[b.cols[k]]
	}
}
