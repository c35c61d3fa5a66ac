package costs

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// computed is Cost for a view that is not stored.
func (p *Problem[W]) computed(row, col int) W {
	if p.Clouds != nil {
		return p.IfAllowed(p.CostSign * W(p.Float(row, col)))
	}
	if at := p.At(row, col); at >= 0 {
		return p.IfAllowed(Cost(p.Matrix.Values, at, p.CostSign))
	}
	return p.IfAllowed(p.MissingCost)
}

// IfAllowed turns CutSign × a cost into Sign × it, or into Inf if it is forbidden.
func (p *Problem[W]) IfAllowed(cost W) W {
	if !number.Finite(cost) || p.HasThreshold && cost > p.Threshold {
		return number.Inf[W]()
	} else if p.Sign == 0 {
		return 0
	}
	return cost
}

// BuildTree builds a tree of the columns' points.
func (p *Problem[W]) BuildTree(tree *kdtree.Tree, m *machine.Machine) {
	flipped := p.View.Flip()
	tree.Costs = kdtree.Costs{Metric: p.Clouds.Metric, Sign: float64(p.CostSign), Threshold: math.Inf(1), Unweighted: p.Sign == 0}
	if p.HasThreshold {
		tree.Threshold = float64(p.Threshold)
	}
	_, cols := p.Shape()
	tree.Build(cols, flipped.Point, m)
}

// rangeOf bounds sign × the costs of two clouds, from their boxes.
func rangeOf(c *metric.Clouds, sign float64) kernel.Range {
	if len(c.Coordinates[RowSide]) == 0 || len(c.Coordinates[ColSide]) == 0 {
		return kernel.EmptyRange()
	}
	var least, most float64
	for d, sum := 0, c.Metric.Sum(); d < c.Dimensions; d++ {
		low, high := math.Inf(1), math.Inf(-1)
		for _, coordinates := range c.Coordinates {
			for at := d; at < len(coordinates); at += c.Dimensions {
				low, high = min(low, coordinates[at]), max(high, coordinates[at])
			}
		}
		if sum == metric.Products {
			low, high = max(-low, high), max(-low, high)
			least = -sum.Add(most, low, high)
		}
		most = sum.Add(most, low, high)
	}
	least, most = sign*c.Metric.Finish(least), sign*c.Metric.Finish(most)*(1+0x1p-40)
	return kernel.Range{Least: min(least, most), MostFinite: max(least, most)}
}

// Writer writes out a problem's costs as a dense matrix. W must be float64.
type Writer[W number.Number] struct {
	written matrix.Matrix
	cells   []W
	laid    kernel.Panels
	points  []float64
	place   []int32

	problem Problem[W]
	machine *machine.Machine
	workers int
}

// Write returns the same problem, stored and with no ceiling. A dense one must have been surveyed.
func (w *Writer[W]) Write(p *Problem[W], m *machine.Machine) Problem[W] {
	// Costs are read along their memory. Those of points can be written whichever way suits.
	across := p.Clouds == nil && p.Strided()
	if w.problem = *p; across {
		w.problem.View = p.View.Flip()
	}
	lines, length := w.problem.Shape()
	w.cells, w.machine, w.workers = slab.Resize(w.cells, lines*length), m, m.Workers(lines*length)
	if m.Team.Enter(shard.Reading); p.Clouds != nil {
		w.layPoints(lines, length)
		w.workers = m.Workers(lines * length * p.Clouds.Dimensions)
	} else if p.Matrix.IsSparse() {
		w.place = ColumnPositions(w.problem.View, w.place)
	}
	m.Run(w, w.workers)
	m.CountRows(lines, length)
	w.written = matrix.Dense(lines, length, w.cells)
	inner := p.WithView(View{Matrix: &w.written, Flipped: across})
	// A large matrix of points is surveyed by whichever method reads it first.
	if inner.Range.HasInf = inner.Range.HasInf || p.HasThreshold; p.HasThreshold || p.Clouds != nil {
		inner.Surveyed, inner.AssumedMagnitude = false, math.MaxFloat64
	}
	return inner
}

// WithView is the problem on a view that holds its costs as Cost gives them.
func (p *Problem[W]) WithView(view View) Problem[W] {
	inner := *p
	inner.View, inner.HasThreshold, inner.Layout = view, false, Unseen
	if inner.CostSign = 1; p.Sign != 0 {
		inner.Sign = 1
	}
	return inner
}

// ColumnPositions returns where each of a sparse matrix's columns is among a view's that is not Flipped, or -1.
// It is nil if they all keep their places.
func ColumnPositions(view View, room []int32) []int32 {
	if view.Cols == nil {
		return nil
	}
	return shard.Inverse(view.Cols, view.Matrix.Cols, room)
}

func (w *Writer[W]) layPoints(lines, length int) {
	p := &w.problem
	flipped := p.View.Flip()
	w.laid.Lay(length, p.Clouds.Dimensions, flipped.Point)
	w.points = w.points[:0]
	for row := range lines {
		w.points = append(w.points, p.Point(row)...)
	}
}

// Do writes a worker's share of the lines.
func (w *Writer[W]) Do(worker int) {
	p := &w.problem
	lines, length := p.Shape()
	from, to := shard.Share(lines, worker, w.workers)
	if p.Clouds != nil {
		w.writeDistances(from, to, length)
	}
	for row := from; row < to; row++ {
		w.machine.Pace(row, 4*length)
		line := w.cells[row*length:][:length]
		switch {
		case p.Clouds != nil && p.Sign == 1 && !p.HasThreshold:
			continue
		case p.Clouds != nil:
			Widen(line, matrix.ValuesOf(line), nil, p.CostSign)
		case p.Matrix.IsSparse():
			p.ExpandRow(line, row, w.place)
		default:
			Widen(line, p.StoredLine(row), p.Cols, p.CostSign)
		}
		for k, cost := range line {
			line[k] = p.IfAllowed(cost)
		}
	}
}

// ExpandRow gives a line CutSign × each cost of a row of a Filled view that is not Flipped.
func (p *Problem[W]) ExpandRow(line []W, row int, places []int32) {
	slab.Fill(line, len(line), p.MissingCost)
	m, stored := p.Matrix, Pick(p.Rows, row)
	for at := m.Offsets[stored]; at < m.Offsets[stored+1]; at++ {
		if col := Pick(places, int(m.Indices[at])); col >= 0 {
			line[col] = Cost(m.Values, int(at), p.CostSign)
		}
	}
}

// writeDistances takes a block of columns that stays in the cache against a band of rows at a time.
func (w *Writer[W]) writeDistances(from, to, length int) {
	const cachedCoordinates, band, vector = 1 << 14, 256, 16
	c, cells, table := w.problem.Clouds, number.Floats(w.cells), w.machine.Kernel
	block, whole := max(vector, cachedCoordinates/c.Dimensions&^(vector-1)), length&^(vector-1)
	var rest [band * vector]float64
	for ; from < to; from += band {
		rows := min(band, to-from)
		points := w.points[from*c.Dimensions:][:rows*c.Dimensions]
		for first := 0; first < whole; first += block {
			w.machine.Team.Check()
			table.Distances(c.Metric, points, &w.laid, first, min(block, whole-first), cells[from*length+first:], length)
		}
		if whole < length {
			table.Distances(c.Metric, points, &w.laid, whole, vector, rest[:], vector)
			for k := range rows {
				copy(cells[(from+k)*length:][whole:length], rest[k*vector:])
			}
		}
	}
}
