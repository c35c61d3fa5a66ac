// This file finds the columns of answers: words such as yes, maybe and no, which stand for costs.

package guess

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// yesOrNo is how a table of only those two words is read.
const yesOrNo = "yes=0,no=x"

// standIn takes the place of an answer in the sample, so that the other guesses see a cost there. It is negative, so
// that none takes it for an identifier or a rank.
const standIn = "-1"

// settleAnswers sets the Scale, and replaces the sample's answers with numbers.
func (l *Layout) settleAnswers() error {
	l.Scale = l.hints.Scale
	isAnswer := l.Scale.Has
	if l.Scale == nil {
		isAnswer = isVerdict
	}
	mayHaveAnswers := !l.hints.Numbers && !l.hints.Ranks && l.hints.Format != "choices"
	if !mayHaveAnswers || l.hints.PairColumns != "" {
		return nil
	}
	t := l.tableOfAnswers(isAnswer)
	if t == nil {
		return nil
	}

	known := filter(t.undecided, func(c *column) bool { return t.holdsAnswers(c, isAnswer) })
	if len(known) == 0 || l.Scale == nil && !t.isAboutAnswers(known) {
		return nil
	}
	answers := t.withOtherWords(known)
	if l.Scale == nil {
		if !t.isYesOrNo(answers) {
			return t.unreadWords(answers)
		}
		l.Scale, _ = spell.ParseScale(yesOrNo) // The constant is well formed.
		l.hints.Note("read the words as --values %s: yes is a pair, and no is forbidden", yesOrNo)
	}
	t.settleNumbersBeside(answers, &l.hints)
	for _, rec := range t.rows {
		for _, c := range answers {
			cell := CellAt(rec.Cells, c.field)
			if isText(cell) || l.Scale.Has(cell) && !isNumber(cell) {
				rec.Cells[c.field] = standIn
			}
		}
	}
	return nil
}

// settleNumbersBeside keeps the numbers of papers or people from being read as costs, where the answers are words.
func (t *table) settleNumbersBeside(answers []*column, hints *Hints) {
	areWords := every(answers, func(c *column) bool { return c.numbers == 0 })
	first := t.all[0]
	isNumberedHeading := func(c *column) bool { return isNumber(c.heading) }
	if areWords && isAuto(hints.Header) && every(answers, isNumberedHeading) {
		t.NoteHeader(t.Body[0].Line, true)
		hints.Header = "yes"
	}

	isBid := areWords && len(t.all) == 3 && answers[0].field == 2 && t.all[1].isFullOfWholes()
	numbersRows := first.isNumbers() && answers[0].field == 1 && (areWords || first.isID())
	switch {
	case isBid && hints.Format == "" && len(t.undecided) == len(t.all):
		hints.Note("read each line as a pair and its word; --input matrix reads it as a row of costs")
		hints.Format = "edges"
		if t.headings != nil && isText(answers[0].heading) {
			hints.Header = cmp.Or(hints.Header, "yes")
		}
	case numbersRows && isAuto(hints.RowNames) && slices.Contains(t.undecided, first) && t.named == nil:
		hints.Note("read the first column as row names; --row-names no reads it as costs")
		hints.RowNames = "yes"
	}
}

// isVerdict reports whether a cell is one of the words by which a table of answers is known.
func isVerdict(cell string) bool {
	if cell == "" || '0' <= cell[0] && cell[0] <= '9' {
		return false // This spares a table of numbers the work below.
	}
	folded := names.Folded(cell)
	return verdictWord.MatchString(folded) || consentWord.MatchString(folded) || isWord(conflictWord, cell)
}

// tableOfAnswers parts the sample into a header and lines of answers. It returns nil if there are no answers.
// skipTitles cannot do that yet, as it would take a line of words for a header.
func (l *Layout) tableOfAnswers(isAnswer func(string) bool) *table {
	reach := 0 // how many columns a header must span
	for _, rec := range l.Body {
		for field := reach; field < len(rec.Cells); field++ {
			if isAnswer(rec.Cells[field]) {
				reach = field + 1
			}
		}
	}
	if reach == 0 {
		return nil
	}

	for k, rec := range l.Body {
		trial := &Layout{hints: l.hints, Body: l.Body[k:], Margin: l.Margin}
		switch {
		case l.hints.Header == "no" || l.hints.Header != "yes" && trial.startsWithAnswers(isAnswer):
			trial.hints.Header = "no"
		case k+1 < len(l.Body) && lacksCorner(rec.Cells, l.Body[k+1:]) && some(l.Body[k+1].Cells, isAnswer):
			trial.hints.Header = "no"
			trial.Body = l.Body[k+1:]
		case Filled(rec.Cells) >= reach:
			trial.hints.Header = "yes"
		default:
			continue // It is a title.
		}
		t, _ := trial.newTable() // chooseColumns reports a flag that names no column.
		return t
	}
	return nil
}

// lacksCorner reports whether a header is one cell shorter than the lines below it, as R writes it.
func lacksCorner(header []string, below []Record) bool {
	return every(below, func(rec Record) bool { return isOneLonger(rec.Cells, header) })
}

// startsWithAnswers reports whether the first record has more answers than headings.
func (l *Layout) startsWithAnswers(isAnswer func(string) bool) bool {
	first := l.Body[0].Cells
	if l.isCalledHeader(first) || headsPairs(first[0], CellAt(first, 1)) {
		return false
	}
	isCost := func(cell string) bool { return isAnswer(cell) || isNumber(cell) }
	answers, headings := 0, 0
	for field, cell := range first {
		if isAnswer(cell) && !isNumber(cell) {
			answers++
		} else if isText(cell) && some(cellsAt(l.Body[1:], field), isCost) {
			headings++
		}
	}
	isTied := answers == headings && some(first, isVerdict)
	hasCorner := first[0] == "" || isOneOf(edgeHeadings, first[0]) || nameWord.MatchString(names.Folded(first[0]))
	return answers > headings || isTied && answers > 0 && !hasCorner
}

