package assign

import (
	"context"
	"errors"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/verify"
	"github.com/kmd-solver/kmd/matrix"
)

// Verify checks that a result is right for a problem, without solving it. It returns nil only if
// the result's proof holds: its duals, its cover or its conflict. The options must state the same
// problem as when solving. Integer problems are checked exactly, and others up to rounding.
func Verify(ctx context.Context, costs matrix.Matrix, result *Result, options Options) error {
	return check(ctx, costs, result, &options, verify.Solution)
}

// VerifyMatch is Verify for a result of Match.
func VerifyMatch(ctx context.Context, allowed matrix.Matrix, result *Result, options Options) error {
	return check(ctx, allowed, result, &options, verify.Matching)
}

// checker is one of the verifier's two entry points.
type checker func(context.Context, matrix.Matrix, *verify.Claim, verify.Rules) error

func check(ctx context.Context, m matrix.Matrix, r *Result, o *Options, holds checker) error {
	if err := o.Check(); err != nil {
		return err
	}
	if r == nil {
		return errors.New("there is no result to verify")
	}
	err := holds(ctx, m, r.claim(), o.rules())
	if bad, ok := errors.AsType[*verify.BadCost](err); ok {
		return o.checkCost(bad.Row, bad.Col, bad.Cost)
	}
	return publicError(costs.AsCellError(err))
}

// claim is the result in the verifier's own types, which keep it apart from the solver's.
func (r *Result) claim() *verify.Claim {
	claim := &verify.Claim{
		Status:        string(r.Status),
		Total:         r.Total,
		Objective:     r.Objective,
		Bound:         r.Bound,
		Pairs:         r.Pairs,
		Costs:         r.Costs,
		Amounts:       r.Amounts,
		RowDuals:      r.RowDuals,
		ColDuals:      r.ColDuals,
		UnmatchedRows: r.UnmatchedRows,
		UnmatchedCols: r.UnmatchedCols,
		Cover:         (*verify.Cover)(r.Cover),
		Conflict:      (*verify.Conflict)(r.Conflict),
		Exact:         (*verify.Exact)(r.Exact),
		Worst:         r.Worst,
		NoBetter:      (*verify.Conflict)(r.NoBetter),
	}
	for _, other := range r.Alternatives {
		claim.Alternatives = append(claim.Alternatives, verify.Claim{
			Total: other.Total, Objective: other.Objective, Pairs: other.Pairs, Exact: (*verify.Exact)(other.Exact),
		})
	}
	return claim
}

// rules are the options in the verifier's own type.
func (o *Options) rules() verify.Rules {
	return verify.Rules{
		Maximize:      o.Maximize,
		Partial:       o.Partial,
		NaNForbids:    o.NaN == NaNForbid,
		UnmatchedCost: o.UnmatchedCost,
		Min:           [2][]int{o.RowMin, o.ColMin},
		Max:           [2][]int{o.RowMax, o.ColMax},
		Mass:          [2][]float64{o.RowMass, o.ColMass},
		MovedMass:     o.MovedMass,
		Threshold:     o.Threshold,
		MissingCost:   o.MissingCost,
		PairCount:     o.PairCount,
		Bottleneck:    o.Bottleneck,
		Best:          o.Best,
		Kernel:        o.Kernel,
		Threads:       o.Threads,
		Timeout:       o.Timeout,
		Progress:      o.Progress,
	}
}
