// Package proof checks a result that has been read back, which may be of a solve or of a matching.
package proof

import (
	"context"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

// Check verifies a result, and reports whether it was as a maximum matching.
func Check(ctx context.Context, m matrix.Matrix, r *assign.Result, o assign.Options) (matching bool, err error) {
	// Only the options say what the problem is, so a result cannot pass as a matching instead.
	if r.Cover != nil && r.RowDuals == nil && r.ColDuals == nil && asksOnlyForPairs(o) {
		return true, assign.VerifyMatch(ctx, m, r, o)
	}
	return false, assign.Verify(ctx, m, r, o)
}

func asksOnlyForPairs(o assign.Options) bool {
	return !o.Partial && o.UnmatchedCost == nil && o.PairCount == nil && !o.Bottleneck && o.Best <= 1 && o.MissingCost == nil &&
		len(o.RowMin)+len(o.RowMax)+len(o.ColMin)+len(o.ColMax) == 0
}
