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

// model is a live problem kept the plain way.
type model struct {
	numbers [2][]int
	next    [2]int
	costs   map[[2]int]float64
	draw    func() float64
}

// randomEdit draws an edit and applies it to the model. It adds no line to a side that has the most already.
func (m *model) randomEdit(rng *rand.Rand, most int) Edit {
	side := rng.IntN(2)
	own, other := m.numbers[side], m.numbers[1-side]
	var edit Edit
	var cell [2]int
	switch kind := rng.IntN(4); {
	case len(own) == 0 || kind == 0 && len(own) < most:
		edit.Op, cell[side] = []Op{AddRow, AddCol}[side], m.next[side]
		m.numbers[side] = append(own, m.next[side])
		m.next[side]++
	case kind <= 1:
		k := rng.IntN(len(own))
		edit = Edit{Op: []Op{RemoveRow, RemoveCol}[side], Row: own[k], Col: own[k]}
		m.numbers[side] = slices.Delete(own, k, k+1)
		return edit
	case kind == 2 && len(other) > 0:
		cell[side], cell[1-side] = own[rng.IntN(len(own))], other[rng.IntN(len(other))]
		m.costs[cell] = m.draw()
		return Edit{Op: SetCost, Row: cell[0], Col: cell[1], Cost: m.costs[cell]}
	default:
		cell[side] = own[rng.IntN(len(own))]
		edit = Edit{Op: []Op{SetRow, SetCol}[side], Row: cell[side], Col: cell[side]}
	}
	if rng.IntN(2) == 0 {
		edit.Entries = []Entry{}
	}
	for _, cell[1-side] = range other {
		m.costs[cell] = m.draw()
		if edit.Entries == nil {
			edit.Costs = append(edit.Costs, m.costs[cell])
		} else if !math.IsInf(m.costs[cell], 0) {
			edit.Entries = append(edit.Entries, Entry{cell[1-side], m.costs[cell]})
		}
	}
	return edit
}

func (m *model) matrix() matrix.Matrix {
	var costs []float64
	for _, row := range m.numbers[0] {
		for _, col := range m.numbers[1] {
			costs = append(costs, m.costs[[2]int{row, col}])
		}
	}
	return matrix.Dense(len(m.numbers[0]), len(m.numbers[1]), costs)
}

// byPosition restates a live result for the model's matrix.
func (m *model) byPosition(r Result) *Result {
	positions := func(side int, numbers ...int) (found []int) {
		for _, number := range numbers {
			found = append(found, slices.Index(m.numbers[side], number))
		}
		return found
	}
	r.Pairs = slices.Clone(r.Pairs)
	for k, p := range r.Pairs {
		r.Pairs[k] = [2]int{positions(0, p[0])[0], positions(1, p[1])[0]}
	}
	r.UnmatchedRows, r.UnmatchedCols = positions(0, r.UnmatchedRows...), positions(1, r.UnmatchedCols...)
	if r.Cover != nil {
		r.Cover = &Cover{positions(0, r.Cover.Rows...), positions(1, r.Cover.Cols...)}
	}
	if c := r.Conflict; c != nil {
		r.Conflict = &Conflict{
			Rows:       positions(0, c.Rows...),
			Cols:       positions(1, c.Cols...),
			ShortBy:    c.ShortBy,
			ColsInNeed: c.ColsInNeed,
			Minima:     c.Minima,
			PairCount:  c.PairCount,
		}
		return &r
	}
	for side, duals := range []*[]float64{&r.RowDuals, &r.ColDuals} {
		all := *duals
		*duals = nil
		for _, number := range m.numbers[side] {
			*duals = append(*duals, all[number])
		}
	}
	return &r
}

// followEdits edits a random live problem, and compares it with a fresh solve before each round of edits.
func followEdits(t *testing.T, rng *rand.Rand, name string, most, rounds int) {
	ctx, p := context.Background(), randomProblem(rng, most)
	f := families[rng.IntN(len(families))]
	allowed := []float64{1, 0.5, 3 / float64(most)}[rng.IntN(3)]
	m := &model{
		numbers: [2][]int{upTo(p.rows), upTo(p.cols)},
		next:    [2]int{p.rows, p.cols},
		costs:   map[[2]int]float64{},
	}
	m.draw = func() float64 {
		if rng.Float64() >= allowed {
			return p.options.sign() * inf
		}
		return p.options.sign() * f.cost(rng, randomPoint(rng), randomPoint(rng))
	}
	for k := range p.rows * p.cols {
		m.costs[[2]int{k / p.cols, k % p.cols}] = p.options.sign() * p.costs[k/p.cols][k%p.cols]
	}
	l, err := NewLive(ctx, p.forms(rng)[[]string{"rows", "columns", "sparse"}[rng.IntN(3)]], p.options)
	var fresh Solver
	for round := 0; err == nil && round < rounds; round++ {
		what := fmt.Sprint(name, " round ", round)
		want := solveAndVerify(t, &fresh, m.matrix(), p.options, what)
		got := m.byPosition(*l.Result())
		objective := p.options.sign() * got.Objective
		wrongObjective := want < inf && !near(objective, want) && math.Abs(objective-want) > 1e-13
		if err := Verify(ctx, m.matrix(), got, p.options); err != nil || wrongObjective {
			t.Fatalf("%s, %s, %s: %v; got %v, want %v",
				what, f.name, describe(m.matrix(), p.options), err, got.Objective, want)
		}
		var edits []Edit
		for range 1 + rng.IntN(2)*rng.IntN(4) {
			edits = append(edits, m.randomEdit(rng, most))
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
	eachSeed(t, 300, func(rng *rand.Rand, name string) { followEdits(t, rng, name, 7, 60) })
}

func TestLiveOnShortlists(t *testing.T) {
	eachSeed(t, 10, func(rng *rand.Rand, name string) { followEdits(t, rng, name, 130, 80) })
}

// The verifier's tolerance does not grow with the number of edits, so drift would fail it.
func TestLivePricesDoNotDrift(t *testing.T) {
	eachSeed(t, 10, func(rng *rand.Rand, name string) { followEdits(t, rng, name, 14, 4000) })
	followEdits(t, rand.New(rand.NewPCG(176, 7)), "pairs that go slack between two retightenings", 14, 800)
}

func TestABadEditChangesNothing(t *testing.T) {
	l, err := NewLive(context.Background(), matrix.Dense(2, 2, []float64{1, 2, 3, 9}), Options{})
	if err != nil {
		t.Fatal(err)
	}
	before := l.Result()
	for want, edit := range map[string]Edit{
		"there is no col 7":                 {Op: RemoveCol, Col: 7},
		"row 0 has been removed":            {Op: SetCost},
		"there are 1 costs for 2 live cols": {Op: AddRow, Costs: []float64{1}},
		"row 1, column 2 is NaN":            {Op: AddCol, Costs: []float64{math.NaN()}},
		"given twice":                       {Op: SetRow, Row: 1, Entries: []Entry{{0, 1}, {0, 2}}},
		"the op must be":                    {Op: "swap"},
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
