package guess

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
)

var (
	// idWord heads numbers that stand for people or things, and remarkWord text that has no bearing on a pair.
	idWord = regexp.MustCompile(`(^|[ _.-])(id|no|nr|num|number)\.?$|[ _.-](code|key|index)$|` +
		`^(id|no|nr)[ _.]|[#№]$|^(paper|submission)$`)
	camelID    = regexp.MustCompile(`\p{Ll}I[Dd]$`)
	remarkWord = regexp.MustCompile(`remark|comment|\bnot(e|es|a|as|iz|izen)\b|\b(memo|reason|why)\b|bemerk|anmerk|kommentar|remarque|` +
		`comentari|observa|opmerking|uwagi|примеч|коммент|備考|备注|비고`)
	// conflictWord says that a pair must not be made, and verdictWord how much it is wanted.
	conflictWord = regexp.MustCompile(`^(is |is_|has |has_)?` +
		`(conflic?t|konflikt|coi$|forbid|exclude|veto|blocked|unavailable|not (allowed|available))`)
	verdictWord = regexp.MustCompile(`^(yes|no|maybe|never|ja|nein|oui|non)$`)
)

// findPairs picks the columns of a list of pairs that has others too.
func (t *table) findPairs() (found bool, _ error) {
	open := those(t.open, func(own *traits) bool { return !t.isLineNumbers(own) && !own.most(own.stamps) })
	columns := slices.Concat(t.named[:min(1, len(t.named))], open)
	if len(columns) < 2 || t.Format == "matrix" || t.Numbers {
		return false, nil
	}
	hasRemarks := len(t.all) == 3 && slices.ContainsFunc(columns, (*traits).isRemarks)
	endsInText := len(columns) == 3 && t.header != nil && columns[2].isText()
	if len(columns) == len(t.all) && len(columns) <= 3 && t.named == nil && !endsInText && !hasRemarks {
		return false, nil // there is nothing to leave out
	}
	keys := columns[:2]
	ids := those(columns, func(own *traits) bool {
		return own.isWords() && !own.isVerdicts() && !own.isRemarks() || isOneOf(edgeWords, own.heading)
	})
	if len(ids) >= 2 && t.named == nil && t.Format != "edges" {
		keys = ids[:2]
	}
	rest := without(columns, keys)
	costs := those(rest, func(own *traits) bool { return !own.isText() && !own.isEmpty() })
	byWords := isOneOf(edgeWords, keys[0].heading) && isOneOf(edgeWords, keys[1].heading)
	byCells := keys[0].isText() && keys[1].isWords() && (t.arePairs(keys[0], keys[1]) || hasRemarks && len(ids) == 2)
	switch {
	case t.Format != "edges" && !byWords && !byCells:
		return false, nil
	case len(costs) > 1 && (t.Format == "edges" || t.arePairs(keys[0], keys[1])):
		return false, fmt.Errorf("line %d: this looks like a list of pairs, but any of %s could be the cost; "+
			"give --skip-columns for the others, or --input matrix", t.FirstLine, titles(costs))
	case len(costs) > 1, t.Format != "edges" && len(costs) == 0 && keys[1].isVerdicts():
		return false, nil
	case t.Format != "edges" && len(costs) == 1 && (keys[1].isVerdicts() || costs[0].isID()):
		return false, t.doubtfulPairs(keys[0], costs[0])
	}
	for _, own := range without(rest, costs) {
		if t.mayBearOnPairs(own, keys, len(costs) > 0) {
			return false, fmt.Errorf("line %d: this looks like a list of pairs of %s and %s, but the words in %s may say which are wanted; "+
				"write them as costs, with x for a forbidden pair, or give --skip-columns %d to leave them out",
				t.FirstLine, keys[0].title(), keys[1].title(), own.title(), t.Margin+own.field+1)
		}
	}
	t.Kind = Edges
	t.pick("a list of pairs", nil, slices.Concat(keys, costs))
	return true, nil
}

// mayBearOnPairs reports a column of words that cannot be left out of a list of pairs without asking.
func (t *table) mayBearOnPairs(own *traits, keys []*traits, hasCosts bool) bool {
	switch {
	case own.isEmpty() || own.most(own.emails):
		return false
	case own.headed(conflictWord) || own.hasCell(conflictWord):
		return true
	case hasCosts || own.isRemarks():
		return false
	case len(own.values) == 1 && len(own.cells) == own.rows:
		return false // it says the same of all
	}
	return own.isVerdicts() || !t.describes(own, keys[0]) && !t.describes(own, keys[1])
}

// describes reports a column that always has the same cell beside the same key, as a title has beside a paper's number.
func (t *table) describes(own, key *traits) bool {
	return len(key.values) < key.rows && t.countDistinct(key, own) == t.countDistinct(key)
}

