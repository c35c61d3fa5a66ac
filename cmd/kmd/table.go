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

// align writes three columns: two of text, flush left, and one of numbers, flush right.
func align(emit emitter, rows [][3]string) {
	var widths [3]int
	for n := range rows {
		for k, cell := range rows[n] {
			rows[n][k] = printable(cell)
			widths[k] = max(widths[k], runewidth.StringWidth(rows[n][k]))
		}
	}
	for _, row := range rows {
		first := runewidth.FillRight(row[0], widths[0])
		second := runewidth.FillRight(row[1], widths[1])
		number := runewidth.FillLeft(row[2], widths[2])
		emit([]byte(strings.TrimRight(first+"  "+second+"  "+number, " ")))
	}
}

// renderAlternatives shows each alternative by how it differs from the best matching.
func renderAlternatives(emit emitter, a *wire.Answer) {
	eachBest(a.Result, func(number int, one *assign.Result) {
		if number == 1 {
			return // this is the best one itself
		}
		changes := printable(strings.Join(changesFromBest(a, one.Pairs), ", "))
		emit(fmt.Appendf(nil, "Number %d, at %s: %s", number, wire.AppendObjective(nil, one), changes))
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
func renderTable(emit emitter, a *wire.Answer) {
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
	listSome(emit, "Unmatched rows", r.UnmatchedRows, a.RowNames)
	listSome(emit, "Unmatched columns", r.UnmatchedCols, a.ColNames)
	renderAlternatives(emit, a)
	if r.RowDuals != nil || r.Cover != nil {
		emit([]byte("The proof is written with --format json."))
	}
}

func renderPairs(emit emitter, a *wire.Answer) {
	r := a.Result
	costHeading := ""
	if showsCosts(r) {
		costHeading = "Cost"
	}
	rows := [][3]string{{"Row", "Column", costHeading}}
	for k, pair := range r.Pairs {
		row, col := pairLabels(a, pair)
		cost := ""
		if showsCosts(r) {
			cost = string(appendCost(nil, r, k))
		}
		rows = append(rows, [3]string{row, col, cost})
	}
	align(emit, rows)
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
