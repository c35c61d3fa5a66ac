// Package assign solves assignment problems exactly: dense, sparse or between points, one-to-one or
// many-to-many, once or after each of a series of edits. It also solves transport problems, in which
// rows and columns have masses, and finds maximum matchings.
//
// A problem is a [matrix.Matrix] of costs and some [Options]. By default the whole smaller side
// is matched at the least total. A forbidden pair costs +Inf (-Inf when maximizing), or is absent
// from a sparse matrix. With Options.Duals a result carries a proof, which [Verify] checks.
package assign

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/shard"
)

// maxThreads is far above any machine's CPUs; it stops a slip from exhausting the threads.
const maxThreads = 1024

// maxBest limits Options.Best. Each matching takes about 50 bytes for each row and column.
const maxBest = 100_000

// Options state a problem's rules, and how to solve it. The zero value is the default.
type Options struct {
	// Maximize asks for the greatest total.
	Maximize bool
	// Partial asks for as many pairs as can be made and, among those, the best total.
	Partial bool
	// UnmatchedCost, if set, allows any number of pairs, and adds that much to the objective
	// for each place that a row or column leaves unused. It excludes Partial.
	UnmatchedCost *float64
	// RowMin and ColMin are how many pairs a row or column must be in; the default is 0.
	// RowMax and ColMax are how many it may be in; the default is 1, or its minimum if that is
	// more. Each holds one number for all, or one for each row or column.
	RowMin, RowMax, ColMin, ColMax []int
	// RowMass and ColMass make the problem one of transport: each row has that much to send, each column takes that
	// much, and a pair may carry any amount. The side with the smaller sum is moved whole, and the other's masses are
	// maxima. Each holds one number for all, or one for each. A side without any has equal masses of the other's sum.
	// They exclude the limits, PairCount, Best, Bottleneck and Even.
	RowMass, ColMass []float64
	// MovedMass, if set, asks for exactly that much of the masses to be moved. It excludes Partial and UnmatchedCost.
	MovedMass *float64
	// Threshold, if set, forbids the pairs that cost more than it, or less when maximizing.
	Threshold *float64
	// MissingCost, if set, is the cost of the pairs that a sparse matrix lacks, which are then allowed.
	MissingCost *float64
	// PairCount, if set, asks for exactly that many pairs. It excludes Partial and UnmatchedCost.
	PairCount *int
	// Bottleneck makes the worst pair as good as it can be and, among those matchings, the total.
	// It excludes UnmatchedCost.
	Bottleneck bool
	// Best asks for that many matchings, up to 100,000: the result, and its Alternatives. It is for
	// one-to-one problems, and excludes Partial, PairCount and Bottleneck.
	Best int
	// Even asks, among the best answers, for one whose rows and columns have the least sum of squared numbers of pairs. It
	// excludes masses and Best. A result's proof is of its objective, and not of that.
	Even bool
	// Seed, if set, breaks ties by a lottery that the same seed repeats.
	Seed *int
	// Start has prices to start from: one for each column, as the ColDuals of a similar problem's result give them. It
	// changes the time, and never the objective.
	Start []float64
	// NaN says what a NaN cost means.
	NaN NaNPolicy
	// Duals asks for the proof of optimality.
	Duals bool
	// Timeout, if not 0, ends a solve with context.DeadlineExceeded.
	Timeout time.Duration

	// Kernel is "avx512", "avx2", "neon" or "go". The default, "auto" or "", is the CPU's fastest.
	Kernel string
	// Threads is the most threads that a solve uses. The default, 0, is one for each CPU.
	Threads int
	// Shards forces that many shards. The default, 0, decides from the problem's structure.
	Shards int
	// Approximate trades the optimum for time, and gives a proven Bound in its place. It applies
	// to one-to-one problems that ask only for the best full matching; others are solved exactly.
	Approximate bool
	// Progress, if set, is told a long solve's phase and the share of it that is done.
	// It is called often, on the goroutine that called Solve.
	Progress func(phase string, done float64)
}

// NaNPolicy says what a NaN cost means.
type NaNPolicy string

// The NaN policies. The empty one is NaNError.
const (
	NaNError  NaNPolicy = "error"
	NaNForbid NaNPolicy = "forbid"
)

// largestOption bounds the costs that are given as options, so that twice one is still a float64.
const largestOption = 1e300

// isOrdinaryCost reports whether an option's cost is absent, or finite and within ±largestOption.
func isOrdinaryCost(cost *float64) bool { return cost == nil || math.Abs(*cost) <= largestOption }

// Check reports options that are wrong whatever the matrix is.
func (o *Options) Check() error {
	switch {
	case o.Partial && o.UnmatchedCost != nil:
		return errors.New("`partial` and `unmatched_cost` cannot be used together")
	case !isOrdinaryCost(o.UnmatchedCost):
		return fmt.Errorf("`unmatched_cost` is %v, but must be finite and within ±1e300; "+
			"for as many pairs as possible, use `partial`", *o.UnmatchedCost)
	case o.NaN != "" && o.NaN != NaNError && o.NaN != NaNForbid:
		return fmt.Errorf("`nan` is %q, but must be error or forbid", o.NaN)
	case o.Timeout < 0:
		return fmt.Errorf("`timeout` is %v, but cannot be negative", o.Timeout)
	case o.Threads < 0 || o.Threads > maxThreads:
		return fmt.Errorf("`threads` is %d, but must be from 1 to %d, or 0 for all", o.Threads, maxThreads)
	case o.Shards < 0 || o.Shards > shard.MaxShards:
		return fmt.Errorf("`shards` is %d, but must be from 1 to %d, or auto", o.Shards, shard.MaxShards)
	case o.Threshold != nil && math.IsNaN(*o.Threshold):
		return errors.New("`threshold` is NaN, but must be a number")
	case !isOrdinaryCost(o.MissingCost):
		return fmt.Errorf("`missing_cost` is %v, but must be finite and within ±1e300; "+
			"without it, a missing pair is forbidden", *o.MissingCost)
	}
	if err := o.checkMasses(); err != nil {
		return err
	}
	return o.checkGoals()
}

