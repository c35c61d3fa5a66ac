// This file turns the caller's start into first prices, and judges whether those are worth having. Like a sample's,
// they only save time, so nothing here can make an answer wrong.

package reduce

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
)

// Starter holds the memory of Prices.
type Starter[W number.Number] struct {
	problem    *costs.Problem[W]
	machine    *machine.Machine
	loader     lists.Loader[W]
	shortlists lists.Lists[W]
	prices     []W
	// hasUnexpectedCost says that the solve must start again from a survey.
	hasUnexpectedCost bool
	// choices is a shortlist by value, and demand what the judged rows want of each column.
	choices []number.Item[W]
	demand  []float64
}

// lead is the share of the variance at prices of 0 that a start must be under. A noisy estimate must not pass for a
// better one.
const lead = 0.8

// Prices hands on the prices of a problem's start. It declines if they are far from this problem's. Unless
// easyVariance is 0, it also declines if prices of 0 do about as well, or are within that. costRange is the range of
// the costs, or a guess at it.
func (s *Starter[W]) Prices(
	p *costs.Problem[W], m *machine.Machine, costRange kernel.Range, easyVariance float64, out *answer.Answer[W],
) answer.Outcome {
	defer s.loader.Forget()
	s.problem = p
	s.machine = m
	s.hasUnexpectedCost = false

	isGood := s.judge(costRange, easyVariance)
	switch {
	case s.hasUnexpectedCost:
		return answer.UnexpectedCost
	case !isGood:
		return answer.Declined
	}
	out.SetPrices(s.prices)
	return answer.Priced
}

// judge makes the prices, unless it finds first that none are needed, and reports whether they are to be used.
func (s *Starter[W]) judge(costRange kernel.Range, easyVariance float64) bool {
	allowed := float64(mostVariance)
	if easyVariance > 0 {
		atZero := s.varianceOfDemand(nil)
		if atZero <= easyVariance {
			return false
		}
		allowed = min(allowed, lead*atZero)
	}
	s.makePrices(costRange)
	return s.varianceOfDemand(s.prices) <= allowed
}

// makePrices puts the start in the form that the engines expect.
func (s *Starter[W]) makePrices(costRange kernel.Range) {
	p := s.problem
	limit := priceLimit(p, costRange)
	s.takeDuals(limit)
	if p.Start.Side == costs.RowSide {
		s.priceColumns()
	}

	level := s.level()
	for col, price := range s.prices {
		s.prices[col] = min(max(price-level, -limit), limit)
		if p.MinOf(costs.ColSide, int32(col)) == 0 {
			s.prices[col] = min(s.prices[col], 0)
		}
	}
}

// load makes a problem's shortlists, and reports whether every cost so far has been as was assumed.
func (s *Starter[W]) load(p *costs.Problem[W], prices []W) bool {
	s.hasUnexpectedCost = s.hasUnexpectedCost || !s.loader.Load(&s.shortlists, p, s.machine, prices)
	return !s.hasUnexpectedCost
}

// Whole prices start within these, which leaves every engine room to move them and stay exact.
const (
	floatPriceLimit   = 0x1p48
	integerPriceLimit = 0x1p56
)

// priceLimit is a magnitude that some optimal prices do not pass, as they are sums of the exit and of a cost for each
// row and column at most.
func priceLimit[W number.Number](p *costs.Problem[W], costRange kernel.Range) W {
	rows, cols := p.Shape()
	limit := 0.0
	if costRange.Least <= costRange.MostFinite {
		limit = float64(rows+cols) * costRange.Magnitude()
	}
	if p.HasExit() {
		limit += math.Abs(float64(p.Exit))
	}
	switch {
	case !number.IsFloat[W]():
		limit = min(limit, integerPriceLimit)
	case p.Whole:
		limit = min(limit, floatPriceLimit)
	}
	return W(limit)
}

// takeDuals copies the start's duals within a limit. If most are beyond it, only their differences can mean anything.
func (s *Starter[W]) takeDuals(limit W) {
	given := s.problem.Start.Duals
	offset := number.Select(slices.Clone(given), len(given)/2)
	if math.Abs(offset) <= float64(limit) {
		offset = 0
	}
	s.prices = slab.Resize(s.prices, len(given))
	for k, dual := range given {
		s.prices[k] = W(min(max(dual-offset, -float64(limit)), float64(limit)))
	}
}

// priceColumns replaces the rows' duals by the prices at which each column has as many rows as it may take. It reads
// all the costs.
func (s *Starter[W]) priceColumns() {
	p := s.problem
	flipped := p.Flip()
	_, cols := p.Shape()
	asExpected := s.load(&flipped, s.prices)
	s.prices = slab.Fill(s.prices, cols, 0)
	if !asExpected {
		return
	}
	p.Known = flipped.Known

	var rowLevel W
	if p.HasExit() {
		rowLevel = p.Exit
	}
	for col := range s.prices {
		least := max(1, p.MinOf(costs.ColSide, int32(col)))
		most := max(1, p.MaxOf(costs.ColSide, int32(col)))
		if p.HasMasses() {
			least, most = 1, 1
		}
		choices := s.sortChoices(col, most)
		if len(choices) == 0 {
			continue
		}
		// The price is 0 if the column then has a number of rows within its limits.
		atMaximum := choices[len(choices)-1].Key - rowLevel
		atMinimum := choices[min(int(least), len(choices))-1].Key - rowLevel
		s.prices[col] = min(atMaximum, max(0, atMinimum))
	}
}

