package main

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/assign"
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

// readLimits sets the limits that are in files, whose paths are given by option. A file with a minimum and a
// maximum sets both, unless the other is given too.
func readLimits(p *problem, files map[string]string, reading mmio.Options) error {
	// Every file is read before any limit is set, and col_max first, as a file of places may add columns.
	read := map[limit]*mmio.Limits{}
	givenTo := map[limit]string{} // the option that names each one's file
	for _, l := range slices.Backward(allLimits) {
		path := files[l.option()]
		if path == "" {
			continue
		}
		own, _ := p.sides(l.onCols)
		file, err := mmio.OpenLimits(path, own.names, reading)
		if err != nil {
			return fmt.Errorf("--%s: %w", flagName(l.option()), err)
		}
		read[l] = file
		givenTo[l] = l.option()
		p.noteFile(l.option(), path, file.Notes)

		servesBoth := file.SideBySide && !l.opposite().isGiven(&p.options, files)
		if servesBoth {
			read[l.opposite()] = file
			givenTo[l.opposite()] = l.option()
			p.noteFile(l.option(), path, []string{"it has a minimum and a maximum, and both count"})
		}
		if l.onCols && file.Names != nil {
			listsAllPlaces := (!l.isMin || servesBoth) && p.options.ColMax == nil
			if err := p.AddPlaces(file.Names, listsAllPlaces); err != nil {
				return err
			}
		}
	}

	for _, l := range allLimits {
		if read[l] == nil {
			continue
		}
		if err := p.setLimits(l, read[l]); err != nil {
			return fmt.Errorf("--%s: %s %w", flagName(givenTo[l]), files[givenTo[l]], err)
		}
	}
	return nil
}

// isGiven reports whether a limit has a file or numbers of its own.
func (l limit) isGiven(o *assign.Options, files map[string]string) bool {
	return files[l.option()] != "" || len(*l.field(o)) > 0
}

// setLimits sets a limit from a file, for every row or column of its side.
func (p *problem) setLimits(l limit, file *mmio.Limits) error {
	given := listing[int]{names: file.Names, numbers: file.Most, blank: mmio.NoLimitGiven, beside: *l.field(&p.options)}
	if l.isMin {
		given.numbers = file.Least
	}
	own, other := p.sides(l.onCols)
	limits, err := given.arrange(own, other)
	if err != nil {
		return err
	}

	read := limitFile{limit: l, common: commonLimit(given)}
	for k, number := range limits {
		switch number {
		case mmio.Unlimited:
			if l.isMin {
				return fmt.Errorf("has no limit as minimum %d, which can never be met", k+1)
			}
			limits[k] = max(1, other.size)
			read.unlimited = append(read.unlimited, k)
		case mmio.NoLimitGiven:
			limits[k] = p.defaultLimit(l, k)
		}
	}
	*l.field(&p.options) = limits
	p.limitFiles = append(p.limitFiles, read)
	return nil
}

// defaultLimit is the limit of the k-th row or column if no file gives one: the option's own
// number if it has one, and otherwise the solver's default.
func (p *problem) defaultLimit(l limit, k int) int {
	if given := *l.field(&p.options); len(given) > 0 {
		return numberAt(given, k)
	}
	if l.isMin {
		return 0
	}
	if minima := *l.opposite().field(&p.options); len(minima) > 0 {
		return max(1, numberAt(minima, k))
	}
	return 1
}
