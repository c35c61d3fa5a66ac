// Package plan is the second step of a solve. It chooses the methods to try, and gives each a budget.
// Every threshold that chooses between methods is here, and nothing here reads a cost.
//
// A problem gets two plans. Opening needs only the options and the shape. If that plan does not settle the
// problem, Choose makes another from the facts, which come from a sample of the costs. Each method but the
// last has a budget, or a test that it applies, so a wrong guess costs time and never the answer.
//
// To add a method, give it a constant here, a row in the table of package solve, and a condition in conditions.go.
// docs/architecture.md has the whole recipe.
package plan

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
)

// Choose makes the plan that the facts call for, in the memory of an old one.
func Choose(old Plan, facts *costs.Facts) Plan {
	p := planner{Plan: old[:0], facts: facts, contiguous: facts.Contiguous}
	switch {
	case facts.HasMasses:
		p.planMasses()
	case facts.Rows == 0 || facts.Cols == 0:
		p.add(Empty)
	case facts.HasMissingCost:
		p.planMissingCost()
	case !p.placesFit() || p.hasIdlePlaces():
		p.addLastResort()
	case facts.Dimensions > 0:
		p.planPoints()
	case facts.Unweighted:
		p.planUnweighted()
	case facts.OutOfCore:
		p.planOutOfCore()
	case !facts.OneToOne:
		p.planLimits()
	case facts.Sparse:
		p.planSparse()
	default:
		p.planDense()
	}
	return p.Plan
}

// planner is a plan in the making. Its plan methods make a whole plan for one kind of problem. Its consider
// methods, in conditions.go, add a method if the facts suit it.
type planner struct {
	Plan
	facts *costs.Facts
	// contiguous says that each row will be one stretch of memory when the next step runs.
	contiguous bool
	// hasStart says that the caller's start is in the plan.
	hasStart bool
}

// mostPlaces keeps the places, which most engines number in an int32, well within that type.
const mostPlaces = 1 << 30

// placesFit reports whether there is memory for a pair in each of the rows' places. Every method but the last
// resort needs that.
func (p *planner) placesFit() bool {
	f := p.facts
	return f.OneToOne || !f.TooManyPlaces[costs.RowSide] && f.Places[costs.RowSide] <= mostPlaces
}

// addLastResort adds the engine that takes any problem, and needs no budget.
func (p *planner) addLastResort() {
	if p.facts.Unweighted {
		p.add(Dinic)
	} else {
		// The simplex is slow to find out that there is no solution.
		p.add(Feasibility)
		p.addStart()
		p.add(Simplex)
	}
}

const (
	// The simplex starts from each row's best columns, so a transport problem is flipped if it has flipRatio times as
	// many columns.
	flipRatio = 2
	// sampledMasses is the least number of rows for which a sample saves the simplex more than it takes.
	sampledMasses = 200
)

// planMasses is for a transport problem.
func (p *planner) planMasses() {
	f := p.facts
	switch {
	case f.HasMissingCost:
		p.add(WriteMatrix)
		return
	case !f.IsSettled:
		p.add(SettleMasses)
		return
	case f.Rows == 0 || f.Cols == 0:
		p.add(Empty)
		return
	}

	p.considerRepeats()
	switch {
	case f.HasSingleGrains:
		p.add(MassesAsLimits)
	case f.Dimensions > 0 && f.Layout == costs.Unseen:
		p.add(Order)
	case f.Cols >= flipRatio*f.Rows && f.Cols >= sampledMasses:
		p.add(Flip)
	case f.Rows >= sampledMasses && !f.Sparse:
		p.addSample()
	}
	p.addStart()
	p.add(Simplex)
}

// planMissingCost is for a sparse matrix whose missing pairs have a cost.
func (p *planner) planMissingCost() {
	f := p.facts
	if !f.Unweighted && p.placesFit() && (f.OneToOne || !p.hasExit()) {
		p.add(Cap)
	}
	p.add(WriteMatrix)
}

// planUnweighted is for a problem that asks only for as many pairs as can be made.
func (p *planner) planUnweighted() {
	f := p.facts
	if f.Sparse && f.OneToOne {
		p.add(Kuhn)
		return
	}
	if f.Floats && !f.Sparse && f.Contiguous && f.CopyFits && f.Places[costs.RowSide] <= f.Entries {
		p.addPrimalDual()
	}
	p.addLastResort()
}

