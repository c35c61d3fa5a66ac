package plan

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
)

// This file says when each method is worth a try, and how much it may spend. A pass is one read of the whole
// matrix. The families that set a threshold are those of the benchmarks.

func (p *planner) hasExit() bool { return !math.IsInf(p.facts.Exit, 1) }

// needContiguousRows adds a copy if the rows are not yet stretches of memory.
func (p *planner) needContiguousRows() {
	if !p.contiguous {
		p.add(Copy)
		p.contiguous = true
	}
}

// The uniform, lowrank and geometric families set these.
const (
	// Past smallCells, shortlists beat the Hungarian method even on easy costs.
	smallCells = 400_000
	// Up to tinyCells, the Hungarian method is the fastest whatever the costs are.
	tinyCells = 1 << 14
	// From startedCells on, an auction from good prices is faster than it is on hard costs.
	startedCells = 1 << 16
	// hungarianPasses is its budget past tinyCells. OverBudget says how that is applied.
	hungarianPasses = 12
)

func (p *planner) addHungarian() {
	// The Hungarian method takes no prices, so it is left out if the caller's are good.
	if p.facts.Rows*p.facts.Cols > startedCells {
		p.addStart()
	}
	rowsRead := hungarianPasses * p.facts.Rows
	if p.facts.Rows*p.facts.Cols <= tinyCells {
		rowsRead = math.MaxInt
	}
	p.addWithin(Hungarian, Budget{RowsRead: rowsRead})
}

// lateGrowth is about how many times longer the later half of the searches take than the earlier half.
const lateGrowth = 4

// OverBudget reports whether a series of searches should give up, having read that many rows for done of all.
// It stops early those that are on course to pass the budget, and lets those that nearly made it finish.
func OverBudget(rowsRead, budget, done, all int) bool {
	offCourse := rowsRead > budget/lateGrowth && 2*done < all
	farOver := rowsRead/lateGrowth > budget
	return offCourse || farOver
}

const (
	// A dense matrix is made sparse if its lines keep at most 1/thinShare of their pairs, and at most thinEntries
	// each. The second keeps the copy linear in rows + cols.
	thinShare   = 16
	thinEntries = 192
	// Fillers slow every dense method, so a copy that leaves them out may keep more.
	fillerShare   = 4
	fillerEntries = 256
	// A filler becomes the exit even in a dense matrix, if at most cappedShare of the pairs cost less.
	cappedShare = 0.75
	// A copy gives up at sampleMargin times the pairs that it was meant for, as the sample may be off.
	sampleMargin = 2
)

// considerThinning takes out the pairs that are of no use, or else the fillers: the many pairs that share the
// greatest cost.
func (p *planner) considerThinning() {
	f := p.facts
	if f.Length == 0 || !f.Floats {
		return
	}
	// The sample is of the lines of the memory, which may be the problem's columns.
	lines := f.Rows * f.Cols / f.Length
	mostPerLine := func(share, entries int) int { return min(f.Length/share, entries*min(f.Rows, lines)/lines) }

	if most := mostPerLine(thinShare, thinEntries); f.Usable <= float64(most) {
		p.addWithin(Thin, Budget{Entries: sampleMargin * lines * most})
		return
	}
	if !p.mayHaveFillers() {
		return
	}
	if most := mostPerLine(fillerShare, fillerEntries); f.BelowGreatest <= min(float64(most), f.Usable/2) {
		p.addWithin(Fillers, Budget{Entries: sampleMargin * lines * most})
		return
	}
	// Rows that have best columns of their own, and vacancies to fall back on, never come to the fillers.
	hasVacancies := f.Places[costs.ColSide] > f.Places[costs.RowSide]
	mayNeedFillers := f.HasAllFillerLine || hasVacancies && (!f.OneToOne || f.Crowded >= plainlyCrowded)
	if f.BelowGreatest <= cappedShare*f.Usable && !p.hasFewValues() && mayNeedFillers {
		p.add(Cap)
	}
}

