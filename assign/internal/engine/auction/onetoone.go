// This file is the auction for one-to-one problems. Its phases are in onetoone_phase.go, and its bids in
// onetoone_bid.go.
//
// Problem: match every row to a column of its own, or let it exit (stay unmatched at a fixed cost), at the
// least total cost.
//
// Source: Bertsekas, "The auction algorithm: a distributed relaxation method for the assignment problem" (1988).
//
// Invariant: prices only fall within a phase, and each row that holds a column is within about ε of its least
// value, which is ε-complementary slackness.
//
// Cost: a bid reads one shortlist. A phase has a budget of bids for each row, and is given up past that.
//
// Departures: a bid is capped, and a phase may leave its last few rows free. The columns that are to stay free
// are held by implicit rows (see pool). Rows in different shards bid in parallel. The auction stops at an ε that
// is too large to prove anything, and shortest augmenting paths or cycle cancelling make the answer exact.

package auction

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/cyclecancel"
	"github.com/kmd-solver/kmd/assign/internal/engine/shortestpath"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/kernel"
)

// These budgets trade the work wasted on an attempt that fails against the cost of bidding further. A sweep is
// one reading of all the shortlists, and a pass is one of the whole matrix.
const (
	// trialSweeps is what searches get to show that no auction is needed.
	trialSweeps = 4
	// finishSweeps is what searches, or a proof by cycle cancelling, get after an auction.
	finishSweeps = 40
	// proofPasses is what a proof gets besides, if the shortlists are not the whole rows.
	proofPasses = 6
	// retryGrowth multiplies the budget after each attempt that fails.
	retryGrowth = 2
)

// Searches are tried before an auction if there is more than one vacancy (a column that stays free) for every
// rowsPerVacancy rows, as a search then soon meets a free column.
const rowsPerVacancy = 8

// Stragglers are the last free rows of a phase. They bid the longest, so a phase may leave a few of them free,
// but each then costs a long search on one thread.
const (
	// denseStragglers is their share of the rows of a dense problem.
	denseStragglers = 0.002
	// sparseStragglers is their share in a scattered sparse problem, whose searches are longer. A sparse problem
	// whose pairs are local leaves none.
	sparseStragglers = 0.0001
	// mostStragglers caps their number. The geometric benchmark at n = 16,000 sets it.
	mostStragglers = 8
)

// Whole prices must stay exact when a search adds the length of a path to them.
const (
	// Whole costs are solved in float64 only while (rows + cols) × cost is under 2^50. A path is then shorter than
	// 2^51, and its sum with a price above -2^50 is well within the 2^53 up to which float64 holds every integer.
	floatPriceFloor = -(1 << 50)
	// In int64 a path is shorter than 2^61 (see number.Inf), so its sum with a price above -2^58 is within 2^62.
	integerPriceFloor = -(1 << 58)
	// The floor is at least this many times ε. A bid lowers a price by at most (scaling.MaxStep + 1) × ε, so one
	// bid cannot pass the floor by more than a small part of it.
	epsilonsToFloor = 1024
)

// priceFloor is the lowest that a bid may take a price, if the costs are whole.
func priceFloor[W number.Number]() W {
	if number.IsFloat[W]() {
		return floatPriceFloor
	}
	return integerPriceFloor
}

// OneToOne solves one problem at a time, and keeps its memory for the next. The zero value is ready to use.
type OneToOne[W number.Number] struct {
	// Engine holds the shortlists, the prices, the matching and the shards, and runs the searches that finish
	// the auction. Between auctions it may solve problems of its own, which saves a second set of shortlists.
	shortestpath.Engine[W]

	// terms is what the kernel's bids work on in the present phase.
	terms kernel.Auction[W]
	// bidders has the free rows of each zone (see shortestpath.Border).
	bidders []bidders
	pool    pool[W]
	meter   meter

	// plateaus says that many columns tie for most rows. Phases then leave no stragglers, as a few free rows
	// would leave the prices wrong over a whole region, and cycle cancelling finishes in place of searches.
	plateaus bool
	// looksWhole says that the costs look like integers, so that whole prices will be exact.
	looksWhole bool
	// stragglers is the number of rows that a phase may leave free, and mayStayFree that of the present phase.
	stragglers  int
	mayStayFree int
	// fullRowBids counts the present phase's bids that read a full row, and fullRows is room to list such rows.
	fullRowBids int
	fullRows    []int32

	// units and canceller are the memory of a proof by cycle cancelling.
	units     units.Units[W]
	canceller cyclecancel.Canceller[W]
}

