package kernel

// This file is the bidding step of Bertsekas's auction algorithm, on shortlists. kmd minimizes cost − price, so a
// bid lowers a price, where in the literature it raises one. After its bid, a row's column is within Epsilon of
// its best, which is ε-complementary slackness.

import "unsafe"

// List is a row's shortlist. Every column that it leaves out has a value of Bound or more.
// The assembly depends on its layout, which asm/gen/bid.go repeats.
type List[W float64 | int64] struct {
	Cols  []int32
	Costs []W
	Bound W
}

// Auction is what a round of bids works on.
type Auction[W float64 | int64] struct {
	// Lists has each row's shortlist.
	Lists []List[W]
	// Price has each column's price.
	Price []W
	// Holders has each column's row, or Unheld, or any lower number for a column that is reserved.
	Holders []int32
	// Epsilon is the least that a bid lowers a price by.
	Epsilon W
	// MaxGap caps the rest of a bid, which is the gap between the row's best value and its second best.
	MaxGap W
	// Exit is the cost of leaving a row unmatched, or None if that is not allowed. With an exit, each row
	// has a column of its own at that cost, and those columns' prices are at the end of Price.
	Exit W
	// None is above every value.
	None W
	// Floor guards integers against overflow: bidding on them stops at a price under it.
	Floor W
}

const (
	// Unheld marks a free column.
	Unheld = -1
	// Stale is added to a row that cannot bid without a new shortlist. Rows are under matrix.MaxSide, 2^28,
	// so the sum fits an int32 and is no row's number.
	Stale = 1 << 30

	// reservedBase, minus a column, is the outcome of taking that column while it is reserved.
	reservedBase = Unheld - 1
)

// bidKernel is Bid for floats. The n rows at queue bid, and cols is the number of prices.
// exits is the first of the rows' own columns, or -1 if there are none.
type bidKernel func(lists *byte, queue *int32, n int, price *float64, cols int, holders, outcomes *int32,
	epsilon, maxGap, exit float64, exits int) int

// Bid lets each row of the queue take its best column. In outcomes, which must be as long as the queue, it notes:
//
//   - the row that was evicted, if the column had a holder;
//   - -2 - column, if the column was reserved;
//   - row + Stale, if the row did not bid, because a column outside its shortlist may be better.
//
// It returns the number of outcomes, or -1 if a price has passed the floor.
func Bid[W float64 | int64](t *Table, a *Auction[W], queue, outcomes []int32) int {
	floats, isFloat := any(a).(*Auction[float64])
	hasAssembly := isFloat && t.bid != nil
	if !hasAssembly || len(queue) == 0 || len(a.Price) == 0 {
		return bid(a, queue, outcomes)
	}

	firstExit := -1
	if a.Exit != a.None {
		firstExit = len(a.Price) - len(a.Lists)
	}
	// The assembly checks no bounds, so the lengths are checked here.
	holders := a.Holders[:len(a.Price)]
	outcomes = outcomes[:len(queue)]
	return t.bid((*byte)(unsafe.Pointer(&a.Lists[0])), &queue[0], len(queue), &floats.Price[0], len(a.Price),
		&holders[0], &outcomes[0], floats.Epsilon, floats.MaxGap, floats.Exit, firstExit)
}

// bid is Bid in Go. It is one function, since a call would cost about as much as a bid.
func bid[W float64 | int64](a *Auction[W], queue, outcomes []int32) (noted int) {
	isInteger := W(1)/2 == 0
	price := a.Price
	firstExit := int32(len(a.Price) - len(a.Lists))

	for _, row := range queue {
		// Find the row's two best values, among its shortlist and its exit.
		list := &a.Lists[row]
		col := int32(-1)
		at, best, second := BestTwo(list.Cols, list.Costs, price, a.None)
		if at >= 0 {
			col = list.Cols[at]
		}
		if a.Exit != a.None {
			if exitValue := a.Exit - price[firstExit+row]; exitValue < best {
				col = firstExit + row
				best, second = exitValue, best
			} else if exitValue < second {
				second = exitValue
			}
		}

		// The row may bid if no column outside its shortlist can be better by more than half of Epsilon.
		outcome := row + Stale
		if best-a.Epsilon/2 <= list.Bound {
			if col < 0 {
				continue // The row has no column at all.
			}

			second = min(second, list.Bound)
			gap := a.MaxGap
			if second != a.None && second-best < gap {
				gap = second - best
			}
			price[col] -= gap + a.Epsilon
			if isInteger && price[col] < a.Floor {
				return -1
			}

			outcome = a.Holders[col]
			a.Holders[col] = row
			if outcome < Unheld {
				outcome = reservedBase - col
			}
		}

		// Storing first, and counting only what is wanted, saves an unpredictable branch.
		outcomes[noted] = outcome
		if outcome != Unheld {
			noted++
		}
	}
	return noted
}

// BestTwo returns the least and second least of costs[k] − price[cols[k]], and the first k that gives the least.
// It returns none in place of a value that the row is too short to have, and -1 for k if there is no least.
func BestTwo[W float64 | int64](cols []int32, costs, price []W, none W) (at int, best, second W) {
	at = -1
	best, second = none, none
	costs = costs[:len(cols)]
	for k, col := range cols {
		if value := costs[k] - price[col]; value < second {
			second = value
			if value < best {
				at = k
				best, second = value, best
			}
		}
	}
	return at, best, second
}
