package kernel

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/matrix"
)

// group is the multiple to which packed rows are padded: one AVX-512 vector.
const group = 8

// Packed is a small matrix copied to float64 for Search, with that search's state.
// Costs has Stride columns a row; the other slices have Stride elements.
type Packed struct {
	Stride   int
	Costs    []float64
	Price    []float64
	Slack    []float64
	RowOfCol []int32 // negative for a free column
	Rank     []float64
	Steps    []Step
}

// Step is one scan of a row in a search.
type Step struct {
	// Col is the nearest open column after the scan, at Distance from the root.
	Col      int64
	Distance float64
	// Base is what the scan added to the row's values.
	Base float64
}

// Stride is the padded length of a row of that many columns.
func Stride(cols int) int { return (cols + group - 1) &^ (group - 1) }

// Rank orders the columns that tie in a search: free ones first, then by number.
func Rank(col int, matched bool) float64 {
	bits := math.Float64bits(1) | uint64(col)
	if matched {
		bits |= 1 << 32
	}
	return math.Float64frombits(bits)
}

// Pack fills p.Costs with min(sign × cost, ceiling), and pads its rows with +Inf. It sets
// p.Price by row and column reduction: to each column's least cost above its row's minimum.
//
//go:noinline
func (t *Table) Pack(p *Packed, costs matrix.Values, rows, cols int, sign, ceiling float64) {
	_, _ = p.Costs[rows*p.Stride-1], costs.Slice(0, rows*cols)
	for col := range p.Price[:p.Stride] {
		p.Price[col] = inf
	}
	if cols < group {
		t = &portable
	}
	t.rows[costs.Type()].pack(&costs.Bytes()[0], cols, sign, ceiling, rows, &p.Costs[0], p.Stride, &p.Price[0])
}

// PackAcross is Pack for costs that are stored column by column. It leaves p.Price alone.
//
//go:noinline
func (t *Table) PackAcross(p *Packed, costs matrix.Values, rows, cols int, sign, ceiling float64) {
	const tile = 4
	_, _ = p.Costs[rows*p.Stride-1], costs.Slice(0, rows*cols)
	for end := p.Stride; end <= rows*p.Stride; end += p.Stride {
		*(*[group]float64)(p.Costs[end-group:]) = *(*[group]float64)(emptyLanes[:])
	}
	if min(rows, cols) < tile {
		t = &portable
	}
	t.rows[costs.Type()].turn(&costs.Bytes()[0], rows, sign, ceiling, cols, &p.Costs[0], p.Stride)
}

// Search runs Dijkstra's algorithm from a free row, and returns its steps. It stops at a free
// column, at an infinite distance, or after limit steps, which p.Steps must have room for.
//
//go:noinline
func (t *Table) Search(p *Packed, row, limit int) []Step {
	steps := &p.Steps[:limit][0]
	return p.Steps[:t.search(&p.Costs[0], p.Stride, &p.Price[0], &p.Slack[0], &p.Rank[0], &p.RowOfCol[0],
		(*float64)(unsafe.Pointer(steps)), row, limit)]
}

func pack[E matrix.Element](source *byte, cols int, sign, ceiling float64, rows int, packed *float64, stride int, least *float64) {
	costs, all, leasts := elements[E](source, rows*cols), unsafe.Slice(packed, rows*stride), unsafe.Slice(least, cols)
	for row := range rows {
		line, rowLeast := all[row*stride:][:stride], inf
		for col, element := range costs[row*cols:][:cols] {
			line[col] = ceiling
			if cost := sign * float64(element); cost < ceiling {
				line[col] = cost
			}
			rowLeast = min(rowLeast, line[col])
		}
		for col := cols; col < stride; col++ {
			line[col] = inf
		}
		for col, sofar := range leasts {
			if reduced := line[col] - rowLeast; reduced < sofar {
				leasts[col] = reduced
			}
		}
	}
}

func turn[E matrix.Element](source *byte, rows int, sign, ceiling float64, cols int, packed *float64, stride int) {
	costs, all := elements[E](source, rows*cols), unsafe.Slice(packed, rows*stride)
	for row := range rows {
		line := all[row*stride:][:cols]
		for col := range line {
			line[col] = ceiling
			if cost := sign * float64(costs[col*rows+row]); cost < ceiling {
				line[col] = cost
			}
		}
	}
}

func search(packed *float64, stride int, price, slack, rank *float64, rowOfCol *int32, first *float64, row, limit int) int {
	prices, slacks, ranks := unsafe.Slice(price, stride), unsafe.Slice(slack, stride), unsafe.Slice(rank, stride)
	holders, steps := unsafe.Slice(rowOfCol, stride), unsafe.Slice((*Step)(unsafe.Pointer(first)), limit)
	line := func(row int) []float64 { return unsafe.Slice(packed, (row+1)*stride)[row*stride:] }
	for col := range slacks {
		slacks[col] = inf
	}
	for taken, base := 0, 0.0; ; {
		nearest, nearestRank := inf, inf
		for col, cost := range line(row) {
			reach := min(cost-prices[col]+base, slacks[col])
			slacks[col] = reach
			if reach <= nearest && (reach < nearest || ranks[col] < nearestRank) {
				nearest, nearestRank = reach, ranks[col]
			}
		}
		col := uint32(math.Float64bits(nearestRank))
		steps[taken] = Step{int64(col), nearest, base}
		if taken++; taken == limit || nearest == inf || holders[col] < 0 {
			return taken
		}
		slacks[col] = math.NaN()
		row = int(holders[col])
		base = nearest - (line(row)[col] - prices[col])
	}
}
