package main

import (
	"cmp"
	"io"
	"slices"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/phrase"
	"github.com/kmd-solver/kmd/internal/workbook"
)

// This file writes a result as an .xlsx workbook.

// renderWorkbook writes the pairs, the same pairs column by column, a summary and any alternatives.
func renderWorkbook(to io.Writer, p *problem, a *wire.Answer) error {
	header := []any{"Row", "Column", "Cost"}
	if p.isRanked() {
		header = []any{"Name", "Place", "Cost", "Choice"}
	}
	sheets := []workbook.Sheet{
		{Name: "Pairs", Rows: slices.Values(pairsSheet(header, p, a))},
		{Name: "Groups", Rows: slices.Values(groupsSheet([]any{header[1], header[0]}, a))},
		{Name: "Summary", Rows: slices.Values(summarySheet(p, a.Result))},
	}
	if a.Result.Alternatives != nil {
		sheets = append(sheets, workbook.Sheet{Name: "Best", Rows: slices.Values(bestSheet(a))})
	}
	return workbook.Write(to, sheets...)
}

// pairsSheet lists the pairs by row, each with its cost, and its rank if it was a choice.
func pairsSheet(header []any, p *problem, a *wire.Answer) [][]any {
	r := a.Result
	sheet := [][]any{header}
	for k, pair := range r.Pairs {
		var cost any = r.Costs[k]
		if r.Exact != nil {
			cost = string(appendCost(nil, r, k)) // a workbook's numbers would round it
		}
		row, col := pairLabels(a, pair)
		line := []any{row, col, cost}
		if rank := p.Rank(pair[0], pair[1]); rank > 0 {
			line = append(line, rank)
		}
		sheet = append(sheet, line)
	}
	return sheet
}

// groupsSheet lists the pairs by column.
func groupsSheet(header []any, a *wire.Answer) [][]any {
	byColumn := slices.Clone(a.Result.Pairs)
	slices.SortStableFunc(byColumn, func(x, y [2]int) int { return cmp.Compare(x[1], y[1]) })
	sheet := [][]any{header}
	for _, pair := range byColumn {
		row, col := pairLabels(a, pair)
		sheet = append(sheet, []any{col, row})
	}
	return sheet
}

// bestSheet lists the pairs of the result and of each alternative.
func bestSheet(a *wire.Answer) [][]any {
	sheet := [][]any{{"Row", "Column", "Matching", "Objective"}}
	eachBest(a.Result, func(number int, one *assign.Result) {
		for _, pair := range one.Pairs {
			row, col := pairLabels(a, pair)
			sheet = append(sheet, []any{row, col, number, one.Objective})
		}
	})
	return sheet
}

// summarySheet has the totals, how full each place is, and who is left out. A nil row is a blank one.
func summarySheet(p *problem, r *assign.Result) [][]any {
	sheet := [][]any{{"Status", string(r.Status)}}
	add := func(cells ...any) { sheet = append(sheet, cells) }
	if r.Conflict != nil {
		add("Why", phrase.Options(p.whyInfeasible(r.Conflict), asFlag))
		return sheet
	}

	add("Total", r.Total)
	add("Pairs", len(r.Pairs))
	if r.Objective != r.Total {
		add("Objective", r.Objective)
	} else if r.Worst != nil {
		add("Worst pair", *r.Worst)
	}
	s := p.summarize(r)
	if p.isRanked() {
		s.eachRank(func(title string, count int) { add(title, count) })
	}

	sheet = append(sheet, nil)
	add("Place", "Taken", "Room")
	for _, one := range s.places {
		add(one.name, one.taken, one.room)
	}

	if len(s.leftOut) > 0 {
		sheet = append(sheet, nil)
		add("Left out")
	}
	for _, name := range s.leftOut {
		add(name)
	}
	return sheet
}
