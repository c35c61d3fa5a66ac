package assign

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kmd-solver/kmd/matrix"
)

// model is a live problem kept the plain way.
type model struct {
	numbers [2][]int
	next    [2]int
	costs   map[[2]int]float64
	draw    func() float64
	// options has no limits. minima and maxima have them, by side and number.
	options        Options
	minima, maxima [2][]int
	// mostPairs bounds the maxima that are drawn. It is 0 if the problem is to stay one-to-one.
	mostPairs int
}

func newModel(p problem, mostPairs int) *model {
	m := &model{
		numbers:   [2][]int{upTo(p.rows), upTo(p.cols)},
		next:      [2]int{p.rows, p.cols},
		costs:     map[[2]int]float64{},
		options:   p.options,
		minima:    [2][]int{slices.Clone(p.options.RowMin), slices.Clone(p.options.ColMin)},
		maxima:    [2][]int{slices.Clone(p.options.RowMax), slices.Clone(p.options.ColMax)},
		mostPairs: mostPairs,
	}
	for k := range p.rows * p.cols {
		m.costs[[2]int{k / p.cols, k % p.cols}] = p.options.sign() * p.costs[k/p.cols][k%p.cols]
	}
	return m
}

// drawLimits gives an edit limits for a line, and notes them.
func (m *model) drawLimits(rng *rand.Rand, edit *Edit, side, number int) {
	if number == len(m.minima[side]) {
		m.minima[side] = append(m.minima[side], 0)
		m.maxima[side] = append(m.maxima[side], 0)
	}
	most := rng.IntN(m.mostPairs+1) + rng.IntN(2)
	least := rng.IntN(most+1) * rng.IntN(2) * rng.IntN(2)
	edit.Min, edit.Max = &least, &most
	m.minima[side][number] = least
	m.maxima[side][number] = most
}

// freshOptions are those of a solve of the model's matrix.
func (m *model) freshOptions() Options {
	if m.mostPairs == 0 {
		return m.options
	}
	pick := func(limits [2][]int, side int) (picked []int) {
		for _, number := range m.numbers[side] {
			picked = append(picked, limits[side][number])
		}
		return picked
	}
	o := m.options
	o.RowMin, o.RowMax = pick(m.minima, rowSide), pick(m.maxima, rowSide)
	o.ColMin, o.ColMax = pick(m.minima, colSide), pick(m.maxima, colSide)
	return o
}

// randomEdit draws an edit and applies it to the model. It adds no line to a side that has the most already.
func (m *model) randomEdit(rng *rand.Rand, most int) Edit {
	side := rng.IntN(2)
	own, other := m.numbers[side], m.numbers[1-side]
	var edit Edit
	var cell [2]int
	switch kind := rng.IntN(4 + min(1, m.mostPairs)); {
	case len(own) == 0 || kind == 0 && len(own) < most:
		edit.Op, cell[side] = []Op{AddRow, AddCol}[side], m.next[side]
		m.numbers[side] = append(own, m.next[side])
		if m.mostPairs > 0 {
			m.drawLimits(rng, &edit, side, m.next[side])
		}
		m.next[side]++
	case kind == 4:
		cell = [2]int{-1, -1}
		cell[side] = own[rng.IntN(len(own))]
		edit = Edit{Op: SetLimits, Row: cell[rowSide], Col: cell[colSide]}
		m.drawLimits(rng, &edit, side, cell[side])
		return edit
	case kind <= 1:
		k := rng.IntN(len(own))
		edit = Edit{Op: []Op{RemoveRow, RemoveCol}[side], Row: own[k], Col: own[k]}
		m.numbers[side] = slices.Delete(own, k, k+1)
		return edit
	case kind == 2 && len(other) > 0:
		cell[side], cell[1-side] = own[rng.IntN(len(own))], other[rng.IntN(len(other))]
		m.costs[cell] = m.draw()
		return Edit{Op: SetCost, Row: cell[0], Col: cell[1], Cost: m.costs[cell]}
	default:
		cell[side] = own[rng.IntN(len(own))]
		edit = Edit{Op: []Op{SetRow, SetCol}[side], Row: cell[side], Col: cell[side]}
	}
	if rng.IntN(2) == 0 {
		edit.Entries = []Entry{}
	}
	for _, cell[1-side] = range other {
		m.costs[cell] = m.draw()
		if edit.Entries == nil {
			edit.Costs = append(edit.Costs, m.costs[cell])
		} else if !math.IsInf(m.costs[cell], 0) {
			edit.Entries = append(edit.Entries, Entry{cell[1-side], m.costs[cell]})
		}
	}
	return edit
}

func (m *model) matrix() matrix.Matrix {
	var costs []float64
	for _, row := range m.numbers[0] {
		for _, col := range m.numbers[1] {
			costs = append(costs, m.costs[[2]int{row, col}])
		}
	}
	return matrix.Dense(len(m.numbers[0]), len(m.numbers[1]), costs)
}

// byPosition restates a live result for the model's matrix.
func (m *model) byPosition(r Result) *Result {
	positions := func(side int, numbers ...int) (found []int) {
		for _, number := range numbers {
			found = append(found, slices.Index(m.numbers[side], number))
		}
		return found
	}
	r.Pairs = slices.Clone(r.Pairs)
	for k, p := range r.Pairs {
		r.Pairs[k] = [2]int{positions(0, p[0])[0], positions(1, p[1])[0]}
	}
	r.UnmatchedRows, r.UnmatchedCols = positions(0, r.UnmatchedRows...), positions(1, r.UnmatchedCols...)
	if r.Cover != nil {
		r.Cover = &Cover{positions(0, r.Cover.Rows...), positions(1, r.Cover.Cols...)}
	}
	if c := r.Conflict; c != nil {
		r.Conflict = &Conflict{
			Rows:       positions(0, c.Rows...),
			Cols:       positions(1, c.Cols...),
			ShortBy:    c.ShortBy,
			ColsInNeed: c.ColsInNeed,
			Minima:     c.Minima,
			PairCount:  c.PairCount,
		}
		return &r
	}
	for side, duals := range []*[]float64{&r.RowDuals, &r.ColDuals} {
		all := *duals
		*duals = nil
		for _, number := range m.numbers[side] {
			*duals = append(*duals, all[number])
		}
	}
	return &r
}

// favouring returns the model's whole costs, scaled so that a bonus of 1 on some pairs only breaks ties.
func (m *model) favouring(pairs [][2]int) (matrix.Matrix, Options) {
	scale := float64(2 * (len(pairs) + 1))
	o := m.freshOptions()
	if u := o.UnmatchedCost; u != nil {
		o.UnmatchedCost = new(scale * *u)
	}
	favoured := *m
	favoured.costs = map[[2]int]float64{}
	for cell, cost := range m.costs {
		favoured.costs[cell] = scale * cost
	}
	for _, pair := range pairs {
		favoured.costs[pair] -= o.sign()
	}
	return favoured.matrix(), o
}
