package mmio

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/internal/workbook"
)

// findTimeCosts works out which of a sheet's times are costs, as the lengths of journeys are. The rest are names, as
// the starts of shifts are, or stand in a column beside the costs. It returns the test for a cell of these rows.
func findTimeCosts(rows []*workbook.Row) func(row *workbook.Row, col int) bool {
	isTitle := func(row *workbook.Row) bool { return countCells(row.Cells, isFilled) < 2 }
	table := slices.DeleteFunc(slices.Clone(rows), isTitle)
	if len(table) == 0 || hasTimesOnlyInHeader(table) {
		return func(*workbook.Row, int) bool { return false }
	}
	var header *workbook.Row
	if len(table) > 1 && isTimetable(table[0].Cells) {
		header = table[0]
		table = table[1:]
	}

	columns := columnsOf(table)
	first := slices.IndexFunc(columns, func(column []workbook.Cell) bool { return countCells(column, isFilled) > 0 })
	timesNameRows := isTimetable(columns[first])
	mayHoldCosts := func(col int) bool { return col > first || !timesNameRows }

	hasTimes, hasNumbers := false, false
	for col, column := range columns {
		times := countCells(column, isTime)
		numbers := countCells(column, isNumber)
		// The first two columns may number a pair's row and column.
		mayNumberPairs := !hasTimes && col <= first+1
		switch {
		case times > numbers && mayHoldCosts(col):
			hasTimes = true
		case numbers > times && !mayNumberPairs:
			hasNumbers = true
		}
	}
	costsAreTimes := hasTimes && !hasNumbers
	return func(row *workbook.Row, col int) bool {
		return costsAreTimes && isTime(row.Cells[col]) && row != header && mayHoldCosts(col)
	}
}

// hasTimesOnlyInHeader reports a table such as a poll, whose header may go on in lines that have no name.
func hasTimesOnlyInHeader(table []*workbook.Row) bool {
	margin := math.MaxInt
	for _, row := range table {
		margin = min(margin, slices.IndexFunc(row.Cells, isFilled))
	}
	body := table[1:]
	for len(body) > 0 && !isFilled(body[0].Cells[margin]) {
		body = body[1:]
	}
	hasTimes := func(row *workbook.Row) bool { return slices.ContainsFunc(row.Cells, isTime) }
	return len(body) > 1 && !slices.ContainsFunc(body, hasTimes)
}

// isTimetable reports a line of several times of day that ascend, from an hour at which a day may start.
func isTimetable(line []workbook.Cell) bool {
	const earliestMinute = 5 * 60
	count := 0
	last := float64(earliestMinute - 1)
	for _, cell := range line {
		if cell.Kind == workbook.Text {
			continue
		}
		if cell.Kind != workbook.Clock || cell.Value.Float <= last {
			return false
		}
		last = cell.Value.Float
		count++
	}
	return count > 1
}

func columnsOf(rows []*workbook.Row) (columns [][]workbook.Cell) {
	for _, row := range rows {
		for col, cell := range row.Cells {
			if col == len(columns) {
				columns = append(columns, nil)
			}
			columns[col] = append(columns[col], cell)
		}
	}
	return columns
}
