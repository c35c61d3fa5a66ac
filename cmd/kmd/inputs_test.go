package main

import "testing"

func TestWorkbooksAreReadByTheirStoredValues(t *testing.T) {
	t.Chdir("testdata/inputs")
	expect(t, [][]string{
		{"solve rooms-stored-as-decimals.xlsx", "Total: 4 ", "read choices", "Ada   101 "},
		{"solve choices-with-17-digits.xlsx", "Total: 4 ", "read choices", "Ada   1.1 "},
		{"solve ids-stored-as-decimals.xlsx", "Total: 9 ", "1001  102 "},
		{"solve date-column.xlsx", "Total: 3 ", `left out "Joined"`},
		{"solve date-header.xlsx", "Total: 9 ", "Ada   2026-04-01 "},
		{"solve durations.xlsx", "Total: 9 ", "read as minutes"},
		{"solve damaged.xlsx", "1 kmd:", "damaged", "checksum"},
		{"solve cut-short.xlsx", "1 kmd:", "damaged", "XML"},
		{"solve one-text-number.xlsx", "Total: 8.125 "},
		{"solve formulas-never-computed.xlsx", "1 kmd:", "cell B2 is a formula with no stored value"},
		{"solve empty-last-row.xlsx", "Total: 0 (optimal, 3 pairs)"},
		{"solve chart-first.xlsx", "Total: 9 ", `read "Sheet", the first sheet that holds a table`},
		{"solve chart-first.xlsx#Chart1", "1 kmd:", "has no cells"},
		{"solve merged.xlsx", "Total: 4 "},
		{"solve hidden.xlsx", "Total: 9 ", "hidden rows", "hidden columns"},
	})
}

func TestDoubtfulTablesAreNotSolved(t *testing.T) {
	t.Chdir("testdata/inputs")
	const bids = `list of pairs of "member name" and "submission #"`
	const preferences = `line 1: this looks like a list of pairs of "email" and "paper"`
	expect(t, [][]string{
		{"solve bids.csv", "1 kmd:", bids, "--input edges"},
		{"solve bids-with-conflicts.csv --skip-columns 1", "1 kmd:", bids, "--input edges"},
		{"solve bids-with-conflicts.csv --skip-columns 1 --input edges", "1 kmd:", `the words in "bid"`},
		{"solve preferences.csv --maximize", "1 kmd:", preferences},
		{"solve preferences.csv --maximize --input edges --skip-columns title,first,last,topic_score", "1 kmd:",
			`the words in "conflict"`},
		{"solve preferences.csv --maximize --input edges --skip-columns title,first,last,topic_score,conflict",
			"Total: 24 "},
		{"solve preferences-conflict-first.csv --header yes", "1 kmd:", preferences},
		{"solve survey-three-headers.csv", "Total: 4 ", "Ada   Bats ", `left out "Start Date"`},
		{"solve wishes-with-remarks.csv --partial", "(optimal, 2 pairs)", `left out "Remarks"`},
		{"match free-as-ones.csv", "Total: 3 ", "a cell of 0 is an allowed pair", "--maximize --threshold 1"},
		{"match free-as-ones.csv --maximize --threshold 1 --format csv", "Mon,Bela", "Tue,Chen"},
	})
}

func TestPrefLibRankingsAreChoices(t *testing.T) {
	t.Chdir("testdata/inputs")
	places := write(t, t.TempDir()+"/places.csv", "Eels,3\nOwls,1\n")
	expect(t, [][]string{
		{"solve rankings.soi", "Total: 7 (optimal, 4 pairs)", "1st choice: 2"},
		{"solve rankings.soi --input preflib --rank-costs 0,1,10", "Total: 3 "},
		{"solve rankings.soi --col-max 1 --col-max " + places, "Total: 4 "},
	})
}
