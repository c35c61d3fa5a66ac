package assign

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/matrix"
)

func mustOpen(t *testing.T, m matrix.Matrix, o Options) *Live {
	t.Helper()
	l, err := NewLive(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func mustApply(t *testing.T, l *Live, edits ...Edit) *Result {
	t.Helper()
	result, err := l.Apply(t.Context(), edits...)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestANewLineHasTheLimitsThatWereGivenAsOneNumber(t *testing.T) {
	costs := matrix.Dense(2, 9, make([]float64, 18))
	for name, c := range map[string]struct {
		options  Options
		min, max *int
		want     int
	}{
		"one number":            {options: Options{RowMax: []int{2}}, want: 2},
		"one for each":          {options: Options{RowMax: []int{2, 2}}, want: 1},
		"a minimum alone":       {options: Options{RowMin: []int{2}}, want: 2},
		"its own maximum":       {options: Options{RowMax: []int{2}}, max: new(4), want: 4},
		"its own minimum alone": {min: new(3), want: 3},
	} {
		l := mustOpen(t, costs, c.options)
		result := mustApply(t, l, Edit{Op: AddRow, Costs: make([]float64, 9), Min: c.min, Max: c.max})
		ofOthers := slices.IndexFunc(result.Pairs, func(pair [2]int) bool { return pair[rowSide] == 2 })
		if got := len(result.Pairs) - ofOthers; got != c.want {
			t.Errorf("%s: the new row is in %d pairs, want %d", name, got, c.want)
		}
	}
}

func TestBadLimitsChangeNothing(t *testing.T) {
	l := mustOpen(t, matrix.Dense(2, 2, []float64{1, 2, 3, 9}), Options{ColMax: []int{2}})
	before := l.Result()
	for want, edit := range map[string]Edit{
		"set the other of Row and Col to -1":   {Op: SetLimits, Col: 1, Max: new(1)},
		"needs `min`, `max` or both":           {Op: SetLimits, Col: -1},
		"there is no col 5":                    {Op: SetLimits, Row: -1, Col: 5, Max: new(1)},
		"`min` is -1":                          {Op: SetLimits, Col: -1, Min: new(-1)},
		"`max` is -2":                          {Op: AddRow, Costs: []float64{1, 1}, Max: new(-2)},
		"3, which is more than the maximum, 2": {Op: SetLimits, Row: -1, Col: 1, Min: new(3)},
		"use set_limits":                       {Op: SetRow, Costs: []float64{1, 1}, Max: new(1)},
	} {
		_, err := l.Apply(t.Context(), Edit{Op: SetLimits, Row: -1, Max: new(0)}, edit)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if after := mustApply(t, l); !reflect.DeepEqual(after.Pairs, before.Pairs) {
		t.Errorf("got %v, want %v", after.Pairs, before.Pairs)
	}
}

// Tenths are not exact in float64, so their ties are hidden by rounding.
func TestARotaIsNotReshuffledForNothing(t *testing.T) {
	const staff, shifts = 30, 100
	rng := rand.New(rand.NewPCG(1, 2))
	var cells []float64
	for k := range staff * shifts {
		cells = append(cells, float64(1+rng.IntN(3)+k/shifts%4)/10)
	}
	l := mustOpen(t, matrix.Dense(staff, shifts, cells), Options{RowMin: []int{9}, RowMax: []int{11}, ColMin: []int{3}})
	before := slices.Clone(l.Result().Pairs)
	// A result is the caller's to change.
	clear(l.Result().Pairs)

	for row := range staff {
		same := Edit{Op: SetRow, Row: row, Costs: cells[row*shifts:][:shifts]}
		if result := mustApply(t, l, same); !slices.Equal(result.Pairs, before) {
			t.Fatalf("setting row %d to the costs that it had has moved pairs", row)
		}
	}

	tooMany := mustApply(t, l, Edit{Op: SetLimits, Row: -1, Col: 7, Min: new(staff + 1)})
	if c := tooMany.Conflict; c == nil || !c.ColsInNeed || !c.Minima || !slices.Contains(c.Cols, 7) {
		t.Fatalf("got the conflict %+v", c)
	}
	mended := mustApply(t, l, Edit{Op: SetLimits, Row: -1, Col: 7, Min: new(3), Max: new(3)})
	if !slices.Equal(mended.Pairs, before) {
		t.Error("an infeasible state that was mended has moved pairs")
	}
}

func TestTheWorkOfEditsWithLimits(t *testing.T) {
	const edits = 60
	for name, c := range map[string]struct {
		rows, cols int
		cost       et.Cost
		options    Options
		most       machine.Work
	}{
		"reviewers": {600, 300, et.Plane, Options{RowMin: []int{3}, ColMin: []int{2}, ColMax: []int{7}},
			machine.Work{Searches: 160, RowsRead: 39}},
		"a rota": {60, 400, et.Levels, Options{RowMin: []int{18}, RowMax: []int{22}, ColMin: []int{3}},
			machine.Work{Searches: 700, RowsRead: 1100}},
		"schools": {4000, 20, et.Plane, Options{RowMin: []int{1}, ColMax: []int{210}},
			machine.Work{Searches: 79, RowsRead: 34}},
	} {
		m := et.Matrix(c.rows, c.cols, c.cost)
		l := mustOpen(t, m, c.options)
		raised := slices.Max(slices.Concat(c.options.ColMin, c.options.ColMax)) + 1
		var work machine.Work
		for k := range edits {
			pair := l.Result().Pairs[k*13]
			copied := matrix.SliceOf[float64](m.Values)[k*c.cols:][:c.cols]
			result := mustApply(t, l, []Edit{
				{Op: SetCost, Row: pair[rowSide], Col: pair[colSide], Cost: inf},
				{Op: SetRow, Row: pair[rowSide], Costs: copied},
				{Op: SetLimits, Row: -1, Col: pair[colSide], Max: &raised},
			}[k%3])
			if result.Status != Optimal || result.Stats.Plan != repairedName {
				t.Fatalf("%s: edit %d is %s, by %s", name, k, result.Status, result.Stats.Plan)
			}
			work.Searches += result.Stats.Searches
			work.RowsRead += result.Stats.RowsRead
		}
		t.Run(name, func(t *testing.T) { et.WithinWork(t, work, c.most) })
	}
}
