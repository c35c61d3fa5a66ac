package plan

// Method identifies a row of the table of methods, in package solve. The row gives its name, its
// precondition and its function.
type Method uint8

// The methods.
const (
	// Restatements solve a problem by way of others that have one option less.
	Shuffle Method = iota + 1
	WriteMatrix
	Threshold
	Bottleneck
	PairCount
	PairCountByExits
	Best
	HugeExit
	Even
	Parts
	SettleMasses

	// Reductions solve a smaller or plainer problem in its place.
	Thin
	Fillers
	Cap
	Band
	Order
	Repeats
	Flip
	MassesAsLimits

	// Preparations leave the solving to a later method, unless they find that there is no solution.
	Counting
	Feasibility
	Copy
	Start
	Sample

	// Engines find the pairs themselves. Each has the name of its package.
	Hungarian
	Line
	Monge
	PrimalDual
	ColumnPath
	Auction
	AuctionWithLimits
	Kuhn
	Dinic
	Simplex
	Empty

	// MethodCount is one more than the last method.
	MethodCount
)

// Budget bounds what one method may spend before it gives way to the next. It counts work and not time, so
// the same input always takes the same course. A method reads only the fields that concern it.
type Budget struct {
	// RowsRead is how many rows an engine may read.
	RowsRead int
	// Bids is how many bids an auction may make, and Attempts how often it may try to finish exactly.
	Bids     int
	Attempts int
	// FollowsSample says that an auction is not even tried if one has given up on the sample.
	FollowsSample bool
	// EasyVariance, unless it is 0, has the caller's start compared with prices of 0. The start is dropped if it looks no
	// better, or if the demand for a column varies no more than this at those.
	EasyVariance float64
	// SlowRounds is how many of the primal-dual method's rounds may make few pairs.
	SlowRounds int
	// Entries is how many pairs a sparse copy may keep.
	Entries int
	// Groups is how many different rows, and columns, may be left when the repeated ones are merged.
	Groups [2]int
	// Uncrowded is the least share of the rows that must have a best column of their own, for an auction to
	// start from zero prices.
	Uncrowded float64
}

// Step is a method with its budget.
type Step struct {
	Method Method
	Budget Budget
}

// Plan lists the steps to try, in order. Each starts from the prices that an earlier one handed on, and the
// first that solves the problem, or shows that it has no solution, ends the plan.
type Plan []Step

// add appends methods that need no budget.
func (p *Plan) add(methods ...Method) {
	for _, method := range methods {
		p.addWithin(method, Budget{})
	}
}

func (p *Plan) addWithin(method Method, budget Budget) {
	*p = append(*p, Step{Method: method, Budget: budget})
}