// Solve declines a bad start, as Start says, and also if the prices leave the range of W. Past its budget, it hands
// on what it has.
func (a *OneToOne[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, start Start[W], budget Budget, out *answer.Answer[W],
) answer.Outcome {
	defer a.Forget()
	if !a.load(p, m, start.Prices, out) {
		return answer.UnexpectedCost
	}
	a.meter = newMeter(budget, m)
	defer a.countWork()

	gauge := a.Gauge()
	rows := len(a.Rows)
	a.meter.onTrial = start.isOnTrial() && !gauge.Tied
	if a.meter.onTrial && float64(a.CountUncontested()) < start.Uncrowded*float64(rows) {
		return answer.Declined
	}
	if a.Infeasible() {
		return a.Conclude()
	}

	if gauge.Tied || a.Vacancies() > rows/rowsPerVacancy {
		finished := a.Finish(trialSweeps * gauge.Entries)
		if finished {
			return a.Conclude()
		}
	}

	a.adaptTo(p, gauge)
	schedule := a.newSchedule(p, gauge, start)
	return a.bidAndFinish(p, &schedule, finishSweeps*gauge.Entries, out)
}

// load loads the engine, and makes the bidders of each of its zones.
func (a *OneToOne[W]) load(p *costs.Problem[W], m *machine.Machine, first []W, out *answer.Answer[W]) bool {
	if !a.Load(p, m, first, out) {
		return false
	}

	a.bidders = slab.Resize(a.bidders, a.Zones())
	for zone := range a.bidders {
		a.bidders[zone].zone = uint16(zone)
		a.bidders[zone].uncounted = 0
	}
	return true
}

// countWork adds the bids and the searches to the machine's count of work.
func (a *OneToOne[W]) countWork() {
	a.CountSearches()
	for zone := range a.bidders {
		a.Work.Bids += a.bidders[zone].uncounted
		a.bidders[zone].uncounted = 0
	}
}

// adaptTo chooses how to bid, from a sample of the shortlists.
func (a *OneToOne[W]) adaptTo(p *costs.Problem[W], gauge lists.Gauge) {
	// Points are treated as plateaus are: in their tree, searches past a shortlist cost more than a proof does.
	a.plateaus = gauge.Tied || a.Points != nil
	a.looksWhole = gauge.Whole
	a.fullRowBids = 0

	share := 0.0
	if a.Source != nil {
		share = denseStragglers
	} else if p.Layout == costs.Scattered {
		share = sparseStragglers
	}
	a.stragglers = min(mostStragglers, int(share*float64(len(a.Rows))))
}

// newSchedule starts the course of ε.
func (a *OneToOne[W]) newSchedule(p *costs.Problem[W], gauge lists.Gauge, start Start[W]) scaling.Schedule {
	schedule := scaling.Start(scaling.Problem{
		Gauge:       gauge,
		Range:       p.Range,
		Exit:        p.ExitCost(),
		Rows:        len(a.Rows),
		StartHigh:   start.Prices != nil && a.Points == nil || a.Source == nil,
		StartLow:    start.AreClose,
		Approximate: p.Approximate,
	})

	if a.Whole {
		schedule.MaxEpsilon = float64(-priceFloor[W]() / epsilonsToFloor)
		if !number.IsFloat[W]() {
			schedule.MinEpsilon = 1 // Integers cannot bid by less.
		}
	}
	return schedule
}

// bidAndFinish runs the auction and tries to finish it exactly, with a smaller ε after each attempt that fails.
//
// Searches finish the faster, except on plateaus. Among ties, prices that are off by ε make every search long,
// though the auction's own matching may be optimal, so there cycle cancelling tries to prove that matching.
func (a *OneToOne[W]) bidAndFinish(
	p *costs.Problem[W], schedule *scaling.Schedule, budget int, out *answer.Answer[W],
) answer.Outcome {
	for attempt := 1; ; attempt++ {
		settled := a.runPhases(schedule)
		if !settled {
			a.CheckFeasibility()
		}
		switch {
		case a.Infeasible():
			return a.Conclude()
		case a.Hopeless() || a.meter.onTrial:
			return answer.Declined
		case settled && p.Approximate:
			a.PlaceFree(math.MaxInt)
			out.Approximate = true
			return a.Conclude()
		case !settled:
			return a.handOver(out)
		}

		if a.plateaus {
			proven := a.prove(p, budget, out)
			if proven {
				return answer.Solved
			}
			a.CapPrices(0)
		} else {
			finished := a.Finish(budget)
			if finished {
				return a.Conclude()
			}
		}
		if a.OutOfBudget() || attempt >= a.meter.budget.Attempts {
			return a.handOver(out)
		}

		// Searches that pass their budget are taken as a sign of plateaus.
		a.plateaus = true
		budget *= retryGrowth
		schedule.Tighten()
	}
}

// OutOfBudget implements scaling.Auction.
func (a *OneToOne[W]) OutOfBudget() bool {
	a.countWork()
	return a.meter.isUsedUp()
}

// handOver gives the next method the prices, and the pairs that there are.
func (a *OneToOne[W]) handOver(out *answer.Answer[W]) answer.Outcome {
	for row, col := range a.ColOfRow {
		if col >= 0 {
			out.Add(int32(row), col, a.HeldCost[row])
		}
	}
	out.SetPrices(a.Price)
	return answer.Priced
}

// prove hands the auction's matching to package cyclecancel, which writes the answer if it succeeds.
func (a *OneToOne[W]) prove(p *costs.Problem[W], budget int, out *answer.Answer[W]) bool {
	if slices.Contains(a.ColOfRow, lists.Free) {
		return false
	}

	// Each row has one unit, whose number is the row's.
	a.units.Reset(p)
	for row, col := range a.ColOfRow {
		if col == shortestpath.Exited {
			a.units.Move(int32(row), a.units.ExitCol, a.Exit)
		} else {
			a.units.Move(int32(row), col, a.HeldCost[row])
		}
	}

	budget += passesBudget(&a.Lists)
	return a.canceller.Prove(&a.Lists, &a.units, budget, out)
}

// passesBudget is the part of a proof's budget that is for reading past the shortlists, in entries of them.
func passesBudget[W number.Number](l *lists.Lists[W]) int {
	if l.Source == nil {
		return 0
	}
	return proofPasses * len(l.Rows) * l.RowWork()
}
