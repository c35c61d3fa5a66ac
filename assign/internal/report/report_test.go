package report_test

import (
	"reflect"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/report"
)

func TestABoundIsTheSumOfTheDuals(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		found := answer.Answer[float64]{Approximate: true, Duals: [2][]float64{{4, 5}, {-2, 0}}}
		found.Add(0, 0, 3)
		found.Add(1, 1, 6)
		terms := report.Terms[float64]{
			Size: [2]int{2, 2}, Places: [2]int{2, 2}, Sign: sign, OneToOne: true, Approximate: true,
		}
		var r report.Report
		if err := report.Build(&r, &found, true, &terms); err != nil || r.Total != 9*sign || r.Bound != 7*sign {
			t.Errorf("got a total of %v, a bound of %v and %v, want %v and %v", r.Total, r.Bound, err, 9*sign, 7*sign)
		}
	}
}

func TestASquareConflictIsToldFromItsSmallerSide(t *testing.T) {
	// No row may take column 3, so all four compete for the other three.
	var found answer.Answer[float64]
	found.Conflict = answer.Conflict{Marked: [2][]bool{{true, true, true, true}, {true, true, true, false}}, ShortBy: 1}
	terms := report.Terms[float64]{Size: [2]int{4, 4}, Places: [2]int{4, 4}, Sign: 1, OneToOne: true}
	var r report.Report
	want := &report.Conflict{Rows: []int{}, Cols: []int{3}, ShortBy: 1, ColsInNeed: true}
	if err := report.Build(&r, &found, false, &terms); err != nil || !reflect.DeepEqual(r.Conflict, want) {
		t.Errorf("got %+v and %v, want %+v", r.Conflict, err, want)
	}
}

// buildOnePair reports a pair of that cost, which leaves seven places unused.
func buildOnePair(cost int64, unmatchedCost float64) (*report.Report, error) {
	var found answer.Answer[int64]
	found.Add(0, 0, cost)
	terms := report.Terms[int64]{
		Size: [2]int{4, 5}, Places: [2]int{4, 5}, Sign: 1, OneToOne: true, UnmatchedCost: &unmatchedCost,
	}
	r := new(report.Report)
	return r, report.Build(r, &found, true, &terms)
}

func TestAnExactObjectiveCarriesItsFractions(t *testing.T) {
	const cost = -1<<55 - 1
	r, err := buildOnePair(cost, 1.25)
	if err != nil || r.Exact.Total != cost || r.Exact.Objective != cost+8 || r.Exact.Fraction != 0.75 {
		t.Errorf("got %+v and %v, want an objective of 8.75 more than %d", r.Exact, err, cost)
	}
}

func TestAnObjectivePastInt64IsAnError(t *testing.T) {
	if r, err := buildOnePair(1, 0x1p61); err == nil {
		t.Errorf("got %+v", r.Exact)
	}
}
