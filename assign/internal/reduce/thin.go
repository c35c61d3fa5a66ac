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

// Thinner copies the cheap pairs of any view to sparse form.
type Thinner[W number.Number] struct {
	// lines has a row for each of the matrix's lines, or for each row's point.
	lines        matrix.Matrix
	scanner      costs.Scanner[W]
	zeros, costs []W

	problem costs.Problem[W]
	found   kernel.List[W]
	places  []int32
	line    []W
	dearest W
	tree    kdtree.Tree
	search  kdtree.Search
	seen    kernel.Range
	lanes   [kernel.Lanes]float64
}

// Thin keeps the allowed pairs that cost at most limit, and makes the first pass meanwhile. It gives
// up, early, past most of them. Its inverse is Relabelled.
func (t *Thinner[W]) Thin(p *costs.Problem[W], m *machine.Machine, limit W, most int) (costs.Problem[W], answer.Outcome) {
	rows, cols := p.Shape()
	if t.zeros = slab.Fill(t.zeros, max(rows, cols), 0); p.HasThreshold {
		limit = min(limit, p.Threshold)
	}
	return t.WithinReducedCost(p, m, [2][]W{t.zeros[:rows], t.zeros[:cols]}, limit, most)
}

// WithinReducedCost is Thin for the pairs that cost at most limit more than their duals.
func (t *Thinner[W]) WithinReducedCost(p *costs.Problem[W], m *machine.Machine, duals [2][]W, limit W, most int) (costs.Problem[W], answer.Outcome) {
	defer t.scanner.Forget()
	m.Team.Enter(shard.Reading)
	across := p.Clouds == nil && p.Strided()
	if t.problem = *p; across {
		t.problem.View, duals = p.View.Flip(), [2][]W{duals[costs.ColSide], duals[costs.RowSide]}
	}
	lines, length := t.problem.Shape()
	t.prepare(m, duals[costs.ColSide])
	offsets, indices := append(t.lines.Offsets[:0], 0), t.lines.Indices[:0]
	t.costs, t.seen = t.costs[:0], kernel.EmptyRange()
	for k := 0; k < lines; k++ {
		if k%64 == 0 {
			m.Team.Report(float64(k) / float64(lines))
		}
		var found kernel.List[W]
		if length > 0 {
			found = t.below(m, k, duals[costs.ColSide], min(limit, number.Inf[W]()/2)+duals[costs.RowSide][k])
		}
		indices, t.costs = append(indices, found.Cols...), append(t.costs, found.Costs...)
		// The first lines of points, which are in no order, show where the count is heading.
		if len(indices) > min(most, math.MaxInt32) || p.Clouds != nil && k >= 256 && len(indices)/k > 4*(most/lines+1) {
			return *p, answer.Declined
		}
		offsets = append(offsets, int64(len(indices)))
	}
	if t.lines = matrix.Sparse(lines, length, offsets, indices, t.costs); !p.AcceptRange(t.seen) {
		return *p, answer.UnexpectedCost
	}
	inner := p.WithView(costs.View{Matrix: &t.lines, Flipped: across})
	inner.Range = m.Kernel.Survey(t.lines.Values, 1, &t.lanes)
	return inner, answer.Solved
}

func (t *Thinner[W]) prepare(m *machine.Machine, price []W) {
	p := &t.problem
	switch t.scanner.Use(m.Kernel, p.CostSign); {
	case len(price) == 0:
	case p.Clouds != nil:
		p.BuildTree(&t.tree, m)
		t.tree.Unweighted = false
		t.tree.Reprice(number.Floats(price))
	case p.Matrix.IsSparse():
		t.places, t.dearest = costs.ColumnPositions(p.View, t.places), slices.Max(price)
	}
}

// below lists a line's allowed pairs whose cost − price is at most limit.
func (t *Thinner[W]) below(m *machine.Machine, line int, price []W, limit W) kernel.List[W] {
	switch p := &t.problem; {
	case p.Clouds != nil:
		const searchCells = 1 << 12
		m.CountRows(1, searchCells)
		return any(t.search.Below(&t.tree, p.Point(line), number.Floats(price), float64(limit))).(kernel.List[W])
	case p.Matrix.IsSparse():
		return t.sparseLine(m, line, price, limit)
	default:
		lines, _ := p.Shape()
		m.CountRows(1, len(price))
		if t.scanner.ReadBefore(&p.View, line, min(line+1, lines-1)); !p.Surveyed {
			t.seen.Add(t.scanner.Survey())
		}
		return t.scanner.Below(price, limit)
	}
}

func (t *Thinner[W]) sparseLine(m *machine.Machine, line int, price []W, limit W) kernel.List[W] {
	p, found := &t.problem, kernel.List[W]{Cols: t.found.Cols[:0], Costs: t.found.Costs[:0]}
	take := func(col int, cost W) {
		if col >= 0 && number.Finite(cost) && cost-price[col] <= limit && (!p.HasThreshold || cost <= p.Threshold) {
			found.Cols, found.Costs = append(found.Cols, int32(col)), append(found.Costs, cost)
		}
	}
	if stored, row := p.Matrix, costs.Pick(p.Rows, line); !p.HasMissingCost || p.MissingCost-t.dearest > limit {
		for at := stored.Offsets[row]; at < stored.Offsets[row+1]; at++ {
			take(costs.Pick(t.places, int(stored.Indices[at])), costs.Cost(stored.Values, int(at), p.CostSign))
		}
		m.Spend(8 * int(1+stored.Offsets[row+1]-stored.Offsets[row]))
	} else {
		t.line = slab.Resize(t.line, len(price))
		p.ExpandRow(t.line, line, t.places)
		for col, cost := range t.line {
			take(col, cost)
		}
		m.CountRows(1, 4*len(price))
	}
	t.found = found
	return found
}
