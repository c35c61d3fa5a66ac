package reduce

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// linesPerReport is how many lines are read between reports of progress.
	linesPerReport = 64

	// Of more than linesForForecast lines, forecastLines are read first. Thinning gives up at once if they average
	// forecastMargin times as many pairs as there is room for.
	linesForForecast = 256
	forecastLines    = 32
	forecastMargin   = 1.5
)

// These are amounts of work, in dense cells that take as long to read.
const (
	treeSearchWork   = 1 << 12 // one search of the k-d tree
	storedPairWork   = 8       // one stored pair of a sparse line
	expandedCellWork = 4       // one cell of a sparse line that is written out in full
)

// Thinner turns a problem of any form into a sparse one that has only its cheap pairs. Rows and columns keep
// their numbers, so the inverse is Relabelled. The optimum is the same if no optimal matching needs a pair that
// is dropped, and the caller chooses the limit to make that so.
//
// It reads the costs by lines. A line is a row or column that is contiguous in memory, or one row's point.
type Thinner[W number.Number] struct {
	// source is the problem that is being read, flipped if need be so that its rows are its lines.
	source costs.Problem[W]
	// kept is the result, with a row for each line, and keptCosts is the memory of its costs.
	kept      matrix.Matrix
	keptCosts []W
	// zeros serve as duals, so that a reduced cost is a plain cost.
	zeros []W
	// lanes is memory for the kernel that surveys the result.
	lanes [kernel.Lanes]float64

	// These serve a dense source.
	scanner costs.Scanner[W]
	seen    kernel.Range // the range of the costs that have been read

	// These serve a sparse source.
	found        kernel.List[W] // memory for one line's result
	colPositions []int32        // where each of the matrix's columns is in the view, or -1
	expanded     []W            // one line, with its missing costs written out
	highestPrice W

	// These serve a source of points.
	tree   kdtree.Tree
	search kdtree.Search
}

// Thin keeps the allowed pairs that cost at most limit. The outcome is Solved if it succeeds, and Declined as soon
// as it finds more than maxPairs of them. If the costs have not been surveyed it does that as it reads them, and
// so may end with UnexpectedCost.
func (t *Thinner[W]) Thin(
	p *costs.Problem[W], m *machine.Machine, limit W, maxPairs int,
) (costs.Problem[W], answer.Outcome) {
	if p.HasThreshold {
		limit = min(limit, p.Threshold)
	}

	rows, cols := p.Shape()
	t.zeros = slab.Fill(t.zeros, max(rows, cols), 0)
	return t.WithinReducedCost(p, m, [2][]W{t.zeros[:rows], t.zeros[:cols]}, limit, maxPairs)
}

// WithinReducedCost is like Thin, but keeps the pairs whose reduced cost (cost − row dual − price) is at most limit.
func (t *Thinner[W]) WithinReducedCost(
	p *costs.Problem[W], m *machine.Machine, duals [2][]W, limit W, maxPairs int,
) (costs.Problem[W], answer.Outcome) {
	defer t.scanner.Forget()
	m.Team.Enter(shard.Reading)

	t.source = *p
	lineDuals := duals[costs.RowSide]
	prices := duals[costs.ColSide]
	linesAreCols := p.Clouds == nil && p.Strided()
	if linesAreCols {
		t.source.View = p.View.Flip()
		lineDuals, prices = prices, lineDuals
	}

	t.prepare(m, prices)
	if !t.copyCheapPairs(m, lineDuals, prices, limit, maxPairs) {
		return *p, answer.Declined
	}
	if !p.AcceptRange(t.seen) {
		return *p, answer.UnexpectedCost
	}

	inner := p.WithView(costs.View{Matrix: &t.kept, Flipped: linesAreCols})
	inner.Range = m.Kernel.Survey(t.kept.Values, 1, &t.lanes)
	return inner, answer.Solved
}

// prepare sets up what the source's form needs for its lines to be read.
func (t *Thinner[W]) prepare(m *machine.Machine, prices []W) {
	p := &t.source
	t.scanner.Use(m.Kernel, p.CostSign)
	t.seen = kernel.EmptyRange()
	if len(prices) == 0 {
		return
	}

	switch {
	case p.Clouds != nil:
		p.BuildTree(&t.tree, m)
		t.tree.Unweighted = false
		t.tree.Reprice(number.Floats(prices))
	case p.Matrix.IsSparse():
		t.colPositions = costs.ColumnPositions(p.View, t.colPositions)
		t.highestPrice = slices.Max(prices)
	}
}

