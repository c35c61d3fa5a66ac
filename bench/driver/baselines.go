package main

import (
	"log"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/bench/reference"
	"github.com/kmd-solver/kmd/matrix"
)

// baseline returns the task that runs one of the algorithms in package reference.
func baseline(mode string, options assign.Options) task {
	return func(m matrix.Matrix) func() float64 {
		edges := edgesOf(m)
		total := func(colOfRow []int) (sum float64) {
			for row, col := range colOfRow {
				sum += m.Values.Float(m.Find(row, col))
			}
			return sum
		}

		switch mode {
		case "kuhn":
			return func() float64 { return float64(reference.Kuhn(edges, m.Cols)) }
		case "skm":
			return func() float64 { return total(reference.SparseKuhnMunkres(edges, m.Cols)) }
		case "textbook":
			costs := dense(edges, m.Cols)
			return func() float64 { return total(reference.KuhnMunkres(costs, m.Cols)) }
		case "kmb":
			scores := dense(edges, m.Cols)
			return func() float64 {
				// The score is 0 after an error, which the harness counts as not optimal.
				best, _ := reference.Backtracking(scores, options.RowMax, options.ColMin)
				return best
			}
		}
		log.Fatalf("there is no mode %q", mode)
		return nil
	}
}

// edgesOf lists the stored cells of each row.
func edgesOf(m matrix.Matrix) [][]reference.Edge {
	edges := make([][]reference.Edge, m.Rows)
	m.Each(func(row, col, at int) bool {
		edges[row] = append(edges[row], reference.Edge{Col: col, Cost: m.Values.Float(at)})
		return true
	})
	return edges
}

// dense spreads the edges into a full matrix, with +Inf for the other pairs.
func dense(edges [][]reference.Edge, cols int) (costs [][]float64) {
	for _, row := range edges {
		line := slices.Repeat([]float64{math.Inf(1)}, cols)
		for _, edge := range row {
			line[edge.Col] = edge.Cost
		}
		costs = append(costs, line)
	}
	return costs
}
