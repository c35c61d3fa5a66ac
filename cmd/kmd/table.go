package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file writes a result as a table for a terminal.

// printable replaces the characters that a terminal would act on.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == '\t':
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// tableRow has two cells of text, and two of numbers. The last ones may be empty.
type tableRow [4]string

// align writes a table, with its text flush left and its numbers flush right.
func align(emit emitter, rows []tableRow) {
	var widths [len(tableRow{})]int
	for n := range rows {
		for k, cell := range rows[n] {
			rows[n][k] = printable(cell)
			widths[k] = max(widths[k], runewidth.StringWidth(rows[n][k]))
		}
	}
	for _, row := range rows {
		padded := []string{
			runewidth.FillRight(row[0], widths[0]),
			runewidth.FillRight(row[1], widths[1]),
			runewidth.FillLeft(row[2], widths[2]),
			runewidth.FillLeft(row[3], widths[3]),
		}
		emit([]byte(strings.TrimRight(strings.Join(padded, "  "), " ")))
	}
}

// renderAlternatives shows each alternative by how it differs from the best matching.
func renderAlternatives(emit emitter, a *wire.Answer) {
	eachBest(a.Result, func(number int, one *assign.Result) {
		if number == 1 {
			return // this is the best one itself
		}
		changes := printable(strings.Join(changesFromBest(a, one.Pairs), ", "))
		emit(fmt.Appendf(nil, "Number %d, at %s, differs by: %s", number, wire.AppendObjective(nil, one), changes))
	})
}

// changesFromBest lists those of the pairs that the best matching lacks, and then the rows that only it matches.
func changesFromBest(a *wire.Answer, pairs [][2]int) []string {
	comparePairs := func(x, y [2]int) int { return slices.Compare(x[:], y[:]) }
	var changes []string
	isMatched := map[int]bool{}
	for _, pair := range pairs {
		isMatched[pair[0]] = true
		if _, inBest := slices.BinarySearchFunc(a.Result.Pairs, pair, comparePairs); !inBest {
			row, col := pairLabels(a, pair)
			changes = append(changes, row+" to "+col)
		}
	}
	for _, pair := range a.Result.Pairs {
		if !isMatched[pair[0]] {
			changes = append(changes, label(a.RowNames, pair[0])+" unmatched")
		}
	}
	return changes
}

// renderTable writes the pairs, and under them the totals and whatever else the result has.
// It needs the problem only for its masses.
func renderTable(emit emitter, p *problem, a *wire.Answer) {
	r := a.Result
	if r.Status == assign.Infeasible {
		emit([]byte("Infeasible"))
		return
	}
	renderPairs(emit, a)

	emit(fmt.Appendf(nil, "\nTotal: %s (%s, %d pairs)", wire.AppendTotal(nil, r), r.Status, len(r.Pairs)))
	if r.Objective != r.Total {
		emit(wire.AppendObjective([]byte("Objective: "), r))
	}
	if r.Worst != nil {
		emit([]byte("Worst pair: " + worstText(r)))
	}
	if r.Status == assign.Approximate {
		emit(jsontape.AppendFloat([]byte("Bound: "), r.Bound, false))
	}
	if showsAmounts(r) {
		renderLedger(emit, p.ledger(r))
	} else {
		listSome(emit, "Unmatched rows", r.UnmatchedRows, a.RowNames)
		listSome(emit, "Unmatched columns", r.UnmatchedCols, a.ColNames)
	}
	renderAlternatives(emit, a)
	if r.RowDuals != nil || r.Cover != nil {
		emit([]byte("The proof is written with --format json."))
	}
}

func renderPairs(emit emitter, a *wire.Answer) {
	r := a.Result
	var costHeading, amountHeading string
	if showsCosts(r) {
		costHeading = "Cost"
	}
	if showsAmounts(r) {
		amountHeading = "Amount"
	}
	rows := []tableRow{{"Row", "Column", costHeading, amountHeading}}
	for k, pair := range r.Pairs {
		row, col := pairLabels(a, pair)
		var cost, amount string
		if showsCosts(r) {
			cost = string(appendCost(nil, r, k))
		}
		if showsAmounts(r) {
			amount = amountText(r.Amounts[k])
		}
		rows = append(rows, tableRow{row, col, cost, amount})
	}
	align(emit, rows)
}

// renderLedger says how much has been moved, and where mass is left.
func renderLedger(emit emitter, l ledger) {
	emit([]byte("Moved: " + amountText(l.moved)))
	listLeft(emit, "Left in rows", l.rows)
	listLeft(emit, "Unfilled in columns", l.cols)
}

// listLeft writes a line with the first few accounts that have mass left, unless there are none.
func listLeft(emit emitter, title string, accounts []account) {
	var shown []string
	for _, one := range accounts {
		if one.left > 0 {
			shown = append(shown, fmt.Sprintf("%s (%s of %s)", one.name, amountText(one.left), amountText(one.mass)))
		}
	}
	if shown != nil {
		emit([]byte(title + ": " + printable(someOf(shown))))
	}
}

// listSome writes a line with the first few of some rows or columns, unless there are none.
func listSome(emit emitter, title string, numbers []int, names []string) {
	var shown []string
	for _, k := range numbers {
		shown = append(shown, label(names, k))
	}
	if shown != nil {
		emit([]byte(title + ": " + printable(someOf(shown))))
	}
}
