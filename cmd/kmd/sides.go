package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/internal/names"
)

// This file gives the numbers in a file of limits or masses to the rows or columns that they are meant for.

// side is a problem's rows, or its columns.
type side struct {
	// noun is "row" or "column", and prefix is how the side's options start.
	noun, prefix string
	size         int
	// names is nil if the matrix has none.
	names []string
}

// sides returns the rows and then the columns, or the other way round.
func (p *problem) sides(colsFirst bool) (first, second side) {
	rows := side{noun: "row", prefix: "row_", size: p.Matrix.Rows, names: p.RowNames}
	cols := side{noun: "column", prefix: "col_", size: p.Matrix.Cols, names: p.ColNames}
	if colsFirst {
		return cols, rows
	}
	return rows, cols
}

// noteFile adds the notes about an option's file to the problem's.
func (p *problem) noteFile(option, path string, notes []string) {
	for _, note := range notes {
		p.Notes = append(p.Notes, fmt.Sprintf("%s: %s: %s", asFlag(option), path, note))
	}
}

// listing is what an option has been given: a file, and perhaps numbers beside it.
type listing[N int | float64] struct {
	// names and numbers are the file's. Without names, the numbers are in order, or one stands for all.
	names   []string
	numbers []N
	// blank stands for the number of a row or column that the file leaves out.
	blank N
	// beside are the numbers on the command line, which the file overrides.
	beside []N
}

// arrange returns the file's number for each row or column of a side.
func (l listing[N]) arrange(own, other side) ([]N, error) {
	switch {
	case len(l.beside) > 1 && len(l.beside) != own.size:
		return nil, fmt.Errorf("goes with %d numbers, but needs one, or %d", len(l.beside), own.size)
	case l.names != nil:
		return l.byName(own, other)
	case len(l.numbers) == 1:
		return slices.Repeat(l.numbers, own.size), nil
	case len(l.numbers) != own.size:
		return nil, fmt.Errorf("has %d numbers, but needs one, or %d", len(l.numbers), own.size)
	}
	return slices.Clone(l.numbers), nil
}

// byName matches a name as it is spelled if it can, and else whatever its case and spaces.
// A row or column without a name is known by its number.
func (l listing[N]) byName(own, other side) ([]N, error) {
	known := own.names
	for k := len(known); k < own.size; k++ {
		known = append(known, strconv.Itoa(k))
	}
	exact := positionsBy(names.Key, known)
	folded := positionsBy(names.Folded, known)

	placed := slices.Repeat([]N{l.blank}, own.size)
	isNamed := make([]bool, own.size)
	for k, name := range l.names {
		positions := exact[names.Key(name)]
		if positions == nil {
			positions = folded[names.Folded(name)]
		}
		if positions == nil && slices.Contains(other.names, name) {
			return nil, fmt.Errorf("names %q, which is a %s, and not a %s", name, other.noun, own.noun)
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
			placed[position] = l.numbers[k]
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

// numberAt is the k-th of an option's numbers, of which a single one stands for all.
func numberAt[N int | float64](numbers []N, k int) N { return numbers[min(k, len(numbers)-1)] }