// planSparse is for a sparse one-to-one problem.
func (p *planner) planSparse() {
	if p.facts.Layout == costs.Hidden {
		p.add(Band)
	}
	p.addStart()
	p.addWithin(p.auction(), p.auctionBudget())
	p.addLastResort()
}

// planDense is for a dense one-to-one problem.
func (p *planner) planDense() {
	f := p.facts
	// Only the auction and the last resort can be cut into shards.
	mayUseKernels := f.Floats && f.Shards <= 1
	small := mayUseKernels && f.Rows*f.Cols <= smallCells
	if small {
		p.considerMonge()
		p.addHungarian()
	}
	p.considerThinning()
	if !small {
		p.considerMonge()
	}
	p.considerShortfall()

	// Repeated lines look like ties too, so they are merged first, unless the costs plainly take few values.
	triesPrimalDual := mayUseKernels && f.CopyFits && p.isTied()
	if triesPrimalDual && p.hasFewValues() {
		p.addPrimalDual()
	}
	p.considerRepeats()
	if triesPrimalDual && !p.hasFewValues() {
		p.addPrimalDual()
	}

	// The rows that are left with a filler tie everywhere, which is an auction's worst case.
	switch {
	case f.ExitIsFiller && f.Rows >= sampledRows:
		p.addSample()
	case !p.isMostlyFillers():
		p.addAuction()
	}
	p.addLastResort()
}

// planOutOfCore is for a dense matrix that is too large to stay in memory, so that every pass reads the disk.
func (p *planner) planOutOfCore() {
	f := p.facts
	p.considerThinning()
	if f.Floats && f.Rows >= sampledRows && !p.isTied() && f.Crowded >= plainlyCrowded {
		p.addSample()
	}
	// An auction solves easy costs in one pass.
	if f.OneToOne {
		p.addStart()
		p.addWithin(Auction, p.auctionBudget())
	}
	p.addLastResort()
}

// fewEntries is the size up to which the last resort is the fastest way to solve a problem with limits.
const fewEntries = 1 << 10

// planLimits is for a matrix whose rows or columns have limits.
func (p *planner) planLimits() {
	f := p.facts
	if !f.Floats {
		p.addLastResort()
		return
	}
	p.considerThinning()
	p.considerMonge()
	p.considerShortfall()
	// Few columns often repeat, which looks like ties, and the primal-dual method's prices then mislead the next one.
	hasFewColumns := p.suitsColumnPath()
	if f.CopyFits && p.isTied() && (!hasFewColumns || p.hasFewValues()) {
		p.addPrimalDual()
	}
	p.considerColumnPath()
	// Where the search on a few dense columns gives up, an auction is slower than the simplex.
	if f.Entries > fewEntries && (!hasFewColumns || f.Sparse) {
		// An auction is slow to find out that there is no solution.
		p.add(Feasibility)
		p.addAuction()
	}
	p.addLastResort()
}

// nearEntries is how many pairs a point may have within reach, on average, before a k-d tree is faster than a
// sparse copy.
const nearEntries = 64

// planPoints is for points whose matrix is not written out.
func (p *planner) planPoints() {
	f := p.facts
	if f.Layout == costs.Unseen {
		p.considerRepeats()
		p.add(Order)
		return
	}

	// A threshold with no exit may leave no solution, which only a matrix can find out fast.
	exitLimitsReach := !math.IsInf(f.UselessCost(), 1)
	mayBeInfeasible := f.HasThreshold && !exitLimitsReach
	if f.HasThreshold || exitLimitsReach {
		entries := nearEntries * f.Rows
		if mayBeInfeasible {
			entries = max(entries, f.SpareBytes/entryBytes)
		}
		p.addWithin(Thin, Budget{Entries: entries})
	}

	// Monge's method needs a matrix, unless every place is filled.
	fillsEveryPlace := f.Places[costs.RowSide] == f.Places[costs.ColSide] && !f.HasThreshold
	if f.CopyFits && (mayBeInfeasible || f.Monge && !fillsEveryPlace) {
		p.add(WriteMatrix)
	}
	if !f.Unweighted {
		if fillsEveryPlace {
			p.considerMonge()
		}
		p.addAuctionOnPoints()
	}
	p.addLastResort()
}
