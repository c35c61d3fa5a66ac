package monge

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// order is the rows and the columns, keyed so that the matrix is Monge if any order makes it so.
type order[W number.Number] struct {
	rows, cols []number.Item[W]
}

// mongeProbes is the most 2 × 2 minors that must agree with the order.
const mongeProbes = 256

// Keys within flatShare of their spread are ties but for rounding. Each round halves them, or so.
// One end may step back while the other moves out, so only several rounds that gain nothing are the last.
const flatShare, mongeRounds, idleRounds = 1e-12, 48, 5

// find keys the rows and columns from a few of them. If a sample of minors agrees, it sorts them.
func (m *order[W]) find(p *costs.Problem[W]) bool {
	if m.key(p); !m.agrees(p) {
		return false
	}
	slices.SortFunc(m.rows, byKey)
	slices.SortFunc(m.cols, byKey)
	return true
}

// key keys the rows and columns. The difference of two rows of a Monge matrix is monotone, and so
// is that of two columns. It is most telling for the two that lie furthest apart. Where it is flat
// beyond them, as for distances on a line, each round moves them further out.
func (m *order[W]) key(p *costs.Problem[W]) {
	n, cols := p.Shape()
	m.rows, m.cols = slab.Resize(m.rows, n), slab.Resize(m.cols, cols)
	top, bottom := int32(number.PseudoRandom(0, n/2)), int32(n/2+number.PseudoRandom(1, n/2))
	widest, idle, flatRows := 0.0, 0, false
	for round := 0; ; round++ {
		for col := range m.cols {
			m.cols[col] = number.Item[W]{Key: keyed(p, int(top), col) - keyed(p, int(bottom), col), ID: int32(col)}
		}
		first, last, flat := ends(m.cols, round)
		if spread := float64(m.cols[last].Key) - float64(m.cols[first].Key); spread > widest*(1+flatShare) {
			widest, idle = spread, 0
		} else {
			idle++
		}
		if round > 0 && (!flat && !flatRows || round == mongeRounds || idle == idleRounds) {
			return
		}
		for row := range m.rows {
			m.rows[row] = number.Item[W]{Key: keyed(p, row, int(first)) - keyed(p, row, int(last)), ID: int32(row)}
		}
		top, bottom, flatRows = ends(m.rows, round)
	}
}

// keyed is the cost, but for distances between points, whose squares have the same order and are nowhere flat.
func keyed[W number.Number](p *costs.Problem[W], row, col int) W {
	cost := p.Cost(row, col)
	if p.Clouds != nil && p.Clouds.Metric.IsLength() {
		return cost * number.Abs(cost)
	}
	return cost
}

// ends returns items of least and greatest key, and whether several tie for those places.
func ends[W number.Number](items []number.Item[W], round int) (first, last int32, flat bool) {
	least, most := float64(items[0].Key), float64(items[0].Key)
	for _, item := range items {
		least, most = min(least, float64(item.Key)), max(most, float64(item.Key))
	}
	near, tied, start := flatShare*(most-least), 0, number.PseudoRandom(round, len(items))
	for _, part := range [2][]number.Item[W]{items[start:], items[:start]} {
		for _, item := range part {
			if key := float64(item.Key); key <= least+near {
				first, tied = item.ID, tied+1
			} else if key >= most-near {
				last, tied = item.ID, tied+1
			}
		}
	}
	return first, last, tied > 2 && near > 0
}

func byKey[W number.Number](a, b number.Item[W]) int {
	return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.ID, b.ID))
}

func (m *order[W]) agrees(p *costs.Problem[W]) bool {
	ordered := func(items []number.Item[W], seed int) (int, int) {
		a, b := number.PseudoRandom(seed, len(items)), number.PseudoRandom(seed+1, len(items))
		if byKey(items[a], items[b]) > 0 {
			return b, a
		}
		return a, b
	}
	strict, probes := 0, min(mongeProbes, len(m.rows))
	for probe := range probes {
		above, below := ordered(m.rows, 4*probe)
		left, right := ordered(m.cols, 4*probe+2)
		kept := float64(p.Cost(above, left)) + float64(p.Cost(below, right))
		crossed := float64(p.Cost(above, right)) + float64(p.Cost(below, left))
		if !(kept-crossed <= 1e-6*(number.Abs(kept)+number.Abs(crossed))) {
			return false
		} else if kept < crossed {
			strict++
		}
	}
	// A matrix that is nearly constant agrees with any order.
	return strict > probes/64
}
