package assign

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/solve"
)

// sizes are the facts that choose the arithmetic. Until the costs are surveyed their range is empty.
func (s *Solver) sizes() plan.Sizes {
	in := &s.input
	sizes := plan.Sizes{
		Range: in.Range, Integer: in.IsInteger(), OneToOne: in.Limits[rowSide].Max == nil,
		Sides: in.Matrix.Rows + in.Matrix.Cols, Pairs: in.Pairs(),
	}
	if u := s.options.UnmatchedCost; u != nil {
		sizes.Unmatched = *u
	}
	return sizes
}

// exit is what a row pays for each pair that it does not make, as a column's place goes unused too.
func (o *Options) exit() float64 {
	if o.UnmatchedCost == nil {
		return math.Inf(1)
	}
	return 2 * o.sign() * *o.UnmatchedCost
}

func (s *Solver) solveInItsNumbers() error {
	sizes, sign, exit := s.sizes(), s.options.sign(), s.options.exit()
	switch numbers := sizes.Numbers(); {
	case numbers == plan.Floats:
		s.input.AssumedMagnitude = sizes.FloatLimit()
		return run(s, &s.floats, sign, exit, sizes.Whole())
	case !s.input.Surveyed:
		return errUnfit
	case numbers == plan.Integers:
		return s.solveInIntegers(int64(sign), exit)
	case numbers == plan.TooLarge:
		return s.tooLarge(max(sizes.Range.Magnitude(), math.Abs(sizes.Unmatched)))
	}
	if err := s.checkScalable(max(sizes.Range.Magnitude(), math.Abs(sizes.Unmatched))); err != nil {
		return err
	}
	return run(s, &s.floats, sign*plan.HugeScale, exit*plan.HugeScale, false)
}

func (s *Solver) solveInIntegers(sign int64, exit float64) error {
	whole := number.Inf[int64]()
	if u := s.options.UnmatchedCost; u != nil {
		if s.options.Duals && *u != math.Floor(*u) {
			return errors.New("integer costs this large have no exact duals beside a fractional `unmatched_cost`; drop `duals`, or make it whole")
		}
		// Between two integers, every exit cost has the same optima; doubling makes one of them whole.
		if whole = int64(math.Floor(exit)); float64(whole) != exit {
			sign, whole = 2*sign, 2*whole+1
		}
	}
	if s.integers == nil {
		s.integers = new(solve.Solver[int64])
	}
	return run(s, s.integers, sign, whole, true)
}

// checkScalable refuses a cost so small that scaling would round it.
func (s *Solver) checkScalable(largest float64) error {
	return s.input.FirstError(func(row, col, at int) error {
		if cost := s.input.Matrix.Values.Float(at); cost != 0 && math.Abs(cost) < 0x1p-1022/plan.HugeScale {
			return &CellError{row, col, fmt.Sprintf("is %g, too small to solve beside %g; make it 0, or forbid the largest pairs", cost, largest)}
		}
		return nil
	})
}

func (s *Solver) tooLarge(largest float64) error {
	const advice = "too large to solve exactly: (rows + cols) × the largest magnitude must be under 2^60"
	values := s.input.Matrix.Values
	if c := s.options.MissingCost; c != nil && math.Abs(*c) == largest {
		return fmt.Errorf("`missing_cost` is %s; to leave such pairs out, use `partial`", advice)
	}
	return cmp.Or(s.input.FirstError(func(row, col, at int) error {
		if math.Abs(values.Float(at)) != largest {
			return nil
		}
		return &CellError{row, col, fmt.Sprintf("is %d, %s; use floats, or forbid the pair", values.Int(at), advice)}
	}), fmt.Errorf("`unmatched_cost` is %s; for as many pairs as possible, use `partial`", advice))
}
