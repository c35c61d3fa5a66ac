package reduce

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Filler takes out a cost that is the greatest and fills much of a dense matrix, such as a gate's or
// an unranked choice's. A row that would take it exits at that cost instead, and is given a place
// afterwards. That problem is no harder to satisfy, so if the places can be found the answer is optimal.
type Filler[W number.Number] struct {
	count [2][]int32
	zeros []int32
	// open lists the columns with room, those under their minima last.
	open []int32
	// taken holds the pairs in use, of the rows that have exited and make several.
	taken  map[[2]int32]bool
	filler W
}

// Cap makes filler the exit of a surveyed problem, or of one that has only the pairs under it. It
// reports whether no other pair of the whole costs less.
func (f *Filler[W]) Cap(whole, p *costs.Problem[W], filler W) (costs.Problem[W], bool) {
	inner := p.FullAndExact()
	inner.Exit, inner.ExitIsFiller, f.filler = filler, true, filler
	for side := 0; side < 2 && !p.OneToOne(); side++ {
		f.zeros = slab.Fill(f.zeros, max(len(p.Limits[0].Max), len(p.Limits[1].Max)), 0)
		inner.Limits[side].Min = f.zeros[:len(p.Limits[side].Max)]
	}
	return inner, whole.HasMissingCost || W(whole.Range.MostFinite) == filler
}

// Refill is the inverse of Cap. It reports whether it found a place for every row.
func (f *Filler[W]) Refill(p *costs.Problem[W], m *machine.Machine, inner, out *answer.Answer[W]) bool {
	Relabelled(p, answer.Part{}, answer.Solved, inner, out)
	f.countPairs(p, out.Pairs)
	rows, cols, first := p.Limits[costs.RowSide], p.Limits[costs.ColSide], len(out.Pairs)
	// One that takes no pair may have any dual that suits the pairs which were kept.
	for side, most := range [2]W{f.filler, 0} {
		for k, places := range p.Limits[side].Max {
			if places == 0 && p.WantsDuals {
				out.Duals[side][k] = min(out.Duals[side][k], most)
			}
		}
	}
	for row := range f.count[costs.RowSide] {
		for range rows.MaxOf(row) - f.count[costs.RowSide][row] {
			m.Spend(mapCells)
			if !f.place(p, int32(row), out, first) {
				return false
			}
		}
	}
	for col, count := range f.count[costs.ColSide] {
		if count < cols.MinOf(col) {
			return false
		}
	}
	return true
}

func (f *Filler[W]) countPairs(p *costs.Problem[W], pairs []answer.Pair[W]) {
	rows, cols := p.Shape()
	f.count, f.open = [2][]int32{slab.Fill(f.count[0], rows, 0), slab.Fill(f.count[1], cols, 0)}, f.open[:0]
	for _, pair := range pairs {
		f.count[costs.RowSide][pair.Row]++
		f.count[costs.ColSide][pair.Col]++
	}
	missing := p.Places(costs.RowSide) - len(pairs)
	f.listOpen(p.Limits[costs.ColSide], int32(rows), missing+triedPlaces+1)
	if f.taken = nil; !p.OneToOne() {
		f.taken = map[[2]int32]bool{}
		f.spread(len(f.open) - missing)
	}
	for _, pair := range pairs {
		if f.count[costs.RowSide][pair.Row] < p.Limits[costs.RowSide].MaxOf(int(pair.Row)) {
			f.taken[[2]int32{pair.Row, pair.Col}] = true
		}
	}
}

// listOpen lists the open places, but no more than the most that can be tried.
func (f *Filler[W]) listOpen(limits costs.Limits, rows int32, most int) {
	for _, needed := range [2]bool{true, false} {
		for col, count := range f.count[costs.ColSide] {
			least := limits.MinOf(col)
			places := least - count
			if !needed {
				places = limits.MaxOf(col) - max(count, least)
			}
			for range min(int(min(places, rows)), most-len(f.open)) {
				f.open = append(f.open, int32(col))
			}
		}
	}
	slices.Reverse(f.open)
}

// spread shuffles the places from first on, as a row cannot take two in one column.
func (f *Filler[W]) spread(first int) {
	places := f.open[max(0, first):]
	for k := range places {
		other := number.PseudoRandom(k, k+1)
		places[k], places[other] = places[other], places[k]
	}
}

func (f *Filler[W]) mayTake(p *costs.Problem[W], row, col int32) bool {
	return !f.taken[[2]int32{row, col}] && p.Cost(int(row), int(col)) <= f.filler
}

func (f *Filler[W]) note(row, col int32, taken bool) {
	if f.taken != nil {
		f.taken[[2]int32{row, col}] = taken
	}
}

// triedPlaces is how many open places a row tries before it looks for another row to swap with.
const triedPlaces = 256

// place gives a row an open place, or that of a row placed since first which can take one.
func (f *Filler[W]) place(p *costs.Problem[W], row int32, out *answer.Answer[W], first int) bool {
	last := len(f.open) - 1
	k := last
	for k >= max(0, last-triedPlaces) && !f.mayTake(p, row, f.open[k]) {
		k--
	}
	swaps := k < max(0, last-triedPlaces)
	if swaps {
		k = last
	}
	col := f.open[k]
	f.open[k], f.open = f.open[last], f.open[:last]
	f.count[costs.ColSide][col]++
	for at := first; at < len(out.Pairs) && swaps; at++ {
		if other := &out.Pairs[at]; f.mayTake(p, other.Row, col) && f.mayTake(p, row, other.Col) {
			f.note(other.Row, other.Col, false)
			f.note(other.Row, col, true)
			other.Col, other.Cost, col, swaps = col, p.Cost(int(other.Row), int(col)), other.Col, false
		}
	}
	f.note(row, col, true)
	out.Add(row, col, p.Cost(int(row), int(col)))
	return !swaps
}
