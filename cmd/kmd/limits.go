package main

import (
	"fmt"
	"math"
	"strconv"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/mmio"
)

// unlisted stands for the limit of a row or column that a file of names leaves out.
const unlisted = -1

func limitField(o *assign.Options, name string) *[]int {
	return map[string]*[]int{"row_min": &o.RowMin, "row_max": &o.RowMax, "col_min": &o.ColMin, "col_max": &o.ColMax}[name]
}

// readLimits sets the limits that are in files, by option name.
func readLimits(p *problem, files map[string]string) error {
	for _, name := range []string{"row_min", "col_min", "row_max", "col_max"} {
		if files[name] == "" {
			continue
		}
		size, names := p.Matrix.Rows, p.RowNames
		if name[0] == 'c' {
			size, names = p.Matrix.Cols, p.ColNames
		}
		limits, err := readLimitFile(files[name], size, names, func(note string) {
			p.Notes = append(p.Notes, fmt.Sprintf("--%s: %s: %s", flagName(name), files[name], note))
		})
		if err != nil {
			return fmt.Errorf("--%s: %w", flagName(name), err)
		}
		minima := *limitField(&p.options, name[:4]+"min")
		for k, limit := range limits {
			switch {
			case limit != unlisted:
			case name[4:] == "min":
				limits[k] = 0
			case len(minima) == 0:
				limits[k] = 1
			default:
				limits[k] = max(1, minima[min(k, len(minima)-1)])
			}
		}
		*limitField(&p.options, name) = limits
	}
	return nil
}

// readLimitFile reads a row or column of numbers: in order, or by name if it has names.
func readLimitFile(path string, size int, names []string, note func(string)) ([]int, error) {
	f, err := mmio.Open(path, mmio.Options{Vector: true})
	if err != nil {
		return nil, err
	}
	defer release(f)
	for _, text := range f.Notes {
		note(text)
	}
	m, given := &f.Matrix, f.RowNames
	if m.Rows == 1 && m.Cols > 1 {
		given = f.ColNames
	}
	var limits []int
	for at := range m.Values.Len() {
		limit := m.Values.Float(at)
		if !(limit >= 0 && limit < 1<<53 && limit == math.Floor(limit)) {
			return nil, fmt.Errorf("%s: number %d is %v, but a limit is an integer of 0 or more", path, at+1, limit)
		}
		limits = append(limits, int(limit))
	}
	switch {
	case m.Rows > 1 && m.Cols == 2 && given == nil && !m.IsSparse() && !m.ColumnMajor:
		for k := range m.Rows {
			given, limits[k] = append(given, strconv.Itoa(limits[2*k])), limits[2*k+1]
		}
	case m.IsSparse() || min(m.Rows, m.Cols) != 1:
		return nil, fmt.Errorf("%s is %d x %d, but must be one row or column of numbers, with or without names", path, m.Rows, m.Cols)
	case given == nil && len(limits) == 1 && size > 1:
		return limits, nil
	case given == nil && len(limits) != size:
		return nil, fmt.Errorf("%s has %d numbers, but needs one, or %d", path, len(limits), size)
	case given == nil:
		return limits, nil
	}
	return byName(path, given, limits, size, names)
}

func byName(path string, given []string, limits []int, size int, names []string) ([]int, error) {
	positions, placed := map[string][]int{}, make([]int, size)
	for k := range placed {
		name := strconv.Itoa(k)
		if names != nil {
			name = names[k]
		}
		placed[k], positions[name] = unlisted, append(positions[name], k)
	}
	for k, name := range given {
		if positions[name] == nil {
			return nil, fmt.Errorf("%s names %q, which the matrix does not have", path, name)
		}
		for _, position := range positions[name] {
			if placed[position] != unlisted {
				return nil, fmt.Errorf("%s names %q twice", path, name)
			}
			placed[position] = limits[k]
		}
	}
	return placed, nil
}
