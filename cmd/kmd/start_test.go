package main

import (
	"slices"
	"testing"
)

func TestAStartIsAnEarlierResult(t *testing.T) {
	among(t, examples, map[string]string{
		"a.csv":    "1,2\n3,9\n",
		"wide.csv": "1,2,3\n",
		"own.json": `{"costs": [[1, 2], [3, 9]], "start": [0, NaN]}`,
	})
	expect(t, [][]string{
		{"solve a.csv --duals --format json -o last.json", "0 "},
		{"solve a.csv --format json -o plain.json", "0 "},
		// The new result may take the place of the one that it starts from.
		{"solve a.csv --duals --start last.json --format json -o last.json", "0 "},
		{"verify a.csv last.json --start last.json", "0 Verified: optimal, total 5"},
		{"solve a.csv --start 1e300,-4", "Total: 5"},
		{"solve a.csv --start plain.json", "1 ", "plain.json has no prices"},
		{"solve a.csv --start none.json", "1 ", "--start: none.json"},
		{"solve wide.csv --start last.json", "1 ", "has prices for 2 columns, but there are 3"},
		{"solve a.csv --start 1,2,3", "1 ", "--start has 3 prices, but needs one for each of the 2 columns"},
		{"solve own.json", "1 ", "start has NaN at position 1"},
	})
}

func TestAStartFollowsItsColumnsNames(t *testing.T) {
	prices := []float64{1, 2, 3}
	for _, c := range []struct {
		wanted []string
		want   []float64
	}{
		{[]string{"c", "a", "b"}, []float64{3, 1, 2}},
		{[]string{"c", "a", "new"}, prices},
		{nil, prices},
	} {
		if got := inOrderOf(c.wanted, []string{"a", "b", "c"}, prices); !slices.Equal(got, c.want) {
			t.Errorf("%q: got %v, want %v", c.wanted, got, c.want)
		}
	}
}
