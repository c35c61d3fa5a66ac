// Package plan is the second step of a solve: a pure function from facts to the methods to try.
// Every threshold that chooses between methods is here.
//
// Each method but the last has a budget of counted work, or a test that it applies. So a wrong
// guess costs a few passes, and the worst case is a small multiple of the best method's time.
package plan

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/shard"
)

// Plan is how to solve one problem. A reduction's smaller problem gets a plan of its own.
type Plan struct {
	// Methods are tried in order, each from the prices that the one before handed on.
	Methods Methods
	// ThinEntries is the most pairs that Thin and Fillers may keep.
	ThinEntries int
	// RepeatedSide is the side that Repeats merges, into at most MostGroups.
	RepeatedSide, MostGroups int
	// SmallScans and Scans are the budgets of Small and Scan, in rows read, and SlowRounds that of Rounds.
	SmallScans, Scans, SlowRounds int
	// Crowded is the share of rows with a best column of their own under which an auction
	// from zero prices gives way to a sample.
	Crowded float64
}

const (
	// Up to smallCells a matrix is packed and searched whole; past it shortlists win even on easy
	// costs. Up to tinyCells that is the fastest way whatever the costs, and past it the searches get
	// smallPasses. The uniform, lowrank and geometric families set them.
	smallCells, tinyCells, smallPasses = 400_000, 1 << 14, 12
	// A glance takes about as long as the facts would.
	glancePasses, glanceScans = 2, 128
	// A larger one with plateaus is searched where it lies, for scanPasses, or wideScans rows.
	scanPasses, wideScans = 8, 16_000

	// A matrix is made sparse if its lines keep at most 1/thinShare of their pairs, and
	// thinEntries each, which keeps the copy linear in rows + cols. Fillers slow every dense method,
	// so beside them more is kept. They become an exit even in a dense matrix, if at most cappedShare
	// of the pairs cost less.
	thinShare, thinEntries, fillerShare, fillerEntries, cappedShare = 16, 192, 4, 256, 0.75
	// An exit that is farRanges times the costs' range above them is taken only when it must be.
	// Parts checks that by its duals, which an auction may leave a hundred ranges from the least.
	farRanges = 500

	// tiedShare is the share of lines with several best cells from which rounds are worth a try.
	// So they are for costs of at most fewLevels, unless there are wideRatio times the places needed.
	tiedShare, fewLevels, wideRatio = 0.5, 12, 2
	// They get slowRounds that place little, or patientRounds on costs of few levels.
	slowRounds, patientRounds = 0, 10
	// Zero prices are a bad start if under crowdedShare of the rows have a best column of their own.
	// That is about 0.6 where they are a good one. A few rows show it if plainlyCrowded of them clash.
	crowdedShare, plainlyCrowded = 0.42, 0.4
	// sampledRows is the least number of rows from which a quarter is worth solving first.
	sampledRows = 64

	// Rows or columns are merged if they have fewCopies each.
	fewCopies = 6
	// The groups engine pays from groupSize items a group. Its search is quadratic, so many groups
	// need more, and it takes at most mostGroups.
	// It spreads a sparse matrix out to at most spreadCells cells an entry.
	groupSize, mostGroups, spreadCells = 8, 1024, 128
	// mongeCells is the most that limits may multiply the cells of Monge's table by.
	mongeCells = 8
	// With limits, searches alone are the fastest up to searchedEntries. Only they take over mostUnits.
	searchedEntries, mostUnits = 1 << 10, 1 << 30
)

// Glance is the budget that Small gets before any facts are found, as that takes longer than an easy
// small solve. It is 0 for a problem that Small does not take.
func Glance[W number.Number](p *costs.Problem[W]) (scans int) {
	rows, cols := p.Shape()
	if !number.IsFloat[W]() || p.Sign == 0 || p.Matrix.IsSparse() || p.Clouds != nil || !p.OneToOne() || p.Shards > 1 || rows*cols == 0 || rows*cols > smallCells {
		return 0
	}
	return max(glancePasses*rows, glanceScans)
}

