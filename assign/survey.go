package assign

import (
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// survey finds the range of the costs, and makes the matrix sparse if few pairs cost limit or
// less. It returns false for a large dense matrix, whose first pass is left to an engine.
func (s *Solver) survey(limit float64, costsMatter bool) bool {
	m, sign := &s.matrix, s.options.sign()
	if m.IsSparse() || s.isSmall() || m.Values.Len() == 0 {
		// A matching minds a repeated pair only if it may be both allowed and forbidden.
		if s.surveyValues(); m.IsSparse() && (costsMatter || s.seen.HasInf || s.seen.HasNaN) {
			if clash := s.cleaner.Deduplicate(m, costsMatter); clash != nil {
				must(&CellError{clash.Row, clash.Col, fmt.Sprintf("is stored twice, with costs %v and %v", clash.First, clash.Second)})
			}
			if repeats := len(m.Indices) - len(s.cleaner.Clean.Indices); repeats > 0 && costsMatter {
				s.result.Notes = append(s.result.Notes, fmt.Sprintf(
					"a pair that is stored twice with the same cost counts once, and its costs are not added; repeats left out: %d", repeats))
			}
			*m = s.cleaner.Clean
		}
		return true
	}
	s.team.Enter(shard.Reading)
	seen, thin := s.thinner.Thin(m, sign, limit, s.table, &s.team)
	if !thin {
		return false
	}
	s.seen = seen
	s.checkCosts()
	lines := &s.thinner.Lines
	if m.ColumnMajor {
		lines = s.transposer.Transpose(lines, true, &s.team)
	}
	*m, s.seen.HasInf, s.seen.HasNaN = *lines, false, false
	return true
}

func (s *Solver) surveyValues() {
	const chunk = 1 << 20
	values := s.matrix.Values
	s.seen = kernel.EmptyRange()
	for from := 0; from < values.Len(); from += chunk {
		if from > 0 {
			s.team.Check()
		}
		s.seen.Add(s.table.Survey(values.Slice(from, min(from+chunk, values.Len())), s.options.sign(), &s.lanes))
	}
}

// checkCosts names the first cell that the survey found to be wrong, if any.
func (s *Solver) checkCosts() {
	if s.seen.HasNaN && s.options.NaN != NaNForbid || math.IsInf(s.seen.Least, -1) {
		s.matrix.Each(func(row, col, at int) bool {
			if at&0xFFFFF == 0 {
				s.team.Check()
			}
			must(s.options.checkCost(row, col, s.matrix.Values.Float(at)))
			return true
		})
	}
}

// checkScalable refuses a cost so small that scaling by hugeScale would round it.
func (s *Solver) checkScalable(largest float64) {
	for at, cost := range matrix.SliceOf[float64](s.matrix.Values) {
		if at&0xFFFFF == 0 {
			s.team.Check()
		}
		if cost == 0 || math.Abs(cost) >= 0x1p-1022/hugeScale || math.IsNaN(cost) {
			continue
		}
		s.matrix.Each(func(row, col, other int) bool {
			if other == at {
				must(&CellError{row, col, fmt.Sprintf("is %g, too small to solve beside %g; make it 0, or forbid the largest pairs", cost, largest)})
			}
			return true
		})
	}
}

func (s *Solver) tooLarge(largest float64) (err error) {
	const advice = "too large to solve exactly: (rows + cols) × the largest magnitude must be under 2^60"
	err = fmt.Errorf("`unmatched_cost` is %s; for as many pairs as possible, use `partial`", advice)
	s.matrix.Each(func(row, col, at int) bool {
		if math.Abs(s.matrix.Values.Float(at)) != largest {
			return true
		}
		err = &CellError{row, col, fmt.Sprintf("is %d, %s; use floats, or forbid the pair", s.matrix.Values.Int(at), advice)}
		return false
	})
	return err
}