// copyCheapPairs builds the sparse result, line by line. It reports false if there are too many pairs to keep.
func (t *Thinner[W]) copyCheapPairs(m *machine.Machine, lineDuals, prices []W, limit W, maxPairs int) bool {
	// Half of the greatest integer leaves room to add a dual without overflow. For floats this changes nothing.
	limit = min(limit, number.Inf[W]()/2)

	lines, length := t.source.Shape()
	if t.isPlainlyTooMany(m, lineDuals, prices, limit, maxPairs) {
		return false
	}
	offsets := append(t.kept.Offsets[:0], 0)
	indices := t.kept.Indices[:0]
	t.keptCosts = t.keptCosts[:0]

	for line := range lines {
		if line%linesPerReport == 0 {
			m.Team.Report(float64(line) / float64(lines))
		}
		if length > 0 {
			cheap := t.cheapPairs(m, line, prices, limit+lineDuals[line])
			indices = append(indices, cheap.Cols...)
			t.keptCosts = append(t.keptCosts, cheap.Costs...)
		}

		if len(indices) > min(maxPairs, math.MaxInt32) {
			return false
		}
		offsets = append(offsets, int64(len(indices)))
	}

	t.kept = matrix.Sparse(lines, length, offsets, indices, t.keptCosts)
	return true
}

// isPlainlyTooMany forecasts from a few lines whether the pairs will pass maxPairs. The median is not misled by a line
// that has far more than the rest.
func (t *Thinner[W]) isPlainlyTooMany(m *machine.Machine, lineDuals, prices []W, limit W, maxPairs int) bool {
	lines, length := t.source.Shape()
	if lines <= linesForForecast || length <= maxPairs/lines {
		return false
	}
	var counts [forecastLines]float64
	for k := range counts {
		line := number.PseudoRandom(k, lines)
		counts[k] = float64(len(t.cheapPairs(m, line, prices, limit+lineDuals[line]).Cols))
	}
	return number.Median(counts[:]) > forecastMargin*float64(maxPairs/lines+1)
}

// cheapPairs lists a line's allowed pairs whose cost − price is at most limit. The list lasts until the next call.
func (t *Thinner[W]) cheapPairs(m *machine.Machine, line int, prices []W, limit W) kernel.List[W] {
	p := &t.source
	switch {
	case p.Clouds != nil:
		m.CountRows(1, treeSearchWork)
		cheap := t.search.Below(&t.tree, p.Point(line), number.Floats(prices), float64(limit))
		return any(cheap).(kernel.List[W]) // W is always float64 for points.

	case p.Matrix.IsSparse():
		return t.cheapSparsePairs(m, line, prices, limit)

	default:
		lines, _ := p.Shape()
		m.CountRows(1, len(prices))
		t.scanner.ReadBefore(&p.View, line, min(line+1, lines-1))
		if !p.Surveyed {
			t.seen.Add(t.scanner.Survey())
		}
		return t.scanner.Below(prices, limit)
	}
}

// cheapSparsePairs is cheapPairs for a sparse source. It reads only the stored pairs, unless the others have a
// missing cost that may be cheap enough to keep.
func (t *Thinner[W]) cheapSparsePairs(m *machine.Machine, line int, prices []W, limit W) kernel.List[W] {
	p := &t.source
	found := kernel.List[W]{Cols: t.found.Cols[:0], Costs: t.found.Costs[:0]}
	keepIfCheap := func(col int, cost W) {
		cheap := col >= 0 && number.Finite(cost) && cost-prices[col] <= limit
		if cheap && (!p.HasThreshold || cost <= p.Threshold) {
			found.Cols = append(found.Cols, int32(col))
			found.Costs = append(found.Costs, cost)
		}
	}

	onlyStoredPairs := !p.HasMissingCost || p.MissingCost-t.highestPrice > limit
	if onlyStoredPairs {
		stored := p.Matrix
		row := costs.Pick(p.Rows, line)
		from, to := stored.Offsets[row], stored.Offsets[row+1]
		for at := from; at < to; at++ {
			col := costs.Pick(t.colPositions, int(stored.Indices[at]))
			keepIfCheap(col, costs.Cost(stored.Values, int(at), p.CostSign))
		}
		m.Spend(storedPairWork * int(1+to-from))
	} else {
		t.expanded = slab.Resize(t.expanded, len(prices))
		p.ExpandRow(t.expanded, line, t.colPositions)
		for col, cost := range t.expanded {
			keepIfCheap(col, cost)
		}
		m.CountRows(1, expandedCellWork*len(prices))
	}

	t.found = found
	return found
}
