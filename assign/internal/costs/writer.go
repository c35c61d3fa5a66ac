package costs

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Writer writes out a problem's costs as a dense matrix, for the methods that need every cost in memory. It serves
// points, a sparse matrix with a missing cost, and a dense matrix with a threshold. W must be float64.
type Writer[W number.Number] struct {
	// written is the result, and cells is its memory.
	written matrix.Matrix
	cells   []W

	// colPoints is the columns' points, and bands has some rows' for each worker, as the distance kernel takes them.
	colPoints kernel.Panels
	bands     []kernel.Band
	// colPositions is the ColumnPositions of a sparse view.
	colPositions []int32

	// problem is the one being written, turned so that its rows are the lines of the result.
	problem Problem[W]
	machine *machine.Machine
	workers int
}

// cellsPerWrittenCost is about how many cells a kernel reads in the time that it takes to write one.
const cellsPerWrittenCost = 4

// Write returns the same problem with all its costs stored, and with no threshold. The result lasts until the next
// call. A problem that is dense already must have been surveyed.
func (w *Writer[W]) Write(p *Problem[W], m *machine.Machine) Problem[W] {
	// Stored costs are read along their memory. Distances can be computed in either direction.
	flipped := p.Clouds == nil && p.Strided()
	w.problem = *p
	if flipped {
		w.problem.View = p.View.Flip()
	}
	lines, length := w.problem.Shape()
	w.cells = slab.Resize(w.cells, lines*length)
	w.machine = m
	w.workers = m.Workers(lines * length)

	m.Team.Enter(shard.Reading)
	if p.Clouds != nil {
		columnsAsRows := p.View.Flip()
		w.colPoints.Lay(length, p.Clouds.Dimensions, columnsAsRows.Point)
		w.workers = m.Workers(lines * length * p.Clouds.Dimensions)
		w.bands = slab.Resize(w.bands, w.workers)
	} else if p.Matrix.IsSparse() {
		w.colPositions = ColumnPositions(w.problem.View, w.colPositions)
	}
	m.Run(w, w.workers)
	m.CountRows(lines, length)

	w.written = matrix.Dense(lines, length, w.cells)
	inner := p.WithView(View{Matrix: &w.written, Flipped: flipped})
	if p.HasThreshold {
		inner.Range.HasInf = true
	}
	// A threshold narrows the range, and that of points was only a bound. So the first method to read the new matrix
	// surveys it, and accepts any magnitude. An unweighted problem has no use for the range.
	if p.Sign != 0 && (p.HasThreshold || p.Clouds != nil) {
		inner.Surveyed = false
		inner.AssumedMagnitude = math.MaxFloat64
	}
	return inner
}

// Do writes one worker's share of the lines. It implements shard.Job.
func (w *Writer[W]) Do(worker int) {
	p := &w.problem
	lines, length := p.Shape()
	from, to := shard.Share(lines, worker, w.workers)
	if p.Clouds != nil {
		w.writeDistances(&w.bands[worker], from, to, length)
	}

	for row := from; row < to; row++ {
		w.machine.Pace(row, cellsPerWrittenCost*length)
		line := w.cells[row*length:][:length]
		switch {
		case p.Clouds != nil && p.Sign == 1 && !p.HasThreshold:
			continue // The distances are the costs.
		case p.Clouds != nil:
			Widen(line, matrix.ValuesOf(line), nil, p.CostSign)
		case p.Matrix.IsSparse():
			p.ExpandRow(line, row, w.colPositions)
		default:
			Widen(line, p.StoredLine(row), p.Cols, p.CostSign)
		}
		p.keepAllowed(line)
	}
}

// Distances are computed for a band of rows and a block of columns at a time, so that the block stays in the cache.
const (
	// bandRows is the number of rows in a band. The distance kernel is fastest on a multiple of 6.
	bandRows = 252
	// blockCoordinates is the number of coordinates that a block's points have in all.
	blockCoordinates = 1 << 14
	// kernelCols is the multiple of columns that the distance kernel takes. It is a power of two.
	kernelCols = 16
)

func roundDownToKernel(cols int) int { return cols &^ (kernelCols - 1) }

// writeDistances writes the distances of the rows in [from, to).
func (w *Writer[W]) writeDistances(band *kernel.Band, from, to, cols int) {
	clouds := w.problem.Clouds
	cells := number.Floats(w.cells)
	table := w.machine.Kernel
	blockCols := max(kernelCols, roundDownToKernel(blockCoordinates/clouds.Dimensions))
	directCols := roundDownToKernel(cols)
	var tail [bandRows * kernelCols]float64

	for firstRow := from; firstRow < to; firstRow += bandRows {
		rows := min(bandRows, to-firstRow)
		band.Lay(rows, clouds.Dimensions, func(k int) []float64 { return w.problem.Point(firstRow + k) })
		for firstCol := 0; firstCol < directCols; firstCol += blockCols {
			w.machine.Team.Check()
			count := min(blockCols, directCols-firstCol)
			block := cells[firstRow*cols+firstCol:]
			table.BandDistances(clouds.Metric, band, &w.colPoints, firstCol, count, block, cols)
		}

		// The kernel would write past the end of each row, so the last few columns go through a buffer.
		if directCols < cols {
			table.BandDistances(clouds.Metric, band, &w.colPoints, directCols, kernelCols, tail[:], kernelCols)
			for k := range rows {
				copy(cells[(firstRow+k)*cols:][directCols:cols], tail[k*kernelCols:])
			}
		}
	}
}

// keepAllowed is IfAllowed for each cost of a line. Whether a pair is allowed is hard to foresee, so it has no branch.
func (p *Problem[W]) keepAllowed(line []W) {
	threshold, factor := math.MaxFloat64, 1.0
	if p.HasThreshold {
		threshold = min(threshold, float64(p.Threshold))
	}
	if p.Sign == 0 {
		factor = 0
	}
	forbidden := math.Float64bits(math.Inf(1))
	costs := number.Floats(line)
	for k, cost := range costs {
		bits := math.Float64bits(factor * cost)
		if !(cost <= threshold) { //nolint:staticcheck // A NaN is forbidden too.
			bits = forbidden
		}
		costs[k] = math.Float64frombits(bits)
	}
}
