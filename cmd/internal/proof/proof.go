// Package proof checks a result that has been read back, which may be of a solve or of a matching.
package proof

import (
	"context"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

// Check verifies a result, and reports whether it did so as a maximum matching, which ignores the costs.
func Check(ctx context.Context, m matrix.Matrix, r *assign.Result, o assign.Options) (matching bool, err error) {
	provedByCover := r.Cover != nil && r.RowDuals == nil && r.ColDuals == nil
	// The options must agree, or the result of a harder problem could pass as a mere matching.
	if provedByCover && asksOnlyForPairs(o) {
		return true, assign.VerifyMatch(ctx, m, r, o)
	}
	return false, assign.Verify(ctx, m, r, o)
}

// asksOnlyForPairs reports whether the options could be those of assign.Match.
func asksOnlyForPairs(o assign.Options) bool {
	setsSize := o.Partial || o.UnmatchedCost != nil || o.PairCount != nil
	usesCosts := o.Bottleneck || o.Best > 1 || o.MissingCost != nil
	hasLimits := len(o.RowMin)+len(o.RowMax)+len(o.ColMin)+len(o.ColMax) > 0
	hasMasses := len(o.RowMass)+len(o.ColMass) > 0
	return !setsSize && !usesCosts && !hasLimits && !hasMasses
}