// isMostlyFillers reports whether most of each line has the line's greatest cost, which may differ from line to line.
func (p *planner) isMostlyFillers() bool {
	f := p.facts
	return f.Length > 0 && !f.Approximate && f.Shards <= 1 && f.BelowOwnGreatest*fillerShare < f.Usable
}

// mayHaveFillers reports whether the greatest cost could become the exit.
func (p *planner) mayHaveFillers() bool {
	f := p.facts
	if f.Approximate || f.ExitIsFiller || f.BelowGreatest == 0 {
		return false
	}
	// A problem has one exit. Without limits a cheaper one can replace it, as the other would not be taken.
	return !p.hasExit() || f.OneToOne && f.Range.MostFinite < f.Exit
}

// considerShortfall is for a partial problem. Its owner expects some rows to go without, which a maximum matching finds
// out far sooner than an engine does.
func (p *planner) considerShortfall() {
	if p.facts.Partial {
		p.add(Feasibility)
	}
}

const (
	// mongeGrowth is how many times the matrix's cells Monge's table may have. Limits make it the larger.
	mongeGrowth = 8
	// mongePasses is the budget of the proof that Monge's matching is optimal.
	mongePasses = 3
)

func (p *planner) considerMonge() {
	f := p.facts
	onePairEach := f.OnePairEach[costs.RowSide] || f.OnePairEach[costs.ColSide]
	if !f.Monge || !f.Floats || f.Shards > 1 || p.hasExit() || !onePairEach {
		return
	}
	// With no vacant place the matching is the diagonal. Otherwise it takes a table of places × vacancies.
	places := f.Places[costs.RowSide]
	vacancies := f.Places[costs.ColSide] - places
	if vacancies != 0 {
		if !f.CopyFits || f.Minima[costs.ColSide] > 0 || places*vacancies > mongeGrowth*f.Rows*f.Cols {
			return
		}
		p.needContiguousRows()
	}
	p.addWithin(Monge, Budget{RowsRead: mongePasses * places})
}

const (
	// Equal rows and columns are merged if each cell has about fewCopies copies. A side needs sideCopies to take part.
	fewCopies  = 6
	sideCopies = 2
	// The merging gives up if a side has under leastCopies, as the estimate is misled by one large group.
	leastCopies = 1.5
)

func (p *planner) considerRepeats() {
	f := p.facts
	if f.Approximate || f.Shards > 1 {
		return
	}
	var budget Budget
	copies := 1.0
	for side, count := range [2]int{f.Rows, f.Cols} {
		if f.Copies[side] >= sideCopies {
			copies *= f.Copies[side]
			budget.Groups[side] = int(float64(count) / leastCopies)
		}
	}
	if copies >= fewCopies {
		p.addWithin(Repeats, budget)
	}
}

const (
	// The costs count as tied if tiedShare of the lines have several cheapest cells.
	tiedShare = 0.5
	// So they do if the cheap costs take at most fewValues values, unless the problem is wide.
	fewValues = 12
	// A problem is wide if the columns have wideRatio times the rows' places.
	wideRatio = 2
)

func (p *planner) hasFewValues() bool {
	return p.facts.Length > 0 && p.facts.DistinctCosts <= fewValues
}

func (p *planner) isWide() bool {
	return p.facts.Places[costs.ColSide] >= wideRatio*p.facts.Places[costs.RowSide]
}

func (p *planner) isTied() bool { return p.facts.Tied >= tiedShare || p.hasFewValues() && !p.isWide() }

const (
	// primalDualPasses is the budget of the primal-dual method.
	primalDualPasses = 40
	// It gives up at its first slow round, unless the costs take few values: then it gets patientRounds.
	patientRounds = 10
)

func (p *planner) addPrimalDual() {
	budget := Budget{RowsRead: primalDualPasses * p.facts.Rows}
	if p.hasFewValues() {
		budget.SlowRounds = patientRounds
	}
	p.needContiguousRows()
	p.addWithin(PrimalDual, budget)
}

