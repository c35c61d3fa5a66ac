package assign

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/matrix"
)

// runSize is the size of a run of random edits.
type runSize struct {
	// lines is about the most rows, and columns. mostPairs is as in model.
	lines, mostPairs, rounds int
	// wholeCosts keeps to integers, and checks that as many pairs stay as can.
	wholeCosts bool
}

// followEdits edits a random live problem, and compares it with a fresh solve before each round of edits.
func followEdits(t *testing.T, rng *rand.Rand, name string, size runSize) {
	ctx := context.Background()
	p, f := drawRun(rng, size)
	m := newModel(p, size.mostPairs)
	allowed := []float64{1, 0.5, 3 / float64(size.lines)}[rng.IntN(3)]
	m.draw = func() float64 {
		if rng.Float64() >= allowed {
			return p.options.sign() * inf
		}
		return p.options.sign() * f.cost(rng, randomPoint(rng), randomPoint(rng))
	}
	l, err := NewLive(ctx, p.forms(rng)[[]string{"rows", "columns", "sparse"}[rng.IntN(3)]], p.options)
	var lastPairs [][2]int
	for round := 0; err == nil && round < size.rounds; round++ {
		what := fmt.Sprint(name, ", round ", round, ", ", f.name)
		m.checkResult(t, l.Result(), what)
		if l.Result().Status == Optimal {
			if size.wholeCosts {
				m.checkThatPairsStay(t, lastPairs, l.Result().Pairs, what)
			}
			lastPairs = l.Result().Pairs
		}

		var edits []Edit
		for range 1 + rng.IntN(2)*rng.IntN(4) {
			edits = append(edits, m.randomEdit(rng, size.lines))
		}
		if rng.IntN(20) == 0 {
			_, err := l.Apply(&cancelLater{Context: ctx, checks: len(edits)}, edits...)
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("%s: a cancelled edit gave %v", what, err)
			}
		}
		_, err = l.Apply(ctx, edits...)
	}
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
}

// drawRun draws the first problem of a run, and the family of its edits' costs.
func drawRun(rng *rand.Rand, size runSize) (problem, family) {
	for {
		p := randomProblem(rng, size.lines)
		f := families[rng.IntN(len(families))]
		if size.mostPairs > 0 {
			p.addLimits(rng, size.mostPairs)
		}
		exit := p.options.exit()
		if !size.wholeCosts || p.whole && f.whole && exit == math.Floor(exit) {
			return p, f
		}
	}
}

func (m *model) checkResult(t *testing.T, result *Result, what string) {
	t.Helper()
	o := m.freshOptions()
	want := solveAndVerify(t, new(Solver), m.matrix(), o, what)
	got := m.byPosition(*result)
	objective := o.sign() * got.Objective
	wrongObjective := want < inf && !near(objective, want) && math.Abs(objective-want) > 1e-13
	if err := Verify(t.Context(), m.matrix(), got, o); err != nil || wrongObjective {
		t.Fatalf("%s, %s, by %s: %v; got %v, want %v", what, describe(m.matrix(), o), got.Stats.Plan, err, objective, want)
	}
}

// checkThatPairsStay compares the number of pairs that have stayed with the most that any optimum keeps.
func (m *model) checkThatPairsStay(t *testing.T, before, after [][2]int, what string) {
	t.Helper()
	favoured, o := m.favouring(before)
	best, err := Solve(t.Context(), favoured, o)
	if err != nil {
		t.Fatal(err)
	}
	var stayed, couldStay int
	for _, pair := range after {
		if slices.Contains(before, pair) {
			stayed++
		}
	}
	for _, pair := range best.Pairs {
		if slices.Contains(before, [2]int{m.numbers[rowSide][pair[rowSide]], m.numbers[colSide][pair[colSide]]}) {
			couldStay++
		}
	}
	if stayed != couldStay {
		t.Fatalf("%s, %s: %d pairs stayed, and %d could", what, describe(favoured, o), stayed, couldStay)
	}
}

// cancelLater is cancelled once it has been asked that many times.
type cancelLater struct {
	context.Context
	checks int
}

func (c *cancelLater) Err() error {
	c.checks--
	if c.checks < 0 {
		return context.Canceled
	}
	return nil
}

func TestLiveMatchesAFreshSolve(t *testing.T) {
	for name, c := range map[string]struct {
		seeds int
		size  runSize
	}{
		"small":                 {200, runSize{lines: 7, rounds: 60}},
		"small with limits":     {200, runSize{lines: 7, mostPairs: 3, rounds: 60}},
		"on a core":             {10, runSize{lines: 130, rounds: 60}},
		"on a core with limits": {10, runSize{lines: 70, mostPairs: 12, rounds: 60}},
		// The verifier's tolerance does not grow with the number of edits, so drift would fail it.
		"long":             {5, runSize{lines: 14, rounds: 4000}},
		"long with limits": {5, runSize{lines: 14, mostPairs: 4, rounds: 4000}},
	} {
		t.Run(name, func(t *testing.T) {
			eachSeed(t, c.seeds, func(rng *rand.Rand, name string) { followEdits(t, rng, name, c.size) })
		})
	}
}

func TestAnEditKeepsAsManyPairsAsAnyOptimum(t *testing.T) {
	eachSeed(t, 120, func(rng *rand.Rand, name string) {
		followEdits(t, rng, name, runSize{lines: 3 + rng.IntN(30), mostPairs: rng.IntN(4), rounds: 30, wholeCosts: true})
	})
}

func TestABadEditChangesNothing(t *testing.T) {
	l, err := NewLive(context.Background(), matrix.Dense(2, 2, []float64{1, 2, 3, 9}), Options{})
	if err != nil {
		t.Fatal(err)
	}
	before := l.Result()
	for want, edit := range map[string]Edit{
		"there is no col 7":      {Op: RemoveCol, Col: 7},
		"row 0 has been removed": {Op: SetCost},
		"the number of costs is 1, but that of live cols is 2": {Op: AddRow, Costs: []float64{1}},
		"row 1, column 2 is NaN":                               {Op: AddCol, Costs: []float64{math.NaN()}},
		"given twice":                                          {Op: SetRow, Row: 1, Entries: []Entry{{0, 1}, {0, 2}}},
		"the op must be":                                       {Op: "swap"},
	} {
		_, err := l.Apply(context.Background(), Edit{Op: RemoveRow}, edit)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if after, err := l.Apply(context.Background()); err != nil || !reflect.DeepEqual(after.Pairs, before.Pairs) {
		t.Errorf("got %v, %v; want %v", after, err, before.Pairs)
	}
}

func TestLiveGivesMemoryBack(t *testing.T) {
	l, err := NewLive(context.Background(), matrix.Dense(200, 2000, make([]float64, 400000)), Options{})
	full := l.Bytes()
	for row := 0; row < 190 && err == nil; row++ {
		_, err = l.Apply(context.Background(), Edit{Op: RemoveRow, Row: row})
	}
	if err != nil || l.Bytes() > full/5 {
		t.Errorf("%v; %d bytes of %d remain", err, l.Bytes(), full)
	}
}

func TestLiveKeepsLargeIntegersExact(t *testing.T) {
	const big = 1 << 53
	l, err := NewLive(context.Background(), matrix.Dense(2, 2, []int64{big + 1, big, big, big + 1}), Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := l.Apply(context.Background(), Edit{Op: SetCost, Row: 0, Col: 1, Cost: big + 4})
	if err != nil || r.Exact.Total != 2*big+2 {
		t.Errorf("got %v, %v", r, err)
	}
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}