// Choose makes the plan.
func Choose(f *costs.Facts) (p Plan) {
	switch {
	case f.Rows == 0 || f.Cols == 0:
	case !f.OneToOne && (f.TooManyPlaces[costs.RowSide] || f.Places[costs.RowSide] > mostUnits):
		// Only the search holds the pairs that are made. The others hold one for each place.
		if f.HasMissingCost {
			p.Methods.Add(Matrix)
			return p
		}
	case f.HasMissingCost:
		p.filled(f)
		return p
	case f.Dimensions > 0:
		p.points(f)
		return p
	case f.Unweighted && f.Sparse && f.OneToOne:
		p.Methods.Add(Matching)
		return p
	case f.Unweighted:
		if f.Floats && !f.Sparse && f.CopyFits && f.Places[costs.RowSide] <= f.Entries {
			p.addRounds(f)
		}
	case !f.OneToOne:
		p.withLimits(f)
	case f.Sparse:
		p.sparse(f)
	default:
		p.dense(f)
	}
	p.Methods.Add(Search)
	return p
}

func (p *Plan) sparse(f *costs.Facts) {
	if f.Layout == costs.Hidden {
		p.Methods.Add(Band)
	}
	p.addParts(f)
	p.Methods.Add(Auction)
}

func (p *Plan) addParts(f *costs.Facts) {
	spread := f.Range.MostFinite - f.Range.Least
	if f.Sparse && f.Minima == [2]int{} && !math.IsInf(f.Exit, 1) && f.Exit-f.Range.MostFinite > farRanges*spread {
		p.Methods.Add(Parts)
	}
}

func (p *Plan) dense(f *costs.Facts) {
	cells, alone := f.Rows*f.Cols, f.Shards <= 1
	small := f.Floats && alone && cells <= smallCells
	if small {
		p.addMonge(f)
		if p.Methods.Add(Small); cells <= tinyCells {
			p.SmallScans = math.MaxInt
		} else {
			p.SmallScans = smallPasses * f.Rows
		}
	}
	tied := isTied(f)
	if p.addThin(f); !small {
		p.addMonge(f)
	}
	rounds := tied && f.Floats && f.CopyFits && alone
	if rounds && hasFewLevels(f) {
		p.addRounds(f)
	}
	p.addRepeats(f)
	if rounds && !hasFewLevels(f) {
		p.addRounds(f)
	}
	// Shortlists hold few of a plateau's columns, and with columns to spare the searches are short.
	wide := f.Cols >= wideRatio*f.Rows
	if (tied || wide && (f.Crowded >= plainlyCrowded || f.ExitIsFiller)) && cells > smallCells && f.Floats && f.CopyFits && alone {
		if p.Scans = scanPasses * f.Rows; wide {
			// The fewer the rows, the shorter the worst search.
			p.Scans = max(p.Scans, wideScans)
		}
		p.Methods.Add(Copy, Scan)
	}
	p.addAuction(f, !tied)
}

func (p *Plan) addRepeats(f *costs.Facts) {
	for side, size := range [2]int{f.Rows, f.Cols} {
		if f.Copies[side] >= max(fewCopies, f.Copies[1-side]) && !f.Approximate && f.Shards <= 1 {
			p.RepeatedSide, p.MostGroups = side, int(1.5*float64(size)/fewCopies)
			p.Methods.Add(Repeats)
			return
		}
	}
}

func (p *Plan) addThin(f *costs.Facts) {
	if f.Length == 0 || !f.Floats {
		return
	}
	// A row of the view may be far longer than a line.
	lines := f.Rows * f.Cols / f.Length
	most := func(share, entries int) int { return min(f.Length/share, entries*min(f.Rows, lines)/lines) }
	spare := f.Places[costs.ColSide] > f.Places[costs.RowSide]
	switch {
	case f.Usable <= float64(most(thinShare, thinEntries)):
		p.ThinEntries = 2 * lines * most(thinShare, thinEntries)
		p.Methods.Add(Thin)
	case f.Approximate || f.ExitIsFiller || f.BelowGreatest == 0 || f.Range.MostFinite >= f.UselessCost() || !f.OneToOne && !math.IsInf(f.Exit, 1):
	case f.BelowGreatest <= float64(most(fillerShare, fillerEntries)) && f.BelowGreatest <= f.Usable/2:
		p.ThinEntries = 2 * lines * most(fillerShare, fillerEntries)
		p.Methods.Add(Fillers)
	case f.BelowGreatest <= cappedShare*f.Usable && !hasFewLevels(f) && (spare || f.HasAllFillerLine):
		p.Methods.Add(Cap)
	}
}

