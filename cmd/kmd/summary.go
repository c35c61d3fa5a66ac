package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/kmd-solver/kmd/assign"
)

// summary is what an organiser wants to know of a result.
type summary struct {
	// got counts the pairs by their rank; 0 is for a place that was not chosen.
	got     []int
	places  []place
	leftOut []string
}

type place struct {
	name        string
	taken, room int
}

func (p *problem) isRanked() bool { return p.Format == "choices" || p.Format == "preflib" }

// room is a column's maximum.
func (p *problem) room(col int) int {
	if most := p.options.ColMax; len(most) > 0 {
		return most[min(col, len(most)-1)]
	} else if least := p.options.ColMin; len(least) > 0 {
		return max(1, least[min(col, len(least)-1)])
	}
	return 1
}

func (p *problem) summarize(r *assign.Result) summary {
	s := summary{got: []int{0}}
	for col := range p.Matrix.Cols {
		s.places = append(s.places, place{name: label(p.ColNames, col), room: p.room(col)})
	}
	for _, pair := range r.Pairs {
		rank := p.Rank(pair[0], pair[1])
		s.got = append(s.got, make([]int, max(0, rank+1-len(s.got)))...)
		s.got[rank]++
		s.places[pair[1]].taken++
	}
	for _, row := range r.UnmatchedRows {
		s.leftOut = append(s.leftOut, label(p.RowNames, row))
	}
	return s
}

// eachRank visits the ranks in order up to the worst that anyone got, and then the rest if there are any.
func (s *summary) eachRank(visit func(title string, count int)) {
	for rank, count := range s.got[1:] {
		if count > 0 || rank < shownRanks {
			visit(humanize.Ordinal(rank+1)+" choice", count)
		}
	}
	if s.got[0] > 0 {
		visit("Not a choice", s.got[0])
	}
	visit("Left out", len(s.leftOut))
}

// shownRanks are listed even if nobody got them.
const shownRanks = 3

func renderSummary(emit func([]byte), s summary) {
	emit(nil)
	s.eachRank(func(title string, count int) { emit(fmt.Appendf(nil, "%s: %d", title, count)) })
	rows := [][3]string{{"Place", "Taken", ""}}
	for _, one := range s.places {
		rows = append(rows, [3]string{one.name, fmt.Sprintf("%d of %d", one.taken, one.room)})
	}
	emit(nil)
	align(emit, rows)
}

// whyInfeasible is the conflict in a sentence, in an organiser's terms if the problem is one of choices.
func (p *problem) whyInfeasible(c *assign.Conflict) string {
	general := c.Explain(p.RowNames, p.ColNames)
	if !p.isRanked() || c.PairCount != "" || c.Minima && !c.ColsInNeed {
		return general
	}
	rows, cols := c.Rows, c.Cols
	if c.ColsInNeed && !c.Minima && p.places() == p.Matrix.Rows && len(p.options.RowMax)+len(p.options.RowMin) == 0 {
		// With as many places as people, those who chose none of the unwanted places lack as much.
		rows, cols = allBut(c.Rows, p.Matrix.Rows), allBut(c.Cols, p.Matrix.Cols)
	} else if c.ColsInNeed {
		return general + " Too few people chose those places to fill them."
	}
	advice := "Add places, or give `partial` to leave some out."
	if p.options.MissingCost == nil {
		advice = "Add places, or give `missing_cost` to put people anywhere else if need be, or `partial` to leave some out."
	}
	var popular, people []string
	for _, col := range cols {
		popular = append(popular, fmt.Sprintf("%s (room for %d)", strconv.Quote(label(p.ColNames, col)), p.room(col)))
	}
	for _, row := range rows {
		people = append(people, strconv.Quote(label(p.RowNames, row)))
	}
	if len(popular) == 0 {
		return fmt.Sprintf("%s made too few choices. %s", someOf(people), advice)
	}
	return fmt.Sprintf("these places are too popular: %s. The %d people who depend on them, %s, are short by %d. %s",
		someOf(popular), len(people), someOf(people), c.ShortBy, advice)
}

func (p *problem) places() (all int) {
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

func someOf(words []string) string {
	const most = 20
	if len(words) > most {
		return fmt.Sprintf("%s, and %d more", strings.Join(words[:most], ", "), len(words)-most)
	}
	return strings.Join(words, ", ")
}
