package simplex

// This file chooses what the first network starts from: its pairs, the duals, and the step of the boxes. It reads each
// row's shortlist, which is its few dozen columns of least value (cost − price).

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/pricing"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

const (
	// firstSpares is how many more arcs a row starts with than it wants pairs.
	firstSpares = 6
	// firstStep is the first step, as a share of the usual gap between a row's dual and the value of its last arc.
	firstStep = 0.7
	// Pairs that are handed over may be some way from their rows' best. The first step is at least errorSteps times the
	// error that a share errorRank of such rows are under. They then need no artificial flow, and few pivots.
	errorSteps = 4
	errorRank  = 0.9
)

// starter is the memory of a start.
type starter[W number.Number] struct {
	shortlists lists.Lists[W]
	loader     lists.Loader[W]
	// choices is a row's shortlist, by value.
	choices []number.Item[W]
	// chosen lists the first pairs: used are in the first flow, and spare are not.
	used, spare []answer.Pair[W]
	// best has each row's best pair instead, if there are masses.
	best []answer.Pair[W]
	// gaps has each row's gap from its dual to the value of its last arc, where that is not 0.
	gaps []float64
	// errors has, for each row whose given pairs are not its best, how far the worst is above its dual.
	errors []float64
	// given indexes the start's pairs by row, and givenTo marks each column with the last row that had it.
	given   pricing.Index[int32]
	givenTo []int32
	// supply is what each node has left to send.
	supply []int64
}

// begin makes the first network from the rows' shortlists. It reports false if it meets an unexpected cost.
func (e *Engine[W]) begin(start Start[W]) bool {
	s := &e.starter
	defer s.loader.Forget()
	if !s.loader.Load(&s.shortlists, e.problem, e.machine, e.firstPrices(start.Prices)) {
		return false
	}
	for side, count := range e.count {
		e.duals[side] = slab.Fill(e.duals[side], count, 0)
		e.pairs[side] = slab.Fill(e.pairs[side], count, 0)
		e.load[side] = slab.Fill(e.load[side], count, 0)
	}
	for col, price := range s.shortlists.Price {
		if !e.isClosed(costs.ColSide, col) {
			e.duals[costs.ColSide][col] = price
		}
	}

	level := e.guessLevel()
	e.takeGivenPairs(start.Pairs)
	meanColMass := max(1, float64(e.problem.Places(costs.ColSide))/float64(e.count[costs.ColSide]))
	s.gaps = s.gaps[:0]
	s.errors = s.errors[:0]
	for row := range int32(e.count[costs.RowSide]) {
		e.machine.Spend(rowCells)
		switch {
		case e.isClosed(costs.RowSide, int(row)):
		case e.problem.HasMasses():
			e.chooseFirstArcs(row, level, meanColMass)
		default:
			e.chooseFirstPairs(row, level, start.Pairs)
		}
	}
	step := e.chooseFirstStep()
	if e.problem.HasMasses() {
		step *= e.stepFactorOfMasses(start.Prices != nil)
	}
	if len(s.errors) > 0 {
		step = max(step, errorSteps*number.Select(s.errors, int(errorRank*float64(len(s.errors)))))
	}
	hintStep, hasHints := e.judgeHints(start.Hints)
	if hasHints {
		step = max(step, hintStep)
	}
	e.resetBox(step)
	e.buildNetwork(level, start)
	if hasHints {
		e.addHints(start.Hints)
	}
	return true
}

// rowCells is how many dense cells take as long to read as choosing a row's first pairs does.
const rowCells = 1 << 11

// guessLevel guesses the dual of a row that has room for more pairs: the exit, or Inf if every row must be full. If
// the number of pairs is fixed, it is the value up to which the rows would want that many.
func (e *Engine[W]) guessLevel() W {
	p, s := e.problem, &e.starter
	if !p.HasPairCount {
		return p.Exit
	}
	if p.HasMasses() {
		return e.guessLevelByMass()
	}
	var wanted []W
	for row := range s.shortlists.Rows {
		choices := s.sortShortlist(int32(row), int(p.Limits[costs.RowSide].MaxOf(row)))
		for _, choice := range choices {
			wanted = append(wanted, choice.Key)
		}
	}
	if len(wanted) == 0 {
		return 0
	}
	return number.Select(wanted, min(p.PairCount, len(wanted)-1))
}

// sortShortlist returns the count best entries of a row's shortlist, with their values and positions, best first.
func (s *starter[W]) sortShortlist(row int32, count int) []number.Item[W] {
	list := &s.shortlists.Rows[row]
	price := s.shortlists.Price
	// Each row starts somewhere else in its list, so that rows that tie everywhere choose different columns.
	s.choices = s.choices[:0]
	at := number.PseudoRandom(int(row), max(1, len(list.Cols)))
	for range list.Cols {
		if colPrice := price[list.Cols[at]]; colPrice != -number.Inf[W]() {
			s.choices = append(s.choices, number.Item[W]{Key: list.Costs[at] - colPrice, ID: int32(at)})
		}
		at++
		if at == len(list.Cols) {
			at = 0
		}
	}
	return number.SortLeast(s.choices, count)
}

