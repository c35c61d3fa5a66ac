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

// renderWorkbook writes the pairs, the same pairs place by place, a summary and any alternatives.
func renderWorkbook(to io.Writer, p *problem, a *wire.Answer) error {
	r := a.Result
	header := []any{"Row", "Column", "Cost"}
	if p.isRanked() {
		header = []any{"Name", "Place", "Cost", "Choice"}
	}
	pairs, groups, order := [][]any{header}, [][]any{{header[1], header[0]}}, slices.Clone(r.Pairs)
	for k, pair := range r.Pairs {
		row := []any{label(a.RowNames, pair[0]), label(a.ColNames, pair[1]), r.Costs[k]}
		if r.Exact != nil {
			row[2] = string(appendCost(nil, r, k)) // a workbook's numbers would round it
		}
		if rank := p.Rank(pair[0], pair[1]); rank > 0 {
			row = append(row, rank)
		}
		pairs = append(pairs, row)
	}
	slices.SortStableFunc(order, func(x, y [2]int) int { return cmp.Compare(x[1], y[1]) })
	for _, pair := range order {
		groups = append(groups, []any{label(a.ColNames, pair[1]), label(a.RowNames, pair[0])})
	}
	sheets := []workbook.Sheet{{Name: "Pairs", Rows: slices.Values(pairs)}, {Name: "Groups", Rows: slices.Values(groups)}, {Name: "Summary", Rows: slices.Values(p.summaryRows(r))}}
	if r.Alternatives != nil {
		best := [][]any{{"Row", "Column", "Matching", "Objective"}}
		eachBest(r, func(number int, one *assign.Result) {
			for _, pair := range one.Pairs {
				best = append(best, []any{label(a.RowNames, pair[0]), label(a.ColNames, pair[1]), number, one.Objective})
			}
		})
		sheets = append(sheets, workbook.Sheet{Name: "Best", Rows: slices.Values(best)})
	}
	return workbook.Write(to, sheets...)
}

func (p *problem) summaryRows(r *assign.Result) [][]any {
	rows := [][]any{{"Status", string(r.Status)}}
	if r.Conflict != nil {
		return append(rows, []any{"Why", phrase.Options(p.whyInfeasible(r.Conflict), asFlag)})
	}
	if rows = append(rows, []any{"Total", r.Total}, []any{"Pairs", len(r.Pairs)}); r.Objective != r.Total {
		rows = append(rows, []any{"Objective", r.Objective})
	} else if r.Worst != nil {
		rows = append(rows, []any{"Worst pair", *r.Worst})
	}
	s := p.summarize(r)
	if p.isRanked() {
		s.eachRank(func(title string, count int) { rows = append(rows, []any{title, count}) })
	}
	rows = append(rows, nil, []any{"Place", "Taken", "Room"})
	for _, one := range s.places {
		rows = append(rows, []any{one.name, one.taken, one.room})
	}
	if len(s.leftOut) > 0 {
		rows = append(rows, nil, []any{"Left out"})
	}
	for _, name := range s.leftOut {
		rows = append(rows, []any{name})
	}
	return rows
}
