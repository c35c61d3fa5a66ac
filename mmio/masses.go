// This file reads a file of masses, which says how much each row has, or each column takes.

package mmio

import (
	"fmt"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
)

// Masses are the masses that a file gives some rows or columns.
type Masses struct {
	// Names is nil if the masses are in the order of the rows or columns.
	Names []string
	// Values are finite and 0 or more, but for a blank cell's, which is NaN.
	Values []float64
	// Notes tell the user what was assumed.
	Notes []string
}

var massQuantity = quantity{
	layout:       guess.Masses,
	meaning:      "a mass, which is a finite number of 0 or more",
	accepts:      func(x float64) bool { return x >= 0 && cells.IsFinite(x) },
	hasFractions: true,
}

// OpenMasses is OpenLimits for a file of masses.
func OpenMasses(path string, known []string, options Options) (*Masses, error) {
	v, err := openVector(path, massQuantity, known, options)
	if err != nil {
		return nil, err
	}
	if v.oddHeading != "" {
		v.notes = append(v.notes, fmt.Sprintf("read %.40q as a heading", v.oddHeading))
	}
	return &Masses{Names: v.names, Values: v.most, Notes: v.notes}, nil
}
