package daemon

import (
	"context"
	"errors"
	"io"
	"maps"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/client"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
)

const tiny = `{"costs": [[1, 2], [2, 9]]}`

func TestRoutes(t *testing.T) {
	r := start(t, Config{})
	npy := encoded(matrix.Dense(2, 2, []int32{1, 2, 2, 9}), "npy")
	for _, c := range [][]string{
		{"POST /v1/solve", tiny, "200", `"total":4,`, `"pairs":[[0,1],[1,0]]`},
		{"POST /v1/solve?maximize=true", npy, "200", `"total":10,`},
		{"POST /v1/solve", "\uFEFF" + `{"costs": [[NaN, 1], [2, Infinity]], "nan": "forbid"}`, "200", `"total":3,`},
		{"POST /v1/solve", `{"costs": [[null, 1], [2, 0]], "maximize": true}`, "200", `"total":3,`},
		{"POST /v1/solve", `{"costs": [[1, null], [2, null]]}`, "422", `"short_by":1`, "partial"},
		{"POST /v1/match", `{"rows": 2, "cols": 2, "edges": [[0, 0], [1, 0]], "duals": true}`, "200", `"total":1,`,
			`"cover":{"rows":[],"cols":[0]}`},
		{"POST /v1/batch", `{"problems": [` + tiny + `, {"costs": 1}], "maximize": true}`, "200",
			`{"results":[{"status":"optimal","total":10,`, `},{"error":{`},
		{"POST /v1/solve", `{"costs": [[1]], "maximise": true}`, "400", `"code":"bad_input"`, "maximise"},
		{"POST /v1/solve", `{"costs": [[1]], "row_max": 1.9}`, "400", "`row_max` is \\\"1.9"},
		{"POST /v1/solve", `{"rows": 1, "cols": 1, "edges": [[0.5, 0, 1]]}`, "400", "edges, item 0"},
		{"POST /v1/solve?speed=1", npy, "400", "speed"},
		{"POST /v1/solve", npy[:len(npy)-1], "400", "shorter than its header"},
		{"POST /v1/solve", "", "400", "line 1, column 1"},
		{"POST /v1/solve?timeout=1ns", tiny, "504", `"code":"timeout"`},
		{"POST /v1/solve", `{"path": "a.npy"}`, "403", "--data-dir"},
		{"GET /v1/solve", "", "405", "POST"},
		{"POST /v2", tiny, "404"},
		{"PATCH /v1/problems/gone", `{"edits": []}`, "404", "expired"},
		{"GET /healthz", "", "200", "ok"},
		{"GET /metrics", "", "200", `kmd_requests_total{route="solve",status="422"} 1`, "kmd_solve_seconds_bucket"},
		{"GET /debug/pprof/", "", "200", "goroutine"},
	} {
		if runtime.GOOS != "windows" || c[2] != "504" { // its clock is too coarse for 1ns
			r.expect(c[0], c[1], c[2:]...)
		}
	}
	got := r.call("POST /v1/solve",
		io.MultiReader(strings.NewReader(strings.Repeat(" ", 9000)), strings.NewReader(tiny)))
	if !strings.HasPrefix(got, "200") {
		t.Errorf("a chunked body: %s", got)
	}
}

func TestOpenAPIMatchesTheRoutesAndOptions(t *testing.T) {
	var spec struct {
		Paths      map[string]map[string]any
		Components struct {
			Schemas map[string]struct{ Properties map[string]any }
		}
	}
	text, err := os.ReadFile("../docs/openapi.yaml")
	err = errors.Join(err, yaml.Unmarshal(text, &spec))
	if err != nil {
		t.Fatal(err)
	}
	documented, served := slices.Collect(maps.Keys(spec.Components.Schemas["Options"].Properties)), []string{}
	for path, methods := range spec.Paths {
		delete(methods, "parameters")
		for method := range methods {
			documented = append(documented, strings.ToUpper(method)+" "+path)
		}
	}
	for _, route := range routes {
		served = append(served, route.method+" "+route.path)
	}
	for _, option := range wire.Options() {
		served = append(served, option.Name)
	}
	slices.Sort(served)
	slices.Sort(documented)
	if !slices.Equal(documented, served) {
		t.Errorf("documented: %q\nserved: %q", documented, served)
	}
}

func TestTheClientGivesTheLibrarysResults(t *testing.T) {
	r, ctx, inf := start(t, Config{}), context.Background(), math.Inf(1)
	for k, c := range []struct {
		m matrix.Matrix
		o assign.Options
	}{
		{plane(1, 500), assign.Options{Duals: true, Threads: 1}},
		{matrix.Dense(2, 2, []int64{1 << 55, 3, 1<<55 + 1, 1 << 56}),
			assign.Options{Duals: true, UnmatchedCost: new(float64(1 << 56))}},
		{matrix.Dense(2, 2, []float64{1, inf, 2, inf}), assign.Options{}},
		{matrix.Sparse(2, 2, []int64{0, 1, 2}, []int32{1, 1}, []float32{1, 2}),
			assign.Options{Partial: true, Duals: true}},
		{matrix.Dense(1, 20000, make([]int32, 20000)),
			assign.Options{RowMax: []int{3}, ColMax: slices.Repeat([]int{1}, 20000)}},
		{plane(1, 30), assign.Options{RowMass: randoms(1, 30), ColMass: []float64{1e30}, MovedMass: new(1.0 / 3)}},
		{matrix.Dense(1, 2, []int64{1<<55 + 1, 3}), assign.Options{RowMass: []float64{6}, Duals: true}},
		{matrix.Dense(2, 2, []float64{1, inf, 2, inf}), assign.Options{RowMass: []float64{0.25}}},
	} {
		want, errWant := assign.Solve(ctx, c.m, c.o)
		got, errGot := r.client.Solve(ctx, c.m, c.o)
		batch, errBatch := r.client.Batch(ctx, []matrix.Matrix{c.m, matrix.Dense(1, 1, []float64{-inf})}, c.o)
		if err := errors.Join(errWant, errGot, errBatch); err != nil || batch[1].Err == nil {
			t.Fatalf("case %d: %v", k, err)
		}
		for _, result := range []*assign.Result{got, batch[0].Result} {
			result.Stats = want.Stats
			a := (&wire.Answer{Result: result}).AppendJSON(nil)
			b := (&wire.Answer{Result: want}).AppendJSON(nil)
			if string(a) != string(b) || !reflect.DeepEqual(result.Exact, want.Exact) {
				t.Errorf("case %d: got %.300s\nwant %.300s", k, a, b)
			}
		}
	}
}

