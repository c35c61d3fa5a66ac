// Package auction holds two forward auctions with ε-scaling: OneToOne, and WithLimits for problems in which a
// row or a column may be in several pairs.
//
// A column's price is its dual variable, and its value to a row is cost − price. A row that needs a column bids
// for the one of least value. The bid lowers that column's price until the row would as soon have its second
// best, and by ε more, and it may evict another row. (The literature maximizes, so there a bid raises a price.)
// Every placed row is then within ε of its best value, which is ε-complementary slackness. A phase runs until
// the rows are placed, and package scaling chooses the ε of each phase.
//
// Neither auction takes ε so low that its matching must be optimal. It only supplies prices and a matching, which
// an exact method then finishes: package shortestpath or package cyclecancel. So nothing in the bidding can make
// an exact answer wrong.
//
// Rows bid from their shortlists (see package lists). A shortlist holds a row's best few columns, and a bound
// that the values of all its other columns reach.
package auction
