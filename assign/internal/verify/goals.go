package verify

import (
	"fmt"
	"math"
	"math/big"
)

func (c *Claim) hasGoals() bool {
	return c.Worst != nil || c.NoBetter != nil || len(c.Alternatives) > 0
}

// bottleneck checks that the better pairs alone have no matching of this size. It then forbids the
// worse ones, which is the problem that the duals must prove.
func (v *verifier) bottleneck() {
	r := v.result
	if !v.options.Bottleneck || len(r.Pairs) == 0 {
		if r.Worst != nil || r.NoBetter != nil {
			refute("the result has a worst pair, which only one with `bottleneck` and some pairs has")
		}
		return
	}
	worst := v.chosen[0]
	for _, cost := range v.chosen {
		if v.compare(cost, worst) > 0 {
			worst = cost
		}
	}
	if r.Worst == nil || *r.Worst != worst.rounded || r.Exact != nil && r.Exact.Worst != worst.whole {
		refute("the result does not give its worst pair's cost, %v", worst.rounded)
	}
	if r.NoBetter == nil || r.NoBetter.ShortBy < 1 {
		refute("the result does not show that no better worst pair exists, so has no proof: solve with `duals`")
	}
	v.worst, v.strictly = &worst, true
	v.conflict(r.NoBetter, new(len(r.Pairs)))
	v.strictly = false
}

// alternatives checks that they are matchings, all different and in order. That none is left out is not proven.
func (v *verifier) alternatives() {
	first := v.result
	if len(first.Alternatives) > max(0, v.options.Best-1) {
		refute("the result has %d alternatives, which is more than `best` asks for", len(first.Alternatives))
	} else if len(first.Alternatives) == 0 {
		return
	}
	seen := map[string]bool{fmt.Sprint(first.Pairs): true}
	before, rounded := v.objective()
	for k := range first.Alternatives {
		v.team.Check()
		v.result = &first.Alternatives[k]
		v.about = fmt.Sprintf("alternative %d: ", k+1)
		v.pairs()
		v.size()
		v.costs()
		v.totals()
		key := fmt.Sprint(v.result.Pairs)
		objective, own := v.objective()
		if gain, _ := new(big.Float).Sub(before, objective).Float64(); seen[key] || gain > rounded+own {
			refute("it is repeated, or better than the one before it")
		}
		seen[key], before, rounded = true, objective, own
	}
}

// objective is that of the pairs, as one to minimize, and what rounding may do to their order.
func (v *verifier) objective() (sum *big.Float, rounded float64) {
	sum, size := v.sum()
	penalty := new(big.Float).Mul(exactly(v.unmatchedCost()), exactly(float64(v.unused())))
	if !v.integer || !isWhole(v.unmatchedCost()) {
		size += rounding * math.Abs(v.unmatchedCost()) * float64(v.unused())
	}
	return sum.Mul(sum.Add(sum, penalty), exactly(v.options.sign())), 64 * size
}