func TestMasses(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(folder+"/own.json", []byte(`{"costs": [[2]], "row_mass": 4}`), 0o600); err != nil {
		t.Fatal(err)
	}
	r := start(t, Config{DataDir: folder})
	r.expect("POST /v1/solve", `{"path": "own.json", "moved_mass": 3}`, "200", `"amounts":[3]`)

	const costs = `"costs": [[1, 2, 9], [4, 3, 1]], "row_names": ["North", "South"]`
	r.expect("POST /v1/solve?row_mass=5&row_mass=3", `{`+costs+`, "col_mass": [2, 4, 2]}`,
		"200", `"total":13,`, `"amounts":[2,3,1,2],`)
	r.expect("POST /v1/solve?row_mass=5,3&moved_mass=8.5", `{`+costs+`}`, "422", `"short_mass":0.5,"moved_mass":true`)
	r.expect("POST /v1/batch", `{"row_mass": 1.5, "problems": [{"costs": [[2]]}, {"costs": [[2]], "row_mass": 4}]}`,
		"200", `"amounts":[1.5]`, `"amounts":[4]`)

	r.expect("POST /v1/solve?row_mass=5,-3", `{`+costs+`}`, "400", `is -3 for row \"South\"`)
	r.expect("POST /v1/solve?row_mass=5&col_max=2", `{`+costs+`}`, "400", "masses cannot be used with")
	r.expect("POST /v1/match?row_mass=5", `{`+costs+`}`, "400", "match takes no masses")
	r.expect("POST /v1/problems?row_mass=5", `{`+costs+`}`, "400", "a live problem takes no masses")
}

func TestTheClientSendsLongListsOfMasses(t *testing.T) {
	const n = 100_000
	m := matrix.Dense(1, n, randoms(1, n))
	options := assign.Options{ColMass: randoms(2, n), MovedMass: new(100.0), Duals: true}
	result, err := start(t, Config{MaxMemory: 1 << 30}).client.Solve(t.Context(), m, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := assign.Verify(t.Context(), m, result, options); err != nil {
		t.Error(err)
	}
}

func TestLiveProblems(t *testing.T) {
	r, ctx := start(t, Config{}), context.Background()
	live, first, err := r.client.NewLive(ctx, matrix.Dense(3, 3, []int32{5, 1, 1, 4, 3, 1, 5, 4, 3}),
		assign.Options{Maximize: true})
	if err != nil || first.Total != 11 {
		t.Fatal(first, err)
	}
	if result, err := live.Apply(ctx, assign.Edit{Op: assign.AddRow, Entries: []assign.Entry{{Number: 1, Cost: 6}}},
		assign.Edit{Op: assign.AddCol, Costs: []float64{1, 3, 4, math.Inf(-1)}}); err != nil || result.Total != 17 {
		t.Fatal(result, err)
	}
	route := " /v1/problems/" + live.ID
	r.expect("PATCH"+route, `{"edits": [{"op": "remove_row", "row": 0}, {"op": "remove_row", "row": 0}]}`, "400",
		"edit 1", "has been removed")
	r.expect("PATCH"+route, `{"edits": [{"op": "remove_row", "col": 0}]}`, "400", "remove_row takes")
	r.expect("GET"+route, "", "200", `"total":17`, live.ID)
	r.expect("PATCH"+route, `{"edits": [{"op": "set_cost", "row": 3, "col": 1, "cost": null}]}`, "422")
	r.expect("PATCH"+route, `{"edits": [{"op": "remove_row", "row": 3}]}`, "200", `"total":12`)
	if err := live.Delete(ctx); err != nil {
		t.Error(err)
	}
	r.problems.mutex.Lock()
	if r.problems.count != 0 || r.problems.bytes != 0 {
		t.Errorf("%d bytes are still counted", r.problems.bytes)
	}
	r.problems.mutex.Unlock()
	if _, err := live.Result(ctx); err == nil || !strings.Contains(err.Error(), "was deleted") {
		t.Errorf("got %v", err)
	}
}

func TestTCPNeedsItsToken(t *testing.T) {
	if _, err := listenTCP("0.0.0.0:0", ""); err == nil || !strings.Contains(err.Error(), "token") {
		t.Errorf("got %v", err)
	}
	c := client.New("http://" + start(t, Config{Listen: "127.0.0.1:0", Token: "secret"}).TCPAddress())
	defer c.Close()
	for token, allowed := range map[string]bool{"": false, "wrong": false, "secret": true} {
		c.Token = token
		if _, err := c.Match(context.Background(), plane(1, 3), assign.Options{}); (err == nil) != allowed {
			t.Errorf("token %q: %v", token, err)
		}
	}
}