// takeGivenPairs puts an earlier method's pairs in the first flow.
func (e *Engine[W]) takeGivenPairs(pairs []answer.Pair[W]) {
	s := &e.starter
	s.used = s.used[:0]
	s.best = s.best[:0]
	s.spare = slices.Grow(s.spare[:0], (1+firstSpares)*e.count[costs.RowSide])
	s.givenTo = slab.Fill(s.givenTo, e.count[costs.ColSide], noNode)
	s.given.Reset(e.count[costs.RowSide])
	for _, pair := range pairs {
		s.given.Count(pair.Row)
	}
	s.given.Allot()
	for k, pair := range pairs {
		s.given.Add(pair.Row, int32(k))
		e.use(pair)
	}
}

func (e *Engine[W]) use(pair answer.Pair[W]) {
	e.starter.used = append(e.starter.used, pair)
	e.countPair(pair, 1)
}

// countPair adds a used pair to the numbers of its row and column.
func (e *Engine[W]) countPair(pair answer.Pair[W], amount int64) {
	e.pairs[costs.RowSide][pair.Row]++
	e.pairs[costs.ColSide][pair.Col]++
	e.load[costs.RowSide][pair.Row] += amount
	e.load[costs.ColSide][pair.Col] += amount
}

// chooseFirstPairs gives a row its dual, and arcs to its best columns. It uses those that it wants, if they have room.
func (e *Engine[W]) chooseFirstPairs(row int32, level W, given []answer.Pair[W]) {
	p, s := e.problem, &e.starter
	list := &s.shortlists.Rows[row]
	price := s.shortlists.Price
	least, most := e.limitsOf(costs.RowSide, row)
	choices := s.sortShortlist(row, int(most)+firstSpares)
	wanted, dual := wantedAt(level, choices, int(least), int(most))
	e.duals[costs.RowSide][row] = dual
	choices = choices[:min(wanted+firstSpares, len(choices))]
	if len(choices) > 0 {
		s.noteGap(choices[max(0, wanted-1)].Key, choices[len(choices)-1].Key, price[list.Cols[choices[0].ID]])
	}

	worstGiven := -number.Inf[W]()
	for _, k := range s.given.Of(row) {
		s.givenTo[given[k].Col] = row
		worstGiven = max(worstGiven, given[k].Cost-price[given[k].Col])
	}
	if worstGiven > dual {
		s.errors = append(s.errors, float64(worstGiven-dual))
	}

	for _, choice := range choices {
		pair := answer.Pair[W]{Row: row, Col: list.Cols[choice.ID], Cost: list.Costs[choice.ID]}
		if s.givenTo[pair.Col] == row {
			continue
		}
		isWanted := choice.Key <= dual && int(e.pairs[costs.RowSide][row]) < wanted
		hasRoom := e.pairs[costs.ColSide][pair.Col] < p.Limits[costs.ColSide].MaxOf(int(pair.Col))
		if isWanted && hasRoom {
			e.use(pair)
		} else {
			s.spare = append(s.spare, pair)
		}
	}
}

// wantedAt returns how many of its choices a row wants: those whose value is under the level, within its limits. Its
// dual is the level, or the value of the last that it wants if a limit has decided their number.
func wantedAt[W number.Number](level W, choices []number.Item[W], least, most int) (wanted int, dual W) {
	for wanted < min(most, len(choices)) && (wanted < least || choices[wanted].Key < level) {
		wanted++
	}
	hasLevel := level != number.Inf[W]()
	switch {
	case wanted > 0 && (wanted == most || choices[wanted-1].Key > level || !hasLevel):
		return wanted, choices[wanted-1].Key
	case hasLevel:
		return wanted, level
	}
	return 0, 0
}

// noiseShare is the part of its terms under which a gap between two values is only their rounding.
const noiseShare = 0x1p-44

// noteGap records the gap between two values, unless they tie.
func (s *starter[W]) noteGap(low, high, price W) {
	if gap := float64(high - low); gap > noiseShare*float64(number.Abs(low)+number.Abs(price)) {
		s.gaps = append(s.gaps, gap)
	}
}

// limitsOf gives the fewest and the most pairs that a row or column may be in. Where every place must be filled the two
// are the same, which leaves no limit arc to pivot on.
func (e *Engine[W]) limitsOf(side int, k int32) (least, most int64) {
	most = e.problem.MaxOf(side, k)
	if e.mustBeFull[side] {
		return most, most
	}
	return e.problem.MinOf(side, k), most
}

// chooseFirstStep is about the distance over which a row's first arcs are its best. A median is not misled by fillers.
func (e *Engine[W]) chooseFirstStep() float64 {
	if gaps := e.starter.gaps; len(gaps) > e.count[costs.RowSide]/8 {
		return firstStep * number.Select(gaps, len(gaps)/2)
	}
	if !e.hasClosed(costs.ColSide) {
		// The whole of a shortlist may show a gap where its best few tie.
		if gauge := e.starter.shortlists.Gauge(); gauge.Width > 0 {
			return gauge.Width
		}
	}
	// Nearly every shortlist is one tie. A step that is too small costs a few rounds, as it then grows fast.
	const shareOfRange = 1.0 / 64
	costRange := e.problem.Range
	if spread := costRange.MostFinite - costRange.Least; spread > 0 {
		return shareOfRange * spread
	}
	if magnitude := math.Abs(costRange.Least); magnitude > 0 && !math.IsInf(magnitude, 0) {
		return magnitude
	}
	return 1
}
