// Package plan is the second step of a solve: a pure function from facts to the methods to try.
// Every threshold that chooses between methods is here.
//
// Each method but the last has a budget of counted work, or a test that it applies. So a wrong
// guess costs a few passes, and the worst case is a small multiple of the best method's time.
package plan

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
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
	// SmallScans is the budget of Small, in rows read.
	SmallScans int
	// Crowded is the share of rows with a best column of their own under which an auction
	// from zero prices gives way to a sample.
	Crowded float64
}

const (
	// Up to smallCells a matrix is packed and searched whole; past it shortlists win even on easy
	// costs. Up to tinyCells that is the fastest way whatever the costs, and past it the searches get
	// smallPasses. The uniform, lowrank and geometric families set them.
	smallCells, tinyCells, smallPasses = 400_000, 1 << 14, 12

	// A matrix is made sparse if its lines keep at most 1/thinShare of their pairs, or 1/fillerShare
	// beside fillers, and thinEntries each. The last keeps the copy linear in rows + cols.
	thinShare, fillerShare, thinEntries = 16, 4, 192
	// An exit that is farRanges times the costs' range above them is taken only when it must be.
	farRanges = 8

	// tiedShare is the share of lines with several best cells from which rounds are worth a try.
	// So they are for integers of which at most fewValues are different.
	tiedShare, fewValues = 0.5, 0.125
	// Zero prices are a bad start if under crowdedShare of the rows have a best column of their own.
	// That is about 0.6 where they are a good one. A few rows show it if plainlyCrowded of them clash.
	crowdedShare, plainlyCrowded = 0.3, 0.4
	// sampledRows is the least number of rows from which a quarter is worth solving first.
	sampledRows = 64

	// The groups engine pays from groupSize pairs a group, and its search is quadratic, so it takes
	// at most mostGroups. It spreads a sparse matrix out to at most spreadCells cells an entry.
	groupSize, mostGroups, spreadCells = 8, 1024, 128
	// mongeCells is the most that limits may multiply the cells of Monge's table by.
	mongeCells = 8
	// With limits, searches alone are the fastest up to searchedEntries. Only they take over mostUnits.
	searchedEntries, mostUnits = 1 << 10, 1 << 30
)

// Choose makes the plan.
func Choose(f *costs.Facts) (p Plan) {
	switch {
	case f.Rows == 0 || f.Cols == 0:
	case f.Unweighted && f.Sparse && f.OneToOne:
		p.Methods.Add(Matching)
		return p
	case f.Unweighted:
		if f.Floats && !f.Sparse && f.Fits && f.Places[costs.RowSide] <= f.Entries {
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
	if spread := f.Range.MostFinite - f.Range.Least; !math.IsInf(f.Exit, 1) && f.Exit-f.Range.MostFinite > farRanges*spread {
		p.Methods.Add(Parts)
	}
	p.Methods.Add(Auction)
}

func (p *Plan) dense(f *costs.Facts) {
	cells, alone := f.Rows*f.Cols, f.Shards <= 1
	if p.addMonge(f); f.Floats && alone && cells <= smallCells {
		if p.Methods.Add(Small); cells <= tinyCells {
			p.SmallScans = math.MaxInt
		} else {
			p.SmallScans = smallPasses * f.Rows
		}
	}
	tied := isTied(f)
	if p.addThin(f); tied && f.Floats && f.Fits && alone {
		p.addRounds(f)
	}
	for side, size := range [2]int{f.Rows, f.Cols} {
		if f.Copies[side] >= max(groupSize, float64(size)/mostGroups, f.Copies[1-side]) && !f.Rough && alone {
			p.RepeatedSide, p.MostGroups = side, min(mostGroups, 2*size/groupSize)
			p.Methods.Add(Repeats)
			break
		}
	}
	p.addAuction(f, !tied)
}

func (p *Plan) addThin(f *costs.Facts) {
	if f.Length == 0 || !f.Floats {
		return
	}
	lines, forbids := f.Rows*f.Cols/f.Length, f.Range.HasInf || f.Range.HasNaN
	if most := min(f.Length/thinShare, thinEntries); f.Usable <= float64(most) {
		p.ThinEntries = 2 * lines * most
		p.Methods.Add(Thin)
	} else if most := min(f.Length/fillerShare, thinEntries); f.OneToOne && !forbids && !f.Rough && f.Cheap > 0 && f.Cheap <= float64(most) {
		p.ThinEntries = 2 * lines * most
		p.Methods.Add(Fillers)
	}
}

// addMonge needs one side to take one pair each, as the other side's places then count as copies.
func (p *Plan) addMonge(f *costs.Facts) {
	units, slots := f.Places[costs.RowSide], f.Places[costs.ColSide]
	if f.Monge && f.Floats && f.Shards <= 1 && math.IsInf(f.Exit, 1) && (f.Single[costs.RowSide] || f.Single[costs.ColSide]) &&
		(units == slots || f.Fits && f.Minima[costs.ColSide] == 0 && units*(slots-units) <= mongeCells*f.Rows*f.Cols) {
		if !f.Direct && units != slots {
			p.Methods.Add(Copy)
		}
		p.Methods.Add(Monge)
	}
}

func isTied(f *costs.Facts) bool {
	return f.Tied >= tiedShare || f.Whole && f.Distinct <= fewValues
}

func (p *Plan) addRounds(f *costs.Facts) {
	if !f.Direct {
		p.Methods.Add(Copy)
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
	if p.addThin(f); !f.Floats || f.Places[costs.RowSide] > mostUnits {
		return
	}
	tied := isTied(f)
	if p.addMonge(f); tied && f.Fits {
		p.addRounds(f)
	}
	units, packs := f.Places[costs.RowSide], f.Fits && f.Rows*f.Cols <= spreadCells*f.Entries
	switch {
	case packs && f.Cols <= min(mostGroups, f.Rows) && units >= groupSize*f.Cols:
		if f.Rows >= 4*groupSize*f.Cols && !f.Sparse {
			p.Methods.Add(Sample)
		}
		p.Methods.Add(Groups)
	case packs && f.Rows <= min(mostGroups, f.Cols-1) && units >= groupSize*f.Rows && f.Places[costs.ColSide] >= groupSize*f.Rows:
		p.Methods.Add(Flip)
	}
	if f.Entries > searchedEntries {
		if f.Sparse || f.Range.HasInf || f.Range.HasNaN {
			p.Methods.Add(Feasibility)
		}
		p.addAuction(f, !tied)
	}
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
