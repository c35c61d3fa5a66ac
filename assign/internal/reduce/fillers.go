package reduce

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// maxTriedPlaces is how many further open places a row tries, after the first, before it looks for another row
// to swap with. It bounds the time that is spent on a row with many forbidden pairs.
const maxTriedPlaces = 256

// Filler takes the filler out of a problem. A filler is a cost that is the matrix's greatest and fills much of
// it, such as a tracker gives to pairs beyond its gate, or a survey to choices that were not ranked.
//
// In the inner problem a row may exit, which is to leave a pair unmade, at the filler's cost, and nothing has a
// minimum. Afterwards each row that exited is given an open place: a column with room for one more pair.
//
// The inner problem is a relaxation: any outer matching gives an inner one of the same total, by exiting where
// it paid the filler. So the inner optimum is a lower bound on the outer one. No place costs more than the
// exit that it replaces, so if places are found for all, within the limits, that bound is met.
type Filler[W number.Number] struct {
	// cost is the filler.
	cost W
	// zeros is memory for the inner problem's minima.
	zeros []int32
	// degree counts the pairs of each row and each column.
	degree [2][]int32
	// open has a column for each open place. Places are taken from its end, which has those that minima need.
	open []int32
	// used holds the pairs of the rows that exited, so that none is made twice. It is nil if a row has one pair.
	used map[cell]bool
}

// Cap makes the filler the cost of an exit in p, which is either the whole problem or only its pairs that cost
// less. The whole problem must have been surveyed. Cap reports whether the reduction holds: the filler must be
// the whole problem's greatest cost, or else the cost of its missing pairs.
func (f *Filler[W]) Cap(whole, p *costs.Problem[W], filler W) (costs.Problem[W], bool) {
	f.cost = filler

	inner := p.FullAndExact()
	inner.Exit = filler
	inner.ExitIsFiller = true
	if !p.OneToOne() {
		rows := len(p.Limits[costs.RowSide].Max)
		cols := len(p.Limits[costs.ColSide].Max)
		f.zeros = slab.Fill(f.zeros, max(rows, cols), 0)
		inner.Limits[costs.RowSide].Min = f.zeros[:rows]
		inner.Limits[costs.ColSide].Min = f.zeros[:cols]
	}
	return inner, whole.HasMissingCost || W(whole.Range.MostFinite) == filler
}

// Refill is the inverse of Cap. It reports whether it placed every row and met every minimum. It is greedy,
// so a failure does not show that the problem is infeasible.
func (f *Filler[W]) Refill(p *costs.Problem[W], m *machine.Machine, inner, out *answer.Answer[W]) bool {
	Relabelled(p, answer.Part{}, answer.Solved, inner, out)
	if p.WantsDuals {
		f.capIdleDuals(p, out)
	}

	f.countPairs(p, out.Pairs)
	f.listOpenPlaces(p, len(out.Pairs))
	f.noteUsedPairs(p, out.Pairs)

	rowLimits := p.Limits[costs.RowSide]
	firstRefilled := len(out.Pairs)
	for row, degree := range f.degree[costs.RowSide] {
		for range rowLimits.MaxOf(row) - degree {
			m.Spend(mapLookupWork)
			if !f.place(p, int32(row), out, firstRefilled) {
				return false
			}
		}
	}
	return f.meetsMinima(p.Limits[costs.ColSide])
}

// capIdleDuals lowers the duals of the rows and columns whose maximum is 0. The inner problem bounds those only
// by the pairs that it kept, so they could give a filler's pair a negative reduced cost.
func (f *Filler[W]) capIdleDuals(p *costs.Problem[W], out *answer.Answer[W]) {
	ceilings := [2]W{costs.RowSide: f.cost, costs.ColSide: 0}
	for side, ceiling := range ceilings {
		for k, maximum := range p.Limits[side].Max {
			if maximum == 0 {
				out.Duals[side][k] = min(out.Duals[side][k], ceiling)
			}
		}
	}
}

// countPairs sets each row's and column's degree.
func (f *Filler[W]) countPairs(p *costs.Problem[W], pairs []answer.Pair[W]) {
	rows, cols := p.Shape()
	f.degree[costs.RowSide] = slab.Fill(f.degree[costs.RowSide], rows, 0)
	f.degree[costs.ColSide] = slab.Fill(f.degree[costs.ColSide], cols, 0)
	for _, pair := range pairs {
		f.degree[costs.RowSide][pair.Row]++
		f.degree[costs.ColSide][pair.Col]++
	}
}

