// Package verify checks a result's proof without solving. It imports none of the solver's steps, and
// reads the limits for itself, so that no slip can be made twice and proven right.
package verify

import (
	"context"
	"fmt"

	"github.com/kmd-solver/kmd/internal/metric"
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
	matrix matrix.Matrix
	// clouds is set for points, and missing for a sparse matrix whose other pairs have a cost.
	clouds  *metric.Clouds
	missing *storedCost
	integer bool
	// worst, if set, forbids the pairs that are worse, and with strictly those that are no better.
	worst    *storedCost
	strictly bool
	result   *Claim
	options  Rules
	limits   limits
	team     shard.Team
	table    *kernel.Table
	// degree counts the pairs of each row and column, and chosen holds each pair's cost,
	// since each visit to the pairs of a file larger than memory reads much of the file.
	degree [2][]int
	chosen []storedCost
	// firstPair is where each row's pairs start.
	firstPair []int
	// falseForbids says that a cell of 0 stands for false, in a maximum matching.
	falseForbids bool
	// about starts an error about an alternative.
	about string
}

func verify(ctx context.Context, m matrix.Matrix, result *Claim, options Rules, check func(*verifier)) (err error) {
	v := &verifier{matrix: m, result: result, options: options}
	if v.table, err = kernel.Choose(options.Kernel); err != nil {
		return err
	}
	v.team.Begin(ctx, options.Timeout, options.Threads, options.Progress)
	defer func() {
		if err != nil && v.about != "" {
			err = fmt.Errorf("%s%w", v.about, err)
		}
	}()
	defer v.team.End(&err)
	if err := m.Check(); err != nil {
		return err
	}
	if err := v.readCosts(); err != nil {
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
		v.infeasible()
		return
	case Optimal:
	case Approximate:
		if !v.options.fullSize() || !v.limits.oneToOne || v.options.Bottleneck || v.options.Best > 1 {
			refute("only a one-to-one matching of full size can be approximate")
		}
	default:
		refute("the status is %q, but must be optimal, infeasible or approximate", r.Status)
	}
	if r.Conflict != nil {
		refute("a result that is %s has no conflict", r.Status)
	}
	v.pairs()
	v.unmatched()
	v.costs()
	v.totals()
	if v.options.Partial || r.Cover != nil {
		v.cover()
	}
	v.size()
	v.bottleneck()
	v.duals()
	v.alternatives()
}

// size checks the number of pairs, if the problem fixes it.
func (v *verifier) size() {
	need := len(v.result.Pairs)
	if v.options.PairCount != nil {
		need = *v.options.PairCount
	} else if v.options.fullSize() {
		need = v.limits.pairs()
	}
	if len(v.result.Pairs) != need {
		refute("the result has %d pairs, but the problem needs %d", len(v.result.Pairs), need)
	}
}

func (v *verifier) matching() {
	r := v.result
	v.falseForbids = v.matrix.Boolean
	v.pairs()
	v.unmatched()
	if r.Status != Optimal || r.Total != float64(len(r.Pairs)) || r.Objective != r.Total {
		refute("the result is %s with a total of %v and an objective of %v, but should be optimal with its number of pairs, %d",
			r.Status, r.Total, r.Objective, len(r.Pairs))
	}
	if r.Conflict != nil || r.Exact != nil || len(r.RowDuals)+len(r.ColDuals) > 0 || r.hasGoals() {
		refute("a maximum matching has no conflict, duals, exact totals, worst pair or alternatives")
	}
	for k := range v.chosen {
		v.chosen[k] = storedCost{1, 1}
	}
	v.costs()
	v.cover()
}

// pairs checks that the pairs are allowed, distinct and within the limits.
func (v *verifier) pairs() {
	m, r := &v.matrix, v.result
	v.chosen = v.chosen[:0]
	v.degree, v.firstPair = [2][]int{make([]int, m.Rows), make([]int, m.Cols)}, make([]int, m.Rows+1)
	for k, p := range r.Pairs {
		row, col := p[rowSide], p[colSide]
		if row < 0 || row >= m.Rows || col < 0 || col >= m.Cols {
			refute("pair [%d, %d] is outside the %d x %d matrix", row, col, m.Rows, m.Cols)
		}
		if before := r.Pairs[max(0, k-1)]; k > 0 && (row < before[rowSide] || row == before[rowSide] && col <= before[colSide]) {
			refute("pair [%d, %d] is repeated or out of order", row, col)
		}
		cost, allowed := v.find(row, col)
		if !allowed {
			refute("pair [%d, %d] is forbidden", row, col)
		}
		v.chosen = append(v.chosen, cost)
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
