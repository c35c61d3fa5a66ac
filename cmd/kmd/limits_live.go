package main

import (
	"math"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/mmio"
)

// This file carries the limits that came from files over to the rows and columns that edits add.

// limitFile is what is lost when a file of limits becomes a number for each row or column.
type limitFile struct {
	limit limit
	// common is the one number that was given for the whole side, in the file or beside it, or nil.
	common *int
	// unlimited lists those with no maximum, which have been given the size of the other side.
	unlimited []int
}

func commonLimit(given listing[int]) *int {
	oneForAll := given.names == nil && len(given.numbers) == 1 && given.numbers[0] != mmio.NoLimitGiven
	switch {
	case oneForAll:
		return &given.numbers[0]
	case len(given.beside) == 1:
		return &given.beside[0]
	}
	return nil
}

// liftUnlimited keeps the rows and columns that have no maximum from reaching one as the other side grows.
func (p *problem) liftUnlimited() {
	for _, file := range p.limitFiles {
		maxima := *file.limit.field(&p.options)
		for _, k := range file.unlimited {
			maxima[k] = math.MaxInt32
		}
	}
}

// giveCommonLimits gives a new row or column the limits that hold for its whole side, unless it has its own.
func (p *problem) giveCommonLimits(edit *assign.Edit) {
	for _, file := range p.limitFiles {
		adding := assign.AddRow
		if file.limit.onCols {
			adding = assign.AddCol
		}
		own := &edit.Max
		if file.limit.isMin {
			own = &edit.Min
		}
		if edit.Op == adding && *own == nil {
			*own = file.common
		}
	}
}
