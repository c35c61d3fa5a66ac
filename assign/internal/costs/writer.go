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

	// colPoints and rowPoints are the points, as the distance kernel takes them.
	colPoints kernel.Panels
	rowPoints []float64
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
		w.layOutPoints(lines, length)
		w.workers = m.Workers(lines * length * p.Clouds.Dimensions)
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

// layOutPoints copies the view's points into the form that the distance kernel takes.
func (w *Writer[W]) layOutPoints(rows, cols int) {
	p := &w.problem
	columnsAsRows := p.View.Flip()
	w.colPoints.Lay(cols, p.Clouds.Dimensions, columnsAsRows.Point)

	w.rowPoints = w.rowPoints[:0]
	for row := range rows {
		w.rowPoints = append(w.rowPoints, p.Point(row)...)
	}
}

// Do writes one worker's share of the lines. It implements shard.Job.
func (w *Writer[W]) Do(worker int) {
	p := &w.problem
	lines, length := p.Shape()
	from, to := shard.Share(lines, worker, w.workers)
	if p.Clouds != nil {
		w.writeDistances(from, to, length)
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
	// bandRows is the number of rows in a band.
	bandRows = 256
	// blockCoordinates is the number of coordinates that a block's points have in all.
	blockCoordinates = 1 << 14
	// kernelCols is the multiple of columns that the distance kernel takes. It is a power of two.
	kernelCols = 16
)

func roundDownToKernel(cols int) int { return cols &^ (kernelCols - 1) }

// writeDistances writes the distances of the rows in [from, to).
func (w *Writer[W]) writeDistances(from, to, cols int) {
	clouds := w.problem.Clouds
	cells := number.Floats(w.cells)
	table := w.machine.Kernel
	blockCols := max(kernelCols, roundDownToKernel(blockCoordinates/clouds.Dimensions))
	directCols := roundDownToKernel(cols)
	var tail [bandRows * kernelCols]float64

	for firstRow := from; firstRow < to; firstRow += bandRows {
		rows := min(bandRows, to-firstRow)
		points := w.rowPoints[firstRow*clouds.Dimensions:][:rows*clouds.Dimensions]
		for firstCol := 0; firstCol < directCols; firstCol += blockCols {
			w.machine.Team.Check()
			count := min(blockCols, directCols-firstCol)
			table.Distances(clouds.Metric, points, &w.colPoints, firstCol, count, cells[firstRow*cols+firstCol:], cols)
		}

		// The kernel would write past the end of each row, so the last few columns go through a buffer.
		if directCols < cols {
			table.Distances(clouds.Metric, points, &w.colPoints, directCols, kernelCols, tail[:], kernelCols)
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
