// This file reads the headings that forms write. A series is a set of columns whose headings belong together.

package guess

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

var (
	// questionAndPlace matches "Question [place]" and "Question - place", with which forms head a grid's columns.
	questionAndPlace = regexp.MustCompile(`(?s)^(.*?)\s*\[(.+)\]$|^(.+) - (.+)$`)
	digits           = regexp.MustCompile(`\d+`)
)

// splitHeading parts a heading into a form's question and a place. If it has no question, it is all place.
func splitHeading(heading string) (question, place string, found bool) {
	parts := questionAndPlace.FindStringSubmatch(heading)
	if parts == nil {
		return "", heading, false
	}
	// Each of the two spellings has two groups, and those of the other one are empty.
	return parts[1] + parts[3], strings.TrimSpace(parts[2] + parts[4]), true
}

// largestGroup returns the most columns whose headings have the same key, if at least two do.
func largestGroup(columns []*column, keyOf func(heading string) (key string, ok bool)) (largest []*column) {
	groups := map[string][]*column{}
	for _, c := range columns {
		key, ok := keyOf(c.heading)
		if !ok {
			continue
		}
		groups[key] = append(groups[key], c)
		if len(groups[key]) > max(1, len(largest)) {
			largest = groups[key]
		}
	}
	return largest
}

// longestSeries returns the most columns that are headed by one question, if at least two are.
func longestSeries(columns []*column) []*column {
	return largestGroup(columns, func(heading string) (string, bool) {
		question, _, found := splitHeading(heading)
		return question, found
	})
}

// numberedSeries returns the most columns whose headings differ only in a number, in the order of that number.
func numberedSeries(columns []*column) []*column {
	series := largestGroup(columns, func(heading string) (string, bool) {
		stem := digits.ReplaceAllString(heading, "#")
		return stem, stem != heading && stem != "#" && !timestamp.MatchString(heading)
	})
	// Shorter headings go first, so that 9 comes before 10.
	slices.SortStableFunc(series, func(a, b *column) int {
		return cmp.Or(len(a.heading)-len(b.heading), cmp.Compare(a.heading, b.heading))
	})
	return series
}

// placeNames returns the columns' headings, without the question if they all have the same one.
func placeNames(columns []*column) (places []string) {
	shareQuestion := len(longestSeries(columns)) == len(columns)
	for _, c := range columns {
		place := c.heading
		if shareQuestion {
			_, place, _ = splitHeading(c.heading)
		}
		places = append(places, place)
	}
	return places
}

// rankOf is the rank that a heading such as "Second choice" speaks of, or 0.
func rankOf(heading string) int {
	if !spell.SpeaksOfChoices(heading) {
		return 0
	}
	for _, word := range slices.Backward(headingWords(heading)) {
		if rank, _ := spell.Rank(word); rank > 0 {
			return rank
		}
	}
	return 0
}

func headingWords(heading string) []string {
	return strings.FieldsFunc(heading, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("[]()?:#_", r)
	})
}

// hasOrdinal reports whether a heading has a word such as "first" or "2nd".
func hasOrdinal(heading string) bool {
	return some(headingWords(heading), func(word string) bool {
		return isSureRank(word) && !spell.SpeaksOfChoices(word)
	})
}

// isRankingHeader reports whether a record has the headings of several choices.
func isRankingHeader(cells []string) bool {
	return count(cells, func(heading string) bool { return rankOf(heading) > 0 }) > 1
}
