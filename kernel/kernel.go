// Package kernel holds the solver's hot loops, in one Table for each instruction set.
// All tables give identical results.
//
// The row kernels read a row of any element type in place. They work on its values:
// sign × cost − price, in float64, where sign is a power of two or its negative.
// NaN counts as a forbidden pair unless a kernel says otherwise.
//
// The package serves kmd's engines. Programs choose a table through assign.Options.
package kernel

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/matrix"
)

// Lanes is the number of classes, by column modulo Lanes, in which minima are taken.
// It is also the number of columns in one mask.
const Lanes = 32

// Table is one implementation of every kernel.
type Table struct {
	// Name is avx512, avx2 or go.
	Name string
	// BestTwo is the function of that name, for float64.
	BestTwo func(cols []int32, costs, price []float64) (at int, best, second float64)

	rows      [4]rowKernels // by matrix.Type
	bid       func(lists *byte, queue *int32, n int, price *float64, cols int, holders, outcomes *int32, epsilon, maxGap, exit float64, exits int) int
	distances [4][2]distanceKernel // by metric.Sum
	bounds    [2]boundKernel       // by metric.Metric
	ranks     func(lanes *[Lanes]float64, ranks *[Lanes]int64)
	search    func(packed *float64, stride int, price, slack, rank *float64, rowOfCol *int32, steps *float64, row, limit int) int
}

// rowKernels are the kernels of one element type. In assembly they take whole blocks of
// Lanes columns; Table's methods give the rest of the row to the Go ones.
type rowKernels struct {
	survey     func(row *byte, n int, sign float64, lanes *[Lanes]float64) (least, most, mostFinite, poison float64)
	minima     func(row *byte, n int, sign float64, price *float64, lanes *[Lanes]float64)
	below      func(row *byte, n int, sign float64, price *float64, limit float64, masks *uint32, ahead *byte)
	lower      func(row *byte, n int, sign, dual float64, least *float64)
	firstUnder func(row *byte, n int, sign float64, price *float64, limit float64) int
	pack       func(row *byte, n int, sign, ceiling float64, rows int, packed *float64, stride int, least *float64)
	turn       func(line *byte, n int, sign, ceiling float64, lines int, packed *float64, stride int)
}

var available = append(assemblyTables(), &portable)

// Available lists the tables that this CPU and build can run, fastest first.
func Available() []*Table { return available }

// Choose returns the table of that name, or the fastest for "auto" or "".
func Choose(name string) (*Table, error) {
	for _, table := range available {
		if name == "" || name == "auto" || name == table.Name {
			return table, nil
		}
	}
	if name == "avx512" || name == "avx2" {
		return nil, fmt.Errorf("`kernel` %s: this CPU or build does not have it; the fastest here is %s", name, available[0].Name)
	}
	return nil, fmt.Errorf("`kernel` %q is unknown: choose auto, avx512, avx2 or go", name)
}

// split returns the address of a row, the length of its whole blocks, and the rest.
func split(row matrix.Values) (head *byte, blocks int, tail *byte, rest int) {
	bytes := row.Bytes()
	blocks, rest = row.Len()&^(Lanes-1), row.Len()&(Lanes-1)
	if rest > 0 {
		tail = &bytes[blocks*row.Type().Size()]
	}
	return unsafe.SliceData(bytes), blocks, tail, rest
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
	r.Least, r.MostFinite = min(r.Least, other.Least), max(r.MostFinite, other.MostFinite)
	r.HasInf, r.HasNaN = r.HasInf || other.HasInf, r.HasNaN || other.HasNaN
}

// Magnitude is the largest absolute value, +Inf aside.
func (r Range) Magnitude() float64 { return max(0, -r.Least, r.MostFinite) }

// Survey is Minima at zero prices, which also returns the row's range.
//
//go:noinline
func (t *Table) Survey(row matrix.Values, sign float64, lanes *[Lanes]float64) Range {
	head, blocks, tail, rest := split(row)
	least, most, mostFinite, poison := inf, -inf, -inf, 0.0
	if blocks > 0 {
		least, most, mostFinite, poison = t.rows[row.Type()].survey(head, blocks, sign, lanes)
	} else {
		*lanes = emptyLanes
	}
	r := Range{Least: least, MostFinite: mostFinite, HasInf: most == inf, HasNaN: math.IsNaN(poison)}
	if rest > 0 {
		r.Add(tails[row.Type()].survey(tail, rest, sign, lanes))
	}
	return r
}

// Minima sets each lane to the least value among its columns.
//
//go:noinline
func (t *Table) Minima(row matrix.Values, sign float64, price []float64, lanes *[Lanes]float64) {
	head, blocks, tail, rest := split(row)
	price = price[:row.Len()]
	if blocks > 0 {
		t.rows[row.Type()].minima(head, blocks, sign, &price[0], lanes)
	} else {
		*lanes = emptyLanes
	}
	if rest > 0 {
		tails[row.Type()].minima(tail, rest, sign, &price[blocks], lanes)
	}
}

// Below sets the bit of each column whose value is at most limit, and clears the others.
// Meanwhile it fetches ahead, the row that will be read next, into the cache.
//
//go:noinline
func (t *Table) Below(row matrix.Values, sign float64, price []float64, limit float64, masks []uint32, ahead matrix.Values) {
	head, blocks, tail, rest := split(row)
	price, masks = price[:row.Len()], masks[:(row.Len()+Lanes-1)/Lanes]
	if blocks > 0 {
		t.rows[row.Type()].below(head, blocks, sign, &price[0], limit, &masks[0], unsafe.SliceData(ahead.Bytes()))
	}
	if rest > 0 {
		portable.rows[row.Type()].below(tail, rest, sign, &price[blocks], limit, &masks[blocks/Lanes], nil)
	}
}

// Lower brings each least[col] down to sign × cost − dual: one row of a column reduction.
//
//go:noinline
func (t *Table) Lower(row matrix.Values, sign, dual float64, least []float64) {
	head, blocks, tail, rest := split(row)
	least = least[:row.Len()]
	if blocks > 0 {
		t.rows[row.Type()].lower(head, blocks, sign, dual, &least[0])
	}
	if rest > 0 {
		portable.rows[row.Type()].lower(tail, rest, sign, dual, &least[blocks])
	}
}

// FirstUnder returns the start of the first block of Lanes columns that holds NaN or a value
// under limit, or the row's length if none does. It is the verifier's; no engine calls it.
//
//go:noinline
func (t *Table) FirstUnder(row matrix.Values, sign float64, price []float64, limit float64) int {
	head, blocks, tail, rest := split(row)
	price = price[:row.Len()]
	if blocks > 0 {
		if first := t.rows[row.Type()].firstUnder(head, blocks, sign, &price[0], limit); first < blocks {
			return first
		}
	}
	if rest == 0 {
		return blocks
	}
	return blocks + portable.rows[row.Type()].firstUnder(tail, rest, sign, &price[blocks], limit)
}

// Ranks counts, for each lane, the lanes that are smaller.
func (t *Table) Ranks(lanes *[Lanes]float64, ranks *[Lanes]int64) { t.ranks(lanes, ranks) }
