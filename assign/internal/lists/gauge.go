package lists

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// gaugedRows is the size of the sample that widths are taken from.
	gaugedRows = 128
	// fillerJump is a ratio between neighbouring gaps that marks the rest of a row as fillers.
	fillerJump = 1e4
	// A gap under noiseShare of its terms is a tie but for rounding.
	noiseShare = 0x1p-44
)

// Gauge is what a sample of shortlists shows.
type Gauge struct {
	// Width is the usual gap from a row's best listed value to its middle one, or 0 if they all tie.
	Width float64
	// Tied says that most rows have several best columns.
	Tied bool
	// Whole says that the costs look like integers.
	Whole bool
	// Entries is about the length of all the shortlists.
	Entries int
}

// Gauge samples the shortlists.
func (l *Lists[W]) Gauge() (g Gauge) {
	var widths [gaugedRows]float64
	found, tied, entries := 0, 0, 0
	gauged := min(gaugedRows, 8+len(l.Rows)/8)
	g.Whole = true
	for k := range gauged {
		list := &l.Rows[number.PseudoRandom(k, len(l.Rows))]
		entries += len(list.Cols)
		values, size := l.sample[:0], 0.0
		for at, col := range list.Cols {
			values = append(values, min(l.Exit, list.Costs[at]-l.Price[col]))
			g.Whole = g.Whole && list.Costs[at] == number.Floor(list.Costs[at])
			size = max(size, float64(number.Abs(l.Price[col])))
		}
		if l.sample = values; len(values) < 2 {
			continue
		}
		slices.Sort(values)
		noise := noiseShare * (size + float64(number.Abs(values[0])))
		tied += number.Bit(float64(values[1]-values[0]) <= noise)
		width := 0.0
		for at := 1; at < len(values) && (at <= min(len(values)/2, 24) || width == 0); at++ {
			gap := float64(values[at] - values[0])
			if width > 0 && gap > fillerJump*width {
				break
			}
			if gap > noise {
				width = gap
			}
		}
		if width > 0 {
			widths[found] = width
			found++
		}
	}
	if found > gauged/16 {
		g.Width = number.Median(widths[:found])
	}
	g.Tied, g.Entries = tied > gauged/2, (entries/gauged+1)*len(l.Rows)
	return g
}
