// Package lists gives the engines each row as a shortlist: its few dozen best columns, and a bound that the values of
// all its other columns reach. The value of a column to a row is the pair's cost less the column's price.
//
// An auction or a shortest augmenting path mostly needs only a row's best few columns. With shortlists it reads those
// from a little memory, where it would otherwise read the whole row from a large matrix.
//
// Invariant: every column that a row's shortlist leaves out has a value of at least its bound. The engines only lower
// prices, which only raises values, so a bound stays true. A row is read again only when its best listed value has
// passed its bound.
//
// A Loader makes the first shortlists. Those of a dense matrix come from Dense, and those of points from Points. A row
// of a sparse matrix is its own shortlist, with an infinite bound. The memory used is linear in rows + cols, or in the
// entries of a sparse matrix.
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

// Row is a row's shortlist: some columns and their costs. Every column that it leaves out has a value of Bound or more.
type Row[W number.Number] = kernel.List[W]

// Source is what the engines read through when a shortlist is not enough.
type Source[W number.Number] interface {
	// Relist makes new shortlists for these rows, at the current prices.
	Relist(rows []int32)
	// ColumnsBelow lists every column of a row with cost − price[col] ≤ limit. The list lasts until the next call.
	ColumnsBelow(row int32, price []W, limit W) Row[W]
}

// Free is what RowOfCol holds for a column that can take another row.
const Free = kernel.Unheld

// Lists is a problem as the engines see it: the shortlists, and the prices at which their bounds hold.
type Lists[W number.Number] struct {
	// Rows holds each row's shortlist.
	Rows []Row[W]
	// Price holds each column's dual variable. A price of -Inf takes a column out of play.
	Price []W
	// RowOfCol holds the row that each column is matched to, or Free.
	RowOfCol []int32
	// Source is nil if every shortlist is its whole row.
	Source Source[W]
	// Exit is the cost of leaving a row unmatched, or Inf if that is not allowed.
	Exit W
	// Whole says that all costs are integers, so the prices must be too.
	Whole bool
	// Machine is what the solve runs on.
	*machine.Machine
	// LargestLift is the largest amount by which LiftPrices has moved the prices. It shows at what scale they may have
	// been rounded.
	LargestLift W
	// Effort is the time spent on reading rows again. Its unit is the time to make one shortlist of a dense row.
	Effort float64

	// Dense is the Source if that is a dense matrix, and otherwise nil.
	Dense *Dense[W]
	// Points is the Source if that is a tree of points, and otherwise nil.
	Points *Points[W]

	problem *costs.Problem[W]
	// backoffs records how well shortlists have served each row of a dense matrix.
	backoffs []backoff
	// bestTwo is the kernel behind Best.
	bestTwo func(cols []int32, costs, price []W) (at int, best, second W)
	// oneRow is the batch of RelistOne, which is kept here so that it is not allocated.
	oneRow [1]int32
	// gaugedValues is memory for Gauge.
	gaugedValues []W
}

// Reset prepares for a problem of that shape. Every column is free, at a price of 0, and the shortlists are undefined.
// Machine must be set.
func (l *Lists[W]) Reset(rows, cols int) {
	l.Rows = slab.Resize(l.Rows, rows)
	l.Price = slab.Fill(l.Price, cols, 0)
	l.RowOfCol = slab.Fill(l.RowOfCol, cols, Free)
	l.Source = nil
	l.Dense = nil
	l.Points = nil
	l.Effort = 0
	l.LargestLift = 0

	// The vector kernel has the right type only if W is float64.
	if vectorized, ok := any(l.Kernel.BestTwo).(func([]int32, []W, []W) (int, W, W)); ok {
		l.bestTwo = vectorized
	} else if l.bestTwo == nil {
		l.bestTwo = func(cols []int32, costs, price []W) (int, W, W) {
			return kernel.BestTwo(cols, costs, price, number.Inf[W]())
		}
	}
}

// Relist makes new shortlists for these rows, at the current prices.
func (l *Lists[W]) Relist(rows []int32) {
	if len(rows) > 0 {
		l.RepriceTree()
		l.relist(rows)
	}
}

// RelistOne makes a new shortlist for one row. Unlike Relist it does not reprice a tree, so the caller may hide some
// columns from it by setting their prices to -Inf for a while. Such a caller calls RepriceTree before it hides them.
func (l *Lists[W]) RelistOne(row int32) {
	l.oneRow[0] = row
	l.relist(l.oneRow[:])
}

func (l *Lists[W]) relist(rows []int32) {
	effort := float64(len(rows))
	if l.Points != nil {
		effort *= treeSearchEffort
	}
	l.Effort += effort
	l.Source.Relist(rows)
}

const (
	// cellsPerEntry is how many cells of a dense row a kernel reads in the time that one entry of a shortlist takes.
	cellsPerEntry = 8
	// treeSearchEntries is how many entries of a shortlist take as long as one search of a tree.
	treeSearchEntries = treeSearchCells / 32
)

// RowWork returns the time that it takes to read a row beyond its shortlist, counted in entries of a shortlist.
func (l *Lists[W]) RowWork() int {
	if l.Points != nil {
		return treeSearchEntries
	}
	return len(l.Price) / cellsPerEntry
}

// Best returns the position of the entry of least value in a row's shortlist, that value, and the second least.
func (l *Lists[W]) Best(row int32) (at int, best, second W) {
	return l.bestTwo(l.Rows[row].Cols, l.Rows[row].Costs, l.Price)
}

// Cost returns the cost of an allowed pair, from the row's shortlist if it is there.
func (l *Lists[W]) Cost(row, col int32) W {
	at := slices.Index(l.Rows[row].Cols, col)
	if at >= 0 {
		return l.Rows[row].Costs[at]
	}
	return l.problem.Cost(int(row), int(col))
}

// PrefetchList starts to fetch the entries of a row's shortlist into the cache. The engines visit rows in an order
// that the hardware cannot foresee, and a cache miss takes longer than a bid or a scan.
func (l *Lists[W]) PrefetchList(row int32) {
	list := &l.Rows[row]
	kernel.PrefetchList(
		unsafe.Pointer(unsafe.SliceData(list.Cols)),
		unsafe.Pointer(unsafe.SliceData(list.Costs)),
		min(MaxLength, len(list.Cols)))
}

// PrefetchRow starts to fetch the row's element of Rows, which PrefetchList must read to find the entries.
func (l *Lists[W]) PrefetchRow(row int32) {
	kernel.Prefetch(unsafe.Pointer(&l.Rows[row]), unsafe.Pointer(&l.Rows[row].Bound))
}

// Unlist takes the entry at a position out of a row's shortlist, for as long as the row uses that pair. The last entry
// takes its position.
func (l *Lists[W]) Unlist(row int32, at int) {
	list := &l.Rows[row]
	last := len(list.Cols) - 1
	list.Cols[at] = list.Cols[last]
	list.Costs[at] = list.Costs[last]
	list.Cols = list.Cols[:last]
	list.Costs = list.Costs[:last]
}

// Restore makes the invariant hold for a pair that its row has given up, and that is not on its shortlist.
// It lists the pair if there is room, and otherwise lowers the bound.
func (l *Lists[W]) Restore(row, col int32, cost W) {
	list := &l.Rows[row]
	value := cost - l.Price[col]
	if value >= list.Bound {
		return
	}
	if len(list.Cols) < cap(list.Cols) {
		list.Cols = append(list.Cols, col)
		list.Costs = append(list.Costs, cost)
	} else {
		list.Bound = value
	}
}
