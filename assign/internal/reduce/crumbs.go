package reduce

// This file deals with crumbs: amounts that are moved only because the masses were rounded.
//
// Rows of 0.1 and 0.2 do not quite fit in a column of 0.3, and the rest has to go somewhere. At best that is a pair
// which nobody expects. At worst it is a filler of 10^30, and the crumb then makes up most of the total.

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// A crumb is dear if it costs dearRatio times all the other pairs together. Its duals would round their costs away.
	dearRatio = 16
	// An amount is no crumb if it is over 1/crumbShare of its row's or its column's mass.
	crumbShare = 4
)

func isCrumb[W number.Number](p *costs.Problem[W], a *answer.Answer[W], k int, largest int64) bool {
	pair := a.Pairs[k]
	smallerMass := min(p.MaxOf(costs.RowSide, pair.Row), p.MaxOf(costs.ColSide, pair.Col))
	return a.Amounts[k] <= min(largest, smallerMass/crumbShare)
}

// LeaveOutDearCrumbs takes an answer's dear crumbs out of what a problem is to move. It reports whether it did, and the
// problem must then be solved again.
func LeaveOutDearCrumbs[W number.Number](p *costs.Problem[W], a *answer.Answer[W]) (changed bool) {
	if p.Masses.Slack == 0 {
		return false
	}
	others := 0.0
	for k, pair := range a.Pairs {
		if !isCrumb(p, a, k, p.Masses.Slack) {
			others += math.Abs(float64(pair.Cost))
		}
	}

	if p.HasExit() {
		return float64(p.Exit) > dearRatio*others && leaveOutExits(p, a)
	}

	var ofRow []int64
	var total int64
	for k, pair := range a.Pairs {
		if float64(pair.Cost) > dearRatio*others && isCrumb(p, a, k, p.Masses.Slack) {
			if ofRow == nil {
				ofRow = make([]int64, len(p.Masses.Of[costs.RowSide]))
			}
			ofRow[pair.Row] += a.Amounts[k]
			total += a.Amounts[k]
		}
	}
	switch {
	case total == 0 || total > p.Masses.Slack:
		return false
	case p.HasPairCount:
		p.PairCount -= int(total)
	default:
		p.LightenRows(ofRow)
	}
	return true
}

// leaveOutExits takes what the rows leave unmoved out of their masses, if that is only crumbs.
func leaveOutExits[W number.Number](p *costs.Problem[W], a *answer.Answer[W]) (changed bool) {
	unmoved := p.Places(costs.RowSide) - a.Size()
	if unmoved == 0 || int64(unmoved) > p.Masses.Slack || p.Masses.ColsMustFill {
		return false
	}
	ofRow := slices.Clone(p.Masses.Of[costs.RowSide])
	for k, pair := range a.Pairs {
		ofRow[pair.Row] -= a.Amounts[k]
	}
	p.LightenRows(ofRow)
	return true
}

// DropCrumbs takes pairs out of an answer, up to the crumbs that the problem allows. The duals still prove the rest.
func DropCrumbs[W number.Number](p *costs.Problem[W], a *answer.Answer[W]) {
	allowance := p.Masses.Crumbs
	kept := 0
	for k, amount := range a.Amounts {
		if isCrumb(p, a, k, allowance) {
			allowance -= amount
			continue
		}
		a.Pairs[kept] = a.Pairs[k]
		a.Amounts[kept] = amount
		kept++
	}
	a.Pairs = a.Pairs[:kept]
	a.Amounts = a.Amounts[:kept]
}
