package wire

import (
	"math"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

func TestMassesSurviveAQueryStringAndJSON(t *testing.T) {
	want := assign.Options{
		RowMass:   []float64{0, 1.0 / 3, 0.1, 1<<53 - 1, 1 << 53, 1e300, math.SmallestNonzeroFloat64, math.Inf(1)},
		ColMass:   []float64{2.5},
		MovedMass: new(1e21 / 7),
	}

	query, err := url.ParseQuery(string(AppendQuery(nil, &want)[1:]))
	if err != nil {
		t.Fatal(err)
	}
	var fromQuery assign.Options
	for name := range query {
		if err := SetOption(&fromQuery, name, query.Get(name)); err != nil {
			t.Fatal(err)
		}
	}

	var fromJSON assign.Options
	object := append(AppendOptions([]byte("{"), want), `"duals":false}`...)
	if err := DecodeOptions(&fromJSON, object); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(fromQuery, want) || !reflect.DeepEqual(fromJSON, want) {
		t.Errorf("the query string gives %+v, and %s gives %+v", fromQuery, object, fromJSON)
	}
}

func TestAMassMayBeOneNumberOfAnySize(t *testing.T) {
	var got assign.Options
	err := DecodeOptions(&got, []byte(`{"row_mass": 0.5, "col_mass": 1000000000000000000000000000000}`))
	if err != nil || !slices.Equal(got.RowMass, []float64{0.5}) || !slices.Equal(got.ColMass, []float64{1e30}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestABadListSaysWhere(t *testing.T) {
	for object, want := range map[string]string{
		`{"row_mass": [1, null, 3]}`: "`row_mass` has \"null\" as item 2 of 3, which must be a number",
		`{"col_max": [1, 2, 2.5]}`:   "`col_max` has \"2.5\" as item 3 of 3, which must be an integer",
		`{"row_mass": [[1, 2]]}`:     "`row_mass` is \"[]\", but must be a number, or one for each",
		`{"row_mass": []}`:           "`row_mass` is empty",
		`{"col_mass": "1"}`:          "must be a number or an array of them",
		`{"moved_mass": [1]}`:        "`moved_mass` is an array, but must be a number",
	} {
		err := DecodeOptions(new(assign.Options), []byte(object))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", object, err, want)
		}
	}
}

// solved is the answer to a problem in which the first row can reach only the first column.
func solved(t *testing.T, options assign.Options) *Answer {
	result, err := assign.Solve(t.Context(), matrix.Dense(2, 2, []float64{1, math.Inf(1), 2, 3}), options)
	if err != nil {
		t.Fatal(err)
	}
	return &Answer{Result: result}
}

func TestResultsOfMassesSurviveBothForms(t *testing.T) {
	// One answer is used again and again, so nothing of a result may stay for the next.
	fromBinary := &Answer{Result: new(assign.Result)}
	for _, c := range []struct {
		options assign.Options
		json    string
		version byte
	}{
		{assign.Options{RowMass: []float64{0.5, 2.5}, Duals: true}, `"amounts":[0.5,1,1.5],`, 2},
		{assign.Options{}, `"pairs":[[0,0],[1,1]],"unmatched_rows"`, 1},
		{assign.Options{RowMass: []float64{0}}, `"pairs":[],"amounts":[],`, 2},
		{assign.Options{RowMass: []float64{2.5, 0.5}}, `"cols":[0],"short_mass":1,"in_need":"rows"}`, 2},
		{assign.Options{RowMass: []float64{1}, MovedMass: new(2.25)}, `"short_mass":0.25,"moved_mass":true,`, 2},
	} {
		want := solved(t, c.options)
		text := want.AppendJSON(nil)
		binary := want.AppendBinary(nil)
		if !strings.Contains(string(text), c.json) || binary[versionAt] != c.version {
			t.Errorf("got version %d and %s, want version %d and %s", binary[versionAt], text, c.version, c.json)
		}

		fromJSON, err := DecodeJSON(text)
		if err != nil {
			t.Fatal(err)
		}
		rest, err := fromBinary.DecodeBinary(append(binary, "next"...))
		if err != nil || string(rest) != "next" {
			t.Fatalf("%v, with %q left", err, rest)
		}
		for _, got := range []*assign.Result{fromJSON.Result, fromBinary.Result} {
			sameAmounts := reflect.DeepEqual(got.Amounts, want.Result.Amounts)
			if !sameAmounts || !reflect.DeepEqual(got.Conflict, want.Result.Conflict) {
				t.Errorf("%s became %+v", text, got)
			}
		}
	}
}

func TestDamagedAmountsAreRefused(t *testing.T) {
	answer := solved(t, assign.Options{RowMass: []float64{0.5, 2.5}})
	text := string(answer.AppendJSON(nil))
	for amounts, want := range map[string]string{
		"[0.5,1]":        "2 amounts for 3 pairs",
		"[0.5,null,1.5]": "amount 1 is not a number",
	} {
		_, err := DecodeJSON([]byte(strings.Replace(text, "[0.5,1,1.5]", amounts, 1)))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", amounts, err, want)
		}
	}

	for want, damage := range map[string]func(binary []byte){
		"cut short":     func(binary []byte) { little.PutUint64(binary[sizeAt:], uint64(len(binary)-wordBytes)) },
		"has version 4": func(binary []byte) { binary[versionAt] = 4 },
	} {
		binary := answer.AppendBinary(nil)
		damage(binary)
		if _, _, err := DecodeBinary(binary); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
