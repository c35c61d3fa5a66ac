package wire

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
)

func TestLimitsSurviveTheWire(t *testing.T) {
	want := EditRequest{Changes: true, Edits: []assign.Edit{
		{Op: assign.AddRow, Costs: []float64{1, math.Inf(1)}, Min: new(1), Max: new(2)},
		{Op: assign.AddCol, Entries: []assign.Entry{{Number: 1, Cost: 2}}, Max: new(math.MaxInt)},
		{Op: assign.SetLimits, Row: 0, Col: -1, Min: new(0)},
		{Op: assign.SetLimits, Row: -1, Col: 3, Max: new(4)},
	}}
	got, err := new(Decoder).EditRequest(want.AppendJSON(nil), false)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s was read as %+v, %v", want.AppendJSON(nil), got, err)
	}
}

func binaryEdits(text string, costs ...float64) string {
	header := little.AppendUint64([]byte("KMDE\x01\x00\x00\x00"), uint64(len(text)))
	return string(appendFloatWords(append(header, text...), costs...))
}

func TestEditsTakeBinaryCostsInTurn(t *testing.T) {
	body := binaryEdits(`{"edits": [{"op": "add_row", "cost_count": 2}, {"op": "add_row", "costs": [7]}, `+
		`{"op": "set_col", "col": 1, "cost_count": 1}]}`, 0.1, math.Inf(1), -3)
	want := []assign.Edit{
		{Op: assign.AddRow, Costs: []float64{0.1, math.Inf(1)}},
		{Op: assign.AddRow, Costs: []float64{7}},
		{Op: assign.SetCol, Col: 1, Costs: []float64{-3}},
	}
	got, err := new(Decoder).Edits([]byte(body), false)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadEditsAreExplained(t *testing.T) {
	one := func(members string) string { return `{"edits": [{` + members + `}]}` }
	twoCosts := one(`"op": "add_row", "cost_count": 2`)
	bothSides := string(AppendEdits(nil, []assign.Edit{{Op: assign.SetLimits, Col: 3, Max: new(1)}}))
	for _, c := range []struct{ body, want string }{
		{bothSides, `edit 0: besides min and max, set_limits takes either row or col, but has ["col" "row"]`},
		{one(`"op": "set_limits", "max": 1`), "either row or col, but has []"},
		{one(`"op": "set_limits", "row": 1, "min": null`), "needs min, max or both"},
		{one(`"op": "set_limits", "row": 1, "max": -1`), "max: -1 is not a number of pairs"},
		{one(`"op": "add_row", "costs": [], "min": 1.5`), "min: 1.5 is not a number of pairs"},
		{one(`"op": "add_row", "costs": [], "row_max": 1`), "it may have min and max"},
		{one(`"op": "set_row", "row": 0, "costs": [], "max": 1`), "set_row takes no min or max"},
		{one(`"op": "remove_row", "row": "Bo"`), `row: "Bo" is text, but edits give rows and columns by their numbers`},
		{one(`"op": "set_limit"`), "set_cost or set_limits"},
		{`{"edits": [], "changes": 1}`, "must be true or false"},
		{twoCosts, "cost_count: 2 is not an integer from 0 to 0"},
		{binaryEdits(twoCosts, 1), "cost_count: 2 is not an integer from 0 to 1"},
		{binaryEdits(twoCosts, 1, 2, 3), "ends with 1 costs"},
		{binaryEdits(twoCosts, 1, 2) + "x", "cut short"},
		{binaryEdits(twoCosts)[:20], "cut short"},
		{"KMDE", "cut short"},
		{"KMDE\x02" + binaryEdits(twoCosts, 1, 2)[5:], "version 2"},
	} {
		_, err := new(Decoder).EditRequest([]byte(c.body), false)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.body, err, c.want)
		}
	}
}

func TestChangesAreTheDifferenceOfTwoResults(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round := range 300 {
		// Few changes leave long equal runs.
		share := []float64{0, 0.005, 0.1, 1}[round%4]
		var before, after assign.Result
		want := Answer{Broken: [][2]int{}, Result: &assign.Result{}}
		for k := range rng.IntN(400) {
			pair := [2]int{k / 3, k % 3}
			changes := rng.Float64() < share
			isBroken := changes && rng.IntN(2) == 0
			isMade := changes && !isBroken
			if !isMade {
				before.Pairs = append(before.Pairs, pair)
			}
			if isBroken {
				want.Broken = append(want.Broken, pair)
				continue
			}
			after.Pairs = append(after.Pairs, pair)
			after.Costs = append(after.Costs, float64(k))
			if isMade {
				want.Result.Pairs = append(want.Result.Pairs, pair)
				want.Result.Costs = append(want.Result.Costs, float64(k))
			}
		}

		after.Status = assign.Optimal
		changes := (&Answer{Result: &after}).Since(&before)
		got := Answer{Result: new(assign.Result)}
		if _, err := got.DecodeBinary(changes.AppendBinary(nil)); err != nil {
			t.Fatal(err)
		}
		sameMade := slices.Equal(got.Result.Pairs, want.Result.Pairs) && slices.Equal(got.Result.Costs, want.Result.Costs)
		if !sameMade || !reflect.DeepEqual(got.Broken, want.Broken) {
			t.Fatalf("from %v to %v: broke %v, and made %v", before.Pairs, after.Pairs, got.Broken, got.Result.Pairs)
		}
	}
}

func TestChangesAreNotTakenForAResult(t *testing.T) {
	result := assign.Result{Status: assign.Optimal, Pairs: [][2]int{{0, 0}}, Costs: []float64{0.5}}
	changes := (&Answer{Result: &result}).Since(&assign.Result{})
	_, jsonErr := DecodeJSON(changes.AppendJSON(nil))
	_, _, binaryErr := DecodeBinary(changes.AppendBinary(nil))
	for _, err := range []error{jsonErr, binaryErr} {
		if err == nil || !strings.Contains(err.Error(), "not a whole result") {
			t.Errorf("got %v", err)
		}
	}
}
