package main

import (
	"bytes"
	"fmt"
	"image/png"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"
)

// expect runs each command, and looks for the texts after it in its exit code, output and messages.
func expect(t *testing.T, cases [][]string) {
	t.Helper()
	for _, c := range cases {
		code, out, messages := kmd(strings.Fields(c[0])...)
		got := fmt.Sprint(code, " ", out, messages)
		for _, want := range c[1:] {
			if !strings.Contains(got, want) {
				t.Errorf("kmd %s:\n%s\nwant %q", c[0], got, want)
			}
		}
	}
}

// among moves the test into a copy of a folder, with some more files.
func among(t *testing.T, original string, more map[string]string) {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(original)); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
	for name, text := range more {
		write(t, name, text)
	}
}

func TestFormsAndSpreadsheets(t *testing.T) {
	among(t, "testdata/forms", map[string]string{
		"one.csv": "Robotics,1\n", "typo.csv": "Name,First choice,Second choice\nAda,chess ,Film\nBela,Robtics,Film\n",
		"sides.csv": "Club,Min,Max\nRobotics,0,1\nPottery,0,2\nChess,0,1\nFilm,2,2\n",
		"crowd.csv": "Name,First choice,Second choice\nAda,Chess,Film\nBela,Chess,Film\nChen,Film,Chess\nDara,Art,\n",
		"essay.csv": "Timestamp,Name,First choice,Second choice,Why?\n" +
			"2026-09-14 08:02,Ada,Chess,Film,\"I like\nboth of\nthem a lot\"\n2026-09-14 08:03,Bela,Chess,Art,\n",
		"accents.csv": ",p,q\nZo\u00eb,1,2\nZoe\u0308,3,9\n", "remarks.csv": "Remark,Name,p,q\nlate,Al,1,2\n,Bo,2,9\n",
	})
	expect(t, [][]string{
		{"solve form-export.csv --col-max form-places.csv", "Total: 8 ", "read choices", `left out "Timestamp"`,
			"1st choice: 3", "Gardening  0 of 4"},
		{"solve form.xlsx --col-max form.xlsx#Places", "Total: 8 ", "Gardening  0 of 4"},
		{"solve form-export.csv --col-max form-places.csv --rank-costs 0,1,10", "Total: 11 "},
		{"solve form-export.csv --col-max sides.csv --col-min sides.csv", "Film      2 of 2"},
		{"solve form-export.csv --col-max sides.csv", "Film      2 of 2", "both count"},
		{"solve form-export.csv --col-min sides.csv", "Film      2 of 2", "both count"},
		{"solve form-export.csv --col-max sides.csv --col-min 0", "Film      1 of 2"},
		{"solve form-export.csv --col-min sides.csv --col-max 5", "Film      2 of 5"},
		{"solve grid-form.csv --format csv", "Ada,Robotics", "Bela,Chess", "Chen,Pottery", `"Grade"`},
		{"solve numbered-picks.csv --input choices --format csv", "Ada,4", "Bela,7", "Chen,2"},
		{"solve crowd.csv --partial --format csv", "0 row,col,cost", `left out of the pairs: "`},
		{"solve remarks.csv --maximize --duals --format json -o most.json", "0 "},
		{"verify remarks.csv most.json", "1 kmd: ", "give the same ones here"},
		{"verify remarks.csv one.csv", "1 kmd: ", "one.csv: this is not a result in JSON"},
		{"solve numbered-picks.csv", "Total: 4 ", "read choices"},
		{"solve picks-as-lists.tsv --input choices", "Total: 4 "},
		{"solve picks-as-lists.tsv", "--input choices", "--delimiter"},
		{"solve grade-column.csv --skip-columns Grade", "Total: 7 "},
		{"solve blanks.csv --skip-columns 1,2,3,4", "1 kmd:", "line 1: no column holds costs"},
		{"solve blanks.csv --skip-columns 2,3,4", "1 kmd:", "line 1: no column holds costs"},
		{"solve answered-twice.csv", "--repeats"},
		{"solve answered-twice.csv --repeats last", "Total: 2 "},
		{"solve r-write-csv-pairs.csv --input edges", "Total: 0.7 "},
		{"solve r-write-csv-pairs.csv", "--input edges"},
		{"solve r-write-table.txt", "Total: 9 "},
		{"solve blanks.csv --missing-cost 10", "Total: 12 "},
		{"solve blanks.csv --col-max places-count-first.csv", "Total: 3 "},
		{"solve blanks.csv --col-max 2 --col-max one.csv", "Total: 4 "},
		{"solve typo.csv --col-max form-places.csv", "1 kmd:", "line 3", `"Robtics"`, `"Robotics"`},
		{"solve crowd.csv --col-min 0 --row-min 1", "3 Infeasible", `"Chess"`, `"Film"`},
		{"solve form-export.csv --col-max form-places.csv --row-min 2", "3 Infeasible",
			"Lower --row-min, raise --col-max"},
		{"solve form-export.csv --col-max 12 --col-min 4", "3 Infeasible", "Lower --col-min, raise --row-max"},
		{"solve form-export.csv --col-max form-places.csv --col-min 4", "1 kmd:",
			`--col-min is 4 for column "Robotics"`},
		{"solve blanks.csv --output pairs.csv", "note: pairs.csv gets a table", "--format csv"},
		{"solve essay.csv", "read choices", "Total: 3 "},
		{"solve accents.csv --repeats first", "Total: 1 "},
		{"solve remarks.csv --format csv", "Al,q,2", `"Remark"`},
		{"solve form.xlsx#Nothing", "1 kmd:", `"Places"`},
		{"solve form.xlsx --col-max form.xlsx#Places --output groups.xlsx", "0 "},
		{"solve groups.xlsx --input edges --skip-columns Choice --col-max 2", "Total: 8 "},
	})
}