// sortChoices returns that many of a shortlist's values and partners, best first. Among ties, each line starts
// somewhere else.
func (s *Starter[W]) sortChoices(line int, count int64) []number.Item[W] {
	list := &s.shortlists.Rows[line]
	s.choices = s.choices[:0]
	first := number.PseudoRandom(line, len(list.Cols))
	for k := range list.Cols {
		at := (first + k) % len(list.Cols)
		partner := list.Cols[at]
		s.choices = append(s.choices, number.Item[W]{Key: list.Costs[at] - s.shortlists.Price[partner], ID: partner})
	}
	return number.SortLeast(s.choices, int(min(count, int64(len(s.choices)))))
}

// level is the price of the columns that have room, which the engines want at 0. The places that stay vacant are
// those of highest price. With an exit more may stay vacant than must, so the start's own level stands unless it is
// higher.
func (s *Starter[W]) level() W {
	p := s.problem
	vacancies := int64(p.Places(costs.ColSide) - p.Places(costs.RowSide))
	if p.HasPairCount {
		vacancies = int64(p.Places(costs.ColSide) - p.PairCount)
	}
	level := slices.Max(s.prices)
	if vacancies > 0 && p.OneToOne() {
		level = number.Select(slices.Clone(s.prices), max(0, len(s.prices)-int(vacancies)))
	} else if vacancies > 0 {
		byPrice := slab.Sequence(nil, len(s.prices))
		slices.SortFunc(byPrice, func(a, b int32) int { return cmp.Compare(s.prices[b], s.prices[a]) })
		for k := 0; k < len(byPrice) && vacancies > 0; k++ {
			level = s.prices[byPrice[k]]
			vacancies -= p.MaxOf(costs.ColSide, byPrice[k]) - p.MinOf(costs.ColSide, byPrice[k])
		}
	}
	if p.HasExit() {
		return min(level, 0)
	}
	return level
}

const (
	// One row in judgedShare is judged, and at least judgedPerRoot × √rows. Then a few dozen pairs of them want the same
	// column at good prices, whatever the size.
	judgedShare   = 16
	judgedPerRoot = 8
	// mostVariance is the greatest varianceOfDemand at which the prices are used. It is under 1 at the best prices,
	// and 20 or more at those of other points of the same kind. The sequences benchmark sets it.
	mostVariance = 8
)

// varianceOfDemand lets some rows ask for their best columns at some prices. From how many ask for the same ones, it
// estimates the variance of the demand for a column, as a multiple of its mean.
func (s *Starter[W]) varianceOfDemand(prices []W) float64 {
	p := s.problem
	rows, cols := p.Shape()
	step := max(1, min(judgedShare, int(math.Sqrt(float64(rows)))/judgedPerRoot))
	judged := make([]int32, rows/step)
	for k := range judged {
		judged[k] = int32(costs.PickInRun(k, step, 0))
	}
	sample := renumbered(p, answer.Part{Picked: [2][]int32{judged, nil}})
	sample.Shards = 1
	asExpected := s.load(&sample, prices)
	if !asExpected {
		return math.Inf(1)
	}

	// A collision is two requests for one column. It counts for less if the column is larger.
	unit := 1.0
	if p.HasMasses() {
		unit = float64(p.Places(costs.RowSide)) / float64(rows)
	}
	s.demand = slab.Fill(s.demand, cols, 0)
	var collisions, requested float64
	for k := range judged {
		requests, amount := s.requestsOf(&sample, k)
		for _, request := range requests {
			size := max(unit, float64(p.MaxOf(costs.ColSide, request.ID)))
			collisions += 2 * amount * s.demand[request.ID] / size
			s.demand[request.ID] += amount
			requested += amount
		}
	}

	// If the rows chose at random in proportion to the columns' sizes, crowding would be 1 at most.
	crowding := collisions * float64(step) / max(requested, unit)
	requestsPerCol := max(1, requested*float64(step)/unit/float64(cols))
	variance := max(0, 1+(crowding-1)*requestsPerCol)

	// Rows that may exit can also ask for too little, which no collision shows.
	needed := s.placesToFill()
	if unfilled := needed - requested*float64(step); unfilled > 0 {
		variance += unfilled / float64(cols) * unfilled / needed / unit
	}
	return variance
}

// placesToFill is how many pairs the columns need at the shortlists' prices: a column whose price is under 0 must be
// full.
func (s *Starter[W]) placesToFill() (places float64) {
	for col, price := range s.shortlists.Price {
		if price < 0 {
			places += float64(s.problem.MaxOf(costs.ColSide, int32(col)))
		} else {
			places += float64(s.problem.MinOf(costs.ColSide, int32(col)))
		}
	}
	return places
}

// requestsOf returns the columns that a row wants, and how much it wants of each.
func (s *Starter[W]) requestsOf(p *costs.Problem[W], row int) (requests []number.Item[W], amount float64) {
	least := p.MinOf(costs.RowSide, int32(row))
	most := p.MaxOf(costs.RowSide, int32(row))
	amount = 1
	if p.HasMasses() {
		amount = float64(most)
		most = 1
	}
	choices := s.sortChoices(row, most)
	wanted := int64(0)
	for wanted < int64(len(choices)) && (wanted < least || choices[wanted].Key < p.Exit) {
		wanted++
	}
	return choices[:wanted], amount
}
