package mmio

import (
	"strings"
	"testing"
)

// checkTextsAndSheets reads each table as text, and as a workbook.
func checkTextsAndSheets(t *testing.T, cases []reading) {
	t.Helper()
	checkTexts(t, cases)
	for _, c := range cases {
		c.name += ", in a workbook"
		c.check(t, pack(t, c.text))
	}
}

func TestWordsInPlaceOfCosts(t *testing.T) {
	bids := Options{Values: "yes=0, If need be =1,no=x"}
	const want = "Al,Bo|p,q: 0 x; 1 0"
	checkTextsAndSheets(t, []reading{
		{name: "any case", text: "Name,p,q\nAl,YES,no\nBo,if need be,Yes", options: bids, want: want},
		{name: "a title", text: "Poll\nName,p,q\nAl,yes,no\nBo,1,yes", options: bids, want: want},
		{name: "no header", text: "Al,yes,no\nBo,1,yes", options: bids, want: "Al,Bo|: 0 x; 1 0"},
		{name: "remarks", text: "Name,p,q,Notes\nAl,yes,,no\nBo,1,yes,late", options: bids, want: want},
		{name: "a name", text: "Name,No,q\nAl,yes,no\nNo,1,yes", options: bids, want: "Al,No|No,q: 0 x; 1 0"},
		{name: "unknown", text: "Name,p,q\nAl,yes,hm\nBo,no,hm", options: bids, stops: `line 2, column 3: "hm"`},
		{name: "ticks", text: "Slot,X,Y\nAl,X,\nBo,1,x", options: Options{Values: "x=0"}, want: "Al,Bo|X,Y: 0 x; 1 0"},
		{name: "names last", text: "p,q,Name\n,x,Al\nx,,Bo\nx,x,Cy", options: Options{Values: "x=0"},
			want: "Al,Bo,Cy|p,q: x 0; 0 x; 0 0"},
		{name: "titles last", text: "p,q,Paper\nyes,no,Owls\nno,yes,Bats", want: "Owls,Bats|p,q: 0 x; x 0"},
		{name: "numbers", text: ",p,q\nAl,5,0.0\nBo,1,5.0", options: Options{Values: "5=0,0=x"}, want: want},
		{
			name:    "pairs",
			text:    "Who,What,Bid\nAl,p,yes\nAl,q,no\nBo,p,if need be\nBo,q,yes",
			options: bids,
			want:    want,
		},
		{name: "numbered columns", text: "Who,7,9\nAl,yes,no\nBo,no,yes", want: "Al,Bo|7,9: 0 x; x 0"},
		{name: "numbered rows", text: "Entry,p,q\n7,yes,no\n9,no,yes", want: "7,9|p,q: 0 x; x 0"},
		{name: "numbered pairs", text: "Al,7,no\nAl,9,yes\nBo,7,yes", options: bids, want: "Al,Bo|7,9: x 0; 0 x"},
		{name: "unknown at once", text: "Al,hm,yes\nBo,yes,no", options: bids, stops: `line 1, column 2: "hm"`},
		{name: "yes and no", text: "Name,p,q\nAl,yes,no\nBo,no,yes", want: "Al,Bo|p,q: 0 x; x 0", note: "yes=0,no=x"},
		{name: "more words", text: "Name,p,q\nAl,yes,no\nBo,maybe,yes", stops: "--values yes=0,no=x,maybe=1"},
		{name: "other words", text: "Name,p,q,r\nAl,hi,lo,lo\nBo,hi,hi,lo", stops: "--values hi=1,lo=1"},
		{name: "beside sums", text: "Name,p,q,All\nAl,yes,no,1\nBo,yes,yes,2", stops: "--values yes=0,no=x"},
		{
			name: "beside choices",
			text: "Name,First choice,Second choice,Bus,Lunch\nAl,p,q,yes,no\nBo,q,p,no,no",
			want: "Al,Bo|p,q: 1 2; 2 1",
		},
	})
}

