package lists

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// The sample has minGaugedRows, and one more for every rowsPerGauged of the problem, up to maxGaugedRows.
	// A larger one is steadier, but each of its shortlists must be sorted.
	minGaugedRows = 8
	rowsPerGauged = 8
	maxGaugedRows = 128
	// maxWidthPosition is the furthest position in a sorted shortlist that its width is taken at, unless all the
	// values up to there tie.
	maxWidthPosition = 24
	// fillerJump is the ratio between one gap and the next that marks the rest of a row as fillers, the huge costs
	// that users put in place of forbidden pairs.
	fillerJump = 1e4
	// noiseShare is the share of its terms under which a gap is a tie but for rounding.
	noiseShare = 0x1p-44
	// The rows count as all tied unless more than one in rowsPerWidth has a width.
	rowsPerWidth = 16
)

// Gauge is what a sample of the shortlists shows about the values, which are cost − price. An auction chooses its ε
// by it.
type Gauge struct {
	// Width is the median gap from a row's best listed value to its middle one, or 0 if nearly all rows' values tie.
	Width float64
	// Tied says that most rows have several best columns.
	Tied bool
	// Whole says that the sampled costs are integers.
	Whole bool
	// Entries is about the total length of all the shortlists.
	Entries int
}

// Gauge samples the shortlists, at the current prices.
func (l *Lists[W]) Gauge() Gauge {
	gauge := Gauge{Whole: true}
	sampled := min(maxGaugedRows, minGaugedRows+len(l.Rows)/rowsPerGauged)
	widths := make([]float64, 0, maxGaugedRows)
	var tiedRows, sampledEntries int

	for k := range sampled {
		list := &l.Rows[number.PseudoRandom(k, len(l.Rows))]
		sampledEntries += len(list.Cols)
		gauge.Whole = gauge.Whole && allWhole(list.Costs)
		if len(list.Cols) < 2 {
			continue
		}

		values, noise := l.sortedValues(list)
		if float64(values[1]-values[0]) <= noise {
			tiedRows++
		}
		width := widthOf(values, noise)
		if width > 0 {
			widths = append(widths, width)
		}
	}

	if len(widths) > sampled/rowsPerWidth {
		gauge.Width = number.Median(widths)
	}
	gauge.Tied = tiedRows > sampled/2
	gauge.Entries = (sampledEntries/sampled + 1) * len(l.Rows)
	return gauge
}

func allWhole[W number.Number](costs []W) bool {
	for _, cost := range costs {
		if cost != number.Floor(cost) {
			return false
		}
	}
	return true
}

// sortedValues returns the values of a shortlist in ascending order, with none above the cost of an exit. It also
// returns the gap up to which two of them differ only by rounding.
func (l *Lists[W]) sortedValues(list *Row[W]) (values []W, noise float64) {
	values = l.gaugedValues[:0]
	largestPrice := 0.0
	for at, col := range list.Cols {
		values = append(values, min(l.Exit, list.Costs[at]-l.Price[col]))
		largestPrice = max(largestPrice, float64(number.Abs(l.Price[col])))
	}
	l.gaugedValues = values

	slices.Sort(values)
	return values, noiseShare * (largestPrice + float64(number.Abs(values[0])))
}

// widthOf returns the gap from the first of some sorted values to the middle one. It stops short of any fillers, goes
// further if it has met only ties, and returns 0 if all the values tie.
func widthOf[W number.Number](values []W, noise float64) float64 {
	middle := min(len(values)/2, maxWidthPosition)
	width := 0.0
	for at := 1; at < len(values); at++ {
		gap := float64(values[at] - values[0])
		if width > 0 && (at > middle || gap > fillerJump*width) {
			break
		}
		if gap > noise {
			width = gap
		}
	}
	return width
}
