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

func TestWordsAndListsOfPairs(t *testing.T) {
	among(t, "testdata/inputs", map[string]string{"free.csv": "Name,p,q\nAl,Yes,No\nBo,yes,YES\n", "m.json": "[[1]]"})
	const poll = "poll.csv --values yes=0,maybe=1,no=x"
	const columns = " --maximize --pair-columns paper,email,preference --missing-cost 0"
	const preferences = columns + " --forbid-column conflict"
	expect(t, [][]string{
		{"solve " + poll, "Total: 1 ", "yes: 2\nmaybe: 1\nLeft out: 0\n"},
		{"solve " + poll + " --duals --format json -o poll.json", "0 "},
		{"verify " + poll + " poll.json", "Verified: optimal, total 1"},
		{"convert " + poll + " poll.xlsx", "0 "},
		{"convert " + poll + " costs.json", "0 ", "holds a forbidden pair as a missing one"},
		{"solve poll.xlsx", "Total: 1 "},
		{"match " + poll, "Total: 3 "},
		{"solve free.csv", "Total: 0 ", "--values yes=0,no=x", "yes: 2"},
		{"solve ticks.csv --values x=0", "(optimal, 3 pairs)"},
		{"solve ticks.csv --values x=0 --missing-cost 0 --row-max 3 --col-max 3", "x: 5\nOther pairs: 4\n"},
		{"solve free-as-ones.csv --name-column Day,Time --values 1=0,0=x", "(optimal, 3 pairs)", "1: 3\n"},
		{"solve bids-with-conflicts.csv --pair-columns 2,3,bid --values yes=0,conflict=x --format csv",
			"Ada,2,0\nBela,1,0\n"},
		{"solve preferences.csv" + preferences, "Total: 24 "},
		{"solve preferences-conflict-first.csv" + preferences, "Total: -1 "},
		{"solve preferences-conflict-first.csv" + columns, "Total: 5 ", "give --forbid-column conflict"},

		{"solve poll.csv", "1 kmd:", "--values yes=0,maybe=1,no=x"},
		{"solve poll-two-headers.csv", "1 kmd:", "--values 'yes=0,under reserve=1,no=x'"},
		{"solve ticks.csv", "3 Infeasible", "--values x=0"},
		{"solve bids.csv", "--pair-columns 'member name,submission #,bid' --values yes=0,maybe=1,conflict=x"},
		{"solve poll.csv --values yes=0,no=x", "1 kmd:", `line 2, column 3: "Maybe"`},

		{"solve poll.csv --values yes", "2 kmd:", "words with their costs"},
		{"solve poll.csv --values yes=0,YES=1", "2 kmd:", "twice"},
		{"solve poll.csv --values yes=good", "2 kmd:", "must be a number"},
		{"solve " + poll + " --rank-costs 1,2", "2 kmd:", "--rank-costs for one of choices"},
		{"solve m.json --values yes=0", "2 kmd:", "this is json"},
		{"solve bids.csv --pair-columns 1", "2 kmd:", "ROW,COL"},
		{"solve bids.csv --pair-columns 1,2,3,4", "2 kmd:", "a row, a column and perhaps a cost"},
		{"solve bids.csv --pair-columns 3,3", "2 kmd:", "twice"},
		{"solve bids.csv --pair-columns 2,3,4 --forbid-column bid", "2 kmd:", `both name "bid"`},
		{"solve bids.csv --pair-columns 2,3 --input matrix", "2 kmd:", "--input is matrix"},
		{"solve bids.csv --pair-columns 2,3 --skip-columns 1", "2 kmd:", "names all that is read"},
	})
}

func TestABatchNoticesHowPairsAreRead(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in/bids.csv", "who,paper,bid,away\nAl,p,yes,\nAl,q,no,1\n")
	for _, flags := range []string{
		"--pair-columns 1,2",
		"--pair-columns 1,2,3 --values yes=0,no=1",
		"--pair-columns 1,2,3 --values yes=0,no=2",
		"--pair-columns 2,1,3 --values yes=0,no=2",
		"--pair-columns 2,1,3 --values yes=0,no=2 --forbid-column away",
	} {
		expectBatch(t, "in --out results "+flags, "1 solved")
		expectBatch(t, "in --out results "+flags, "1 skipped")
	}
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
