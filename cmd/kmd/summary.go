package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/kmd-solver/kmd/assign"
)

// This file speaks of a result as an organiser would: rows are people, and columns are the places that they chose.

// isRanked reports whether the costs come from people's first, second and later choices.
func (p *problem) isRanked() bool { return p.Format == "choices" || p.Format == "preflib" }

// hasWords reports whether the costs come from words, such as yes and maybe.
func (p *problem) hasWords() bool { return len(p.Words()) > 0 }

func (p *problem) hasSummary() bool { return p.isRanked() || p.hasWords() }

// room is a column's maximum.
func (p *problem) room(col int) int { return p.defaultLimit(limit{onCols: true, isMin: false}, col) }

// place is a column, with how many rows it has taken, and how many it has room for.
type place struct {
	name        string
	taken, room int
}

// places is for a problem without masses. One with masses has a ledger.
func (p *problem) places(r *assign.Result) (places []place) {
	for col := range p.Matrix.Cols {
		places = append(places, place{name: label(p.ColNames, col), room: p.room(col)})
	}
	for _, pair := range r.Pairs {
		places[pair[1]].taken++
	}
	return places
}

// shownRanks is how many of the first ranks are listed even if nobody got them.
const shownRanks = 3

// eachCount visits the pairs' ranks or words, and then those who are left out.
// It counts the pairs or, with masses, sums their amounts.
func (p *problem) eachCount(r *assign.Result, visit func(title string, count float64)) {
	if p.isRanked() {
		p.eachRank(r, visit)
	} else {
		p.eachWord(r, visit)
	}
	visit("Left out", p.leftOut(r))
}

// countOf is what the k-th pair counts for.
func countOf(r *assign.Result, k int) float64 {
	if showsAmounts(r) {
		return r.Amounts[k]
	}
	return 1
}

// eachWord visits the words in the order in which they were given, and then the other pairs if there are any.
func (p *problem) eachWord(r *assign.Result, visit func(title string, count float64)) {
	byWord := map[string]float64{}
	for k, pair := range r.Pairs {
		byWord[p.Word(pair[0], pair[1])] += countOf(r, k)
	}
	for _, word := range p.Words() {
		visit(printable(word), byWord[word])
	}
	if byWord[""] > 0 {
		visit("Other pairs", byWord[""])
	}
}

// eachRank visits the ranks in order up to the worst that anyone got, and then the rest if there are any.
func (p *problem) eachRank(r *assign.Result, visit func(title string, count float64)) {
	byRank := []float64{0} // Rank 0 is for a place that was not chosen.
	for k, pair := range r.Pairs {
		rank := p.Rank(pair[0], pair[1])
		for len(byRank) <= rank {
			byRank = append(byRank, 0)
		}
		byRank[rank] += countOf(r, k)
	}

	for rank := 1; rank < len(byRank); rank++ {
		if byRank[rank] > 0 || rank <= shownRanks {
			visit(humanize.Ordinal(rank)+" choice", byRank[rank])
		}
	}
	if byRank[0] > 0 {
		visit("Not a choice", byRank[0])
	}
}

// leftOut is the number of rows in no pair or, with masses, the mass that is left in the rows.
func (p *problem) leftOut(r *assign.Result) (left float64) {
	if !showsAmounts(r) {
		return float64(len(r.UnmatchedRows))
	}
	for _, row := range p.ledger(r).rows {
		left += row.left
	}
	return left
}

// noteOfLeftOut is for a list of pairs alone, which does not show that some people got no place.
func (p *problem) noteOfLeftOut(r *assign.Result) (notes []string) {
	if !p.hasSummary() || r.Conflict != nil || len(r.UnmatchedRows) == 0 {
		return nil
	}
	return []string{"left out of the pairs: " + p.someOfRows(r.UnmatchedRows)}
}

// renderSummary says how many got which choice or word, and how full each place is.
func (p *problem) renderSummary(emit emitter, r *assign.Result) {
	emit(nil)
	p.eachCount(r, func(title string, count float64) { emit([]byte(title + ": " + amountText(count))) })

	rows := []tableRow{{"Place", "Taken"}}
	if showsAmounts(r) {
		for _, one := range p.ledger(r).cols {
			rows = append(rows, tableRow{one.name, amountText(one.moved) + " of " + amountText(one.mass)})
		}
	} else {
		for _, one := range p.places(r) {
			rows = append(rows, tableRow{one.name, fmt.Sprintf("%d of %d", one.taken, one.room)})
		}
	}
	emit(nil)
	align(emit, rows)
}

// whyInfeasible is the conflict in a sentence, in an organiser's terms if the problem is one of choices.
func (p *problem) whyInfeasible(c *assign.Conflict) string {
	general := c.Explain(p.RowNames, p.ColNames)
	aboutRowMinima := c.Minima && !c.ColsInNeed
	if !p.isRanked() || c.PairCount != "" || aboutRowMinima || hasMasses(&p.options) {
		return general
	}
	if !c.ColsInNeed {
		return p.whyTooPopular(c.Rows, c.Cols, c.ShortBy)
	}

	onePlaceEach := len(p.options.RowMax)+len(p.options.RowMin) == 0
	if !c.Minima && onePlaceEach && p.totalRoom() == p.Matrix.Rows {
		// The conflict is of places that too few chose. With just as much room as people, those who
		// chose none of these places are short of room in the others by the same number.
		return p.whyTooPopular(allBut(c.Rows, p.Matrix.Rows), allBut(c.Cols, p.Matrix.Cols), c.ShortBy)
	}
	return general + " Too few people chose those places to fill them."
}

// whyTooPopular says that some people chose only places that have too little room for them all.
func (p *problem) whyTooPopular(rows, cols []int, shortBy int) string {
	advice := "Add places, or give `partial` to leave some out."
	if p.options.MissingCost == nil {
		advice = "Add places, or give `missing_cost` to put people anywhere else if need be, " +
			"or `partial` to leave some out."
	}
	var popular []string
	for _, col := range cols {
		popular = append(popular, fmt.Sprintf("%q (room for %d)", label(p.ColNames, col), p.room(col)))
	}
	if len(popular) == 0 {
		return fmt.Sprintf("%s made too few choices. %s", p.someOfRows(rows), advice)
	}
	return fmt.Sprintf("these places are too popular: %s. The %d people who depend on them, %s, are short by %d. %s",
		someOf(popular), len(rows), p.someOfRows(rows), shortBy, advice)
}

// totalRoom is how many people all the places can take.
func (p *problem) totalRoom() (all int) {
	for col := range p.Matrix.Cols {
		all += min(p.room(col), p.Matrix.Rows)
	}
	return all
}

// allBut returns the numbers under size that are not in a sorted list.
func allBut(listed []int, size int) (rest []int) {
	for k := range size {
		if _, found := slices.BinarySearch(listed, k); !found {
			rest = append(rest, k)
		}
	}
	return rest
}

// someOfRows quotes the names of the first few rows, and counts the rest.
func (p *problem) someOfRows(rows []int) string {
	var people []string
	for _, row := range rows {
		people = append(people, strconv.Quote(label(p.RowNames, row)))
	}
	return someOf(people)
}

// someOf joins the first few words, and counts the rest.
func someOf(words []string) string {
	const most = 20
	if len(words) > most {
		return fmt.Sprintf("%s, and %d more", strings.Join(words[:most], ", "), len(words)-most)
	}
	return strings.Join(words, ", ")
}
