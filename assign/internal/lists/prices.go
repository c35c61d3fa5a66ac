package lists

// This file changes all the prices at once, and keeps the bounds of the shortlists true as it does so.

import "github.com/kmd-solver/kmd/assign/internal/number"

// liftRounding is the share of its terms by which a lifted bound is lowered further. It allows for the rounding of
// both the prices and the bound.
const liftRounding = 2 * number.Rounding

// LiftPrices adds the same amount, which may be negative, to the price of every column that is in play.
func (l *Lists[W]) LiftPrices(by W) {
	if by == 0 {
		return
	}
	l.LargestLift = max(l.LargestLift, number.Abs(by))

	outOfPlay := -number.Inf[W]()
	for col, price := range l.Price {
		if price != outOfPlay {
			l.Price[col] = price + by
		}
	}
	if l.Points != nil {
		l.Points.tree.Lift(float64(by))
	}
	if l.Source != nil {
		l.lowerBounds(by)
	}
}

// lowerBounds lowers each finite bound by the amount that every value has fallen.
func (l *Lists[W]) lowerBounds(by W) {
	inf := number.Inf[W]()
	for row := range l.Rows {
		bound := l.Rows[row].Bound
		if bound == inf {
			continue
		}
		var rounding W
		if !l.Whole {
			rounding = W(liftRounding * float64(number.Abs(bound)+number.Abs(by)))
		}
		l.Rows[row].Bound = bound - by - rounding
	}
}

// CapPrices lowers the prices that are above top to top, and then subtracts top from all, so that none is above 0.
func (l *Lists[W]) CapPrices(top W) {
	for col, price := range l.Price {
		if price > top {
			l.Price[col] = top
		}
	}
	l.LiftPrices(-top)
}

// FloorPrices rounds the prices down to whole numbers, and then shifts them so that a price of level becomes 0.
func (l *Lists[W]) FloorPrices(level W) {
	for col, price := range l.Price {
		l.Price[col] = number.Floor(price)
	}
	if l.Source != nil && l.Whole {
		for row := range l.Rows {
			l.Rows[row].Bound = number.Floor(l.Rows[row].Bound)
		}
	}
	l.LiftPrices(-number.Floor(level))
}