// countDistinct counts the different lines that these columns have.
func (t *table) countDistinct(columns ...*traits) int {
	seen := map[string]bool{}
	picks := picking{Fields: fieldsOf(columns)}
	for _, rec := range t.body {
		seen[strings.Join(picks.Pick(nil, rec.Cells), "\x00")] = true
	}
	return len(seen)
}

// arePairs reports two columns in which names come again and again, but never the same two.
func (t *table) arePairs(a, b *traits) bool {
	isFullName := a.headed(nameWord) && b.headed(nameWord) && a.isKey()
	return t.countDistinct(a, b) == len(t.body) && 4*len(a.values) <= 3*a.rows && len(b.values) < b.rows && !isFullName
}

// checkNotPairs stops at a table that would be read as a matrix, with these names and costs, but whose lines are pairs: its names
// repeat, and another column tells apart the lines of each.
func (t *table) checkNotPairs(named, costs []*traits) error {
	if t.Format != "" || t.Numbers {
		return nil
	}
	if len(named) == 0 {
		ids := those(t.open, (*traits).isID)
		named = ids[:min(1, len(ids))]
	}
	people := t.countDistinct(named...)
	if len(named) == 0 || 4*people > 3*len(t.body) {
		return nil
	}
	// Some people answer a form twice, and some places are listed twice. Their costs may differ as a key's would, by chance.
	mostRepeat := 2*people <= len(t.body) && isAuto(t.Repeats)
	keys := those(without(t.open, named), func(own *traits) bool {
		repeats := len(own.cells) == own.rows && len(own.values) < own.rows
		return repeats && t.countDistinct(append(slices.Clone(named), own)...) == len(t.body)
	})
	words := those(keys, func(own *traits) bool { return own.isText() && !own.isVerdicts() && !own.isRemarks() })
	for _, own := range slices.Concat(those(keys, (*traits).isID), words, keys) {
		// A rota has a line for each day and time, and a column for each person.
		isWordKey := slices.Contains(words, own) && (!own.most(own.stamps) || len(costs) == 1)
		isNumberKey := len(words) == 0 && t.header != nil && slices.Index(costs, own) == 0 &&
			(len(costs) <= 2 || len(t.body) >= linesBeyondChance) && t.ascendsForEach(own, named[0])
		if own.isID() || mostRepeat && (isWordKey || isNumberKey) {
			return t.doubtfulPairs(named[0], own)
		}
	}
	return nil
}

// linesBeyondChance is the number of lines from which a column of costs hardly ever ascends for every name.
const linesBeyondChance = 12

// ascendsForEach reports whole numbers that ascend down the lines of each name.
func (t *table) ascendsForEach(own, named *traits) bool {
	last := map[string]int{}
	picks := picking{Fields: []int{named.field, own.field}}
	for _, rec := range t.body {
		cells := picks.Pick(nil, rec.Cells)
		number, err := strconv.Atoi(cells[1])
		before, seen := last[cells[0]]
		if err != nil || seen && number <= before {
			return false
		}
		last[cells[0]] = number
	}
	return true
}

func (t *table) doubtfulPairs(a, b *traits) error {
	return fmt.Errorf("line %d: this looks like a list of pairs of %s and %s; to read it so, give --input edges, and --skip-columns "+
		"for any column but those two and the cost; --input matrix reads each line as a row of costs", t.FirstLine, a.title(), b.title())
}

// isID reports whole numbers that are headed as identifiers.
func (t *traits) isID() bool {
	return t.wholes == t.rows && t.rows > 0 && (t.headed(idWord) || camelID.MatchString(t.heading))
}

// isRemarks reports a column that is headed as remarks, and has no numbers.
func (t *traits) isRemarks() bool { return t.headed(remarkWord) && (t.isText() || t.isEmpty()) }

// isVerdicts reports a column of words such as yes, maybe and conflict.
func (t *traits) isVerdicts() bool {
	return t.isText() && (t.hasCell(verdictWord) || t.hasCell(conflictWord)) && len(t.values) <= mostVerdicts
}

// mostVerdicts is the most steps that a scale of words has.
const mostVerdicts = 7

// hasCell reports whether some cell is that word, with at most an ending. "Conflict resolution" is a topic.
func (t *traits) hasCell(word *regexp.Regexp) bool {
	return slices.ContainsFunc(t.cells, func(cell string) bool {
		folded := names.Folded(cell)
		found := word.FindString(folded)
		return found != "" && slices.Contains([]string{"", "s", "d", "ed", "den", " of interest"}, folded[len(found):])
	})
}
