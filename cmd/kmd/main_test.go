package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/kernel"
)

// TestMain lets the test program stand in for kmd, for tests that need a process to signal.
func TestMain(m *testing.M) {
	if os.Getenv("KMD_TEST_AS_MAIN") != "" {
		main()
	}
	os.Exit(m.Run())
}

func process(args ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env = append(os.Environ(), "KMD_TEST_AS_MAIN=1")
	return cmd
}

func kmd(args ...string) (code int, stdout, stderr string) {
	var out, messages bytes.Buffer
	code = run(context.Background(), args, &out, &messages)
	return code, out.String(), messages.String()
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// proved runs solve or match with a proof, verifies it, and returns the answer.
func proved(t *testing.T, command, path string, flags ...string) *wire.Answer {
	t.Helper()
	_, out, messages := kmd(append([]string{command, path, "--duals", "--format", "json"}, flags...)...)
	answer, err := wire.DecodeJSON([]byte(out))
	if err != nil {
		t.Fatalf("%s: %v: %s", path, err, messages)
	}
	code, _, messages := kmd(append([]string{"verify", path, write(t, t.TempDir()+"/r.json", out)}, flags...)...)
	if code != 0 {
		t.Errorf("%s: %s", path, messages)
	}
	return answer
}

func TestCasesThatBrokeOtherSolvers(t *testing.T) {
	var cases []struct {
		Name    string
		Request json.RawMessage
		Want    struct {
			Status    string
			Total     float64
			PairCount int `json:"pair_count"`
		}
	}
	text, err := os.ReadFile("testdata/cases.json")
	if err != nil || json.Unmarshal(text, &cases) != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range cases {
		for _, flags := range [][]string{nil, {"--kernel", "go"}, {"--shards", "2"}} {
			r := proved(t, "solve", write(t, t.TempDir()+"/p.json", string(c.Request)), flags...).Result
			if string(r.Status) != c.Want.Status || len(r.Pairs) != c.Want.PairCount ||
				math.Abs(r.Total-c.Want.Total) > 1e-15*math.Abs(r.Total) {
				t.Errorf("%s %v: got %+v, want %+v", c.Name, flags, r, c.Want)
			}
		}
	}
}

func TestPublishedAnswers(t *testing.T) {
	data := os.Getenv("KMD_DATA")
	if data == "" {
		data = "../../../shared/data"
	}
	if _, err := os.Stat(data); err != nil {
		t.Skip("the public data is absent; set KMD_DATA")
	}
	t.Chdir(data)
	const reviews = "solve midl/scores.npy --maximize --row-max midl/loads.npy --col-min midl/covs.npy"
	for line, want := range map[string]float64{
		"solve orlib/assign100.txt": 305, "solve orlib/assign300.txt": 626, "solve orlib/assign500.txt": 991,
		"solve orlib/assignp800.txt": 2239, "solve orlib/assignp3000.txt": 18696,
		"solve lap/cost_eps.csv.gz":  224.8899507294651,
		"match matrix-market/Pd.mtx": 8081, "match matrix-market/bcspwr10.mtx": 5300,
		"match matrix-market/olm1000.mtx":  1000,
		"match matrix-market/west0479.mtx": 479, "match matrix-market/plskz362.mtx": 362,
		"match matrix-market/lp_e226.mtx": 223,
		"match matrix-market/zenios.mtx":  2873, "match dimacs/glpk-sample.asn": 7,
		"solve dimacs/glpk-sample.asn --maximize --unmatched-cost 0": 180,
		reviews: 201.8848795011, reviews + " --row-min midl/loads-lb.npy": 150.0431251406,
	} {
		for _, table := range kernel.Available() {
			args := strings.Fields(line + " --kernel " + table.Name)
			if got := proved(t, args[0], args[1], args[2:]...).Result.Total; math.Abs(got-want) > 1e-10 {
				t.Errorf("%v: got %v, want %v", args, got, want)
			}
		}
	}
}

func TestCommandsAndExitCodes(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"m.csv": ",p,q\nAl,1,2\nBo,2,9\n", "nan.csv": "\n,p,q\nAl,1,nan\n", "stuck.csv": ",p,q\nAl,1,\nBo,2,\n",
		"sly.csv":    ",=1+1\n\x1b[2J,5\n",
		"limits.csv": "name,most\nBo,2\n", "typo.csv": "Al,1\nBob,2\n", "zeros.csv": "1,0\n1,0\n",
		"filler.csv": "1,2\n3,1000000000000\n", "ids.json": `{"costs": [[1]], "row_names": ["7"]}`,
		"dirty.csv": "Al,two\nBo,2\n", "list.txt": "2\n0\n", "big.json": `{"costs": [[9007199254740993]]}`,
		"edits.jsonl": `{"op": "remove_row", "row": 0}` + "\n\n{]\n",
		"wrong.json": `{"status": "optimal", "total": 10, "objective": 10, "pairs": [[0,0],[1,1]], ` +
			`"row_duals": [1, 2], "col_duals": [0, 0]}`,
	} {
		write(t, name, text)
	}
	for _, c := range [][2]string{
		{"solve m.csv", "0 Row  Column  Cost\nAl   q          2\nBo   p          2\n\nTotal: 4"},
		{"solve m.csv --format csv --maximize", "0 row,col,cost\nAl,p,1\nBo,q,9\n"},
		{"solve m.csv --unmatched-cost 0.75", "Objective: 2.5\nUnmatched rows: Bo"},
		{"solve m.csv --row-max limits.csv --col-min 1 --maximize", "Total: 11"},
		{"solve m.csv --row-max dirty.csv", `dirty.csv: line 1: "two" is not a limit`},
		{"match zeros.csv", "a cell of 0 is an allowed pair"},
		{"solve filler.csv --unmatched-cost 2.25 --duals", "Total: 5"},
		{"convert ids.json ids.csv", "--header no --row-names yes"},
		{"solve ids.csv --input matrix --header no --row-names yes --format csv", "7,0,1"},
		{"solve m.csv --row-max list.txt", "Total: 3"},
		{"solve m.csv --row-max typo.csv", `1 kmd: m.csv: --row-max: typo.csv names "Bob"`},
		{"solve big.json --format csv", "0,0,9007199254740993"},
		{"solve sly.csv --format csv", ",'=1+1,5"},
		{"solve sly.csv", "\uFFFD[2J"},
		{"solve nan.csv", "1 kmd: nan.csv: line 3, column 3: row \"Al\", column \"q\" is NaN; set --nan to"},
		{"solve stuck.csv", "3 Infeasible\n"},
		{"solve stuck.csv --format json", `column \"q\" cannot be served, short by 1`},
		{"solve m.csv --timeout 1ns", "4 kmd: timed out"},
		{"solve m.csv --edits edits.jsonl",
			"Total: 2 (optimal, 1 pairs)\nUnmatched columns: q\nkmd: edits.jsonl: line 3, column 2"},
		{"solve none.csv", "1 kmd: open none.csv"},
		{"solve m.csv --output m.csv", "2 kmd: --output is the input"},
		{"solve m.csv --kernel abacus", "2 kmd: --kernel"},
		{"solve m.csv --partial --unmatched-cost 1", "2 kmd: --partial and --unmatched-cost"},
		{"solve m.csv --fast", "2 kmd: unknown flag"},
		{"solve", "2 kmd: the form is kmd solve FILE"},
		{"solve m.csv --profile mem --profile-dir out -o r.txt", "0 kmd: wrote " + filepath.Join("out", "mem.pprof")},
		{"verify m.csv wrong.json", "1 kmd: not verified: m.csv: the duals do not prove"},
		{"convert m.csv m.kmx.gz", "0 "},
		{"match m.kmx.gz", "Al   p\nBo   q\n\nTotal: 2"},
		{"convert m.csv m.ods", "2 kmd: m.ods must end in"},
		{"info", "kernel:"},
		{"info stuck.csv --plot p.png --shards 2", "density:     50% (2 allowed pairs)\ncomponents:  1"},
	} {
		code, out, messages := kmd(strings.Fields(c[0])...)
		got := fmt.Sprint(code, " ", out, messages)
		if !strings.Contains(got, c[1]) && (runtime.GOOS != "windows" || !strings.Contains(c[0], "1ns")) {
			t.Errorf("kmd %s:\n%s\nwant %q", c[0], got, c[1])
		}
	}
	picture, err := os.ReadFile("p.png")
	if _, bad := png.Decode(bytes.NewReader(picture)); err != nil || bad != nil {
		t.Error(err, bad)
	}
}
