// Package verify checks a result's proof without solving. It imports none of the solver's steps, and
// reads the limits for itself, so that no slip can be made twice and proven right.
package verify

import (
	"context"
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// rounding is float64's relative rounding. One pair's duals may pass its cost by pairTolerance
// times the terms compared, and all slack together may be gapTolerance times the terms summed.
const (
	rounding      = 0x1p-52
	pairTolerance = 16 * rounding
	gapTolerance  = 64 * rounding
)

// Solution returns nil only if the claim's proof holds: its duals, its cover or its conflict.
func Solution(ctx context.Context, costs matrix.Matrix, claim *Claim, rules Rules) error {
	return verify(ctx, costs, claim, rules, (*verifier).solution)
}

// Matching is Solution for a maximum matching.
func Matching(ctx context.Context, allowed matrix.Matrix, claim *Claim, rules Rules) error {
	return verify(ctx, allowed, claim, rules, (*verifier).matching)
}

type verifier struct {
	matrix  matrix.Matrix
	result  *Claim
	options Rules
	limits  limits
	team    shard.Team
	table   *kernel.Table
	// degree counts the pairs of each row and column, and chosen holds each pair's cost,
	// since each visit to the pairs of a file larger than memory reads much of the file.
	degree [2][]int
	chosen []storedCost
	// firstPair is where each row's pairs start.
	firstPair []int
	// falseForbids says that a cell of 0 stands for false, in a maximum matching.
	falseForbids bool
}

func verify(ctx context.Context, m matrix.Matrix, result *Claim, options Rules, check func(*verifier)) (err error) {
	v := &verifier{matrix: m, result: result, options: options}
	if v.table, err = kernel.Choose(options.Kernel); err != nil {
		return err
	}
	v.team.Begin(ctx, options.Timeout, options.Threads, options.Progress)
	defer v.team.End(&err)
	if err := m.Check(); err != nil {
		return err
	}
	v.limits.read(m.Rows, m.Cols, &options)
	check(v)
	return nil
}

func refute(format string, args ...any) { shard.Abort(fmt.Errorf(format, args...)) }

func (v *verifier) solution() {
	r := v.result
	switch r.Status {
	case Infeasible:
		v.conflict()
		return
	case Optimal:
	case Approximate:
		if !v.options.fullSize() || !v.limits.oneToOne {
			refute("only a one-to-one matching of full size can be approximate")
		}
	default:
		refute("the status is %q, but must be optimal, infeasible or approximate", r.Status)
	}
	if r.Conflict != nil {
		refute("a result that is %s has no conflict", r.Status)
	}
	v.pairs()
	v.costs()
	v.totals()
	if v.options.Partial || r.Cover != nil {
		v.cover()
	}
	if v.options.fullSize() && len(r.Pairs) != v.limits.pairs() {
		refute("the result has %d pairs, but the problem needs %d", len(r.Pairs), v.limits.pairs())
	}
	v.duals()
}

func (v *verifier) matching() {
	r := v.result
	v.falseForbids = v.matrix.Boolean
	v.pairs()
	if r.Status != Optimal || r.Total != float64(len(r.Pairs)) || r.Objective != r.Total {
		refute("the result is %s with a total of %v and an objective of %v, but should be optimal with its number of pairs, %d",
			r.Status, r.Total, r.Objective, len(r.Pairs))
	}
	if r.Conflict != nil || r.Exact != nil || len(r.RowDuals)+len(r.ColDuals) > 0 {
		refute("a maximum matching has no conflict, duals or exact totals")
	}
	for k := range v.chosen {
		v.chosen[k] = storedCost{1, 1}
	}
	v.costs()
	v.cover()
}

// allowed reports whether a stored cost is that of an allowed pair.
func (v *verifier) allowed(row, col, at int) bool {
	cost := v.matrix.Values.Float(at)
	if math.Abs(cost) <= math.MaxFloat64 {
		return cost != 0 || !v.falseForbids
	}
	if math.IsNaN(cost) && !v.options.NaNForbids || v.options.sign()*cost < 0 {
		shard.Abort(&BadCost{row, col, cost})
	}
	return false
}

// pairs checks that the pairs are allowed, distinct and within the limits.
func (v *verifier) pairs() {
	m, r := &v.matrix, v.result
	v.degree, v.firstPair = [2][]int{make([]int, m.Rows), make([]int, m.Cols)}, make([]int, m.Rows+1)
	for k, p := range r.Pairs {
		row, col := p[rowSide], p[colSide]
		if row < 0 || row >= m.Rows || col < 0 || col >= m.Cols {
			refute("pair [%d, %d] is outside the %d x %d matrix", row, col, m.Rows, m.Cols)
		}
		if before := r.Pairs[max(0, k-1)]; k > 0 && (row < before[rowSide] || row == before[rowSide] && col <= before[colSide]) {
			refute("pair [%d, %d] is repeated or out of order", row, col)
		}
		at := m.Find(row, col)
		if at < 0 || !v.allowed(row, col, at) {
			refute("pair [%d, %d] is forbidden", row, col)
		}
		v.chosen = append(v.chosen, v.cost(at))
		v.degree[rowSide][row]++
		v.degree[colSide][col]++
	}
	for row, count := range v.degree[rowSide] {
		v.firstPair[row+1] = v.firstPair[row] + count
	}
	for side, counts := range v.degree {
		for k, count := range counts {
			if least, most := v.limits.least(side, k), v.limits.most(side, k); count < least || count > most {
				refute("%s %d is in %d pairs, but must be in %d to %d", sideNames[side], k, count, least, most)
			}
		}
	}
	v.unmatched()
}

// costs checks the pairs' costs, if the result gives them: as JSON it does not.
func (v *verifier) costs() {
	r := v.result
	var exact []int64
	if r.Exact != nil {
		exact = r.Exact.Costs
	}
	for _, given := range [2]int{len(r.Costs), len(exact)} {
		if given > 0 && given != len(r.Pairs) {
			refute("the result has %d costs for %d pairs", given, len(r.Pairs))
		}
	}
	for k, cost := range v.chosen {
		if len(r.Costs) > 0 && r.Costs[k] != cost.rounded || len(exact) > 0 && exact[k] != cost.whole {
			refute("the result gives pair [%d, %d] another cost than its own, %v", r.Pairs[k][rowSide], r.Pairs[k][colSide], cost.rounded)
		}
	}
}

// unmatched checks the lists of those in no pair.
func (v *verifier) unmatched() {
	for side, listed := range [2][]int{v.result.UnmatchedRows, v.result.UnmatchedCols} {
		for k, count := range v.degree[side] {
			if count == 0 && len(listed) > 0 && listed[0] == k {
				listed = listed[1:]
			} else if count == 0 {
				refute("unmatched_%ss does not have %d in its place", sideNames[side], k)
			}
		}
		if len(listed) > 0 {
			refute("unmatched_%ss should not have %d", sideNames[side], listed[0])
		}
	}
}

// members turns a proof's rows and columns into marks.
func (v *verifier) members(what string, rows, cols []int) (in [2][]bool) {
	for side, numbers := range [2][]int{rows, cols} {
		in[side] = make([]bool, v.limits.size[side])
		for _, k := range numbers {
			if k < 0 || k >= len(in[side]) || in[side][k] {
				refute("the %s's %s %d is repeated or outside the matrix", what, sideNames[side], k)
			}
			in[side][k] = true
		}
	}
	return in
}

// countAllowed counts the allowed pairs whose row's and column's marks are as wanted.
func (v *verifier) countAllowed(in [2][]bool, want [2]bool) (count int) {
	lastRow := make([]int, v.matrix.Cols) // plus one; a sparse row may repeat a pair
	v.matrix.Each(func(row, col, at int) bool {
		if at&0xFFFFF == 0 {
			v.team.Check()
		}
		if v.allowed(row, col, at) && in[rowSide][row] == want[rowSide] && in[colSide][col] == want[colSide] && lastRow[col] != row+1 {
			count, lastRow[col] = count+1, row+1
		}
		return true
	})
	return count
}

// cover checks that no matching has more pairs.
func (v *verifier) cover() {
	cover := v.result.Cover
	if cover == nil {
		refute("the result has no cover, so no proof: solve with `duals`")
	}
	in := v.members("cover", cover.Rows, cover.Cols)
	most := v.countAllowed(in, [2]bool{false, false})
	for side, numbers := range [2][]int{cover.Rows, cover.Cols} {
		for _, k := range numbers {
			most += min(v.limits.most(side, k), v.limits.size[1-side])
		}
	}
	if most != len(v.result.Pairs) {
		refute("the cover leaves room for %d pairs, and the result has %d", most, len(v.result.Pairs))
	}
}

// conflict checks that some rows or columns need more than they can get, by just what is claimed.
func (v *verifier) conflict() {
	r, c := v.result, v.result.Conflict
	if c == nil || c.ShortBy < 1 || len(r.Pairs)+len(r.Costs) > 0 {
		refute("an infeasible result needs a conflict that is short by 1 or more, and no pairs")
	}
	if r.Total != 0 || r.Objective != 0 || r.Exact != nil || r.Cover != nil || len(r.RowDuals)+len(r.ColDuals) > 0 {
		refute("an infeasible result has no total, objective, cover or duals")
	}
	in, numbers, needy := v.members("conflict", c.Rows, c.Cols), [2][]int{c.Rows, c.Cols}, rowSide
	if c.ColsInNeed {
		needy = colSide
	}
	offered := v.countAllowed(in, [2]bool{needy == rowSide, needy == colSide})
	for _, k := range numbers[1-needy] {
		offered += v.limits.most(1-needy, k)
	}
	// The need is that of the minima or, on a side that must be full, that of its places.
	minima, places, full := 0, 0, !c.Minima && v.options.fullSize() && v.limits.places[needy] == v.limits.pairs()
	for _, k := range numbers[needy] {
		minima += v.limits.least(needy, k)
		places += max(v.limits.least(needy, k), v.limits.most(needy, k))
	}
	if !full {
		places = minima
	}
	if c.ShortBy != minima-offered && c.ShortBy != places-offered {
		refute("the conflict is short by %d on the side of its %ss, not by %d", max(0, places-offered), sideNames[needy], c.ShortBy)
	}
	if len(r.UnmatchedRows)+len(r.UnmatchedCols) > 0 {
		v.degree = [2][]int{make([]int, v.matrix.Rows), make([]int, v.matrix.Cols)}
		v.unmatched()
	}
}
