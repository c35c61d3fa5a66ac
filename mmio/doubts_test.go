package mmio

import (
	"bytes"
	"strings"
	"testing"
)

// reading is a file and what must come of it: its matrix as show writes it, or else an error with a text.
type reading struct {
	name, text        string
	options           Options
	want, note, stops string
}

func (c reading) check(t *testing.T, data []byte) {
	t.Helper()
	f, err := Read(bytes.NewReader(data), c.options)
	switch {
	case err != nil && (c.stops == "" || !strings.Contains(err.Error(), c.stops)):
		t.Errorf("%s: got the error %q, want %q", c.name, err, c.want+c.stops)
	case err == nil && (show(f) != c.want || !strings.Contains(strings.Join(f.Notes, "\n"), c.note)):
		t.Errorf("%s: got %q with notes %q, want %q with %q", c.name, show(f), f.Notes, c.want+c.stops, c.note)
	}
}

func checkTexts(t *testing.T, cases []reading) {
	t.Helper()
	for _, c := range cases {
		c.check(t, []byte(c.text))
	}
}

func TestListsOfPairsWithMoreColumns(t *testing.T) {
	const slots = "Who,Slot,Effort\nAl,1,5\nAl,2,3\nBo,1,2\nBo,2,7\n"
	checkTexts(t, []reading{
		{
			name:  "only numbers",
			text:  "reviewer_id,paper_id,score,trust\n7,1,5,1\n7,2,3,1\n9,1,2,2\n9,2,7,3\n",
			stops: "--input edges",
		},
		{name: "two names",
			text:  "First name,Last name,Course,Score\nAl,Ay,Art,1\nAl,Ay,Law,2\nBo,By,Art,3\nBo,By,Law,4\n",
			stops: `"Course"`},
		{name: "numbered places", text: slots, stops: `pairs of "Who" and "Slot"`},
		{name: "told pairs", text: slots, options: Options{Format: "edges"}, want: "Al,Bo|1,2: 5 3; 2 7"},
		{
			name:    "told matrix",
			text:    slots,
			options: Options{Format: "matrix"},
			want:    "Al,Al,Bo,Bo|Slot,Effort: 1 5; 2 3; 1 2; 2 7",
		},
		{name: "verdicts", text: "person,project,wish\nAl,p,high\nAl,q,low\nBo,p,low\n", stops: `the words in "wish"`},
		{
			name:  "one mark",
			text:  "person,project,cost,state\nAl,p,1,Conflict\nAl,q,2,\nBo,p,3,\n",
			stops: `the words in "state"`,
		},
		{
			name: "empty remarks",
			text: "Who,Wants,Notes\nAl,p,\nBo,q,\n",
			want: "Al,Bo|p,q: 1 x; x 1",
			note: `left out "Notes"`,
		},
		{
			name: "remarks first",
			text: "Notes,Who,Wants\nlate,Al,p\nnew,Bo,q\n",
			want: "Al,Bo|p,q: 1 x; x 1",
			note: `left out "Notes"`,
		},
		{
			name: "a team for each",
			text: "person,project,team\nAl,p,red\nAl,q,red\nBo,p,blue\n",
			want: "Al,Bo|p,q: 1 1; 1 x",
		},
		{
			name: "a topic",
			text: "person,project,cost\nAl,Conflict studies,1\nAl,q,2\n",
			want: "Al|Conflict studies,q: 1 2",
		},
		{name: "roles twice", text: "Role,p,q,r\nCook,1,2,3\nCook,2,1,3\nHost,1,5,6\nHost,2,4,4\n",
			want: "Cook,Cook,Host,Host|p,q,r: 1 2 3; 2 1 3; 1 5 6; 2 4 4"},
	})
}

func TestNumbersThatDescribeALine(t *testing.T) {
	const form = "Sent,Name,Duration (s),p,q\n2027-01-11 09:00,Al,60,1,2\n2027-01-11 09:05,Bo,75,3,4\n"
	checkTexts(t, []reading{
		{name: "a form's own", text: form, stops: "give --skip-columns 3 "},
		{name: "skipped", text: form, options: Options{SkipColumns: "3"}, want: named},
		{
			name:  "before the names",
			text:  "Stand,Fertig,Name,p,q\n0,1,Al,1,2\n0,1,Bo,3,4\n",
			stops: "give --skip-columns 1,2 ",
		},
		{
			name: "an identifier",
			text: "Staff no,Name,p,q\n71,Al,1,2\n15,Bo,3,4\n",
			want: named,
			note: `left out "Staff no"`,
		},
		{name: "no names", text: "Sent,Remark,p,q\n2027-01-11,late,1,2\n2027-01-12,new,3,4\n2027-01-13,,5,6\n",
			want: "2027-01-11,2027-01-12,2027-01-13|p,q: 1 2; 3 4; 5 6"},
		{name: "names last", text: "p,q,Name\n1,2,Al\n3,4,Bo\n", want: named},
	})
}

