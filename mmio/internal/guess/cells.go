// This file has the small questions that are asked of a list of cells, and of other lists.

package guess

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// Filled is the number of cells up to the last that is not empty.
func Filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// CellAt is a record's cell, or "" if the record ends before it.
func CellAt(cells []string, field int) string {
	if field < len(cells) {
		return cells[field]
	}
	return ""
}

// cellsAt returns that cell of each record that has it.
func cellsAt(sample []Record, field int) (cells []string) {
	for _, rec := range sample {
		if field < len(rec.Cells) {
			cells = append(cells, rec.Cells[field])
		}
	}
	return cells
}

func isOneOf(words []string, cell string) bool { return slices.Contains(words, strings.ToLower(cell)) }

func isText(cell string) bool { return spell.KindOf(cell) == spell.Text }

func isNumber(cell string) bool { return spell.KindOf(cell) == spell.Numeral }

// isMark reports whether a cell is blank, or forbids its pair.
func isMark(cell string) bool { return spell.KindOf(cell) == spell.Mark }

func isDigits(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789") == "" }

// mostlyText reports whether more of the cells are text than are numbers.
func mostlyText(cells []string) bool { return count(cells, isText) > count(cells, isNumber) }

// countsFrom reports whether the cells are start, start + 1 and so on.
func countsFrom(cells []string, start int) bool {
	for k, cell := range cells {
		if cell != strconv.Itoa(start+k) {
			return false
		}
	}
	return len(cells) > 0
}

// countsUp reports whether the cells count from 0 or from 1.
func countsUp(cells []string) bool { return countsFrom(cells, 0) || countsFrom(cells, 1) }

// areIDs reports whether the cells are three or more whole numbers that ascend.
func areIDs(cells []string) bool {
	last := -1
	for _, cell := range cells {
		id, err := strconv.Atoi(cell)
		if err != nil || id <= last {
			return false
		}
		last = id
	}
	return len(cells) > 2
}

// oftenRepeat reports whether so few of some values are distinct that at least a quarter of them are repeats.
func oftenRepeat(distinct, total int) bool { return 4*distinct <= 3*total }

func count[T any](items []T, test func(T) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

// some reports whether any item passes the test.
func some[T any](items []T, test func(T) bool) bool { return slices.ContainsFunc(items, test) }

// every reports whether no item fails the test.
func every[T any](items []T, test func(T) bool) bool {
	return !some(items, func(item T) bool { return !test(item) })
}

// filter returns the items that pass the test, or nil if none does.
func filter[T any](items []T, test func(T) bool) (passed []T) {
	for _, item := range items {
		if test(item) {
			passed = append(passed, item)
		}
	}
	return passed
}

// firstOnly returns the list cut to its first item, if it has one.
func firstOnly[T any](items []T) []T { return items[:min(1, len(items))] }
