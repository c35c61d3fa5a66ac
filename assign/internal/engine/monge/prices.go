package monge

// This file finds prices for a matching with no crossing. In a Monge matrix, if no row prefers the column of the pair
// before or after its own, then none prefers any other matched column. So each price follows from its neighbour's.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// The directions in which lowerPrices goes along the pairs.
const (
	forwards  = 1
	backwards = -1
)

// setPrices prices the columns. It returns false if a pair is forbidden, or if its price is not finite.
func (e *Engine[W]) setPrices(p *costs.Problem[W]) bool {
	e.price = slab.Fill(e.price, len(e.order.cols), 0)
	if e.units.AllColumnsFull {
		e.setMiddlePrices(p)
	} else {
		// A column with room must have a price of 0, so the prices start there, and fall only as far as they must.
		e.lowerPrices(p, forwards)
		e.lowerPrices(p, backwards)
	}

	var magnitude float64
	for _, pair := range e.units.Pairs {
		magnitude += float64(number.Abs(pair.Cost) + number.Abs(e.price[pair.Col]))
	}
	e.units.NormalizePrices(e.price, 0)
	return magnitude <= math.MaxFloat64 // false for NaN too
}

// pairAt is the k-th pair in the Monge order.
func (e *Engine[W]) pairAt(k int) answer.Pair[W] {
	return e.units.Pairs[e.orderedUnits[k]]
}

// setMiddlePrices prices a matching that fills every column. The difference between two neighbours' prices has a
// range in which both rows keep their columns. It takes the middle of that range, which avoids ties.
func (e *Engine[W]) setMiddlePrices(p *costs.Problem[W]) {
	var price number.Sum // compensated, so that rounding does not build up along the pairs
	for k := 1; k < len(e.orderedUnits); k++ {
		previous := e.pairAt(k - 1)
		current := e.pairAt(k)
		most := p.Cost(int(previous.Row), int(current.Col)) - previous.Cost
		least := current.Cost - p.Cost(int(current.Row), int(previous.Col))

		difference := least + (most-least)/2
		if p.Whole {
			difference = number.Floor(difference)
		}
		price.Add(float64(difference))
		e.price[current.Col] = W(price.Total())
	}
}

// lowerPrices goes along the pairs in one direction, and lowers each column's price until the row of the pair before
// does not prefer that column to its own.
func (e *Engine[W]) lowerPrices(p *costs.Problem[W], direction int) {
	k := 0
	if direction == backwards {
		k = len(e.orderedUnits) - 1
	}

	// highest is the highest price that the next column may have. It is a compensated sum along a run of prices that
	// each follow from the one before, and starts again where a run ends.
	var highest number.Sum
	for range len(e.orderedUnits) - 1 {
		previous := e.pairAt(k)
		k += direction
		col := e.pairAt(k).Col

		if W(highest.Total()) != e.price[previous.Col] {
			highest = number.Sum{}
			highest.Add(float64(e.price[previous.Col]))
		}
		highest.Add(float64(p.Cost(int(previous.Row), int(col)) - previous.Cost))
		e.price[col] = min(e.price[col], W(highest.Total()))
	}
}
