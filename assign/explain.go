package assign

import (
	"fmt"
	"strconv"
	"strings"
)

// Explain describes the conflict in a sentence. Either list of names may be nil.
func (c *Conflict) Explain(rowNames, colNames []string) string {
	needy := listSome("row", c.Rows, rowNames)
	scarce := listSome("column", c.Cols, colNames)
	scarceCount := len(c.Cols)
	if c.ColsInNeed {
		needy, scarce = scarce, needy
		scarceCount = len(c.Rows)
	}
	cause := "too few pairs are allowed"
	if scarceCount > 0 {
		cause = "there is too little room in " + scarce
	}

	switch {
	case c.MovedMass:
		const format = "`moved_mass` is %.12g more than can be moved. Lower it, or use `partial` for as much as can be."
		return fmt.Sprintf(format, c.ShortMass)
	case c.ShortMass > 0 && scarceCount == 0:
		const format = "the mass of %s, which is %.12g, has no allowed pair. " +
			"Allow some, or use `partial` to move the rest."
		return fmt.Sprintf(format, needy, c.ShortMass)
	case c.ShortMass > 0:
		const format = "the mass of %s is %.12g too much for %s, and has no other way to go. " +
			"Allow more pairs, or use `partial` to move as much as can be."
		return fmt.Sprintf(format, needy, c.ShortMass, scarce)
	case c.PairCount == "too many" && len(c.Rows)+len(c.Cols) == 0:
		const format = "`pair_count` is %d more than there are places for. Lower it, or raise `row_max` or `col_max`."
		return fmt.Sprintf(format, c.ShortBy)
	case c.PairCount == "too many":
		const format = "`pair_count` is %d more than can be made: for %s, %s. Lower it, or relax the limits."
		return fmt.Sprintf(format, c.ShortBy, needy, cause)
	case c.PairCount == "too few":
		const format = "`pair_count` is %d less than the minima need. Raise it, or lower `row_min` or `col_min`."
		return fmt.Sprintf(format, c.ShortBy)
	}
	return fmt.Sprintf("%s cannot be served, short by %d: %s. %s", needy, c.ShortBy, cause, c.advice())
}

func (c *Conflict) advice() string {
	switch {
	case !c.Minima:
		return "Relax the limits, or use `partial` for as many pairs as can be made."
	case c.ColsInNeed:
		return "Lower `col_min`, raise `row_max`, or allow more pairs."
	}
	return "Lower `row_min`, raise `col_max`, or allow more pairs."
}

// listSome names the first few of some rows or columns, and counts the rest.
func listSome(noun string, numbers []int, names []string) string {
	const most = 6
	var shown []string
	for _, k := range numbers[:min(most, len(numbers))] {
		if k < len(names) {
			shown = append(shown, strconv.Quote(names[k]))
		} else {
			shown = append(shown, strconv.Itoa(k))
		}
	}
	if len(numbers) != 1 {
		noun += "s"
	}
	if len(numbers) > most {
		return fmt.Sprintf("%s %s and %d more", noun, strings.Join(shown, ", "), len(numbers)-most)
	}
	return noun + " " + strings.Join(shown, ", ")
}
