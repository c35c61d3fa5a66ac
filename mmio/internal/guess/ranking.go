package guess

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

var (
	digits = regexp.MustCompile(`\d+`)
	// Forms head each column of a grid with the question, and then the place.
	questionAndPlace = regexp.MustCompile(`(?s)^(.*?)\s*\[(.+)\]$|^(.+) - (.+)$`)
	separators       = []string{";", "\n", "|", ">", ","}
)

// findRanking looks for ranked choices, in any of their three forms.
func (t *table) findRanking() (found bool, err error) {
	if len(t.Body) == 1 && t.Format != "choices" && isRanking(t.Body[0].Cells) {
		return false, fmt.Errorf("line %d: there are no lines of choices under the header", t.FirstLine)
	}
	kept := t.grid()
	if t.Kind = Grid; kept == nil {
		if t.Kind = Choices; t.Ranks && t.Format != "choices" && len(those(t.open, (*traits).isWords)) <= 1 && t.numberedPicks() == nil {
			t.Kind, kept = Grid, those(t.open, func(own *traits) bool { return !own.isText() && !t.isLineNumbers(own) })
		} else if kept, err = t.choiceColumns(); kept == nil || err != nil {
			t.Kind = Matrix
			return false, err
		}
	}
	named, places := t.nameColumns(without(t.open, kept)), placeNames(kept)
	if t.Kind == Choices {
		t.settleHeader(kept)
	} else if t.header == nil {
		return false, fmt.Errorf("line %d: a grid of ranks needs a header that names the places; see --header", t.FirstLine)
	}
	t.pick(map[Kind]string{Choices: "choices, best first,", Grid: "ranks"}[t.Kind], named, kept)
	if t.RowNames = len(named) > 0; t.header != nil {
		t.takeHeader()
		t.Header = append(t.Header[:len(t.Header)-len(places)], places...)
	}
	return true, nil
}

// grid returns the columns whose cells are ranks, if some are.
func (t *table) grid() []*traits {
	ranked := those(t.open, func(own *traits) bool { return own.most(own.ranks) && !own.headed(classWord) })
	if len(ranked) == 0 {
		// A form's grid may have bare numbers. They are ranks if no line has one twice.
		series := longestSeries(t.open)
		isForm := slices.ContainsFunc(t.open, func(own *traits) bool { return own.most(own.stamps) })
		if !isForm && t.Format != "choices" || t.Maximize || !t.differWithinLines(series) || slices.ContainsFunc(series, func(own *traits) bool {
			_, namesRank := spell.Rank(placeName(own.heading))
			return namesRank || own.wholes < len(own.cells) || slices.ContainsFunc(own.cells, func(cell string) bool { n, _ := strconv.Atoi(cell); return n < 1 || n > len(series) })
		}) {
			return nil
		}
		return series
	}
	// The lines' first cells may be called "Choice 1" and so on.
	if len(ranked) == 1 && (ranked[0].field == 0 || len(those(t.open, func(own *traits) bool { return own.most(own.numbers) })) > 1) {
		return nil
	}
	series := longestSeries(t.open)
	if slices.ContainsFunc(ranked, func(own *traits) bool { return slices.Contains(series, own) }) {
		return series
	}
	// Nobody may have chosen one, but an empty column that asks a question is not a place.
	first, last := ranked[0].field, ranked[len(ranked)-1].field
	return those(t.open, func(own *traits) bool {
		between, beside := own.field >= first && own.field <= last, own.field > last && !strings.ContainsAny(own.heading, "?？:")
		return slices.Contains(ranked, own) || own.isEmpty() && own.heading != "" && (between || beside)
	})
}

// longestSeries returns the most columns that are headed by one question, if at least two are.
func longestSeries(columns []*traits) (longest []*traits) {
	byQuestion := map[string][]*traits{}
	for _, own := range columns {
		if parts := questionAndPlace.FindStringSubmatch(own.heading); parts != nil {
			question := parts[1] + parts[3]
			if byQuestion[question] = append(byQuestion[question], own); len(byQuestion[question]) > max(1, len(longest)) {
				longest = byQuestion[question]
			}
		}
	}
	return longest
}

func placeName(heading string) string {
	if parts := questionAndPlace.FindStringSubmatch(heading); parts != nil {
		return strings.TrimSpace(parts[2] + parts[4])
	}
	return heading
}

// placeNames drops the question that all the headings start with.
func placeNames(columns []*traits) (places []string) {
	shared := len(longestSeries(columns)) == len(columns)
	for _, own := range columns {
		if places = append(places, own.heading); shared {
			places[len(places)-1] = placeName(own.heading)
		}
	}
	return places
}

