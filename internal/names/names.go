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

// Folded is Key, whatever the case, the width of the letters and the spaces.
func Folded(name string) string {
	return strings.Join(strings.Fields(norm.NFKC.String(cases.Fold().String(name))), " ")
}

// Nearest is the one of some known names that takes the fewest edits to reach.
func Nearest(name string, known []string) (nearest string) {
	const compared = 200
	clip := func(text string) string { return Folded(text[:min(len(text), compared)]) }
	least, own := 2*compared, clip(name)
	for _, other := range known {
		if edits := levenshtein.ComputeDistance(own, clip(other)); edits < least {
			nearest, least = other, edits
		}
	}
	return nearest
}