// listOpenPlaces lists the open places that a number of pairs have left, but no more than can ever be tried.
func (f *Filler[W]) listOpenPlaces(p *costs.Problem[W], pairCount int) {
	rows, _ := p.Shape()
	limits := p.Limits[costs.ColSide]
	exits := p.Places(costs.RowSide) - pairCount
	maxListed := exits + maxTriedPlaces + 1

	f.open = f.open[:0]
	list := func(col int, places int32) {
		for range min(int(places), rows, maxListed-len(f.open)) {
			f.open = append(f.open, int32(col))
		}
	}
	for col, degree := range f.degree[costs.ColSide] {
		list(col, limits.MinOf(col)-degree)
	}
	for col, degree := range f.degree[costs.ColSide] {
		list(col, limits.MaxOf(col)-max(degree, limits.MinOf(col)))
	}
	slices.Reverse(f.open)

	// A row cannot take two places in one column, so those that will be taken should not stand in runs.
	if !p.OneToOne() {
		shufflePlaces(f.open[max(0, len(f.open)-exits):])
	}
}

// shufflePlaces is a Fisher–Yates shuffle that is the same on every run.
func shufflePlaces(places []int32) {
	for k := range places {
		other := number.PseudoRandom(k, k+1)
		places[k], places[other] = places[other], places[k]
	}
}

// noteUsedPairs records the pairs that the rows which exited already have.
func (f *Filler[W]) noteUsedPairs(p *costs.Problem[W], pairs []answer.Pair[W]) {
	f.used = nil
	if p.OneToOne() {
		return
	}

	f.used = map[cell]bool{}
	for _, pair := range pairs {
		exited := f.degree[costs.RowSide][pair.Row] < p.Limits[costs.RowSide].MaxOf(int(pair.Row))
		if exited {
			f.used[cellOf(pair)] = true
		}
	}
}

// place gives a row one more pair, and reports whether it could. The pairs from firstRefilled on are those that
// Refill has made, and only they may be changed.
func (f *Filler[W]) place(p *costs.Problem[W], row int32, out *answer.Answer[W], firstRefilled int) bool {
	col, placed := f.takeOpenPlace(p, row)
	if !placed {
		col, placed = f.swapPlace(p, row, col, out.Pairs[firstRefilled:])
	}

	f.setUsed(row, col, true)
	out.Add(row, col, p.Cost(int(row), int(col)))
	return placed
}

// takeOpenPlace takes one of the last open places off the list, and returns its column. It prefers one that the
// row may take, and reports whether it found one.
func (f *Filler[W]) takeOpenPlace(p *costs.Problem[W], row int32) (col int32, suits bool) {
	last := len(f.open) - 1
	chosen := last
	for k := last; k >= max(0, last-maxTriedPlaces); k-- {
		if f.mayTake(p, row, f.open[k]) {
			chosen = k
			suits = true
			break
		}
	}

	col = f.open[chosen]
	f.open[chosen] = f.open[last]
	f.open = f.open[:last]
	f.degree[costs.ColSide][col]++
	return col, suits
}

// swapPlace looks among the refilled pairs for a row that may move to openCol, from a column that this row may
// take. It moves that row, and returns the column that it left. If there is none it returns openCol and false.
func (f *Filler[W]) swapPlace(p *costs.Problem[W], row, openCol int32, refilled []answer.Pair[W]) (int32, bool) {
	for k := range refilled {
		other := &refilled[k]
		if f.mayTake(p, other.Row, openCol) && f.mayTake(p, row, other.Col) {
			vacated := other.Col
			f.setUsed(other.Row, vacated, false)
			f.setUsed(other.Row, openCol, true)
			other.Col = openCol
			other.Cost = p.Cost(int(other.Row), int(openCol))
			return vacated, true
		}
	}
	return openCol, false
}

// mayTake reports whether a pair is still unused, and costs no more than the exit that it would replace.
func (f *Filler[W]) mayTake(p *costs.Problem[W], row, col int32) bool {
	return !f.used[cell{row: row, col: col}] && p.Cost(int(row), int(col)) <= f.cost
}

func (f *Filler[W]) setUsed(row, col int32, used bool) {
	if f.used != nil {
		f.used[cell{row: row, col: col}] = used
	}
}

// meetsMinima reports whether every column has at least its minimum of pairs.
func (f *Filler[W]) meetsMinima(colLimits costs.Limits) bool {
	for col, degree := range f.degree[costs.ColSide] {
		if degree < colLimits.MinOf(col) {
			return false
		}
	}
	return true
}