const (
	// Searching on the columns alone pays from groupSize rows a column.
	groupSize = 8
	// Its search is quadratic in the columns, so it takes at most mostGroups, and many need more rows each.
	mostGroups = 1024
	// It spreads a sparse matrix out to a dense one, of at most spreadCells cells for each entry.
	spreadCells = 128
	// columnPathPasses is its budget.
	columnPathPasses = 60
	// Once flipped, it handles each of the columns' places, so those may be at most flippedGrowth times the rows'.
	flippedGrowth = 8
	// A quarter of the rows is solved first if that still has groupSize rows a column.
	sampledGroupSize = 4 * groupSize
)

// considerColumnPath is for many items and few groups. The groups must be the columns, or be flipped to there.
func (p *planner) considerColumnPath() {
	f := p.facts
	places := f.Places[costs.RowSide]
	switch {
	case p.suitsColumnPath():
		if f.Rows >= sampledGroupSize*f.Cols && !f.Sparse {
			p.addSample()
		}
		p.addStart()
		p.addWithin(ColumnPath, Budget{RowsRead: columnPathPasses * places})
	case p.maySpread() && p.suitsFlip():
		p.add(Flip)
	}
}

// suitsFlip reports whether the rows are the few groups.
func (p *planner) suitsFlip() bool {
	f := p.facts
	places := f.Places[costs.RowSide]
	hasFewRows := hasFewGroups(f.Rows, min(places, f.Cols)) && f.Rows < f.Cols
	return hasFewRows && f.Places[costs.ColSide] <= flippedGrowth*places && !f.TooManyPlaces[costs.ColSide]
}

func (p *planner) suitsColumnPath() bool {
	f := p.facts
	return p.maySpread() && hasFewGroups(f.Cols, min(f.Places[costs.RowSide], f.Rows))
}

// maySpread reports whether a dense copy of the costs would fit, and not be mostly forbidden pairs.
func (p *planner) maySpread() bool {
	f := p.facts
	return f.CopyFits && f.Rows*f.Cols <= spreadCells*f.Entries
}

func hasFewGroups(groups, items int) bool {
	return groups <= mostGroups && items >= groups*max(groupSize, groups/groupSize)
}

const (
	// Zero prices are a bad start if under uncrowdedShare of the rows have a best column of their own. That share
	// is about 0.6 on uniform costs, where they are a good one.
	uncrowdedShare = 0.42
	// With limits it is the share of the units that can have their first choice, which is 0.7 to 0.95 on uniform costs.
	uncrowdedLimitsShare = 0.6
	// The sampled rows are enough to show that, if plainlyCrowded of them want the same column as another.
	plainlyCrowded = 0.4
	// sampledRows is the least number of rows for which a sample is worth solving first.
	sampledRows = 64
)

// Prices of 0 need no help if the variance of the demand for a column, as a multiple of its mean, is under these. It is
// about 1 on uniform costs. A dense one-to-one problem then takes little more than its first pass.
const (
	easyVariance      = 0.1
	denseEasyVariance = 1.7
)

// addStart adds the caller's start, if there is one, ahead of the first method that takes prices. It is used only if it
// looks better than prices of 0.
func (p *planner) addStart() { p.addStartWithin(Budget{EasyVariance: easyVariance}) }

func (p *planner) addStartWithin(budget Budget) {
	if p.facts.HasStart && !p.hasStart {
		p.addWithin(Start, budget)
		p.hasStart = true
	}
}

// addSample is for where prices of 0 are a bad start. The sample is left out if the caller's start has given prices.
func (p *planner) addSample() {
	p.addStartWithin(Budget{})
	p.add(Sample)
}

