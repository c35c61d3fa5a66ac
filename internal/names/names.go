// Package names says when two names in users' files are one.
package names

import (
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Key is the same for all of a name's spellings in Unicode.
func Key(name string) string { return norm.NFC.String(name) }

// Folded is like Key, but is also the same whatever the case, the width of the letters and the spaces.
func Folded(name string) string {
	return strings.Join(strings.Fields(norm.NFKC.String(cases.Fold().String(name))), " ")
}

// Nearest returns the known name that takes the fewest edits to reach, for an error to suggest.
func Nearest(name string, known []string) (nearest string) {
	// Only the starts of long names are compared, as the work grows with the product of the lengths.
	const comparedBytes = 200
	clip := func(text string) string { return Folded(text[:min(len(text), comparedBytes)]) }

	wanted := clip(name)
	fewestEdits := 2 * comparedBytes
	for _, other := range known {
		edits := levenshtein.ComputeDistance(wanted, clip(other))
		if edits < fewestEdits {
			nearest = other
			fewestEdits = edits
		}
	}
	return nearest
}
