package core

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// ε is measured in widths: a row's width is the gap from its best listed value to its middle one.
const (
	// firstEpsilon trades phases against price wars; the geometric family sets it. Sparse rows and
	// guessed prices start from a whole width.
	firstEpsilon = 0.06
	// lastEpsilon trades phases against the length of the exact searches.
	lastEpsilon = 0.002
	// Past fineRows the searches grow faster than the phases, so the last ε falls as 1/√rows.
	fineRows = 1e4
	// epsilonFall is the ratio between phases, and warRise the rise after a price war.
	epsilonFall = 5
	warRise     = 8
	// roughEpsilon is where an approximate solve stops.
	roughEpsilon = 1.0 / 8
	// trialBudget is the sweeps of the shortlists that searches alone get to prove enough, and
	// finishBudget those that they get after an auction.
	trialBudget  = 4
	finishBudget = 40
)

const (
	// maxWars and maxPhases end an auction that cannot settle, as on infeasible input.
	maxWars, maxPhases = 8, 60
	// maxShrinks ends one whose widths have fallen with ε for that many phases.
	maxShrinks = 4
	// gaugedRows is the size of the sample that widths are taken from.
	gaugedRows = 128
	// fillerJump is a ratio between neighbouring gaps that marks the rest of a row as fillers.
	fillerJump = 1e4
)

// Pace tells Solve what its caller knows.
type Pace[W Number] struct {
	// Scale is a typical gap between costs, for when the shortlists are all ties.
	Scale float64
	// Priced says that the prices are a guess to start from; otherwise they are all 0.
	Priced bool
	// Guess, if set, is a pair for each row that the prices should make its best.
	Guess []Pair[W]
	// Feasible, if set, is asked once, at the first sign of trouble, whether every row can be
	// matched. If not, Solve gives up at once.
	Feasible func() bool
	// Local says that sparse rows form long chains, along which the last bids move prices far.
	Local bool
	// Approximate keeps the matching of a short auction, and completes it.
	Approximate bool
}

// ScaleOf is a Pace's Scale for costs of that range.
func ScaleOf(seen kernel.Range) float64 {
	if scale := (seen.MostFinite - seen.Least) / 16; scale > 0 {
		return scale
	}
	return 1
}

// gauge is what a sample of shortlists shows.
type gauge struct {
	width   float64
	tied    bool
	entries int
}

func (s *State[W]) gauge() (g gauge) {
	var widths [gaugedRows]float64
	found, tied, entries := 0, 0, 0
	for k := range gaugedRows {
		list := &s.Rows[Scatter(k, len(s.Rows))]
		entries += len(list.Cols)
		values := s.sample[:0]
		for at, col := range list.Cols {
			values = append(values, min(s.Exit, list.Costs[at]-s.Price[col]))
		}
		if s.sample = values; len(values) < 2 {
			continue
		}
		slices.Sort(values)
		tied += bit(values[0] == values[1])
		width := 0.0
		for at := 1; at < len(values) && (at <= min(len(values)/2, 24) || width == 0); at++ {
			gap := float64(values[at] - values[0])
			if width > 0 && gap > fillerJump*width {
				break
			}
			width = gap
		}
		if width > 0 {
			widths[found] = width
			found++
		}
	}
	if found > gaugedRows/16 {
		g.width = Median(widths[:found])
	}
	g.tied, g.entries = tied > gaugedRows/2, (entries/gaugedRows+1)*len(s.Rows)
	return g
}

// Tied reports whether most rows have several best columns.
func (s *State[W]) Tied() bool { return s.gauge().tied }

// Solve matches every row at the least total cost, from fresh shortlists, or else fills in
// Unserved. There must be a row, and no fewer columns than rows.
func (s *State[W]) Solve(pace Pace[W]) {
	s.feasible, s.auction.leave = pace.Feasible, 0
	if s.Source != nil {
		s.auction.leave = min(maxStragglers, int(stragglers*float64(len(s.Rows))))
	} else if !pace.Local {
		s.auction.leave = int(sparseStragglers * float64(len(s.Rows)))
	}
	s.assignHomes()
	if pace.Priced {
		s.settle(slices.Max(s.Price))
	}
	if s.priceAndFinish(pace); len(s.Unserved) == 0 && !s.Accurate() {
		s.SolvePlain()
	}
}

