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
	rowHeading, colHeading := "Row", "Column"
	if p.isRanked() {
		rowHeading, colHeading = "Name", "Place"
	}
	sheets := []workbook.Sheet{
		{Name: "Pairs", Rows: slices.Values(pairsSheet([]any{rowHeading, colHeading, "Cost"}, p, a))},
		{Name: "Groups", Rows: slices.Values(groupsSheet([]any{colHeading, rowHeading}, a))},
		{Name: "Summary", Rows: slices.Values(summarySheet(p, a.Result))},
	}
	if a.Result.Alternatives != nil {
		sheets = append(sheets, workbook.Sheet{Name: "Best", Rows: slices.Values(bestSheet(a))})
	}
	return workbook.Write(to, sheets...)
}

// pairsSheet lists the pairs by row, each with its cost, any amount, and its rank or its word if it has one.
func pairsSheet(header []any, p *problem, a *wire.Answer) [][]any {
	r := a.Result
	if showsAmounts(r) {
		header = append(header, "Amount")
	}
	if p.isRanked() {
		header = append(header, "Choice")
	}
	if p.hasWords() {
		header = append(header, "Word")
	}
	sheet := [][]any{header}
	for k, pair := range r.Pairs {
		var cost any = r.Costs[k]
		if r.Exact != nil {
			cost = string(appendCost(nil, r, k)) // a workbook's numbers would round it
		}
		row, col := pairLabels(a, pair)
		line := []any{row, col, cost}
		if showsAmounts(r) {
			line = append(line, r.Amounts[k])
		}
		if rank := p.Rank(pair[0], pair[1]); rank > 0 {
			line = append(line, rank)
		}
		if word := p.Word(pair[0], pair[1]); word != "" {
			line = append(line, word)
		}
		sheet = append(sheet, line)
	}
	return sheet
}

// groupsSheet lists the pairs by column, with any amounts.
func groupsSheet(header []any, a *wire.Answer) [][]any {
	r := a.Result
	byColumn := make([]int, len(r.Pairs))
	for k := range byColumn {
		byColumn[k] = k
	}
	slices.SortStableFunc(byColumn, func(x, y int) int { return cmp.Compare(r.Pairs[x][1], r.Pairs[y][1]) })

	if showsAmounts(r) {
		header = append(header, "Amount")
	}
	sheet := [][]any{header}
	for _, k := range byColumn {
		row, col := pairLabels(a, r.Pairs[k])
		line := []any{col, row}
		if showsAmounts(r) {
			line = append(line, r.Amounts[k])
		}
		sheet = append(sheet, line)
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

// summarySheet has the totals, and what has become of the rows and columns. A nil row is a blank one.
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
	if showsAmounts(r) {
		add("Moved", sum(r.Amounts))
	}
	if p.hasSummary() {
		p.eachCount(r, func(title string, count float64) { add(title, count) })
	}

	if showsAmounts(r) {
		l := p.ledger(r)
		sheet = appendAccounts(sheet, []any{"Row", "Moved", "Mass", "Left"}, l.rows)
		return appendAccounts(sheet, []any{"Column", "Moved", "Mass", "Unfilled"}, l.cols)
	}
	return appendPlaces(sheet, p, r)
}

// appendAccounts lists what has become of each mass of one side.
func appendAccounts(sheet [][]any, header []any, accounts []account) [][]any {
	sheet = append(sheet, nil, header)
	for _, one := range accounts {
		sheet = append(sheet, []any{one.name, one.moved, one.mass, one.left})
	}
	return sheet
}

// appendPlaces lists how full each place is, and who is left out.
func appendPlaces(sheet [][]any, p *problem, r *assign.Result) [][]any {
	sheet = append(sheet, nil, []any{"Place", "Taken", "Room"})
	for _, one := range p.places(r) {
		sheet = append(sheet, []any{one.name, one.taken, one.room})
	}

	if len(r.UnmatchedRows) > 0 {
		sheet = append(sheet, nil, []any{"Left out"})
	}
	for _, row := range r.UnmatchedRows {
		sheet = append(sheet, []any{label(p.RowNames, row)})
	}
	return sheet
}