// numberedSeries returns the most columns whose headings differ only in a number, in its order.
func numberedSeries(columns []*traits) (longest []*traits) {
	byStem := map[string][]*traits{}
	for _, own := range columns {
		if stem := digits.ReplaceAllString(own.heading, "#"); stem != own.heading && stem != "#" && !stamp.MatchString(own.heading) {
			if byStem[stem] = append(byStem[stem], own); len(byStem[stem]) > max(1, len(longest)) {
				longest = byStem[stem]
			}
		}
	}
	return slices.SortedStableFunc(slices.Values(longest), func(a, b *traits) int {
		return cmp.Or(len(a.heading)-len(b.heading), cmp.Compare(a.heading, b.heading))
	})
}

// rankOf is the rank that a heading such as "Second choice" speaks of, or 0.
func rankOf(heading string) int {
	if !spell.SpeaksOfChoices(heading) {
		return 0
	}
	words := headingWords(heading)
	for k := range slices.Backward(words) {
		if rank, _ := spell.Rank(words[k]); rank > 0 {
			return rank
		}
	}
	return 0
}

func headingWords(heading string) []string {
	return strings.FieldsFunc(heading, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("[]()?:#_", r) })
}

// isRanking reports a header of several choices.
func isRanking(header []string) bool {
	return len(slices.DeleteFunc(slices.Clone(header), func(heading string) bool { return rankOf(heading) == 0 })) > 1
}

// headedByRank returns the columns whose headings are the first choice, the second and so on, in that order.
func (t *table) headedByRank() []*traits {
	headed := those(t.open, func(own *traits) bool { return rankOf(own.heading) > 0 })
	slices.SortStableFunc(headed, func(a, b *traits) int { return rankOf(a.heading) - rankOf(b.heading) })
	return headed
}

// numberedPicks returns columns that are headed as choices, and hold the places' numbers, such as 101 or 1.2.
func (t *table) numberedPicks() []*traits {
	headed := t.headedByRank()
	if len(headed) < 2 {
		return nil
	}
	// "First choice" can head nothing else, but "Choice 1" may be a place, over its costs.
	if !slices.ContainsFunc(headed, func(own *traits) bool { return !hasOrdinal(own.heading) }) {
		return headed
	}
	areWhole := !slices.ContainsFunc(headed, func(own *traits) bool { return own.wholes < len(own.cells) })
	if t.differWithinLines(headed) && (areWhole || shareValues(headed)) {
		return headed
	}
	return nil
}

// hasOrdinal reports a heading with a word such as "first" or "2nd".
func hasOrdinal(heading string) bool {
	return slices.ContainsFunc(headingWords(heading), func(word string) bool { return isSureRank(word) && !spell.SpeaksOfChoices(word) })
}

// shareValues reports columns that draw on the same few values, as choices do and measured costs do not.
func shareValues(columns []*traits) bool {
	cells := 0
	values := map[string]bool{}
	for _, own := range columns {
		cells += len(own.cells)
		for value := range own.values {
			values[strings.TrimSuffix(value, ".0")] = true
		}
	}
	return 4*len(values) <= 3*cells
}

// differWithinLines reports whether hardly any line has the same cell twice in these columns.
func (t *table) differWithinLines(columns []*traits) bool {
	twice := 0
	for _, rec := range t.body {
		seen := map[string]bool{}
		for _, own := range columns {
			if own.field >= len(rec.Cells) || spell.KindOf(rec.Cells[own.field]) == spell.Mark {
				continue
			} else if key := names.Folded(rec.Cells[own.field]); seen[key] {
				twice++
				break
			} else {
				seen[key] = true
			}
		}
	}
	return len(columns) > 1 && 4*twice <= len(t.body)
}

// choiceColumns returns the columns that name places, best first, or nil.
func (t *table) choiceColumns() ([]*traits, error) {
	headed := t.headedByRank()
	if len(headed) > 1 && rankOf(headed[0].heading) == rankOf(headed[1].heading) && headed[0].isWords() {
		return nil, t.twoRankings(headed[:1], headed[1:2])
	}
	if picks := t.numberedPicks(); picks != nil {
		return picks, nil
	} else if len(headed) > 1 && headed[0].isWords() {
		return headed, nil
	}
	if len(headed) > 1 && t.Format == "" && t.differWithinLines(headed) {
		return nil, fmt.Errorf("line %d: the numbers in %s could be places or costs; give --input choices or --input matrix",
			t.FirstLine, titles(headed))
	}
	groups := t.sharingColumns()
	if lists := t.listColumns(); len(groups) == 0 && len(lists) == 1 {
		return lists, nil
	} else if len(groups) == 0 && len(lists) > 1 {
		return nil, t.twoRankings(lists[:1], lists[1:2])
	}
	switch t.Separator = ""; {
	case len(groups) > 1:
		return nil, t.twoRankings(groups[0], groups[1])
	case len(groups) == 1:
		return groups[0], nil
	case t.Format != "choices":
		return nil, nil
	}
	// The user says that there are choices, so they are whatever follows the name.
	rest := those(t.open, func(own *traits) bool { return !own.most(own.stamps) && !own.most(own.emails) && !t.isLineNumbers(own) })
	if len(rest) > 0 && t.named == nil && t.Hints.RowNames != "no" {
		rest = rest[1:]
	}
	if series := numberedSeries(rest); series != nil {
		return series, nil
	}
	return those(rest, func(own *traits) bool { return !own.headed(classWord) && !own.headed(nameWord) }), nil
}

