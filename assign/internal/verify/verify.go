// Package verify checks the proof that comes with a result, without solving the problem. It imports none of the
// solver's steps, and reads the limits for itself, so that one mistake cannot both make a wrong result and pass
// it. It does share the matrix's layout, the metrics, the threads and two vector kernels.
//
// A result is a claim, and nothing in it is trusted. It is accepted only if all of these hold:
//
//  1. Its pairs are allowed, distinct and within the limits (pairs.go).
//  2. Its total and objective are the sums of those pairs' costs (totals.go).
//  3. It has as many pairs as the problem asks for. If that is as many as can be made, a vertex cover shows that
//     no matching has more (cover.go).
//  4. Its duals show, by weak duality, that no matching is better (duals.go, which gives the argument, and
//     feasibility.go). Integers are checked exactly, and floats up to rounding (tolerance.go).
//
// A claim that the problem is infeasible needs a Hall violator instead, which is checked by counting (conflict.go).
// A bottleneck and a list of alternatives have further checks (goals.go). With masses, amounts take the place of
// counts in all of these (masses.go and amounts.go).
//
// A check that fails calls refute, which does not return.
package verify

import (
	"context"
	"fmt"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Solution returns nil only if the claim's proof holds: its duals, its cover or its conflict.
func Solution(ctx context.Context, costs matrix.Matrix, claim *Claim, rules Rules) error {
	return verify(ctx, costs, claim, rules, (*verifier).checkSolution)
}

// Matching returns nil only if the claim is a maximum matching, with a cover that proves it.
func Matching(ctx context.Context, allowed matrix.Matrix, claim *Claim, rules Rules) error {
	return verify(ctx, allowed, claim, rules, (*verifier).checkMatching)
}

// verifier holds a problem, a claim about it, and what the checks have established so far.
type verifier struct {
	matrix matrix.Matrix
	rules  Rules
	limits limits
	// masses is nil unless it is a transport problem. Its limits then mean nothing.
	masses *masses
	// clouds holds the points, if the costs are distances between points.
	clouds *metric.Clouds
	// missing is the cost of the pairs that a sparse matrix does not store, if they are allowed one.
	missing *pairCost
	// integerCosts says that every cost is an integer.
	integerCosts bool

	// zeroForbids says that a cell of 0 stands for false, and so forbids its pair in a maximum matching.
	zeroForbids bool
	// bottleneck, if it is set, forbids the pairs that are worse than it.
	bottleneck *pairCost
	// bottleneckForbidsTies says that it forbids those of the same cost too.
	bottleneckForbidsTies bool

	// claim is the result that is being checked, or one of its alternatives.
	claim *Claim
	// errorPrefix names the alternative, if it is one.
	errorPrefix string

	// degree counts the claim's pairs in each row and each column.
	degree [2][]int
	// chosen holds the cost of each of the claim's pairs. They are looked up only once, because in a file that is
	// larger than memory each visit to them reads much of the file.
	chosen []pairCost
	// firstPair is where each row's pairs start among the claim's.
	firstPair []int

	team    shard.Team
	kernels *kernel.Table
}

// verify reads the problem, runs a check, and returns its refutation as an error.
func verify(ctx context.Context, m matrix.Matrix, claim *Claim, rules Rules, check func(*verifier)) (err error) {
	kernels, err := kernel.Choose(rules.Kernel)
	if err != nil {
		return err
	}
	v := &verifier{matrix: m, rules: rules, claim: claim, kernels: kernels}

	v.team.Begin(ctx, rules.Timeout, rules.Threads, rules.Progress)
	defer func() {
		if err != nil && v.errorPrefix != "" {
			err = fmt.Errorf("%s%w", v.errorPrefix, err)
		}
	}()
	defer v.team.End(&err) // This is where a refutation, a timeout or a cancellation becomes err.

	if err := m.Check(); err != nil {
		return err
	}
	if err := v.readCosts(); err != nil {
		return err
	}
	v.limits.read(m.Rows, m.Cols, &rules)
	v.masses = readMasses(&rules, v.limits.size)
	if v.masses != nil && !v.masses.whole {
		// The total is then no integer, so the costs are taken as floats too.
		v.integerCosts = false
	}
	check(v)
	return nil
}

// refute ends the verification with an error, from any worker. It does not return.
func refute(format string, args ...any) {
	shard.Abort(fmt.Errorf(format, args...))
}

// checkSolution checks the result of an assignment problem.
func (v *verifier) checkSolution() {
	if v.claim.Status == Infeasible {
		v.checkInfeasible()
		return
	}

	v.checkStatus()
	v.checkPairs()
	v.checkUnmatched()
	v.checkListedCosts()
	v.checkTotals()
	if v.rules.Partial || v.claim.Cover != nil {
		v.checkCover()
	}
	v.checkPairCount()
	v.checkBottleneck()
	v.checkDuals()
	v.checkAlternatives()
}

// checkStatus checks the status of a claim that has a solution.
func (v *verifier) checkStatus() {
	status := v.claim.Status
	if status != Optimal && status != Approximate {
		refute("the status is %q, but must be optimal, infeasible or approximate", status)
	}

	mayApproximate := v.rules.wantsFullSize() && v.limits.oneToOne && !v.rules.Bottleneck && v.rules.Best <= 1
	if status == Approximate && (!mayApproximate || v.masses != nil) {
		refute("only a one-to-one matching of full size can be approximate")
	}
	if v.claim.Conflict != nil {
		refute("a result that is %s has no conflict", status)
	}
}

// checkMatching checks a maximum matching, in which each allowed pair counts as 1.
func (v *verifier) checkMatching() {
	c := v.claim
	if v.masses != nil {
		refute("a maximum matching has no masses")
	}
	v.zeroForbids = v.matrix.Boolean
	v.checkPairs()
	v.checkUnmatched()

	if c.Status != Optimal || c.Total != float64(len(c.Pairs)) || c.Objective != c.Total {
		refute("the result is %s with a total of %v and an objective of %v, "+
			"but should be optimal with its number of pairs, %d", c.Status, c.Total, c.Objective, len(c.Pairs))
	}
	if c.Conflict != nil || c.Exact != nil || c.hasDuals() || c.hasGoals() {
		refute("a maximum matching has no conflict, duals, exact totals, worst pair or alternatives")
	}

	for k := range v.chosen {
		v.chosen[k] = pairCost{rounded: 1, whole: 1}
	}
	v.checkListedCosts()
	v.checkCover()
}
