package mmio

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/matrix"
)

// checkMasses reads a file of masses for rows that are called North and South.
func (c reading) checkMasses(t *testing.T, data []byte) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "masses")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	masses, err := OpenMasses(path, []string{"North", "South"}, c.options)
	if err != nil {
		if c.stops == "" || !strings.Contains(err.Error(), c.stops) {
			t.Errorf("%s: got the error %q, want %q", c.name, err, c.want+c.stops)
		}
		return
	}
	got := fmt.Sprint(masses.Names, masses.Values)
	notes := strings.Join(masses.Notes, "\n")
	if got != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
		t.Errorf("%s: got %q with notes %q, want %q with %q", c.name, got, notes, c.want+c.stops, c.note)
	}
}

func TestTablesOfMasses(t *testing.T) {
	const named = "[North South] [2.5 4]"
	comma := Options{Decimal: "comma"}
	for _, c := range []reading{
		{name: "a bare column", text: "2.5\n4\n", want: "[] [2.5 4]"},
		{name: "a heading", text: "Amount\n2.5\n4\n", want: "[] [2.5 4]"},
		{name: "an odd heading", text: "about 3\n4\n", want: "[] [4]", note: `read "about 3" as a heading`},
		{name: "a bare line", text: "2.5,4\n", want: "[] [2.5 4]"},
		{name: "names last", text: "Stock,Depot\n2.5,North\n4,South\n", want: named},
		{name: "across", text: "North,South\n2.5,4\n", want: named},
		{name: "numbered", text: "1,2.5\n0,4\n", want: "[1 0] [2.5 4]"},
		{name: "numbered last", text: "Supply,Depot\n7,1\n4,0\n", want: "[1 0] [7 4]"},
		{name: "a blank", text: "North,\nSouth,4\n", want: "[North South] [NaN 4]"},
		{
			name: "other numbers", text: "Depot,Stock no,Rent,Demand (t)\nNorth,11,900,2.5\nSouth,12,700,4\n",
			want: named, note: `read the masses from "Demand (t)", and left out "Stock no", "Rent"`,
		},
		{name: "mass wins", text: "Depot,Weight,Mass\nNorth,1,2.5\nSouth,1,4\n", want: named, note: `from "Mass"`},
		{name: "two headings", text: "Depot,Supply,Demand\nNorth,1,2\nSouth,3,4\n", stops: "head the right one Mass"},
		{name: "no headings", text: "North,1,2\nSouth,3,4\n", stops: "any of column 2, column 3 could be the masses"},

		{name: "decimal commas", text: "North;2,5\nSouth;4\n", want: named},
		{name: "settled by another", text: "North;1.200\nSouth;4,5\n", want: "[North South] [1200 4.5]"},
		{name: "a point", text: "North;1.200\nSouth;4\n", want: "[North South] [1.2 4]", note: "--decimal comma"},
		{name: "told", text: "North;1.200\nSouth;4\n", options: comma, want: "[North South] [1200 4]"},
		{name: "its own mark wins", text: "1.250\n0.5\n", options: comma, want: "[] [1.25 0.5]"},
		{name: "a comma", text: "North;1,200\nSouth;4\n", stops: `line 1: "1,200" can be read two ways`},
		{name: "a column with commas", text: "Stock\n2,5\n4\n", stops: `line 2: "2,5" may be one number or two`},
		{name: "a told column", text: "2,5\n4,5\n", options: comma, want: "[] [2.5 4.5]", note: "as one number"},

		{
			name: "negative", text: "Depot,Stock\nNorth,2\nSouth,-4\n",
			stops: `line 3: "-4" is not a mass, which is a finite number of 0 or more; it is given for "South"`,
		},
		{name: "NaN", text: "2\nnan\n", stops: `line 2: "nan" is not a mass`},
		{name: "infinite", text: "North,unlimited\nSouth,4\n", stops: `line 1: "unlimited" is not a mass`},
		{name: "a word", text: "North,two\nSouth,4\n", stops: `line 1: "two" is not a mass`},
		{name: "a cross", text: "North,2\nSouth,x\n", stops: `line 2: "x" is not a mass`},
	} {
		c.checkMasses(t, []byte(c.text))
	}
}

func TestAWorkbooksOwnMassesHaveADecimalPoint(t *testing.T) {
	const typed = `<c t="inlineStr"><is><t>1.500</t></is></c>`
	c := reading{options: Options{Decimal: "comma"}, want: "[North South] [1.125 1500]"}
	c.checkMasses(t, pack(t, "Depot,Stock\nNorth,1.125\nSouth,"+typed))
}

func TestArraysOfMasses(t *testing.T) {
	check := func(c reading, m matrix.Matrix) {
		var npy bytes.Buffer
		if err := (&File{Matrix: m}).Write(&npy, "npy"); err != nil {
			t.Fatal(err)
		}
		c.checkMasses(t, npy.Bytes())
	}
	check(reading{want: "[] [0.25 0]"}, matrix.Dense(2, 1, []float32{0.25, 0}))
	check(reading{want: "[1 0] [0.5 3]"}, matrix.Dense(2, 2, []float64{1, 0.5, 0, 3}))
	check(reading{stops: "the first must number the rows"}, matrix.Dense(2, 2, []float64{0.5, 1, 3, 0}))
	check(reading{stops: "number 2 is NaN, and that is not a mass"}, matrix.Dense(1, 2, []float64{1, math.NaN()}))
}