// startsWithBid reports whether the first record has an answer, and a name that comes again, as no header has.
func (l *Layout) startsWithBid() bool {
	first := l.Body[0].Cells
	comesAgain := func(field int) bool {
		cell := CellAt(first, field)
		return cell != "" && slices.Contains(cellsAt(l.Body[1:], field), cell)
	}
	return some(first, isVerdict) && (comesAgain(0) || comesAgain(1))
}

// holdsAnswers reports whether a column has answers. A name or a remark may happen to be one of the words.
func (t *table) holdsAnswers(c *column, isAnswer func(string) bool) bool {
	cells := cellsAt(t.rows, c.field)
	answers := count(cells, isAnswer)
	others := count(cells, func(cell string) bool { return !isMark(cell) && !isAnswer(cell) })
	if c.field == 0 || c.isHeaded(nameWord) {
		return answers > others
	}
	return answers > 0 && !c.isHeaded(remarkWord)
}

// withOtherWords adds the columns that seem to hold answers too, though none that is known. They must be refused,
// and not left out.
func (t *table) withOtherWords(known []*column) []*column {
	words := t.wordsIn(known)
	return filter(t.undecided, func(c *column) bool {
		if slices.Contains(known, c) {
			return true
		}
		describesLine := c.field == 0 || c.isRemarks() || c.isHeaded(nameWord) || c.isHeaded(classWord)
		namesLinesLast := known[0].field == 0 && c.isUnique()
		if !c.isWords() || describesLine || namesLinesLast && !c.isVerdicts() {
			return false
		}
		sharesWord := some(words, func(word string) bool { return c.values[word] > 0 })
		return c.field > known[0].field || c.isVerdicts() || sharesWord
	})
}

// isAboutAnswers reports whether these columns are the table's subject, and not questions beside its costs, its
// choices or its pairs.
func (t *table) isAboutAnswers(answers []*column) bool {
	rest := *t
	rest.undecided = without(t.undecided, answers)
	kind, _, err := rest.rankingColumns()
	if kind != Matrix || err != nil || some(t.undecided, (*column).isHeadedAsConflict) {
		return false
	}
	words := filter(answers, func(c *column) bool { return c.numbers == 0 })
	return len(words) > max(1, len(t.costsBeside(words)))
}

// costsBeside returns the other columns that have numbers, unless those only describe the line.
func (t *table) costsBeside(answers []*column) []*column {
	return filter(without(t.undecided, answers), func(c *column) bool {
		numbersLines := c.field == 0 && c.isUnique()
		return c.isNumbers() && !numbersLines && !c.isID() && !c.isHeaded(classWord)
	})
}

// isYesOrNo reports whether the answers are only those two words, with no costs beside them.
func (t *table) isYesOrNo(answers []*column) bool {
	hasOthers := some(answers, func(c *column) bool {
		return c.values["yes"]+c.values["no"] < len(c.cells)
	})
	return !hasOthers && t.costsBeside(answers) == nil
}

// wordsIn lists the different words in some columns.
func (t *table) wordsIn(columns []*column) []string {
	var cells []string
	picks := picking{Fields: fieldsOf(columns)}
	for _, rec := range t.rows {
		cells = picks.Pick(cells, rec.Cells)
	}
	return DistinctWords(cells)
}

// DistinctWords lists the cells that are text, folded, in the order in which they are first met.
func DistinctWords(cells []string) (words []string) {
	seen := map[string]bool{}
	for _, cell := range filter(cells, isText) {
		text, _ := spell.ToUTF8(cell)
		word := names.Folded(text)
		if !seen[word] {
			words = append(words, word)
		}
		seen[word] = true
	}
	return words
}

// mostWords is the most that a message lists. A column with more is hardly one of answers.
const mostWords = 12

// unreadWords is the error for answers whose costs the user must give.
func (t *table) unreadWords(answers []*column) error {
	words := t.wordsIn(answers)
	return fmt.Errorf("line %d: the cells are words, and not costs: %.40q; say what each costs, with x to forbid, "+
		"as in %s; --skip-columns leaves a column out",
		t.rows[0].Line, words[:min(len(words), mostWords)], t.valuesFlag(answers))
}

func (t *table) valuesFlag(answers []*column) string {
	return ValuesFlag(t.wordsIn(answers), t.hints.Maximize)
}

// ValuesFlag is --values with these folded words, and a first guess at their costs.
func ValuesFlag(words []string, maximize bool) string {
	best := 0
	if maximize {
		best = 2
	}
	var entries []string
	for _, word := range words[:min(len(words), mostWords)] {
		cost := "1"
		if consentWord.MatchString(word) {
			cost = strconv.Itoa(best)
		} else if refusalWord.MatchString(word) || isWord(conflictWord, word) {
			cost = "x"
		}
		entries = append(entries, fmt.Sprintf("%.60s=%s", word, cost))
	}
	return "--values " + forShell(strings.Join(entries, ","))
}

// forShell puts a flag's value in quotes, if it needs them.
func forShell(value string) string {
	const specialToShell = " \t\n#'\"`$&|;<>()[]{}*?!~\\"
	if !strings.ContainsAny(value, specialToShell) {
		return value
	}
	return "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
}