func (t *table) twoRankings(a, b []*traits) error {
	return fmt.Errorf("line %d: the choices could be in %s, or in %s; give --skip-columns for those that are not meant", t.FirstLine, titles(a), titles(b))
}

// sharingColumns returns the sets of neighbouring columns that draw on the same few words, a different one each.
func (t *table) sharingColumns() (groups [][]*traits) {
	words := those(t.open, (*traits).isWords)
	// A list of pairs has costs beside its two columns, which may well have the same names.
	if costs := those(t.open, func(own *traits) bool { return own.numbers > own.wholes }); len(costs) > 0 && t.Format != "choices" {
		return nil
	}
	if len(words) > 0 && t.named == nil && t.Hints.RowNames != "no" && words[0].isKey() && !slices.ContainsFunc(t.open, func(own *traits) bool {
		return own.field < words[0].field && own.isKey() && (own.most(own.emails) || own.field == 0 && own.most(own.wholes) && !t.isLineNumbers(own) && !words[0].headed(nameWord))
	}) {
		words = words[1:] // the names, which people may choose among
	}
	for len(words) > 0 {
		group, seen := words[:1], maps.Clone(words[0].values)
		for _, next := range words[1:] {
			shared := 0
			for value, count := range next.values {
				shared += count * min(1, seen[value])
			}
			if next.field > group[len(group)-1].field+2 || 3*shared < len(next.cells) {
				break
			}
			group = words[:len(group)+1]
			maps.Copy(seen, next.values)
		}
		if words = words[len(group):]; t.differWithinLines(group) {
			groups = append(groups, group)
		}
	}
	return groups
}

// listColumns returns the columns whose cells are lists of the same few words, and sets the separator.
func (t *table) listColumns() (lists []*traits) {
	for k, own := range t.open {
		if t.Format != "choices" && !own.isWords() || k == 0 && t.named == nil && len(t.open) > 1 {
			continue
		}
		for _, separator := range separators {
			items, several, values := 0, 0, map[string]bool{}
			for _, cell := range own.cells {
				parts := spell.Items(cell, separator)
				items, several = items+len(parts), several+min(1, max(0, len(parts)-1))
				for _, item := range parts {
					values[names.Folded(item)] = true
				}
			}
			sure := 4*len(values) <= 3*items && own.most(several) && len(those(t.open, func(other *traits) bool { return other.most(other.numbers) && !other.headed(classWord) })) == 0
			if sure || t.Format == "choices" && several > 0 && !own.most(own.stamps) && (own.most(several) && len(values) < items || len(t.open) <= 2) {
				lists, t.Separator = append(lists, own), separator
				break
			}
		}
	}
	return lists
}

// settleHeader takes the first line as a header unless it has choices that others have too.
func (t *table) settleHeader(kept []*traits) {
	if !isAuto(t.Hints.Header) || len(t.Body) < 2 {
		return
	}
	later, shared := map[string]bool{}, false
	for k, rec := range slices.Backward(t.Body) {
		for _, cell := range (&picking{Fields: fieldsOf(kept)}).Pick(nil, rec.Cells) {
			for _, item := range spell.Items(cell, t.Separator) {
				shared = shared || k == 0 && later[names.Folded(item)]
				later[names.Folded(item)] = k > 0
			}
		}
	}
	if t.header != nil && shared {
		t.header, t.body = nil, t.Body
		for _, own := range t.all {
			own.heading = ""
		}
	} else if t.header != nil && !slices.ContainsFunc(t.all, func(own *traits) bool {
		return own.headed(nameWord) || spell.SpeaksOfChoices(own.heading) || own.most(own.stamps)
	}) {
		t.Note("read line %d as a header; --header no reads it as choices", t.FirstLine)
	}
}

func fieldsOf(columns []*traits) []int {
	fields := []int{}
	for _, own := range columns {
		fields = append(fields, own.field)
	}
	return fields
}
