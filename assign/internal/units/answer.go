// This file turns a finished matching and its prices into an answer with duals.

package units

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// NormalizePrices adds the same amount to every column's price, so that the level becomes 0, and returns that
// amount. A price that is then on the wrong side of 0, as rounding may leave it, becomes 0.
func (u *Units[W]) NormalizePrices(price []W, level W) (lifted W) {
	price = price[:u.ExitCol]
	if u.AllColumnsFull {
		level = slices.Max(price)
	}

	for col := range u.ExitCol {
		price[col] -= level
		tooLow := price[col] < 0 && u.HasRoom(col)
		tooHigh := price[col] > 0 && (u.OverMinimum(col) || u.Count[col] == 0)
		if tooLow || tooHigh {
			price[col] = 0
		}
	}
	return -level
}

// WriteAnswer writes the pairs, the prices, whose level must be 0, and the rows' duals. exit is the exit's cost.
//
// nextBest gives a row's least value (cost − price) among the columns that it does not hold, or a bound under
// that. Rounding may put the bound a little under the values that the row holds. Those pairs are then not quite
// tight, and the answer's RelativeSlack says by how much.
func (u *Units[W]) WriteAnswer(price []W, exit W, nextBest func(row int32) W, out *answer.Answer[W]) {
	rows := len(u.ExitsLeft)
	duals := slab.Resize(out.Duals[costs.RowSide], rows)
	out.Duals[costs.RowSide] = duals
	out.SetPrices(price[:u.ExitCol])

	// slack sums the pairs' positive reduced costs, and magnitude the sizes of the terms that make them up.
	var slack, magnitude float64
	for row := range int32(rows) {
		dual := u.rowDual(row, price, exit, nextBest(row))
		duals[row] = dual

		pairs := u.Of(row)
		for k := range pairs {
			pair := &pairs[k]
			slack += float64(max(0, u.value(pair, price, exit)-dual))
			magnitude += float64(number.Abs(pair.Cost))
			if pair.Col != u.ExitCol {
				magnitude += float64(number.Abs(dual)) + float64(number.Abs(price[pair.Col]))
				out.Add(row, pair.Col, pair.Cost)
			}
		}
	}

	if slack > 0 {
		out.RelativeSlack = slack / magnitude
	}
}

// rowDual is the greatest value that a row holds, or 0 if it has no units, but no more than any value that it
// could still take.
func (u *Units[W]) rowDual(row int32, price []W, exit, nextBest W) W {
	pairs := u.Of(row)
	dual := -number.Inf[W]()
	for k := range pairs {
		dual = max(dual, u.value(&pairs[k], price, exit))
	}
	if len(pairs) == 0 {
		dual = 0
	}

	dual = min(dual, nextBest)
	if u.ExitsLeft[row] > 0 {
		dual = min(dual, exit)
	}
	return dual
}

// value is cost − price for a pair, or exit for a unit that has exited.
func (u *Units[W]) value(pair *answer.Pair[W], price []W, exit W) W {
	if pair.Col == u.ExitCol {
		return exit
	}
	return pair.Cost - price[pair.Col]
}
