package kernel

import "unsafe"

// List is a row's shortlist. Every column that it leaves out has a value of Bound or more.
// The assembly knows its layout.
type List[W float64 | int64] struct {
	Cols  []int32
	Costs []W
	Bound W
}

// Auction is what a round of bids works on.
type Auction[W float64 | int64] struct {
	Lists []List[W]
	Price []W
	// Holders has each column's row, or Unheld, or any lower number for a column that is reserved.
	Holders []int32
	// A bid lowers a price by Epsilon and the gap to the row's second best, which counts up to MaxGap.
	Epsilon, MaxGap W
	// Unless Exit is None, each row has a column of its own at that cost, at the end of Price.
	Exit W
	// None is above every value. Bidding on integers stops at a price under Floor.
	None, Floor W
}

// Unheld marks a free column. Stale is added to a row that cannot bid without a new shortlist.
const Unheld, Stale = -1, 1 << 30

// Bid lets each row of the queue take its best column. In outcomes, which must be as long as the queue,
// it notes each row that is evicted, each that is Stale, and -2 - column for each reserved one that is taken.
// It returns their number, or -1 if a price has passed the floor.
func Bid[W float64 | int64](t *Table, a *Auction[W], queue, outcomes []int32) int {
	floats, ok := any(a).(*Auction[float64])
	if !ok || t.bid == nil || len(queue) == 0 || len(a.Price) == 0 {
		return bid(a, queue, outcomes)
	}
	exits := -1
	if a.Exit != a.None {
		exits = len(a.Price) - len(a.Lists)
	}
	return t.bid((*byte)(unsafe.Pointer(&a.Lists[0])), &queue[0], len(queue), &floats.Price[0], len(a.Price),
		&a.Holders[:len(a.Price)][0], &outcomes[:len(queue)][0], floats.Epsilon, floats.MaxGap, floats.Exit, exits)
}

func bid[W float64 | int64](a *Auction[W], queue, outcomes []int32) (noted int) {
	price, exits := a.Price, int32(len(a.Price)-len(a.Lists))
	for _, row := range queue {
		list, col := &a.Lists[row], int32(-1)
		at, best, second := BestTwo(list.Cols, list.Costs, price, a.None)
		if at >= 0 {
			col = list.Cols[at]
		}
		if a.Exit != a.None {
			if out := a.Exit - price[exits+row]; out < best {
				col, best, second = exits+row, out, best
			} else if out < second {
				second = out
			}
		}
		outcome := row + Stale
		if best-a.Epsilon/2 <= list.Bound {
			if col < 0 {
				continue
			}
			gap := a.MaxGap
			if second = min(second, list.Bound); second != a.None && second-best < gap {
				gap = second - best
			}
			if price[col] -= gap + a.Epsilon; W(1)/2 == 0 && price[col] < a.Floor {
				return -1
			}
			if outcome, a.Holders[col] = a.Holders[col], row; outcome < Unheld {
				outcome = -2 - col
			}
		}
		if outcomes[noted] = outcome; outcome != Unheld {
			noted++
		}
	}
	return noted
}
