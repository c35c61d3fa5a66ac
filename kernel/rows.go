package kernel

// This file has the kernels that scan one dense row, of any element type, in place. Each gives the row's whole blocks
// to the table, and the columns that are left over to Go.

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/matrix"
)

// split divides a row into a head of whole blocks and a tail of fewer than Lanes columns.
// It is only just small enough to be inlined.
func split(row matrix.Values) (head *byte, headCols int, tail *byte, tailCols int) {
	head = unsafe.SliceData(row.Bytes())
	headCols = row.Len() &^ (Lanes - 1)
	tailCols = row.Len() & (Lanes - 1)
	if tailCols > 0 {
		tail = (*byte)(unsafe.Add(unsafe.Pointer(head), headCols*row.Type().Size()))
	}
	return head, headCols, tail, tailCols
}

// Range describes sign × cost over some cells.
type Range struct {
	// Least is the minimum, and MostFinite the maximum of the finite ones.
	Least, MostFinite float64
	// HasInf reports +Inf, and HasNaN reports NaN.
	HasInf, HasNaN bool
}

// EmptyRange describes no cells.
func EmptyRange() Range { return Range{Least: inf, MostFinite: -inf} }

// Add widens r to cover other too.
func (r *Range) Add(other Range) {
	r.Least = min(r.Least, other.Least)
	r.MostFinite = max(r.MostFinite, other.MostFinite)
	r.HasInf = r.HasInf || other.HasInf
	r.HasNaN = r.HasNaN || other.HasNaN
}

// Magnitude is the largest absolute value, +Inf aside.
func (r Range) Magnitude() float64 { return max(0, -r.Least, r.MostFinite) }

// Survey sets each lane to the least sign × cost among its columns, and returns the row's range.
//
//go:noinline
func (t *Table) Survey(row matrix.Values, sign float64, lanes *[Lanes]float64) Range {
	head, headCols, tail, tailCols := split(row)
	r := EmptyRange()
	if headCols > 0 {
		least, most, mostFinite, poison := t.rows[row.Type()].survey(head, headCols, sign, lanes)
		r = Range{Least: least, MostFinite: mostFinite, HasInf: most == inf, HasNaN: math.IsNaN(poison)}
	} else {
		*lanes = emptyLanes
	}
	if tailCols > 0 {
		r.Add(tails[row.Type()].survey(tail, tailCols, sign, lanes))
	}

	// If the row has both +0 and −0, the one that a kernel keeps depends on the width of its vectors.
	if r.Least == 0 {
		r.Least = math.Copysign(0, sign)
	}
	if r.MostFinite == 0 {
		r.MostFinite = math.Copysign(0, sign)
	}
	return r
}

// Minima sets each lane to the least value among its columns.
//
//go:noinline
func (t *Table) Minima(row matrix.Values, sign float64, price []float64, lanes *[Lanes]float64) {
	head, headCols, tail, tailCols := split(row)
	price = price[:row.Len()]
	if headCols > 0 {
		t.rows[row.Type()].minima(head, headCols, sign, &price[0], lanes)
	} else {
		*lanes = emptyLanes
	}
	if tailCols > 0 {
		tails[row.Type()].minima(tail, tailCols, sign, &price[headCols], lanes)
	}
}

// Below sets the bit of each column whose value is at most limit, and clears the others.
// Meanwhile it fetches ahead, the row that will be read next, into the cache.
//
//go:noinline
func (t *Table) Below(
	row matrix.Values, sign float64, price []float64, limit float64, masks []uint32, ahead matrix.Values,
) {
	head, headCols, tail, tailCols := split(row)
	price = price[:row.Len()]
	masks = masks[:(row.Len()+Lanes-1)/Lanes]
	if headCols > 0 {
		t.rows[row.Type()].below(head, headCols, sign, &price[0], limit, &masks[0], unsafe.SliceData(ahead.Bytes()))
	}
	if tailCols > 0 {
		portable.rows[row.Type()].below(tail, tailCols, sign, &price[headCols], limit, &masks[headCols/Lanes], nil)
	}
}

// Lower sets each least[col] to sign × cost − dual, where that is smaller. It is one row of a column reduction.
//
//go:noinline
func (t *Table) Lower(row matrix.Values, sign, dual float64, least []float64) {
	head, headCols, tail, tailCols := split(row)
	least = least[:row.Len()]
	if headCols > 0 {
		t.rows[row.Type()].lower(head, headCols, sign, dual, &least[0])
	}
	if tailCols > 0 {
		portable.rows[row.Type()].lower(tail, tailCols, sign, dual, &least[headCols])
	}
}

// FirstUnder returns the start of the first block of Lanes columns that holds NaN or a value
// under limit, or the row's length if none does. It is the verifier's; no engine calls it.
//
//go:noinline
func (t *Table) FirstUnder(row matrix.Values, sign float64, price []float64, limit float64) int {
	head, headCols, tail, tailCols := split(row)
	price = price[:row.Len()]
	if headCols > 0 {
		if first := t.rows[row.Type()].firstUnder(head, headCols, sign, &price[0], limit); first < headCols {
			return first
		}
	}
	if tailCols == 0 {
		return headCols
	}
	return headCols + portable.rows[row.Type()].firstUnder(tail, tailCols, sign, &price[headCols], limit)
}

// Ranks counts, for each lane, the lanes that are smaller.
func (t *Table) Ranks(lanes *[Lanes]float64, ranks *[Lanes]int64) { t.ranks(lanes, ranks) }
