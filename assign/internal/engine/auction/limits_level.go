// This file moves the quotas of the auction with limits. A quota is the number of units that a column is to hold.
//
// A column's places beyond its quota stay vacant. They are held by one implicit bidder, the level, all at one
// price. When a unit outbids the level, that column's quota grows by one. The level then takes the place of
// highest price from a donor, which is a column whose quota is over its minimum. So the quotas keep their sum.

package auction

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// setQuotas gives each column its minimum, and the rest of the units to the columns of lowest price, which are
// the most wanted. The level starts at the price of the last column that gets any of that rest.
func (a *WithLimits[W]) setQuotas() {
	u := &a.units
	a.attachExit()
	a.columns = slab.Resize(a.columns, len(a.price))

	// The queue is not in use yet, so it lends its memory.
	a.queue = slab.Sequence(a.queue, len(a.price))
	byPrice := a.queue
	slices.SortStableFunc(byPrice, func(x, y int32) int { return cmp.Compare(a.price[x], a.price[y]) })

	rest := len(u.Pairs) - costs.Total(u.Min)
	a.level = a.price[byPrice[0]]
	for _, col := range byPrice {
		room := int(u.Max[col] - u.Min[col])
		extra := max(0, min(rest, room))
		a.columns[col].quota = u.Min[col] + int32(extra)
		rest -= extra
		if extra > 0 {
			a.level = a.price[col]
		}
	}
}

// raiseQuota gives a column one of the level's places, and lets the level take another.
func (a *WithLimits[W]) raiseQuota(col int32) {
	a.columns[col].quota++
	a.offerToLevel(col)
	a.takeForLevel()
}

// placeKey is minus the price of the place that a donor would give up. That is the place of its weakest bid, or
// an empty one if it has not filled its quota.
func (a *WithLimits[W]) placeKey(col int32) W {
	c := &a.columns[col]
	if len(c.bids) >= int(c.quota) {
		return c.bids[0].Key
	}
	return -a.price[col]
}

// offerToLevel puts a column in the heap of donors, if it is one, unless it is there under as low a key already.
func (a *WithLimits[W]) offerToLevel(col int32) {
	c := &a.columns[col]
	if c.quota > a.units.Min[col] && a.placeKey(col) < c.donorKey {
		c.donorKey = a.placeKey(col)
		a.donors.Push(c.donorKey, col)
	}
}

// takeForLevel is the level's bid: it takes the place of highest price that any donor has.
func (a *WithLimits[W]) takeForLevel() {
	for {
		item := a.donors.Pop()
		col := item.ID
		c := &a.columns[col]
		if item.Key != c.donorKey {
			continue // A later item has replaced this one.
		}
		c.donorKey = number.Inf[W]()

		if a.placeKey(col) <= item.Key {
			a.lowerQuota(col, item.Key)
			a.offerToLevel(col)
			return
		}
		// The place's price has fallen since the item was pushed, so the column goes back under its true key.
		a.offerToLevel(col)
	}
}

// lowerQuota gives the level the donor's place with that placeKey. If a unit holds it, the level outbids it by ε.
func (a *WithLimits[W]) lowerQuota(col int32, key W) {
	c := &a.columns[col]
	c.quota--
	if len(c.bids) > int(c.quota) {
		a.evictWeakest(col)
		key += a.epsilon
	}
	a.level = min(a.level, -key)
	a.updatePrice(col)
}