func TestHeadersOfTwoLines(t *testing.T) {
	const want = "Al,Bo|Mon 09:00,Mon 12:00,Tue 09:00: 0 x 0; x 0 0"
	const answers = "\nAl,yes,no,yes\nBo,no,yes,yes"
	checkTextsAndSheets(t, []reading{
		{name: "once for each group", text: ",Mon,,Tue\n,am,pm,am" + answers,
			want: "Al,Bo|Mon am,Mon pm,Tue am: 0 x 0; x 0 0"},
		{name: "costs", text: "Name,Mon,Mon\n,am,pm\nAl,1,2\nBo,3,4", want: "Al,Bo|Mon am,Mon pm: 1 2; 3 4"},
		{name: "a title", text: "Costs,in May\n,p,q\nAl,1,2\nBo,3,4", want: named},
	})
	checkTexts(t, []reading{{name: "times", text: ",Mon,Mon,Tue\nName,09:00,12:00,09:00" + answers, want: want}})
	stored := reading{name: "stored times", want: want}
	stored.check(t, pack(t, ",Mon,Mon,Tue\n,0.375@2,0.5@2,0.375@2"+answers))
}

func TestColumnsOfPairs(t *testing.T) {
	forbidding := Options{PairColumns: "who,what,cost", ForbidColumn: "away", MissingCost: new(9.0)}
	checkTextsAndSheets(t, []reading{
		{
			name:    "forbidden",
			text:    "away,what,who,cost\n0,p,Al,1\nx,q,Al,\nNo,p,Bo,\nFALSE,q,Bo,4",
			options: forbidding,
			want:    "Al,Bo|p,q: 1 x; 9 4",
		},
		{
			name:    "no header",
			text:    "2,1,3\n1,2,4",
			options: Options{PairColumns: "1,2,3"},
			want:    "2,1|1,2: 3 x; x 4",
		},
		{
			name:    "no header, and words",
			text:    "Al,red,p,yes\nBo,red,q,yes",
			options: Options{PairColumns: "1,3,4", Values: "yes=0"},
			want:    "Al,Bo|p,q: 0 x; x 0",
		},
		{
			name:    "only the forbidding column",
			text:    "who,what,cost,away\nAl,p,1,\nAl,q,2,1\nBo,q,3,",
			options: Options{ForbidColumn: "away"},
			want:    "Al,Bo|p,q: 1 x; x 3",
		},
		{name: "no such column", text: "who,what,cost\nAl,p,1", options: forbidding, stops: `no column "away"`},
	})
}

func TestConflictsAreNeverPassedOver(t *testing.T) {
	const header = "person,project,cost,conflict\n"
	const flag = "--forbid-column conflict"
	long := header + strings.Repeat("Al,p,1,\n", 2*sampleLines)
	checkTextsAndSheets(t, []reading{
		{name: "ticks", text: header + "Al,p,1,x\nBo,q,2,", stops: flag},
		{name: "ticks beside numbers", text: "Who,Entry,Score,conflict\nAl,1,5,x\nBo,2,3,", stops: flag},
		{name: "ones", text: header + "Al,p,1,1\nBo,q,2,0", stops: flag},
		{name: "ones as costs", text: "person,project,conflict\nAl,p,1\nBo,q,0", stops: flag},
		{name: "yes and no", text: "person,project,conflict\nAl,p,yes\nBo,q,no", stops: flag},
		{
			name:  "bids for numbers",
			text:  "Who,Entry,Bid\nAl,1,conflict\nAl,2,yes\nBo,1,yes\nBo,2,maybe",
			stops: "--pair-columns Who,Entry,Bid --values conflict=x,yes=0,maybe=1",
		},
		{name: "no header", text: "Al,p,conflict\nBo,p,1\nAl,q,2", stops: "--values conflict=x"},
		{name: "far down", text: long + "Bo,q,2,yes", stops: "line 202, column 4"},
		{name: "none", text: header + "Al,p,1,\nBo,q,2,", want: "Al,Bo|p,q: 1 x; x 2"},
	})
}
