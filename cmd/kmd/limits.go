package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio"
)

// limitOptions has the minima first, as a maximum's default follows from them.
var limitOptions = []string{"row_min", "col_min", "row_max", "col_max"}

func limitField(o *assign.Options, name string) *[]int {
	return map[string]*[]int{"row_min": &o.RowMin, "row_max": &o.RowMax, "col_min": &o.ColMin, "col_max": &o.ColMax}[name]
}

// side returns the size and the names of the side that a limit is on, and the other's size.
func (p *problem) side(option string) (size, others int, names []string) {
	if option[0] == 'c' {
		return p.Matrix.Cols, p.Matrix.Rows, p.ColNames
	}
	return p.Matrix.Rows, p.Matrix.Cols, p.RowNames
}

// readLimits sets the limits that are in files, by option name. A number that the option already has is the default.
func readLimits(p *problem, files map[string]string, reading mmio.Options) error {
	read := map[string]*mmio.Limits{}
	// The files of places come first, as they may add columns.
	for _, option := range slices.Backward(limitOptions) {
		if path := files[option]; path != "" {
			_, _, known := p.side(option)
			limits, err := mmio.OpenLimits(path, known, reading)
			if err != nil {
				return fmt.Errorf("--%s: %w", flagName(option), err)
			}
			if read[option] = limits; option[0] == 'c' && limits.Names != nil {
				if err := p.AddPlaces(limits.Names, option == "col_max" && p.options.ColMax == nil); err != nil {
					return err
				}
			}
			p.noteLimits(option, limits, files)
		}
	}
	for _, option := range limitOptions {
		if read[option] == nil {
			continue
		} else if err := p.setLimits(option, read[option]); err != nil {
			return fmt.Errorf("--%s: %s %w", flagName(option), files[option], err)
		}
	}
	return nil
}

func (p *problem) noteLimits(option string, limits *mmio.Limits, files map[string]string) {
	notes, other := limits.Notes, option[:4]+map[string]string{"min": "max", "max": "min"}[option[4:]]
	if limits.SideBySide && files[other] == "" {
		notes = append(notes, fmt.Sprintf("it has a minimum and a maximum; give it to --%s too, for both to count", flagName(other)))
	}
	for _, note := range notes {
		p.Notes = append(p.Notes, fmt.Sprintf("--%s: %s: %s", flagName(option), files[option], note))
	}
}

// setLimits takes a file's numbers: in order, or by name if it has names.
func (p *problem) setLimits(option string, file *mmio.Limits) (err error) {
	size, others, known := p.side(option)
	isMin, limits := option[4:] == "min", slices.Clone(file.Most)
	if isMin {
		limits = slices.Clone(file.Least)
	}
	switch {
	case file.Names != nil:
		limits, err = byName(file.Names, limits, size, known)
	case len(limits) == 1:
		limits = slices.Repeat(limits, size)
	case len(limits) != size:
		err = fmt.Errorf("has %d numbers, but needs one, or %d", len(limits), size)
	}
	given, minima := *limitField(&p.options, option), *limitField(&p.options, option[:4]+"min")
	if len(given) > 1 && len(given) != size && err == nil {
		err = fmt.Errorf("goes with %d numbers, but needs one, or %d", len(given), size)
	}
	for k := 0; k < len(limits) && err == nil; k++ {
		switch {
		case limits[k] == mmio.Unlimited && isMin:
			err = fmt.Errorf("has no limit as minimum %d, which can never be met", k+1)
		case limits[k] == mmio.Unlimited:
			limits[k] = max(1, others)
		case limits[k] != mmio.NoLimitGiven:
		case len(given) > 0:
			limits[k] = given[min(k, len(given)-1)]
		case isMin:
			limits[k] = 0
		case len(minima) == 0:
			limits[k] = 1
		default:
			limits[k] = max(1, minima[min(k, len(minima)-1)])
		}
	}
	*limitField(&p.options, option) = limits
	return err
}

// byName matches a name as it is spelled if it can, and else whatever its case and spaces.
func byName(given []string, limits []int, size int, known []string) ([]int, error) {
	exact, folded, placed, named := map[string][]int{}, map[string][]int{}, slices.Repeat([]int{mmio.NoLimitGiven}, size), make([]bool, size)
	for k := len(known); k < size; k++ {
		known = append(known, strconv.Itoa(k))
	}
	for k, name := range known {
		exact[names.Key(name)], folded[names.Folded(name)] = append(exact[names.Key(name)], k), append(folded[names.Folded(name)], k)
	}
	for k, name := range given {
		positions := exact[names.Key(name)]
		if positions == nil {
			positions = folded[names.Folded(name)]
		}
		if positions == nil {
			return nil, fmt.Errorf("names %q, which the matrix does not have; the nearest is %q", name, names.Nearest(name, known))
		}
		for _, position := range positions {
			if named[position] {
				return nil, fmt.Errorf("names %q twice", name)
			}
			placed[position], named[position] = limits[k], true
		}
	}
	return placed, nil
}