// addAuction adds an auction on a matrix. If zero prices are a bad start, a solved sample gives it better ones.
func (p *planner) addAuction() {
	f := p.facts
	maySample := f.Rows >= sampledRows && !f.Sparse && f.Floats
	switch {
	case !maySample || f.OneToOne && p.isTied():
		p.addStart()
	case f.OneToOne && f.Crowded >= plainlyCrowded:
		p.addSample()
	default:
		// The auction's first pass shows for certain whether the rows are crowded.
		firstTry := p.auctionBudget()
		firstTry.Uncrowded = uncrowdedShare
		if !f.OneToOne {
			firstTry.Uncrowded = uncrowdedLimitsShare
		}
		if !f.OneToOne {
			p.addStart()
		} else if !p.isWide() {
			p.addStartWithin(Budget{EasyVariance: denseEasyVariance})
		}
		p.addWithin(p.auction(), firstTry)
		p.addSample()
	}
	p.addWithin(p.auction(), p.auctionBudget())
}

// addAuctionOnPoints always starts from a sample, unless the points have many dimensions, and so may be easy.
func (p *planner) addAuctionOnPoints() {
	f := p.facts
	if !f.OneToOne && p.suitsFlip() {
		p.add(Flip)
	}
	if f.OneToOne && !kdtree.Prunes(f.Cols, f.Dimensions) {
		p.addAuction()
		return
	}
	if f.Rows >= sampledRows {
		p.addSample()
	}
	p.addWithin(p.auction(), p.auctionBudget())
}

func (p *planner) auction() Method {
	if p.facts.OneToOne {
		return Auction
	}
	return AuctionWithLimits
}

// An auction that uses its budget has taken about as long as the network simplex would from nothing. What it hands on
// then saves the simplex most of that. The crossed and cliffs benchmarks set these.
const (
	auctionPasses = 45
	// auctionBids is for each of the rows' places.
	auctionBids = 200
	// An auction with limits reads a row for each pair that it wants, so it gets fewer passes.
	limitsPasses = 30
	// These are its attempts to finish. A one-to-one auction tries searches before it cancels cycles.
	limitsAttempts   = 1
	oneToOneAttempts = 3
	// The budget grows with the nodes from budgetNodes on, as the simplex's pivots slow down, and so do the attempts.
	budgetNodes  = 10_000
	mostAttempts = 8
	// Where mass travels far, the lengths along its way tie, and a tree prunes little. An auction that is to succeed on
	// lengths takes under lengthPasses, or more from lengthNodes on. Past mostLengthNodes the simplex is no faster.
	lengthPasses    = 12
	lengthNodes     = 30_000
	mostLengthNodes = 300_000
	// To read one row of a file that is not in memory, the system reads about cellsPerFault cells around it.
	cellsPerFault = 1 << 20
)

func (p *planner) auctionBudget() Budget {
	f := p.facts
	budget := Budget{
		RowsRead:      auctionPasses * f.Rows,
		Bids:          auctionBids * max(1, f.Places[costs.RowSide]),
		Attempts:      oneToOneAttempts,
		FollowsSample: true,
	}
	if !f.OneToOne {
		budget.RowsRead = limitsPasses * f.Rows
		budget.Attempts = limitsAttempts
	}
	switch {
	case f.OutOfCore && f.Contiguous:
		budget.RowsRead = 1 + min(f.Rows, f.Entries/cellsPerFault)
	case f.OutOfCore:
		// A row has a cell on every page of the file.
		budget.RowsRead = 1
	case f.AreLengths && f.Rows+f.Cols <= mostLengthNodes:
		budget.RowsRead = lengthPasses * f.Rows * (1 + (f.Rows+f.Cols)/lengthNodes)
	case f.Sparse || f.Dimensions > 0:
		budget.FollowsSample = false
		growth := 1 + (f.Rows+f.Cols)/budgetNodes
		budget.RowsRead *= growth
		budget.Bids *= growth
		budget.Attempts = min(budget.Attempts*growth, mostAttempts)
	}
	return budget
}

// manyPlaces is the number of places, for each row and column, from which most are taken to stay unused if they may.
const manyPlaces = 32

// hasIdlePlaces reports whether the maxima are likely far above the pairs that will be made.
func (p *planner) hasIdlePlaces() bool {
	f := p.facts
	mayStayUnused := p.hasExit() || f.Unweighted
	return mayStayUnused && f.Places[costs.RowSide] > manyPlaces*(f.Rows+f.Cols)
}
