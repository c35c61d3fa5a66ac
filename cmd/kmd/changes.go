package main

import (
	"fmt"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
)

// This file writes the pairs that an edit broke and made, for --changes.

func renderChangesCSV(emit emitter, a *wire.Answer) {
	emit([]byte("row,col,cost,change"))
	for _, pair := range a.Broken {
		emit(append(appendPairCSV(nil, a, pair), ",,broken"...))
	}
	for k, pair := range a.Result.Pairs {
		line := append(appendPairCSV(nil, a, pair), ',')
		line = appendCost(line, a.Result, k)
		emit(append(line, ",made"...))
	}
}

func renderChangesTable(emit emitter, a *wire.Answer) {
	r := a.Result
	if r.Status == assign.Infeasible {
		emit(fmt.Appendf(nil, "Infeasible (%d broken)", len(a.Broken)))
		return
	}
	for _, pair := range a.Broken {
		row, col := pairLabels(a, pair)
		emit([]byte(printable("Broken: " + row + " to " + col)))
	}
	for k, pair := range r.Pairs {
		row, col := pairLabels(a, pair)
		emit(appendCost([]byte(printable("Made: "+row+" to "+col+", at ")), r, k))
	}
	emit(fmt.Appendf(nil, "Total: %s (%s, %d broken, %d made)",
		wire.AppendTotal(nil, r), r.Status, len(a.Broken), len(r.Pairs)))
	if r.Objective != r.Total {
		emit(wire.AppendObjective([]byte("Objective: "), r))
	}
}
