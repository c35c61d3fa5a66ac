package reduce

// This file orders a matrix's rows, or columns, so that those which are alike stand together. A sample of one from each
// run of that order is stratified. Its prices are then wrong only locally, where a random sample's are wrong over whole
// regions, and an engine takes long to mend that.
//
// A row is described by its costs to a few columns, the landmarks. If the costs are distances, these place its point.

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// landmarks trades the time of the ordering against the number of dimensions that it can tell apart.
const landmarks = 6

// strata is the memory of an ordering.
type strata struct {
	tree     kdtree.Tree
	features []float64
}

// order returns the rows of a dense view, in an order that lasts until the next call.
func (s *strata) order(view costs.View, m *machine.Machine) []int32 {
	rows, cols := view.Shape()
	s.features = slab.Resize(s.features, rows*landmarks)
	featuresOf := func(row int) []float64 { return s.features[row*landmarks:][:landmarks] }
	for row := range rows {
		features := featuresOf(row)
		mean := 0.0
		for k := range features {
			features[k] = view.Float(row, number.PseudoRandom(k, cols))
			if !number.Finite(features[k]) {
				features[k] = 0
			}
			mean += features[k] / landmarks
		}
		// A constant that is added to a whole row does not change which columns it wants.
		for k := range features {
			features[k] -= mean
		}
	}
	s.tree.SortFinely(rows, featuresOf, sampleStep, m)
	return s.tree.Order
}
