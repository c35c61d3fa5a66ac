package assign

import (
	"errors"
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/solve"
)

// arithmetic is how the caller's costs are turned into numbers of type W to minimize.
type arithmetic[W number.Number] struct {
	solver *solve.Solver[W]
	// sign multiplies each cost. It is negative to maximize, and may scale by a power of two.
	sign W
	// exit is what a row pays for each pair that it does not make, or Inf if it must make them all.
	exit W
	// whole says that the costs and the exit are then integers.
	whole bool
}

// sizes gives the facts that choose the arithmetic. Until the costs are surveyed their range is empty.
func (s *Solver) sizes() plan.Sizes {
	in := &s.input
	sizes := plan.Sizes{
		Range:    in.Range,
		Integer:  in.IsInteger(),
		OneToOne: in.Limits[rowSide].Max == nil,
		Sides:    in.Matrix.Rows + in.Matrix.Cols,
		Pairs:    in.Pairs(),
	}
	if u := s.options.UnmatchedCost; u != nil {
		sizes.Unmatched = *u
	}
	if w := in.Weights; w != nil {
		sizes.OneToOne = false
		sizes.FitMasses(min(w.Sum[rowSide], w.Sum[colSide]), w.Whole)
	}
	return sizes
}

// exit is twice the unmatched cost, since a pair that a row does not make leaves a column's place unused too.
func (o *Options) exit() float64 {
	if o.UnmatchedCost == nil {
		return math.Inf(1)
	}
	return 2 * o.sign() * *o.UnmatchedCost
}

// inArithmetic chooses the arithmetic that is exact for the input, and calls the one of two functions that takes it.
func (s *Solver) inArithmetic(
	inFloats func(*Solver, arithmetic[float64]) error, inIntegers func(*Solver, arithmetic[int64]) error,
) error {
	sizes := s.sizes()
	numbers := sizes.Numbers()
	floats := arithmetic[float64]{solver: &s.floats, sign: s.options.sign(), exit: s.options.exit()}
	if numbers == plan.Floats {
		s.input.AssumedMagnitude = sizes.FloatLimit()
		floats.whole = sizes.Whole()
		return inFloats(s, floats)
	}

	// Only plain floats can be taken on trust until the first pass.
	if !s.input.Surveyed {
		return errUnexpectedCost
	}
	switch numbers {
	case plan.Scaled:
		if err := s.checkScalable(sizes.Largest()); err != nil {
			return err
		}
		floats.sign *= plan.HugeScale
		floats.exit *= plan.HugeScale
		return inFloats(s, floats)
	case plan.Integers:
		integers, err := s.integerArithmetic()
		if err != nil {
			return err
		}
		return inIntegers(s, integers)
	}
	return s.explainTooLarge(sizes.Largest())
}

func (s *Solver) integerArithmetic() (arithmetic[int64], error) {
	if s.integers == nil {
		s.integers = new(solve.Solver[int64])
	}
	a := arithmetic[int64]{solver: s.integers, sign: int64(s.options.sign()), exit: number.Inf[int64](), whole: true}
	u := s.options.UnmatchedCost
	if u == nil {
		return a, nil
	}
	if s.options.Duals && *u != math.Floor(*u) {
		return a, errors.New("integer costs this large have no exact duals beside a fractional `unmatched_cost`; " +
			"drop `duals`, or make it whole")
	}
	exit := s.options.exit()
	a.exit = int64(math.Floor(exit))
	if float64(a.exit) != exit {
		// Every exit between two integers has the same optima. Doubling the costs makes the middle one whole.
		a.sign *= 2
		a.exit = 2*a.exit + 1
	}
	return a, nil
}

// smallestScalable is the least magnitude that scaling leaves a normal float64, with all its bits.
const smallestScalable = 0x1p-1022 / plan.HugeScale

// checkScalable refuses a cost so small that scaling would round it.
func (s *Solver) checkScalable(largest float64) error {
	return s.input.FirstError(func(row, col, at int) error {
		cost := s.input.Matrix.Values.Float(at)
		if cost != 0 && math.Abs(cost) < smallestScalable {
			const format = "is %g, too small to solve beside %g; make it 0, or forbid the largest pairs"
			return &CellError{Row: row, Col: col, Problem: fmt.Sprintf(format, cost, largest)}
		}
		return nil
	})
}

// explainTooLarge names the cell, or else the option, that has the largest magnitude.
func (s *Solver) explainTooLarge(largest float64) error {
	const cause = "too large to solve exactly: (rows + cols) × the largest magnitude must be under 2^60"
	if c := s.options.MissingCost; c != nil && math.Abs(*c) == largest {
		return fmt.Errorf("`missing_cost` is %s; to leave such pairs out, use `partial`", cause)
	}
	values := s.input.Matrix.Values
	inCell := s.input.FirstError(func(row, col, at int) error {
		if math.Abs(values.Float(at)) != largest {
			return nil
		}
		problem := fmt.Sprintf("is %d, %s; use floats, or forbid the pair", values.Int(at), cause)
		return &CellError{Row: row, Col: col, Problem: problem}
	})
	if inCell != nil {
		return inCell
	}
	return fmt.Errorf("`unmatched_cost` is %s; for as many pairs as possible, use `partial`", cause)
}
