package daemon

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

func TestEditsOfLimitsAndTheirChanges(t *testing.T) {
	r, ctx := start(t, Config{}), context.Background()
	options := assign.Options{RowMin: []int{1}, ColMax: []int{2}}
	live, _, err := r.client.NewLive(ctx, matrix.Dense(3, 2, []int32{1, 5, 2, 4, 9, 3}), options)
	if err != nil {
		t.Fatal(err)
	}
	room := func(col, most int) assign.Edit {
		return assign.Edit{Op: assign.SetLimits, Row: -1, Col: col, Max: &most}
	}
	for _, c := range []struct {
		edit assign.Edit
		want string
	}{
		{room(0, 1), "optimal 8 [[1 0]] [[1 1]] [4] false"},
		{room(1, 1), "infeasible 0 [[0 0] [1 1] [2 1]] [] [] true"},
		{assign.Edit{Op: assign.AddCol, Costs: []float64{0, 1, 7}, Max: new(2)},
			"optimal 4 [] [[0 2] [1 2] [2 1]] [0 1 3] false"},
		{room(0, 3), "optimal 4 [] [] [] false"},
	} {
		got, err := live.ApplyChanges(ctx, c.edit)
		if err != nil {
			t.Fatal(err)
		}
		text := fmt.Sprintln(got.Status, got.Total, got.Broken, got.Made, got.Costs, got.Conflict != nil)
		if text != c.want+"\n" {
			t.Errorf("got %s, want %s", text, c.want)
		}
	}

	route := " /v1/problems/" + live.ID
	r.expect("PATCH"+route, `{"edits": [{"op": "set_limits", "col": 2, "max": 0}], "changes": true}`,
		"200", `"total":6`, `"broken":[[0,2],[1,2]],"made":[[0,0],[1,0]],"costs":[1,2],"stats"`)
	r.expect("GET"+route, "", "200", `"pairs":[[0,0],[1,0],[2,1]]`)
}

func TestPairsCountAsLiveMemory(t *testing.T) {
	// The costs fit in this, but not with a pair for each.
	const n = 100
	r, ctx := start(t, Config{MaxLiveMemory: 600_000}), context.Background()
	isRefused := func(err error) bool { return err != nil && strings.Contains(err.Error(), "max-live-memory") }
	_, _, err := r.client.NewLive(ctx, plane(1, n), assign.Options{RowMax: []int{n}, ColMax: []int{n}})
	if !isRefused(err) {
		t.Errorf("making it: %v", err)
	}
	r.expect("GET /metrics", "", "200", "kmd_live_bytes 0")

	live, _, err := r.client.NewLive(ctx, plane(1, n), assign.Options{RowMax: []int{n}})
	if err != nil {
		t.Fatal(err)
	}
	var edits []assign.Edit
	for col := range n {
		edits = append(edits, assign.Edit{Op: assign.SetLimits, Row: -1, Col: col, Max: new(n)})
	}
	if _, err := live.Apply(ctx, edits...); !isRefused(err) {
		t.Errorf("raising every limit: %v", err)
	}
	if result, err := live.Apply(ctx, edits[0]); err != nil || len(result.Pairs) != 2*n-1 {
		t.Errorf("raising one limit: %v", err)
	}
}
