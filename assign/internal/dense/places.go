package dense

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// A sample lets a row use a pair twice, so it says little where a row takes over 1/maxTakenShare of
// the columns. Past maxColCopies of each column, ties would slow its auction.
const maxTakenShare, maxColCopies = 16, 4

// PricePlaces finds first prices for a problem with capacities, where zero prices are a bad start,
// and reports whether it did. It solves a one-to-one sample of the rows' and the columns' places.
func (s *Source[W]) PricePlaces(state *core.State[W], seen kernel.Range, rowMax, colMax []int32) bool {
	rowPlaces, colPlaces := countPlaces(rowMax), countPlaces(colMax)
	if s.rows < minSampleRows*sampleStep || rowPlaces > colPlaces || rowPlaces*maxTakenShare > s.rows*s.cols {
		return false
	}
	state.Team.Enter(shard.Sampling)
	if state.Clear(); s.rows <= s.cols && !s.isCrowded(state) || s.rows > s.cols && state.Tied() {
		return false
	}
	t := &s.starts
	step := max(1, stepWithinMemory(rowPlaces, colPlaces), rowPlaces/s.rows, colPlaces/(maxColCopies*s.cols))
	t.rows, t.cols = pickPlaces(t.rows, rowMax, step, 0), pickPlaces(t.cols, colMax, step, 1)
	if !s.priceFromSample(seen) {
		return false
	}
	price := s.lists.Price
	top := slices.Max(price)
	for col := range price {
		price[col] -= top
	}
	state.Relist(s.all)
	return true
}

func countPlaces(most []int32) (places int) {
	for _, count := range most {
		places += int(count)
	}
	return places
}

// pickPlaces is pickSample over the places, and returns their owners.
func pickPlaces(into, most []int32, step, seed int) []int32 {
	into = core.Resize(into, countPlaces(most)/step)
	owner, passed := 0, 0
	for k := range into {
		for place := pickInRun(k, step, seed); passed+int(most[owner]) <= place; owner++ {
			passed += int(most[owner])
		}
		into[k] = int32(owner)
	}
	return into
}