// addMonge needs one side to take one pair each, as the other side's places then count as copies.
func (p *Plan) addMonge(f *costs.Facts) {
	units, slots := f.Places[costs.RowSide], f.Places[costs.ColSide]
	if f.Monge && f.Floats && f.Shards <= 1 && math.IsInf(f.Exit, 1) && (f.OnePairEach[costs.RowSide] || f.OnePairEach[costs.ColSide]) &&
		(units == slots || f.CopyFits && f.Minima[costs.ColSide] == 0 && units*(slots-units) <= mongeCells*f.Rows*f.Cols) {
		if !f.Contiguous && units != slots {
			p.Methods.Add(Copy)
		}
		p.Methods.Add(Monge)
	}
}

func hasFewLevels(f *costs.Facts) bool { return f.Length > 0 && f.DistinctCosts <= fewLevels }

func isTied(f *costs.Facts) bool {
	return f.Tied >= tiedShare || hasFewLevels(f) && f.Places[costs.ColSide] < wideRatio*f.Places[costs.RowSide]
}

func (p *Plan) addRounds(f *costs.Facts) {
	if !f.Contiguous {
		p.Methods.Add(Copy)
	}
	if p.SlowRounds = slowRounds; hasFewLevels(f) {
		p.SlowRounds = patientRounds
	}
	p.Methods.Add(Rounds)
}

func (p *Plan) addAuction(f *costs.Facts, mayBeCrowded bool) {
	switch {
	case !mayBeCrowded || f.Rows < sampledRows || f.Sparse || !f.Floats:
	case f.Crowded >= plainlyCrowded:
		p.Methods.Add(Sample)
	case f.OneToOne:
		p.Crowded = crowdedShare
		p.Methods.Add(Auction, Sample)
	}
	p.Methods.Add(Auction)
}

func (p *Plan) withLimits(f *costs.Facts) {
	if !f.Floats {
		return
	}
	tied := isTied(f)
	units, packs := f.Places[costs.RowSide], f.CopyFits && f.Rows*f.Cols <= spreadCells*f.Entries
	p.addThin(f)
	p.addMonge(f)
	if p.addParts(f); tied && f.CopyFits {
		p.addRounds(f)
	}
	switch {
	case packs && suitsGroups(f.Cols, min(units, f.Rows)):
		if f.Rows >= 4*groupSize*f.Cols && !f.Sparse {
			p.Methods.Add(Sample)
		}
		p.Methods.Add(Groups)
	case packs && suitsGroups(f.Rows, min(units, f.Cols)) && f.Rows < f.Cols && !f.TooManyPlaces[costs.ColSide]:
		p.Methods.Add(Flip)
	}
	if f.Entries > searchedEntries {
		if f.Sparse || f.Range.HasInf || f.Range.HasNaN {
			p.Methods.Add(Feasibility)
		}
		p.addAuction(f, !tied)
	}
}

func suitsGroups(groups, items int) bool {
	return groups <= mostGroups && items >= groups*max(groupSize, groups/groupSize)
}

// shardRows is the least number of rows in a shard that repays its hand-overs.
const shardRows = 8192

// WantsShards reports whether Shards could cut that many rows.
func WantsShards(rows, asked int) bool { return asked > 1 || rows >= 2*shardRows }

// Shards cuts as many as were asked for. Left to itself it cuts one for each thread, or fewer
// while too many rows would straddle them.
func Shards(pattern shard.Pattern, asked, threads int) shard.Plan {
	if asked > 1 && pattern.Cols > 0 {
		return shard.Cut(pattern, asked)
	}
	for shards := min(threads, pattern.Rows/shardRows); asked == 0 && shards > 1 && pattern.Cols > 0; shards /= 2 {
		if cut := shard.Cut(pattern, shards); cut.Pays(pattern) {
			return cut
		}
	}
	return shard.Plan{}
}

// lateGrowth is about how many times longer the later searches are than the first half of them.
const lateGrowth = 4

// OverBudget reports whether searches should give up, having read that many rows for done of all.
// It stops those that are on course to pass scans, and lets those that nearly made it finish.
func OverBudget(read, scans, done, all int) bool {
	return read > scans/lateGrowth && 2*done < all || read/lateGrowth > scans
}
