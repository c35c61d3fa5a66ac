package kernel

// This file has the kernels for a matrix that is small enough to copy. Pack makes the copy, and Search finds one
// shortest augmenting path in it, as in the algorithm of Jonker and Volgenant.

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/matrix"
)

// group is the multiple to which packed rows are padded: one AVX-512 vector.
const group = 8

// transposeTile is the side of the squares that the assembly transposes. A narrower matrix is left to Go.
const transposeTile = 4

// Packed is a small matrix copied to float64 for Search, with that search's state.
// Price, Slack, RowOfCol and Rank have Stride elements each.
type Packed struct {
	// Stride is the padded length of a row of Costs.
	Stride int
	Costs  []float64
	Price  []float64
	// Slack is the shortest distance so far from the search's root to each column. It is NaN for a column
	// that is closed, which means that its distance is final.
	Slack []float64
	// RowOfCol is negative for a free column.
	RowOfCol []int32
	// Rank breaks ties between columns. The function Rank gives its elements.
	Rank []float64
	// Steps is room for the result of Search.
	Steps []Step
}

// Step is one scan of a row in a search. The assembly depends on its layout.
type Step struct {
	// Col is the nearest open column after the scan.
	Col int64
	// Distance is that column's distance from the root.
	Distance float64
	// Base is what the scan added to the row's values to make them distances from the root.
	Base float64
}

// Stride is the padded length of a row of that many columns.
func Stride(cols int) int { return (cols + group - 1) &^ (group - 1) }

// matchedBit is the bit of a rank that lies just above its column.
const matchedBit = 1 << 32

// Rank orders the columns that tie in a search: free ones first, then by number. A rank is the float 1 with the
// column in the low 32 bits of its mantissa, so that the least of several ranks also tells which column won.
func Rank(col int, matched bool) float64 {
	bits := math.Float64bits(1) | uint64(col)
	if matched {
		bits |= matchedBit
	}
	return math.Float64frombits(bits)
}

// colOfRank is the column that a rank was made from.
func colOfRank(rank float64) uint32 { return uint32(math.Float64bits(rank)) }

// Pack fills p.Costs with min(sign × cost, ceiling), and pads its rows with +Inf. It sets
// p.Price by row and column reduction: to each column's least cost above its row's minimum.
//
//go:noinline
func (t *Table) Pack(p *Packed, costs matrix.Values, rows, cols int, sign, ceiling float64) {
	// The assembly checks no bounds.
	_ = p.Costs[rows*p.Stride-1]
	_ = costs.Slice(0, rows*cols)

	for col := range p.Price[:p.Stride] {
		p.Price[col] = inf
	}
	if cols < group {
		t = &portable // The assembly needs a whole vector in each row.
	}
	t.rows[costs.Type()].pack(&costs.Bytes()[0], cols, sign, ceiling, rows, &p.Costs[0], p.Stride, &p.Price[0])
}

// PackAcross is Pack for costs that are stored column by column. It leaves p.Price alone.
//
//go:noinline
func (t *Table) PackAcross(p *Packed, costs matrix.Values, rows, cols int, sign, ceiling float64) {
	// The assembly checks no bounds.
	_ = p.Costs[rows*p.Stride-1]
	_ = costs.Slice(0, rows*cols)

	// Fill the last group of each row with +Inf. The copy then overwrites all of it but the padding.
	for end := p.Stride; end <= rows*p.Stride; end += p.Stride {
		*(*[group]float64)(p.Costs[end-group:]) = *(*[group]float64)(emptyLanes[:])
	}
	if min(rows, cols) < transposeTile {
		t = &portable
	}
	t.rows[costs.Type()].transpose(&costs.Bytes()[0], rows, sign, ceiling, cols, &p.Costs[0], p.Stride)
}

// Search runs Dijkstra's algorithm from a free row, and returns its steps. It stops at a free
// column, at an infinite distance, or after limit steps, which p.Steps must have room for.
//
//go:noinline
func (t *Table) Search(p *Packed, row, limit int) []Step {
	steps := (*float64)(unsafe.Pointer(&p.Steps[:limit][0]))
	taken := t.search(&p.Costs[0], p.Stride, &p.Price[0], &p.Slack[0], &p.Rank[0], &p.RowOfCol[0], steps, row, limit)
	return p.Steps[:taken]
}

// searchKernel is Search. It writes a Step at steps for each row that it scans, and returns their number.
type searchKernel func(
	packed *float64, stride int, price, slack, rank *float64, rowOfCol *int32, steps *float64, row, limit int,
) int

// pack is rowKernels.pack in Go.
func pack[E matrix.Element](
	source *byte, cols int, sign, ceiling float64, rows int, packed *float64, stride int, least *float64,
) {
	costs := elements[E](source, rows*cols)
	copied := unsafe.Slice(packed, rows*stride)
	colLeast := unsafe.Slice(least, cols)

	for row := range rows {
		line := copied[row*stride:][:stride]
		rowLeast := inf
		for col, element := range costs[row*cols:][:cols] {
			// This is not min, because NaN must become the ceiling.
			line[col] = ceiling
			if cost := sign * float64(element); cost < ceiling {
				line[col] = cost
			}
			rowLeast = min(rowLeast, line[col])
		}
		for col := cols; col < stride; col++ {
			line[col] = inf
		}

		for col, soFar := range colLeast {
			if reduced := line[col] - rowLeast; reduced < soFar {
				colLeast[col] = reduced
			}
		}
	}
}

// transpose is rowKernels.transpose in Go.
func transpose[E matrix.Element](source *byte, rows int, sign, ceiling float64, cols int, packed *float64, stride int) {
	costs := elements[E](source, rows*cols)
	copied := unsafe.Slice(packed, rows*stride)

	for row := range rows {
		line := copied[row*stride:][:cols]
		for col := range line {
			line[col] = ceiling
			if cost := sign * float64(costs[col*rows+row]); cost < ceiling {
				line[col] = cost
			}
		}
	}
}

// search is the searchKernel in Go.
func search(
	packed *float64, stride int, price, slack, rank *float64, rowOfCol *int32, firstStep *float64, row, limit int,
) int {
	prices := unsafe.Slice(price, stride)
	slacks := unsafe.Slice(slack, stride)
	ranks := unsafe.Slice(rank, stride)
	holders := unsafe.Slice(rowOfCol, stride)
	steps := unsafe.Slice((*Step)(unsafe.Pointer(firstStep)), limit)
	costsOf := func(row int) []float64 { return unsafe.Slice(packed, (row+1)*stride)[row*stride:] }

	for col := range slacks {
		slacks[col] = inf
	}
	taken := 0
	base := 0.0
	for {
		// Relax the row's pairs, and find the nearest open column. A closed one stays NaN, and fails each comparison.
		nearest, nearestRank := inf, inf
		for col, cost := range costsOf(row) {
			distance := min(cost-prices[col]+base, slacks[col])
			slacks[col] = distance
			if distance <= nearest && (distance < nearest || ranks[col] < nearestRank) {
				nearest = distance
				nearestRank = ranks[col]
			}
		}

		col := colOfRank(nearestRank)
		steps[taken] = Step{Col: int64(col), Distance: nearest, Base: base}
		taken++
		if taken == limit || nearest == inf || holders[col] < 0 {
			return taken
		}

		// Close the column, and go on from the row that holds it. Their pair has a reduced cost of 0.
		slacks[col] = math.NaN()
		row = int(holders[col])
		base = nearest - (costsOf(row)[col] - prices[col])
	}
}