func TestHeadersAndStrayLines(t *testing.T) {
	checkTexts(t, []reading{
		{
			name: "a first row with no costs",
			text: "Name,Remark,p,q\nAl,away,,\nBo,,3,4\nCy,,5,6\n",
			want: "Al,Bo,Cy|p,q: x x; 3 4; 5 6",
		},
		{name: "a header of two lines", text: "Name,\"p\n1\",q\nAl,1,2\nBo,3,4\n", want: "Al,Bo|p\n1,q: 1 2; 3 4"},
		{name: "sums", text: ",p,q\nAl,1,2\nBo,3,4\n,4,6\n", stops: "line 4, column 1: the line has no name"},
		{
			name:    "told names",
			text:    ",p,q\nAl,1,2\n,4,6\n",
			options: Options{RowNames: "yes"},
			want:    "Al,|p,q: 1 2; 4 6",
		},
		{name: "a remark below", text: "Name,First choice,Second choice,Notes\nAl,p,q,\nBo,q,p,\n,,,ask Cy\n",
			want: "Al,Bo|p,q: 1 2; 2 1", note: "skipped line 4"},
		{
			name:    "only text",
			text:    "Minutes\nAgenda\nBudget\n",
			options: Options{Delimiter: "comma"},
			stops:   "no columns of costs",
		},
		{
			name: "dates as names",
			text: "Day,p,q\n2027-01-11,1,2\n2027-01-12,3,4\n",
			want: "2027-01-11,2027-01-12|p,q: 1 2; 3 4",
		},
	})
}

func TestPlacesThatAreNumbers(t *testing.T) {
	checkTexts(t, []reading{
		{name: "decimals", text: "Name,First choice,Second choice\nAl,1.1,1.2\nBo,2.1,2.2\n",
			want: "Al,Bo|1.1,1.2,2.1,2.2: 1 2 x x; x x 1 2"},
		{name: "shared", text: "Name,Pick 1,Pick 2\nAl,1.1,1.2\nBo,1.2,1.1\n", want: "Al,Bo|1.1,1.2: 1 2; 2 1"},
		{
			name: "from pandas",
			text: "Name,Pick 1,Pick 2\nAl,7,8.0\nBo,8,7.0\nCy,8,\n",
			want: "Al,Bo,Cy|7,8.0: 1 2; 2 1; x 1",
		},
		{
			name: "look alike",
			text: "Name,Pick 1,Pick 2\nAl,p.,q\nBo,q,p\n",
			want: "Al,Bo|p.,q,p: 1 2 x; x 1 2",
			note: "as two names",
		},
		{name: "no answers", text: "Name,First choice,Second choice\n", stops: "no lines of choices"},
		{
			name:  "perhaps costs",
			text:  "Name,Pick 1,Pick 2\nAl,0.3,1.7\nBo,2.4,0.9\n",
			stops: "--input choices or --input matrix",
		},
	})
}

func TestPrefLib(t *testing.T) {
	const header = "# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 3\n# ALTERNATIVE NAME 2: Bats: all\n"
	checkTexts(t, []reading{
		{name: "ties", text: header + "2: {1, 3},2\n1: {2}\n", want: "|1,Bats: all,3: 1 2 1; 1 2 1; x 1 x"},
		{
			name: "odd spaces",
			text: header + "# ALTERNATIVE\u00a0NAME 1: Owls\n1: 1\n",
			want: "|Owls,Bats: all,3: 1 x x",
		},
		{name: "no header", text: "1: 2,1\r\n1: 1\r\n", want: "|1,2: 2 1; 1 x"},
		{
			name:  "cut short",
			text:  header + "# NUMBER VOTERS: 3\n2: 1\n",
			stops: "declares 3 voters, but the lines count 2",
		},
		{name: "unknown", text: header + "1: 4\n", stops: `line 4: the alternative is "4"`},
		{name: "twice", text: header + "1: 1,{2,1}\n", stops: "line 4: alternative 1 is ranked twice"},
		{name: "open tie", text: header + "1: {1,2\n", stops: "line 4: the braces do not match"},
		{name: "too many", text: header + "9000000000000000000: 1,2\n", stops: "would not fit"},
		{name: "categories", text: "# DATA TYPE: cat\n# NUMBER ALTERNATIVES: 2\n1: 1,2\n", stops: "only rankings"},
	})
}
