package main

import (
	"math"
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file works out what a result has moved of each row's and column's mass, and what it has left.

// roundingShare is the part of all that is moved which may be put down to rounding, unless the amounts are whole.
const roundingShare = 1e-12

// shownDigits is how many digits of an amount people are shown. The rest would mostly be rounding.
const shownDigits = 10

// ledger has an account for each row and each column.
type ledger struct {
	moved      float64
	rows, cols []account
}

// account is a row's or column's mass, how much of it has been moved, and how much is left.
type account struct {
	name              string
	mass, moved, left float64
}

func (p *problem) ledger(r *assign.Result) ledger {
	rows, cols := p.sides(false)
	l := ledger{
		moved: sum(r.Amounts),
		rows:  openAccounts(rows, p.options.RowMass),
		cols:  openAccounts(cols, p.options.ColMass),
	}
	if len(p.options.RowMass) == 0 {
		shareEqually(l.rows, l.cols)
	}
	if len(p.options.ColMass) == 0 {
		shareEqually(l.cols, l.rows)
	}

	for k, pair := range r.Pairs {
		l.rows[pair[0]].moved += r.Amounts[k]
		l.cols[pair[1]].moved += r.Amounts[k]
	}
	rounding := roundingShare * l.moved
	hasFraction := func(amount float64) bool { return !isWhole(amount) }
	if l.moved < cells.ExactIntegers && !slices.ContainsFunc(r.Amounts, hasFraction) {
		rounding = min(rounding, 0.5) // Whole amounts are summed exactly, so a single unit that is left counts.
	}
	closeAccounts(l.rows, rounding)
	closeAccounts(l.cols, rounding)
	return l
}

// openAccounts leaves the masses at 0 if none are given.
func openAccounts(s side, masses []float64) []account {
	accounts := make([]account, s.size)
	for k := range accounts {
		accounts[k].name = label(s.names, k)
		if len(masses) > 0 {
			accounts[k].mass = numberAt(masses, k)
		}
	}
	return accounts
}

// shareEqually gives a side that has no masses equal ones, with the other side's sum, as the solver does.
func shareEqually(accounts, others []account) {
	total := 0.0
	for _, other := range others {
		total += other.mass
	}
	for k := range accounts {
		accounts[k].mass = total / float64(len(accounts))
	}
}

// closeAccounts sets what is left, wherever that is more than rounding.
func closeAccounts(accounts []account, rounding float64) {
	for k := range accounts {
		one := &accounts[k]
		if left := one.mass - one.moved; left > rounding {
			one.left = left
		}
	}
}

func sum(numbers []float64) (total float64) {
	for _, x := range numbers {
		total += x
	}
	return total
}

func isWhole(x float64) bool { return x == math.Floor(x) }

// amountText writes an amount for people: in full if it is whole, and otherwise to shownDigits.
func amountText(amount float64) string {
	if !isWhole(amount) {
		rounded := strconv.FormatFloat(amount, 'e', shownDigits-1, 64)
		amount, _ = strconv.ParseFloat(rounded, 64) // It has just been written as a number.
	}
	return string(jsontape.AppendFloat(nil, amount, false))
}
