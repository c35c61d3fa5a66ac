package assign

import (
	"fmt"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/shard"
)

// stuckOnes lists those of a view's rows that are stuck, or those that are not, in its order.
func (r *run[W]) stuckOnes(view core.View, stuck bool) []int32 {
	side, _ := sides(view)
	picked := []int32{}
	for k, rows := 0, len(r.stuck[side]); k < rows; k++ {
		if row := core.Pick(view.Rows, k); r.stuck[side][row] == stuck {
			picked = append(picked, int32(row))
		}
	}
	return picked
}

// split is the Dulmage–Mendelsohn decomposition of a whole view. Every maximum matching fills
// the rows that are not stuck from the columns that are not, and the stuck columns from the
// stuck rows. So each part is an ordinary problem, the second one flipped.
func (r *run[W]) split(view core.View) (roomy, crowded core.View) {
	roomy, crowded = view, view.Flip()
	roomy.Rows, roomy.Cols = r.stuckOnes(view, false), r.stuckOnes(view.Flip(), false)
	crowded.Rows, crowded.Cols = r.stuckOnes(view.Flip(), true), r.stuckOnes(view, true)
	return roomy, crowded
}

func (r *run[W]) solveInParts(view core.View) {
	r.cover(view)
	roomy, crowded := r.split(view)
	if !r.matchRows(roomy, true) || !r.matchRows(crowded, true) {
		must(fmt.Errorf("%w: a part of the problem has no full matching", shard.ErrInternal))
	}
	r.joinDuals(roomy, crowded, nil)
}

// joinDuals makes one proof of the two parts', by moving an amount from the roomy part's rows
// to its columns. That changes nothing within the part, and enough of it puts right every pair
// and level between the parts. forced lists the pairs used between them.
func (r *run[W]) joinDuals(roomy, crowded core.View, forced []pair[W]) {
	if !r.options.Duals {
		return
	}
	rows, cols := sides(roomy)
	var mostRow, mostCol W
	for _, row := range roomy.Rows {
		mostRow = max(mostRow, r.duals[rows][row])
	}
	for _, col := range crowded.Rows {
		mostCol = max(mostCol, r.duals[cols][col])
	}
	amount := mostRow + mostCol
	if r.seen.Least < 0 {
		// The range is rounded for large integers.
		least := W(r.seen.Least)
		if amount -= least; !core.IsFloat[W]() {
			amount -= least/(1<<50) - 1
		}
	}
	for _, p := range forced {
		amount = max(amount, p.cost-r.duals[rowSide][p.at[rowSide]]-r.duals[colSide][p.at[colSide]])
	}
	if !r.whole {
		amount *= 2 // a dual that cancelled to near 0 would keep rounding from its old size
	}
	for _, row := range roomy.Rows {
		r.duals[rows][row] -= amount
	}
	for _, col := range roomy.Cols {
		r.duals[cols][col] += amount
	}
}

// marked lists one side's rows or columns that are stuck, or those that are not.
func (r *run[W]) marked(side int, stuck bool) []int {
	numbers := []int{}
	for k, is := range r.stuck[side] {
		if is == stuck {
			numbers = append(numbers, k)
		}
	}
	return numbers
}

// cover reports the rows of a view that are not stuck, with the columns that are.
func (r *run[W]) cover(view core.View) {
	if r.options.Duals {
		r.result.Cover = &Cover{Rows: r.marked(rowSide, view.Flipped), Cols: r.marked(colSide, !view.Flipped)}
	}
}

// coverRows is cover when all the rows are served.
func (r *run[W]) coverRows(view core.View) {
	if r.options.Duals && r.options.Partial {
		r.clearStuck()
		r.cover(view)
	}
}

// conflict reports the stuck rows of a view as infeasible.
func (r *run[W]) conflict(view core.View) {
	c := &Conflict{Rows: r.marked(rowSide, true), Cols: r.marked(colSide, true), ShortBy: r.short, ColsInNeed: view.Flipped, Minima: !r.options.fullSize()}
	// In a square problem the columns that are not stuck lack as much, and may be the fewer.
	if n := r.matrix.Rows; r.limits.oneToOne && n == r.matrix.Cols && len(c.Rows)+len(c.Cols) > n {
		c.Rows, c.Cols, c.ColsInNeed = r.marked(rowSide, false), r.marked(colSide, false), !view.Flipped
	}
	r.result.Status, r.result.Conflict, r.pairs = Infeasible, c, r.pairs[:0]
}
