package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestEditsWithLimits(t *testing.T) {
	t.Chdir(t.TempDir())
	addRow := `{"op": "add_row", "costs": [1, 9]}` + "\n"
	for name, text := range map[string]string{
		"m.csv":      ",p,q\nAl,1,5\nBo,2,4\n",
		"open.csv":   "name,most\np,inf\nq,1\n",
		"q.csv":      "name,most\nq,1\n",
		"two.txt":    "2\n",
		"rows.jsonl": addRow + addRow,
		"col.jsonl":  `{"op": "add_col", "costs": [0, 0]}`,
		"less.jsonl": `{"op": "set_limits", "col": 0, "max": 1}`,
		"shut.jsonl": `{"op": "set_limits", "col": 0, "max": 0}`,
		"bad.jsonl":  `{"op": "set_limits", "row": 0, "col": 0, "max": 1}`,
		"wishes.csv": "Name,First choice,Second choice\nAl,Art,Bio\nBo,Art,Bio\n",
	} {
		write(t, name, text)
	}
	const less = "m.csv --col-max 2 --edits less.jsonl --changes"
	for _, c := range []struct {
		args string
		code int
		want string
	}{
		{less, 0, "After edit 1:\nBroken: Bo to p\nMade: Bo to q, at 4\nTotal: 5 (optimal, 1 broken, 1 made)\n"},
		{less + " --format csv", 0, "row,col,cost,change\nBo,p,,broken\nBo,q,4,made\n"},
		{less + " --format json", 0, `"objective":5,"broken":[[1,0]],"made":[[1,1]],"costs":[4],"stats"`},
		{"m.csv --row-min 1 --edits shut.jsonl --changes", 3, "Infeasible (2 broken)\nkmd: infeasible: rows \"Al\""},
		{"m.csv --edits bad.jsonl", 1, "bad.jsonl: line 1: besides min and max, set_limits takes either row or col"},
		{"m.csv --changes", 2, "--changes needs --edits"},
		// A column with no maximum takes more rows than there were at first.
		{"m.csv --col-max open.csv --edits rows.jsonl", 0, "Total: 5 (optimal, 4 pairs)"},
		// A new column has the one number that a file has, or that stands beside it.
		{"m.csv --col-max two.txt --edits col.jsonl", 0, "Total: 0 (optimal, 2 pairs)"},
		{"m.csv --col-max 2 --col-max q.csv --edits col.jsonl", 0, "Total: 0 (optimal, 2 pairs)"},
		{"m.csv --col-max q.csv --edits col.jsonl", 0, "Total: 1 (optimal, 2 pairs)"},
		// The message does not give the room that a place had before the edits.
		{"wishes.csv --row-min 1 --edits shut.jsonl", 3, `rows "Al", "Bo" cannot be served, short by 1`},
	} {
		code, out, messages := kmd(strings.Fields("solve " + c.args)...)
		if got := fmt.Sprint(out, messages); code != c.code || !strings.Contains(got, c.want) {
			t.Errorf("kmd solve %s exited with %d:\n%s\nwant %q", c.args, code, got, c.want)
		}
	}
}
