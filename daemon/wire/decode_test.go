package wire

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
)

// resultWith is the JSON of a result with those members.
func resultWith(members string) []byte {
	return []byte(`{"status":"optimal","total":5,"objective":5,` + members + `}`)
}

func FuzzLongArraysReadAsEncodingJSONDoes(f *testing.F) {
	arrays := []string{
		`[1,2]`, `[[0,1],[1,0]]`, "[ [ 0 ,\r\n\t1 ]\n]", `[]`, `null`, `7`, `[null]`, `["1.5"]`, `[[0,null]]`, `[[0]]`,
		`[[0,1,2]]`, `[[0,1.0]]`, `[[]]`, `[9007199254740993,1]`, `[-9007199254740992]`, `[9007199254740993,0.5,1]`,
		`[9223372036854775808]`, `[[0,9223372036854775808]]`, `[-0,1e2,1E-400]`, `[1e999]`, `[NaN]`, `[01]`, `[1.]`,
		`[+1]`, `[1e]`, `[-]`, `[1,]`, `[1 2]`, `[1`, "[1,\n2]x", "[[0,\n1]],\n?",
	}
	for _, array := range arrays {
		for _, members := range []string{
			`"pairs":%s`, `"row_duals":%s`, `"Col_Duals" : %s,"new":[1]`, `"p\u0061irs":%s`, `"new":{"pairs":%s}`,
			`"amounts":%s,"pairs":[[0,1],[1,0]]`, `"pairs":[[2,2]],"PAIRS":%s`, `"col_duals":%s,"col_duals":[3]`,
			`"status":"infeasible","total":null,"row_duals":%s`, `"id":"\"pairs\":%s"`,
			`"pairs":[[2,2]],"alternatives":[{"total":6,"objective":6,"pairs":%s}]`, `"row_duals":[3],"row_duals":%s`,
		} {
			f.Add(resultWith(fmt.Sprintf(members, array)))
		}
		f.Add([]byte(`{"status":"infeasible","col_duals":` + array + `}`))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		got, gotErr := DecodeJSON(text)
		want, wantErr := new(answerJSON).read(text, false)
		if fmt.Sprint(gotErr) != fmt.Sprint(wantErr) || gotErr == nil && !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v, want %+v, %v", text, got, gotErr, want, wantErr)
		}
	})
}

func TestDualsKeepEveryDigitAndTheirSign(t *testing.T) {
	answer, err := DecodeJSON(resultWith(`"row_duals":[9007199254740993],"col_duals":[-0]`))
	if err != nil {
		t.Fatal(err)
	}
	r := answer.Result
	if r.Exact == nil || !slices.Equal(r.Exact.RowDuals, []int64{1<<53 + 1}) || !math.Signbit(r.ColDuals[0]) {
		t.Errorf("got %+v with %+v", r, r.Exact)
	}
}

func TestASyntaxErrorAfterALongArrayHasItsLine(t *testing.T) {
	_, err := DecodeJSON(resultWith("\"row_duals\":[\n1,\n2\n],\n?"))
	if err == nil || !strings.HasPrefix(err.Error(), "line 5:") {
		t.Errorf("got %v, want line 5", err)
	}
}

func TestALongResultIsReadInFewAllocations(t *testing.T) {
	const pairs = 10_000
	halves := slices.Repeat([]float64{0.5}, pairs)
	result := assign.Result{
		Status: assign.Optimal, Pairs: make([][2]int, pairs), Amounts: halves, RowDuals: halves, ColDuals: halves,
	}
	text := (&Answer{Result: &result}).AppendJSON(nil)
	allocations := testing.AllocsPerRun(1, func() {
		answer, err := DecodeJSON(text)
		if err != nil || !slices.Equal(answer.Result.ColDuals, halves) {
			t.Fatalf("the duals were not read: %v", err)
		}
	})
	if allocations > 100 {
		t.Errorf("%d pairs took %v allocations", pairs, allocations)
	}
}
