package costs

// This file gives the costs of the two kinds of view that do not store them all: the distances between two clouds of
// points, and a sparse matrix whose absent pairs have the missing cost.

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// computedCost is Cost for a view that is not stored.
func (p *Problem[W]) computedCost(row, col int) W {
	if p.Clouds != nil {
		return p.IfAllowed(p.CostSign * W(p.Float(row, col)))
	}
	at := p.PositionOf(row, col)
	if at < 0 {
		return p.IfAllowed(p.MissingCost)
	}
	return p.IfAllowed(Cost(p.Matrix.Values, at, p.CostSign))
}

// IfAllowed takes CostSign × the cost of a pair. It returns Sign × that cost if the pair is allowed, and otherwise Inf.
// The two signs are equal, unless Sign is 0 because only which pairs are allowed matters.
func (p *Problem[W]) IfAllowed(cost W) W {
	if !number.Finite(cost) || (p.HasThreshold && cost > p.Threshold) {
		return number.Inf[W]()
	}
	if p.Sign == 0 {
		return 0
	}
	return cost
}

// ExpandRow fills line with CostSign × each cost of a row, the missing ones included. The view must be sparse and not
// Flipped, and positions must be its ColumnPositions.
func (p *Problem[W]) ExpandRow(line []W, row int, positions []int32) {
	slab.Fill(line, len(line), p.MissingCost)

	m := p.Matrix
	storedRow := Pick(p.Rows, row)
	for at := m.Offsets[storedRow]; at < m.Offsets[storedRow+1]; at++ {
		col := Pick(positions, int(m.Indices[at]))
		if col >= 0 {
			line[col] = Cost(m.Values, int(at), p.CostSign)
		}
	}
}

// ColumnPositions returns, for each column of a matrix, its position in a view that is not Flipped, or -1 if the view
// leaves it out. The result is in room if that is large enough, and is nil if the view has all the columns in order.
func ColumnPositions(view View, room []int32) []int32 {
	if view.Cols == nil {
		return nil
	}
	return shard.Inverse(view.Cols, view.Matrix.Cols, room)
}

// BuildTree builds a k-d tree of the columns' points, which gives the same costs as the problem.
func (p *Problem[W]) BuildTree(tree *kdtree.Tree, m *machine.Machine) {
	tree.Costs = kdtree.Costs{
		Metric:     p.Clouds.Metric,
		Sign:       float64(p.CostSign),
		Threshold:  math.Inf(1),
		Unweighted: p.Sign == 0,
	}
	if p.HasThreshold {
		tree.Threshold = float64(p.Threshold)
	}

	tree.InOrder = p.Layout == Local

	_, cols := p.Shape()
	columnsAsRows := p.View.Flip()
	tree.Build(cols, columnsAsRows.Point, m)
}

// rangeMargin widens the range of the distances by far more than rounding could move one of them.
const rangeMargin = 1 + 0x1p-40

// rangeOfClouds returns a range that covers sign × every cost, from the box that holds both clouds of points.
func rangeOfClouds(clouds *metric.Clouds, sign float64) kernel.Range {
	if len(clouds.Coordinates[RowSide]) == 0 || len(clouds.Coordinates[ColSide]) == 0 {
		return kernel.EmptyRange()
	}

	// No distance is under 0, or over that between the box's opposite corners. A dot product may have either sign.
	sum := clouds.Metric.Sum()
	var least, most float64
	lows, highs := extentOfClouds(clouds)
	for axis, low := range lows {
		high := highs[axis]
		if sum == metric.Products {
			magnitude := max(-low, high)
			most = sum.Add(most, magnitude, magnitude)
			least = -most
		} else {
			most = sum.Add(most, low, high)
		}
	}

	least = sign * clouds.Metric.Finish(least)
	most = sign * clouds.Metric.Finish(most) * rangeMargin
	return kernel.Range{Least: min(least, most), MostFinite: max(least, most)}
}

// extentOfClouds returns the least and the greatest coordinate of any point, on each axis.
func extentOfClouds(clouds *metric.Clouds) (lows, highs []float64) {
	lows = slices.Clone(clouds.Point(RowSide, 0))
	highs = slices.Clone(lows)
	for _, coordinates := range clouds.Coordinates {
		for point := range slices.Chunk(coordinates, clouds.Dimensions) {
			for axis, x := range point {
				lows[axis] = min(lows[axis], x)
				highs[axis] = max(highs[axis], x)
			}
		}
	}
	return lows, highs
}
