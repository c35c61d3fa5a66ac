package plan

import (
	"slices"
	"strings"
)

// Method is a reduction, a source of first prices, or an engine.
type Method uint8

// The methods. docs/architecture.md says what each does.
const (
	None Method = iota

	Shuffle
	Matrix
	Cut
	Bottleneck
	Count
	Next

	Thin
	Fillers
	Cap
	Band
	Order
	Parts
	Repeats
	Flip
	Copy

	Feasibility
	Sample

	Small
	Scan
	Monge
	Rounds
	Groups
	Auction
	Search
	Matching
	Live
)

var names = [...]string{
	"", "shuffle", "matrix", "cut", "bottleneck", "count", "next",
	"thin", "fillers", "cap", "band", "order", "parts", "repeats", "flip", "copy", "feasibility", "sample",
	"small", "scan", "monge", "rounds", "groups", "auction", "search", "matching", "live",
}

// String is the method's name in stats and in the manual.
func (m Method) String() string { return names[m] }

// IsEngine reports whether the method finds pairs itself.
func (m Method) IsEngine() bool { return m >= Small }

// Methods is a list of them, which ends at the first None.
type Methods [16]Method

// Add appends methods, as far as there is room.
func (l *Methods) Add(methods ...Method) {
	if end := slices.Index(l[:], None); end >= 0 {
		copy(l[end:], methods)
	}
}

// Engine is the last engine in the list, or None.
func (l *Methods) Engine() (last Method) {
	for _, m := range l {
		if m == None {
			break
		} else if m.IsEngine() {
			last = m
		}
	}
	return last
}

// WithEngine is the list with its last engine under another name.
func (l Methods) WithEngine(name Method) Methods {
	for k, m := range slices.Backward(l[:]) {
		if m.IsEngine() {
			l[k] = name
			break
		}
	}
	return l
}

// String lists the names, with commas.
func (l Methods) String() string {
	var words []string
	for _, m := range l {
		if m != None {
			words = append(words, m.String())
		}
	}
	return strings.Join(words, ", ")
}
