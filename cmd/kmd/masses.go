package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/mmio"
)

// This file reads the masses that are given as files, as in --row-mass stock.csv.

func hasMasses(o *assign.Options) bool { return len(o.RowMass)+len(o.ColMass) > 0 }

// readMasses sets the masses that are in files, whose paths are given by option.
func readMasses(p *problem, files map[string]string, reading mmio.Options) error {
	for _, onCols := range []bool{false, true} {
		own, _ := p.sides(onCols)
		option := own.prefix + "mass"
		path := files[option]
		if path == "" {
			continue
		}
		file, err := mmio.OpenMasses(path, own.names, reading)
		if err != nil {
			return fmt.Errorf("%s: %w", asFlag(option), err)
		}
		if onCols && file.Names != nil {
			listsAllPlaces := p.options.ColMass == nil
			if err := p.AddPlaces(file.Names, listsAllPlaces); err != nil {
				return err
			}
		}
		p.noteFile(option, path, file.Notes)
		if err := p.setMasses(onCols, file); err != nil {
			// What was assumed in reading the file may be the cause.
			causes := append([]string{err.Error()}, file.Notes...)
			return fmt.Errorf("%s: %s %s", asFlag(option), path, strings.Join(causes, "; "))
		}
	}
	return nil
}

// setMasses sets a side's masses from a file. A mass has no default, so one that the file lacks must be beside it.
func (p *problem) setMasses(onCols bool, file *mmio.Masses) error {
	field := &p.options.RowMass
	if onCols {
		field = &p.options.ColMass
	}
	own, other := p.sides(onCols)
	given := listing[float64]{names: file.Names, numbers: file.Values, blank: math.NaN(), beside: *field}
	masses, err := given.arrange(own, other)
	if err != nil {
		return err
	}

	for k, mass := range masses {
		if !math.IsNaN(mass) {
			continue
		}
		if len(given.beside) == 0 {
			return fmt.Errorf("has no mass for %s %q; add one, or also give %s 0 for all that it leaves out",
				own.noun, label(own.names, k), asFlag(own.prefix+"mass"))
		}
		masses[k] = numberAt(given.beside, k)
	}
	*field = masses
	return nil
}
