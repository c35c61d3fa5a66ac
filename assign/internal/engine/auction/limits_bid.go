// This file makes the bids of the auction with limits. A bidder is a unit: one of the pairs that a row is to make.
//
// A bid offers a price, and a lower offer is a stronger one, as it makes the column worse for the others. A column's
// quota is how many units it is to hold for now. Its heap has the offers negated, which puts the weakest on top.

package auction

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
	"github.com/kmd-solver/kmd/assign/internal/units"
)

// bid places a free unit, which may evict another. It reports false if the row has no column left to bid for.
func (a *WithLimits[W]) bid(unit int32) bool {
	row := a.units.Pairs[unit].Row
	col, cost, best, second := a.chooseColumn(row)
	if col == units.Free {
		return false
	}

	a.nextBest[row] = second
	c := &a.columns[col]
	c.bids.Push(-a.offer(col, best, second), unit)
	a.units.Move(unit, col, cost)

	if len(c.bids) > int(c.quota) {
		a.renewWeakest(col)
		// The column grows if it has room, and even its weakest bid is as strong as the level.
		weakestOffer := -c.bids[0].Key
		if c.quota < a.units.Max[col] && weakestOffer <= a.level {
			a.raiseQuota(col)
		} else {
			a.evictWeakest(col)
		}
	}
	a.updatePrice(col)
	return true
}

// A bid is renewed if that makes it stronger by ε ÷ renewalsPerEpsilon.
const renewalsPerEpsilon = 4

// renewWeakest brings a column's weakest bid up to date, until one stays the weakest. A row with several units often
// learns from one's bid that the others could offer more. They would be evicted only to come straight back.
func (a *WithLimits[W]) renewWeakest(col int32) {
	bids := a.columns[col].bids
	for len(bids) > 0 {
		pair := &a.units.Pairs[bids[0].ID]
		key := -a.offer(col, pair.Cost-a.price[col], a.nextBest[pair.Row])
		// This is false for a NaN, which a file that is being written to may hold.
		isStronger := key > bids[0].Key+a.epsilon/renewalsPerEpsilon
		if !isStronger {
			return
		}
		bids.RaiseTop(key)
	}
}

// offer is the price that a unit bids for a column of that value, given the value of its next best.
func (a *WithLimits[W]) offer(col int32, value, nextBest W) W {
	gap := min(nextBest-value, scaling.MaxStep*a.epsilon)
	return a.price[col] - gap - a.epsilon
}

// chooseColumn finds the best column that a row does not hold, and takes it off the shortlist. That column may
// be the exit's, and is units.Free if there is none. best is its value, and second is the next best value, or a
// bound under that.
func (a *WithLimits[W]) chooseColumn(row int32) (col int32, cost, best, second W) {
	list := &a.Rows[row]
	exitValue := number.Inf[W]()
	if a.units.ExitsLeft[row] > 0 {
		exitValue = a.Exit - a.price[a.units.ExitCol]
	}

	a.NoteBids(row)
	col = units.Free
	at, best, second := a.Best(row)
	// The shortlist will do if no column outside it can be better by more than half of ε.
	shortlistWillDo := min(best, exitValue)-a.epsilon/2 <= list.Bound
	switch {
	case shortlistWillDo:
		second = min(second, list.Bound)
	case a.TakeFullRowTurn(row):
		col, cost, best, second = a.scanFullRow(row)
		at = slices.Index(list.Cols, col)
	default:
		a.renewShortlist(row)
		at, best, second = a.Best(row)
		second = min(second, list.Bound)
	}

	if exitValue < best {
		return a.units.ExitCol, a.Exit, exitValue, min(best, second)
	}
	if at >= 0 {
		col = list.Cols[at]
		cost = list.Costs[at]
		a.Unlist(row, at)
	}
	return col, cost, best, min(second, exitValue)
}

// scanFullRow reads a dense row for its best column and its two least values, among the columns that it does not
// hold.
func (a *WithLimits[W]) scanFullRow(row int32) (col int32, cost, best, second W) {
	a.oneRow[0] = row
	a.units.WithHeldHidden(row, a.price, -number.Inf[W](), func() {
		a.Dense.Scan(a.oneRow[:])
		col, cost, best, second = a.Dense.BestTwo(0)
	})
	return col, cost, best, second
}

// renewShortlist makes a row a new shortlist, of columns that it does not hold.
func (a *WithLimits[W]) renewShortlist(row int32) {
	// A tree of points must take in the true prices, before some are hidden.
	a.RepriceTree()
	a.units.WithHeldHidden(row, a.price, -number.Inf[W](), func() { a.RelistOne(row) })
}

// evict frees a unit, gives its pair back to the row's shortlist, and queues it to bid again.
func (a *WithLimits[W]) evict(unit int32) {
	lost := a.units.Pairs[unit]
	a.units.Move(unit, units.Free, 0)
	if lost.Col != a.units.ExitCol {
		a.Restore(lost.Row, lost.Col, lost.Cost)
	}
	a.nextBest[lost.Row] = min(a.nextBest[lost.Row], lost.Cost-a.price[lost.Col])
	a.queue = append(a.queue, unit)
}

// evictWeakest evicts a column's weakest bid, and lowers its price to what that bid offered.
func (a *WithLimits[W]) evictWeakest(col int32) {
	weakest := a.columns[col].bids.Pop()
	a.price[col] = min(a.price[col], -weakest.Key)
	a.evict(weakest.ID)
}

// updatePrice lowers the price of a column that has filled its quota to what a new bid must beat. That is its
// weakest bid, or the level if the column has room and the level is weaker still.
func (a *WithLimits[W]) updatePrice(col int32) {
	c := &a.columns[col]
	if len(c.bids) != int(c.quota) || a.units.Max[col] <= 0 {
		return
	}

	toBeat := -number.Inf[W]()
	if c.quota < a.units.Max[col] {
		toBeat = a.level
	}
	if len(c.bids) > 0 {
		a.renewWeakest(col)
		toBeat = max(toBeat, -c.bids[0].Key)
	}
	a.price[col] = min(a.price[col], toBeat)
}
