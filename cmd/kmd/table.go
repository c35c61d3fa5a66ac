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

// align writes two columns of text, and one of numbers.
func align(emit func([]byte), rows [][3]string) {
	var widths [3]int
	for n := range rows {
		for k, cell := range rows[n] {
			rows[n][k] = printable(cell)
			widths[k] = max(widths[k], runewidth.StringWidth(rows[n][k]))
		}
	}
	for _, row := range rows {
		line := runewidth.FillRight(row[0], widths[0]) + "  " + runewidth.FillRight(row[1], widths[1]) + "  " + runewidth.FillLeft(row[2], widths[2])
		emit([]byte(strings.TrimRight(line, " ")))
	}
}

// renderAlternatives shows each by the pairs that the best one lacks, and the rows that it leaves out besides.
func renderAlternatives(emit func([]byte), a *wire.Answer) {
	eachBest(a.Result, func(number int, one *assign.Result) {
		var changes []string
		placed := map[int]bool{}
		for _, pair := range one.Pairs {
			if _, same := slices.BinarySearchFunc(a.Result.Pairs, pair, func(x, y [2]int) int { return slices.Compare(x[:], y[:]) }); !same {
				changes = append(changes, label(a.RowNames, pair[0])+" to "+label(a.ColNames, pair[1]))
			}
			placed[pair[0]] = true
		}
		for _, pair := range a.Result.Pairs {
			if !placed[pair[0]] {
				changes = append(changes, label(a.RowNames, pair[0])+" unmatched")
			}
		}
		if number > 1 {
			emit(fmt.Appendf(nil, "Number %d, at %s: %s", number, wire.AppendObjective(nil, one), printable(strings.Join(changes, ", "))))
		}
	})
}

func renderTable(emit func([]byte), a *wire.Answer) {
	r := a.Result
	if r.Status == assign.Infeasible {
		emit([]byte("Infeasible"))
		return
	}
	rows := [][3]string{{"Row", "Column", "Cost"}}
	for k, pair := range r.Pairs {
		rows = append(rows, [3]string{label(a.RowNames, pair[0]), label(a.ColNames, pair[1]), string(appendCost(nil, r, k))})
	}
	for k := 0; k < len(rows) && !showsCosts(r); k++ {
		rows[k][2] = ""
	}
	align(emit, rows)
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

func listSome(emit func([]byte), title string, numbers []int, names []string) {
	var shown []string
	for _, k := range numbers {
		shown = append(shown, label(names, k))
	}
	if shown != nil {
		emit([]byte(title + ": " + printable(someOf(shown))))
	}
}
