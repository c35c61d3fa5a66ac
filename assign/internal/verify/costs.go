package verify

import (
	"cmp"
	"math"
	"sync/atomic"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/shard"
)

// storedCost is a pair's cost. whole has meaning only if the costs are integers.
type storedCost struct {
	rounded float64
	whole   int64
}

func (v *verifier) readCosts() error {
	m, missing := &v.matrix, v.options.MissingCost
	if v.integer = m.IsInteger(); m.Points != nil {
		v.clouds = new(metric.Clouds)
		return v.clouds.Read(m.Points)
	}
	if missing != nil && m.IsSparse() {
		v.missing = &storedCost{*missing, int64(*missing)}
		// One that no pair has, or that is forbidden, leaves the costs whole.
		all := [2][]bool{make([]bool, m.Rows), make([]bool, m.Cols)}
		if t := v.options.Threshold; v.countStored(all, [2]bool{}, false) == m.Rows*m.Cols || t != nil && v.options.sign()**missing > v.options.sign()**t {
			v.missing = nil
		}
		v.integer = v.integer && (v.missing == nil || isWhole(*missing))
	}
	return nil
}

func (v *verifier) cost(at int) storedCost {
	return storedCost{v.matrix.Values.Float(at), v.matrix.Values.Int(at)}
}

// find returns a pair's cost, and whether it is allowed.
func (v *verifier) find(row, col int) (cost storedCost, allowed bool) {
	switch at := v.matrix.Find(row, col); {
	case v.clouds != nil:
		cost.rounded = v.clouds.Cost(row, col)
	case at >= 0:
		cost = v.cost(at)
	case v.missing != nil:
		cost = *v.missing
	default:
		return cost, false
	}
	return cost, v.allowed(row, col, cost)
}

// compare is positive if a is the worse cost.
func (v *verifier) compare(a, b storedCost) int {
	order := cmp.Compare(a.rounded, b.rounded)
	if order == 0 && v.integer {
		order = cmp.Compare(a.whole, b.whole)
	}
	return int(v.options.sign()) * order
}

// allowed reports whether a cost is that of an allowed pair.
func (v *verifier) allowed(row, col int, cost storedCost) bool {
	if !(math.Abs(cost.rounded) <= math.MaxFloat64) {
		if math.IsNaN(cost.rounded) && !v.options.NaNForbids || v.options.sign()*cost.rounded < 0 {
			shard.Abort(&BadCost{row, col, cost.rounded})
		}
		return false
	}
	if t := v.options.Threshold; t != nil && v.compare(cost, storedCost{*t, int64(*t)}) > 0 {
		return false
	}
	if v.worst != nil {
		order := v.compare(cost, *v.worst)
		return order < 0 || order == 0 && !v.strictly
	}
	return cost.rounded != 0 || !v.falseForbids
}

// mayAllow is allowed for sign × a distance.
func (v *verifier) mayAllow(signed float64) bool {
	return v.allowed(0, 0, storedCost{rounded: v.options.sign() * signed})
}

// least is at most 0, and at most sign × any cost.
func (v *verifier) least() (least float64) {
	if v.missing != nil {
		least = min(0, v.options.sign()*v.missing.rounded)
	}
	v.matrix.Each(func(_, _, at int) bool {
		if cost := v.options.sign() * v.matrix.Values.Float(at); cost < least {
			least = cost
		}
		return true
	})
	if v.clouds != nil {
		boxes := v.newBoxes(nil, nil)
		for row := range v.matrix.Rows {
			boxes.walk(row, func(_ *box, own, _ float64) bool { least = min(least, own); return false }, nil)
		}
	}
	return least
}

// countAllowed counts the allowed pairs whose row's and column's marks are as wanted.
func (v *verifier) countAllowed(in [2][]bool, want [2]bool) int {
	if v.clouds != nil {
		return v.countNear(in, want)
	}
	count := v.countStored(in, want, true)
	if v.missing != nil && v.allowed(0, 0, *v.missing) {
		var wanted [2]int
		for side, marks := range in {
			for _, mark := range marks {
				if mark == want[side] {
					wanted[side]++
				}
			}
		}
		count += wanted[rowSide]*wanted[colSide] - v.countStored(in, want, false)
	}
	return count
}

func (v *verifier) countStored(in [2][]bool, want [2]bool, onlyAllowed bool) (count int) {
	lastRow := make([]int, v.matrix.Cols) // plus one; a sparse row may repeat a pair
	v.matrix.Each(func(row, col, at int) bool {
		if at&0xFFFFF == 0 {
			v.team.Check()
		}
		if (!onlyAllowed || v.allowed(row, col, v.cost(at))) && in[rowSide][row] == want[rowSide] && in[colSide][col] == want[colSide] && lastRow[col] != row+1 {
			count, lastRow[col] = count+1, row+1
		}
		return true
	})
	return count
}

func (v *verifier) countNear(in [2][]bool, want [2]bool) int {
	var count atomic.Int64
	boxes := v.newBoxes(nil, func(col int) bool { return in[colSide][col] == want[colSide] })
	v.eachRow(func(row int) {
		if in[rowSide][row] != want[rowSide] {
			return
		}
		own := 0
		boxes.walk(row, func(b *box, least, most float64) bool {
			if v.mayAllow(most) {
				own += b.to - b.from
				return false
			}
			return v.mayAllow(least)
		}, func(col int, cost float64) {
			if v.allowed(row, col, storedCost{rounded: cost}) {
				own++
			}
		})
		count.Add(int64(own))
	})
	return int(count.Load())
}
