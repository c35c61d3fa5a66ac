package main

import (
	"fmt"

	"github.com/kmd-solver/kmd/internal/names"
)

// This file reads the prices to start from out of an earlier result, as in --start last.json.

// startOption is the name of that option.
const startOption = "start"

// readStart gives a problem the prices of the result in a file, if path names one.
func readStart(p *problem, path string) error {
	if path == "" {
		return nil
	}
	earlier, err := readAnswer(path)
	if err != nil {
		return fmt.Errorf("%s: %s: %w", asFlag(startOption), path, err)
	}
	prices := earlier.Result.ColDuals
	switch {
	case prices == nil:
		return fmt.Errorf("%s: %s has no prices; it must be a feasible result of solve with --duals --format json",
			asFlag(startOption), path)
	case len(prices) != p.Matrix.Cols:
		return fmt.Errorf("%s: %s has prices for %d columns, but there are %d",
			asFlag(startOption), path, len(prices), p.Matrix.Cols)
	}
	p.options.Start = inOrderOf(p.ColNames, earlier.ColNames, prices)
	return nil
}

// inOrderOf puts the prices of some named columns in the order of the wanted names. It leaves them as they are unless
// each of those has one.
func inOrderOf(wanted, named []string, prices []float64) []float64 {
	if len(wanted) != len(prices) || len(named) != len(prices) {
		return prices
	}
	positions := positionsBy(names.Key, named)
	ordered := make([]float64, len(wanted))
	for col, name := range wanted {
		found := positions[names.Key(name)]
		if len(found) != 1 {
			return prices
		}
		ordered[col] = prices[found[0]]
	}
	return ordered
}