// checkMasses checks the options of a transport problem.
func (o *Options) checkMasses() error {
	switch moved := o.MovedMass; {
	case moved != nil && (*moved < 0 || !isOrdinaryCost(moved)):
		return fmt.Errorf("`moved_mass` is %v, but must be from 0 to 1e300", *moved)
	case moved != nil && !o.hasMasses():
		return errors.New("`moved_mass` needs `row_mass` or `col_mass`; for a number of pairs, use `pair_count`")
	case moved != nil && (o.Partial || o.UnmatchedCost != nil):
		return errors.New("`moved_mass` fixes how much is moved, " +
			"so it cannot be used with `partial` or `unmatched_cost`, which leave that open")
	case !o.hasMasses():
		return nil
	case o.hasLimits():
		return errors.New("masses cannot be used with row or column limits: " +
			"a limit counts pairs, and with masses a pair may carry any amount")
	case o.PairCount != nil:
		return errors.New("masses cannot be used with `pair_count`, as a pair may carry any amount; see `moved_mass`")
	case o.Best > 1:
		return errors.New("masses cannot be used with `best`, as amounts can change by any step, " +
			"so none is the next best")
	case o.Even:
		return errors.New("masses cannot be used with `even`, which counts pairs, as a pair may carry any amount")
	case o.Bottleneck:
		return errors.New("masses cannot be used with `bottleneck`, as the least amount would count as much as " +
			"the greatest; see `threshold`")
	}
	return nil
}

// checkGoals checks the options that ask for more than the best total.
func (o *Options) checkGoals() error {
	switch {
	case o.PairCount != nil && *o.PairCount < 0:
		return fmt.Errorf("`pair_count` is %d, but cannot be negative", *o.PairCount)
	case o.PairCount != nil && (o.Partial || o.UnmatchedCost != nil):
		return errors.New("`pair_count` fixes the number of pairs, " +
			"so it cannot be used with `partial` or `unmatched_cost`, which leave that open")
	case o.Bottleneck && o.UnmatchedCost != nil:
		return errors.New("`bottleneck` cannot be used with `unmatched_cost`, " +
			"as the worst pair would always be dropped; see `threshold`")
	case o.Best < 0 || o.Best > maxBest:
		return fmt.Errorf("`best` is %d, but must be from 1 to %d", o.Best, maxBest)
	case o.Best > 1 && o.Even:
		return errors.New("`best` lists the matchings that tie, so it cannot be used with `even`, which chooses among them")
	case o.Best > 1 && o.hasLimits():
		return errors.New("`best` is for one-to-one problems, so it takes no row or column limits")
	case o.Best > 1 && (o.Partial || o.PairCount != nil || o.Bottleneck):
		return errors.New("`best` ranks matchings by their objective alone, so it cannot be used with " +
			"`partial`, `pair_count` or `bottleneck`; `unmatched_cost` lets it leave some out")
	}
	return nil
}

func (o *Options) goals() costs.Goals {
	goals := costs.Goals{Bottleneck: o.Bottleneck}
	if o.Seed != nil {
		goals.HasSeed = true
		goals.Seed = uint64(*o.Seed)
	}
	if o.PairCount != nil {
		goals.HasPairCount = true
		goals.PairCount = *o.PairCount
	}
	if o.Best > 1 {
		goals.Best = o.Best
	}
	return goals
}

// sign turns costs into ones to minimize.
func (o *Options) sign() float64 {
	if o.Maximize {
		return -1
	}
	return 1
}

func (o *Options) hasLimits() bool {
	return len(o.RowMin)+len(o.RowMax)+len(o.ColMin)+len(o.ColMax) > 0
}

func (o *Options) setLimits(limits [2]costs.GivenLimits) {
	o.RowMin = limits[rowSide].Min
	o.RowMax = limits[rowSide].Max
	o.ColMin = limits[colSide].Min
	o.ColMax = limits[colSide].Max
}

func (o *Options) hasMasses() bool { return len(o.RowMass)+len(o.ColMass) > 0 }

// fullSize reports whether the number of pairs is set by the limits alone, or what is moved by the masses alone.
func (o *Options) fullSize() bool {
	return !o.Partial && o.UnmatchedCost == nil && o.PairCount == nil && o.MovedMass == nil
}

// terms are the options that say how to read the matrix.
func (o *Options) terms() costs.Terms {
	return costs.Terms{
		Maximize:       o.Maximize,
		NaNForbids:     o.NaN == NaNForbid,
		Threshold:      o.Threshold,
		MissingCost:    o.MissingCost,
		Limits:         [2]costs.GivenLimits{{Min: o.RowMin, Max: o.RowMax}, {Min: o.ColMin, Max: o.ColMax}},
		Masses:         costs.GivenMasses{Of: [2][]float64{o.RowMass, o.ColMass}, Moved: o.MovedMass},
		MovesWholeSide: o.fullSize(),
		Start:          o.Start,
	}
}
