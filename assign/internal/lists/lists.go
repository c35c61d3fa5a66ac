// Package lists gives the engines each row as a shortlist: its few dozen best columns, and a
// bound that all its other values reach.
//
// A column's value to a row is cost − price. Engines only lower prices, so a bound stays true,
// and a row is read again only when its best listed value passes it. A sparse row is its own
// shortlist. Memory is linear in rows + cols, or in a sparse matrix's entries.
package lists

import (
	"slices"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
)

// Row is a row's shortlist. Every column that it leaves out has a value of Bound or more.
type Row[W number.Number] = kernel.List[W]

// Source is the seam through which engines read the rest of a row.
type Source[W number.Number] interface {
	// Relist makes new shortlists for these rows, at today's prices.
	Relist(rows []int32)
	// ColumnsBelow lists every column with cost − gate[col] ≤ limit. The next call overwrites it.
	ColumnsBelow(row int32, gate []W, limit W) Row[W]
}

// Free is what RowOfCol holds for a column with room.
const Free = kernel.Unheld

// Lists is a problem as the engines see it.
type Lists[W number.Number] struct {
	Rows []Row[W]
	// Price is -Inf for a column that is out of play.
	Price    []W
	RowOfCol []int32
	// Source is nil if every shortlist is its whole row.
	Source Source[W]
	// Exit is the cost of leaving a row unmatched, or Inf.
	Exit W
	// Whole says that all costs are integers, so prices must be too.
	Whole bool
	*machine.Machine
	// LargestLift is the largest amount that the prices have been lifted by.
	LargestLift W
	// Effort is the time spent on reading rows again, in new shortlists.
	Effort float64

	// Dense is the Source, if that can read whole rows fast.
	Dense *Dense[W]
	// Points is the Source, if that is a tree.
	Points  *Points[W]
	problem *costs.Problem[W]
	wear    []wear
	bestTwo func(cols []int32, costs, price []W) (int, W, W)
	one     [1]int32
	sample  []W
}

// Reset prepares for a problem of that shape, with all prices 0 and the lists undefined.
func (l *Lists[W]) Reset(rows, cols int) {
	l.Rows, l.Source, l.Dense, l.Points, l.Effort, l.LargestLift = slab.Resize(l.Rows, rows), nil, nil, nil, 0, 0
	l.Price, l.RowOfCol = slab.Fill(l.Price, cols, 0), slab.Fill(l.RowOfCol, cols, Free)
	if fast, ok := any(l.Kernel.BestTwo).(func([]int32, []W, []W) (int, W, W)); ok {
		l.bestTwo = fast
	} else if l.bestTwo == nil {
		l.bestTwo = func(cols []int32, costs, price []W) (int, W, W) {
			return kernel.BestTwo(cols, costs, price, number.Inf[W]())
		}
	}
}

// Relist renews the shortlists of these rows.
func (l *Lists[W]) Relist(rows []int32) {
	if len(rows) > 0 {
		l.RepriceTree()
		l.relist(rows)
	}
}

// RelistOne renews one row's shortlist, while some prices may be hidden. Freshen comes before that.
func (l *Lists[W]) RelistOne(row int32) {
	l.one[0] = row
	l.relist(l.one[:])
}

func (l *Lists[W]) relist(rows []int32) {
	effort := float64(len(rows))
	if l.Points != nil {
		effort *= pointEffort
	}
	l.Effort += effort
	l.Source.Relist(rows)
}

// RowWork is the time to read past a shortlist, in entries of one.
func (l *Lists[W]) RowWork() int {
	if l.Points != nil {
		return searchCells / 32
	}
	return len(l.Price) / 8
}

// Best returns the position and value of the best entry in a row's shortlist, and the second
// best value.
func (l *Lists[W]) Best(row int32) (at int, best, second W) {
	return l.bestTwo(l.Rows[row].Cols, l.Rows[row].Costs, l.Price)
}

// PrefetchList starts to fetch a row's shortlist. Rows are visited in an order that the hardware
// cannot foresee, and a miss costs more than the bid or the scan.
func (l *Lists[W]) PrefetchList(row int32) {
	list := &l.Rows[row]
	kernel.PrefetchList(unsafe.Pointer(unsafe.SliceData(list.Cols)), unsafe.Pointer(unsafe.SliceData(list.Costs)), min(96, len(list.Cols)))
}

// PrefetchRow starts to fetch what PrefetchList reads.
func (l *Lists[W]) PrefetchRow(row int32) {
	kernel.Prefetch(unsafe.Pointer(&l.Rows[row]), unsafe.Pointer(&l.Rows[row].Bound))
}

// LiftPrices adds the same amount to every price, and keeps the bounds true.
func (l *Lists[W]) LiftPrices(by W) {
	if by == 0 {
		return
	}
	inf := number.Inf[W]()
	l.LargestLift = max(l.LargestLift, number.Abs(by))
	for col, price := range l.Price {
		if price != -inf {
			l.Price[col] = price + by
		}
	}
	if l.Points != nil {
		l.Points.tree.Lift(float64(by))
	}
	for row := 0; row < len(l.Rows) && l.Source != nil; row++ {
		if bound := &l.Rows[row].Bound; *bound != inf {
			var rounding W
			if !l.Whole {
				rounding = W(0x1p-51 * float64(number.Abs(*bound)+number.Abs(by)))
			}
			*bound = *bound - by - rounding
		}
	}
}

// CapPrices lowers the prices above top to it, and then lifts all until top is 0.
func (l *Lists[W]) CapPrices(top W) {
	for col, price := range l.Price {
		if price > top {
			l.Price[col] = top
		}
	}
	l.LiftPrices(-top)
}

// FloorPrices makes the prices whole, and lifts them until level, floored too, is 0.
func (l *Lists[W]) FloorPrices(level W) {
	for col, price := range l.Price {
		l.Price[col] = number.Floor(price)
	}
	for row := 0; row < len(l.Rows) && l.Source != nil && l.Whole; row++ {
		l.Rows[row].Bound = number.Floor(l.Rows[row].Bound)
	}
	l.LiftPrices(-number.Floor(level))
}

// Cost is that of an allowed pair.
func (l *Lists[W]) Cost(row, col int32) W {
	if at := slices.Index(l.Rows[row].Cols, col); at >= 0 {
		return l.Rows[row].Costs[at]
	}
	return l.problem.Cost(int(row), int(col))
}

// Unlist takes an entry out of a shortlist, for as long as its row uses that pair.
func (l *Lists[W]) Unlist(row int32, at int) {
	list := &l.Rows[row]
	last := len(list.Cols) - 1
	list.Cols[at], list.Costs[at] = list.Cols[last], list.Costs[last]
	list.Cols, list.Costs = list.Cols[:last], list.Costs[:last]
}

// Restore makes a shortlist true of a pair that its row has given up, and that it may have left out.
func (l *Lists[W]) Restore(row, col int32, cost W) {
	switch list, value := &l.Rows[row], cost-l.Price[col]; {
	case value >= list.Bound || slices.Contains(list.Cols, col):
	case len(list.Cols) < cap(list.Cols):
		list.Cols, list.Costs = append(list.Cols, col), append(list.Costs, cost)
	default:
		list.Bound = value
	}
}