func TestNamesInCodePages(t *testing.T) {
	t.Chdir(t.TempDir())
	for label, name := range map[string]string{"windows-1251": "Иванов", "shift_jis": "さくら", "gbk": "王小明",
		"euc-kr": "김민준"} {
		page, err := htmlindex.Get(label)
		if err != nil {
			t.Fatal(err)
		}
		text, err := page.NewEncoder().String(",p,q\n" + name + ",1,2\nBo,2,9\n")
		if err != nil {
			t.Fatal(err)
		}
		path := write(t, label+".csv", text)
		expect(t, [][]string{{"solve " + path + " --format csv --encoding " + label, name + ",q,2"},
			{"solve " + path, "--encoding"}})
	}
	expect(t, [][]string{{"solve " + write(t, "stray.csv",
		",p,q\nZoë Müller-Søren,1,2\nRen\xe9,2,9\n") + " --format csv", "Zoë Müller-Søren,q,2"}})
}

func TestPointsAndGoals(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a.csv", "name,x,y\nAda,0,0\nBela,3,4\n")
	write(t, "b.csv", "name,x,y\nred,3,3\nblue,0,1\n")
	write(t, "m.csv", "1,6\n6,9\n")
	const points = " --row-points a.csv --col-points b.csv"
	expect(t, [][]string{
		{"solve --format csv --plot p.png" + points, "Ada,blue,1\nBela,red,1"},
		{"solve --metric cityblock --maximize --duals --format json -o r.json" + points, "0 "},
		{"verify r.json --metric cityblock --maximize" + points, "Verified: optimal, total 12"},
		{"verify r.json --maximize" + points, "1 kmd: not verified"},
		{"solve --metric cosine" + points, "1 kmd:", "Ada"},
		{"solve --row-points " + write(t, "turned.csv", "y,x\n4,3\n") + " --col-points b.csv", "Total: 1 "},
		{"solve --row-points " + write(t, "gap.csv", "x,y\n4,3\n5,\n") + " --col-points b.csv", "gap.csv, line 3",
			"a blank"},
		{"solve --threshold 0.5" + points, "3 Infeasible"},
		{"solve m.csv --bottleneck --format json", `"total":12`, `"worst":6`},
		{"solve m.csv --best 3 --format json", `"alternatives":[{"total":12,`},
		{"solve m.csv --pair-count 1", "Total: 1 "},
	})
	for _, flags := range []string{"--bottleneck", "--best 2", "--pair-count 1", "--seed 4", "--threshold 6"} {
		proved(t, "solve", "m.csv", strings.Fields(flags)...)
	}
	picture, err := os.ReadFile("p.png")
	if _, bad := png.Decode(bytes.NewReader(picture)); err != nil || bad != nil {
		t.Error(err, bad)
	}
}
