package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio"
)

// This file reads the limits on rows and columns that are given as files, as in --col-max places.csv.

// limit is one of the options row_min, col_min, row_max and col_max.
type limit struct {
	onCols bool
	isMin  bool
}

// allLimits has the minima first, as a maximum's default follows from them.
var allLimits = []limit{
	{onCols: false, isMin: true},
	{onCols: true, isMin: true},
	{onCols: false, isMin: false},
	{onCols: true, isMin: false},
}

// option is the limit's name as an option.
func (l limit) option() string {
	side := "row"
	if l.onCols {
		side = "col"
	}
	if l.isMin {
		return side + "_min"
	}
	return side + "_max"
}

// opposite is the maximum that goes with a minimum, or the minimum that goes with a maximum.
func (l limit) opposite() limit { return limit{onCols: l.onCols, isMin: !l.isMin} }

// field is where the options hold the limit.
func (l limit) field(o *assign.Options) *[]int {
	switch {
	case l.onCols && l.isMin:
		return &o.ColMin
	case l.onCols:
		return &o.ColMax
	case l.isMin:
		return &o.RowMin
	}
	return &o.RowMax
}

// side returns the size of the side that a limit is on, the other side's size, and the first side's names.
func (p *problem) side(l limit) (size, others int, known []string) {
	if l.onCols {
		return p.Matrix.Cols, p.Matrix.Rows, p.ColNames
	}
	return p.Matrix.Rows, p.Matrix.Cols, p.RowNames
}

// readLimits sets the limits that are in files, whose paths are given by option.
func readLimits(p *problem, files map[string]string, reading mmio.Options) error {
	// Every file is read before any limit is set, and col_max first, as a file of places may add columns.
	read := map[limit]*mmio.Limits{}
	for _, l := range slices.Backward(allLimits) {
		path := files[l.option()]
		if path == "" {
			continue
		}
		_, _, known := p.side(l)
		file, err := mmio.OpenLimits(path, known, reading)
		if err != nil {
			return fmt.Errorf("--%s: %w", flagName(l.option()), err)
		}
		if l.onCols && file.Names != nil {
			listsAllPlaces := !l.isMin && p.options.ColMax == nil
			if err := p.AddPlaces(file.Names, listsAllPlaces); err != nil {
				return err
			}
		}
		p.noteLimits(l, file, files)
		read[l] = file
	}

	for _, l := range allLimits {
		if read[l] == nil {
			continue
		}
		if err := p.setLimits(l, read[l]); err != nil {
			return fmt.Errorf("--%s: %s %w", flagName(l.option()), files[l.option()], err)
		}
	}
	return nil
}

// noteLimits adds the notes about a file of limits to the problem's.
func (p *problem) noteLimits(l limit, file *mmio.Limits, files map[string]string) {
	notes := file.Notes
	opposite := l.opposite().option()
	if file.SideBySide && files[opposite] == "" {
		advice := "it has a minimum and a maximum; give it to --%s too, for both to count"
		notes = append(notes, fmt.Sprintf(advice, flagName(opposite)))
	}
	for _, note := range notes {
		p.Notes = append(p.Notes, fmt.Sprintf("--%s: %s: %s", flagName(l.option()), files[l.option()], note))
	}
}

// setLimits sets a limit from a file, for every row or column of its side.
func (p *problem) setLimits(l limit, file *mmio.Limits) error {
	size, others, _ := p.side(l)
	limits, err := p.arrange(l, file)
	if err != nil {
		return err
	}
	given := *l.field(&p.options)
	if len(given) > 1 && len(given) != size {
		return fmt.Errorf("goes with %d numbers, but needs one, or %d", len(given), size)
	}

	for k, number := range limits {
		switch number {
		case mmio.Unlimited:
			if l.isMin {
				return fmt.Errorf("has no limit as minimum %d, which can never be met", k+1)
			}
			limits[k] = max(1, others)
		case mmio.NoLimitGiven:
			limits[k] = p.defaultLimit(l, k)
		}
	}
	*l.field(&p.options) = limits
	return nil
}

// arrange returns a file's number for each row or column: by name if it has names, and otherwise in order.
func (p *problem) arrange(l limit, file *mmio.Limits) ([]int, error) {
	size, _, known := p.side(l)
	numbers := file.Most
	if l.isMin {
		numbers = file.Least
	}
	switch {
	case file.Names != nil:
		return byName(file.Names, numbers, size, known)
	case len(numbers) == 1:
		return slices.Repeat(numbers, size), nil
	case len(numbers) != size:
		return nil, fmt.Errorf("has %d numbers, but needs one, or %d", len(numbers), size)
	}
	return slices.Clone(numbers), nil
}

// defaultLimit is the limit of the k-th row or column if no file gives one: the option's own
// number if it has one, and otherwise the solver's default.
func (p *problem) defaultLimit(l limit, k int) int {
	if given := *l.field(&p.options); len(given) > 0 {
		return limitAt(given, k)
	}
	if l.isMin {
		return 0
	}
	if minima := *l.opposite().field(&p.options); len(minima) > 0 {
		return max(1, limitAt(minima, k))
	}
	return 1
}

// limitAt is the k-th of some limits, of which a single one stands for all.
func limitAt(limits []int, k int) int { return limits[min(k, len(limits)-1)] }

// byName puts limits in the order of a side's known names. It matches a name as it is spelled if it
// can, and else whatever its case and spaces. A row or column without a name is known by its number.
func byName(given []string, limits []int, size int, known []string) ([]int, error) {
	for k := len(known); k < size; k++ {
		known = append(known, strconv.Itoa(k))
	}
	exact := positionsBy(names.Key, known)
	folded := positionsBy(names.Folded, known)

	placed := slices.Repeat([]int{mmio.NoLimitGiven}, size)
	isNamed := make([]bool, size)
	for k, name := range given {
		positions := exact[names.Key(name)]
		if positions == nil {
			positions = folded[names.Folded(name)]
		}
		if positions == nil {
			nearest := names.Nearest(name, known)
			return nil, fmt.Errorf("names %q, which the matrix does not have; the nearest is %q", name, nearest)
		}
		for _, position := range positions {
			if isNamed[position] {
				return nil, fmt.Errorf("names %q twice", name)
			}
			isNamed[position] = true
			placed[position] = limits[k]
		}
	}
	return placed, nil
}

// positionsBy groups the positions of names by their keys.
func positionsBy(keyOf func(string) string, known []string) map[string][]int {
	positions := map[string][]int{}
	for k, name := range known {
		key := keyOf(name)
		positions[key] = append(positions[key], k)
	}
	return positions
}
