package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
)

// method is a row of the table of methods.
type method[W number.Number] struct {
	// name is the word for it in a result's stats, which users rely on. A method with none is not listed there.
	name string
	kind kind
	// needs is its precondition: the traits that a problem must have. A step whose problem lacks one is skipped.
	needs traits
	// run takes the stage's problem and first prices, and fills in the stage's answer.
	run func(*stage[W], plan.Budget) answer.Outcome
}

// kind says how a method comes by its answer.
type kind uint8

const (
	// An indirect method has other problems solved, or prepares for a later method.
	indirect kind = iota
	// An engine finds the pairs itself. Its answer is dropped if its prices grew large enough to round the costs away.
	engine
	// A last resort is an engine whose prices are as small as any that prove the answer, so its answer always stands.
	lastResort
)

// table has a row for each plan.Method.
type table[W number.Number] [plan.MethodCount]method[W]

// newTable is the table of methods. To add a method, add its row here, and its constant and its condition in
// package plan.
func newTable[W number.Number]() *table[W] {
	// Most methods need a problem that has been restated and counted, and has some costs.
	const readyOrMasses = restated | counted | notEmpty | weighted
	const ready = readyOrMasses | byPairs
	const unweightedToo = ready &^ weighted
	const countOnly = hasPairCount | onlyTotal | thresholdApplied
	type on = stage[W]
	return &table[W]{
		plan.Shuffle:          {"shuffle", indirect, hasSeed, (*on).shuffle},
		plan.WriteMatrix:      {"matrix", indirect, computedCosts, (*on).writeMatrix},
		plan.Threshold:        {"cut", indirect, hasThreshold, (*on).applyThreshold},
		plan.Bottleneck:       {"bottleneck", indirect, hasBottleneck | thresholdApplied, (*on).bottleneck},
		plan.PairCount:        {"count", indirect, countOnly | notEmpty | listable, (*on).pairCount},
		plan.PairCountByExits: {"count", indirect, hasPairCount | onlyTotal, (*on).pairCountByExits},
		plan.Best:             {"next", indirect, hasBest | thresholdApplied, (*on).best},
		plan.HugeExit:         {"exit", indirect, restated | notEmpty | hasExit | rowsFit, (*on).hugeExit},
		plan.Even:             {"even", indirect, wantsEven | onlyTotal | thresholdApplied | listable, (*on).even},
		plan.Parts:            {"parts", indirect, restated | byPairs | fellShort, (*on).parts},
		plan.SettleMasses:     {"masses", indirect, restated | unsettled | listable, (*on).settleMasses},

		plan.Thin:           {"thin", indirect, ready | floats | everyPair, (*on).thin},
		plan.Fillers:        {"fillers", indirect, ready | floats | dense | mayCap, (*on).dropFillers},
		plan.Cap:            {"cap", indirect, ready | matrixOfEveryPair | mayCap, (*on).capFillers},
		plan.Band:           {"band", indirect, ready | sparse | oneToOne | wholeMatrix, (*on).band},
		plan.Order:          {"order", indirect, restated | notEmpty | points, (*on).order},
		plan.Repeats:        {"repeats", indirect, readyOrMasses | everyPair | couldBeMasses, (*on).mergeRepeats},
		plan.Flip:           {"flip", indirect, readyOrMasses | listable | flippable, (*on).flip},
		plan.MassesAsLimits: {"limits", indirect, readyOrMasses | singleGrains, (*on).massesAsLimits},

		plan.Counting:    {"", indirect, restated | weighted | hasLimits, (*on).counting},
		plan.Feasibility: {"feasibility", indirect, ready, (*on).feasibility},
		plan.Copy:        {"copy", indirect, restated | notEmpty | dense, (*on).copyRows},
		plan.Start:       {"start", indirect, thresholdApplied | notEmpty | weighted | listable | hasStart, (*on).start},
		plan.Sample:      {"sample", indirect, readyOrMasses | floats | everyPair | unpriced, (*on).sample},

		plan.Hungarian:         {"small", engine, ready | floats | dense | oneToOne | unpriced, (*on).runHungarian},
		plan.Line:              {"line", engine, readyOrMasses&^weighted | onLine | couldBeMasses, (*on).runLine},
		plan.Monge:             {"monge", engine, ready | floats | suitsMonge, (*on).runMonge},
		plan.PrimalDual:        {"rounds", engine, unweightedToo | floats | contiguous, (*on).runPrimalDual},
		plan.ColumnPath:        {"groups", engine, ready | floats | stored, (*on).runColumnPath},
		plan.Auction:           {"auction", engine, ready | listable | oneToOne, (*on).runAuction},
		plan.AuctionWithLimits: {"auction", engine, ready | floats | listable | hasLimits, (*on).runAuctionWithLimits},
		plan.Kuhn:              {"matching", engine, restated | unweighted | sparse | oneToOne, (*on).runKuhn},
		plan.Dinic:             {"flow", engine, restated | notEmpty | unweighted | listable, (*on).runDinic},
		plan.Simplex:           {"simplex", lastResort, readyOrMasses | listable, (*on).runSimplex},
		plan.Empty:             {"empty", lastResort, restated | counted | empty, (*on).solveEmpty},
	}
}

// The table is made once for each number type.
var (
	floatTable   = newTable[float64]()
	integerTable = newTable[int64]()
)

func tableOf[W number.Number]() *table[W] {
	if t, ok := any(floatTable).(*table[W]); ok {
		return t
	}
	return any(integerTable).(*table[W])
}