func (s *State[W]) priceAndFinish(pace Pace[W]) {
	g := s.gauge()
	if (g.tied || pace.Guess != nil || s.spare() > len(s.Rows)/8) && s.finish(pace.Guess, int(trialBudget*float64(g.entries))) {
		return
	}
	if g.width == 0 {
		g.width = pace.Scale
	}
	epsilon, last, budget := firstEpsilon*g.width, lastEpsilon, int(finishBudget*float64(g.entries))
	if pace.Priced || s.Source == nil {
		epsilon = g.width
	}
	last *= min(1, math.Sqrt(fineRows/float64(len(s.Rows))))
	if pace.Approximate {
		last = roughEpsilon
	}
	// Searches that run long ask for closer prices, twice over.
	for try := 0; ; try++ {
		settled := false
		s.withExits(func(spare int) { epsilon, settled = s.scale(epsilon, g.width, last, spare) })
		switch lowest := slices.Min(s.Price); {
		case len(s.Unserved) > 0:
			return
		case s.Whole && lowest < s.lowestPrice() || lowest <= -Inf[W]() || math.IsNaN(float64(lowest)):
			s.SolvePlain()
			return
		case pace.Approximate && settled:
			s.keepBids()
			s.placeFree(math.MaxInt)
			return
		case try == 2 || !settled:
			budget = math.MaxInt
		}
		if s.finish(nil, budget) {
			return
		}
		last, budget = last/16, 4*budget
	}
}

// scale runs phases from epsilon down to last widths. It returns the next ε, and whether the
// final phase settled.
func (s *State[W]) scale(epsilon, width, last float64, spare int) (float64, bool) {
	s.Team.Enter(shard.Auction)
	finest := 0.0
	if s.Whole {
		// Prices are rounded afterwards, so finer ones would be wasted.
		finest = max(0.25, float64(1-W(1)/2*2))
	}
	first, wars, shrinks, goal := epsilon, 0, 0, 0.0
	for range maxPhases {
		epsilon = max(epsilon, finest)
		if s.Whole {
			epsilon = min(epsilon, float64(-s.lowestPrice()/1024))
		}
		relists := warRelists
		if goal == 0 {
			relists = earlyRelists
		}
		if goal == 0 && wars == 0 && epsilon < width {
			relists = probeRelists
		}
		if !s.phase(W(epsilon), spare, relists) {
			if len(s.Unserved) > 0 {
				return epsilon, false
			}
			if wars++; wars > maxWars || s.Whole && slices.Min(s.Price) < s.lowestPrice() {
				return epsilon, false
			}
			epsilon *= warRise
			continue
		}
		was := goal
		goal = max(finest, last*s.gauge().width)
		// Where many pairs tie at the optimum, the width falls with ε for ever.
		if shrinks++; 2*goal > was {
			shrinks = 0
		}
		if shrinks >= maxShrinks || epsilon <= was || epsilon*epsilonFall <= goal || goal == 0 {
			break
		}
		s.Team.Report(max(0, math.Log(first/epsilon)/math.Log(max(first, epsilon)*epsilonFall/goal)))
		epsilon /= epsilonFall
	}
	return epsilon / epsilonFall, true
}

// hopeless asks whether the problem is infeasible, if that has not been asked yet.
func (s *State[W]) hopeless() bool {
	if ask := s.feasible; ask != nil {
		if s.feasible = nil; !ask() {
			s.Unserved = append(s.Unserved, Free)
			return true
		}
	}
	return false
}

// keepBids takes the auction's matching as it stands, though rows hold their columns only
// to within ε.
func (s *State[W]) keepBids() {
	s.ColOfRow = Fill(s.ColOfRow, len(s.Rows), Free)
	for col, row := range s.RowOfCol {
		s.RowOfCol[col] = Free
		if row < 0 {
			continue
		}
		if at := slices.Index(s.Rows[row].Cols, int32(col)); at >= 0 {
			s.Match(row, int32(col), s.Rows[row].Costs[at])
		}
	}
}
