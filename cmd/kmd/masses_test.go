package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/kmd-solver/kmd/assign"
)

const (
	examples = "../../examples"
	shipping = "shipping.csv --row-mass stock.csv --col-mass orders.csv"
)

func TestMassesAreSolvedAndShown(t *testing.T) {
	among(t, examples, map[string]string{
		"some.csv": "luton ,45\nBristol,40\n",
		"own.json": `{"costs": [[1, 2]], "row_mass": 3}`,
		"one.csv":  "7\n",
	})
	expect(t, [][]string{
		{"solve " + shipping, "0 Row      Column  Cost  Amount\nBristol  Bath       2      30\n", "Total: 610 "},
		{"solve " + shipping + " --format csv", "row,col,cost,amount\nBristol,Bath,2,30\n"},
		{"solve " + shipping + " --format json", `"amounts":[30,10,5,45,25,20]`},
		{"solve " + shipping + " --moved-mass 100", "Moved: 100\nLeft in rows: Bristol (10 of 40), Luton (25 of 45)\n" +
			"Unfilled in columns: Derby (15 of 35), Hull (20 of 25)\n"},
		{"solve " + shipping + " --threshold 6 --format csv", "3 row,col,cost,amount\n", `"Bristol", "Luton" is 20`},
		{"solve shipping.csv --row-mass some.csv --row-mass 50 --col-mass 30,35,25,45", "Total: 610 "},
		{"solve own.json --moved-mass 2", "Total: 2.5 ", "Unfilled in columns: 1 (1 of 1.5)"},
		{"solve one.csv --row-mass 4000000000000001 --col-mass 4e15", "Left in rows: 0 (1 of 4000000000000001)"},
		{"info " + shipping, "have masses"},
		// The places come in another order than in the form, and the ranks count people and not pairs.
		{"solve form.csv --row-mass 0.5 --col-mass places.csv", "1st choice: 2\n2nd choice: 0.5\nLeft out: 0\n",
			"Robotics  1 of 1\nPottery   1 of 2\n"},
		{"solve form.csv --row-mass 2 --col-mass 1,9,1,1 --threshold 1", "3 Infeasible", "the mass of rows"},
	})

	if _, out, _ := kmd("solve", "shipping.csv", "--row-mass", "0.1"); !strings.HasSuffix(out, "Moved: 0.3\n") {
		t.Errorf("rounding is shown as mass that is left:\n%s", out)
	}
}

func TestBadMassesAreRefused(t *testing.T) {
	among(t, examples, map[string]string{
		"some.csv":  "Luton,45\nBristol,40\n",
		"minus.csv": "Bristol,40\nLeeds,-5\nLuton,1\n",
		"short.csv": "ten\n1.5\n2.5\n",
		"own.json":  `{"costs": [[1, 2]], "row_mass": 3}`,
	})
	const solve = "solve shipping.csv "
	expect(t, [][]string{
		{solve + "--row-mass some.csv", "1 kmd:", `has no mass for row "Leeds"`, "give --row-mass 0"},
		{solve + "--row-mass minus.csv", "1 kmd:", `--row-mass: minus.csv: line 2: "-5" is not a mass`},
		{solve + "--row-mass short.csv", "1 kmd:", `has 2 numbers, but needs one, or 3; read "ten" as a heading`},
		{solve + "--row-mass orders.csv", "1 kmd:", `names "Bath", which is a column, and not a row`},
		{solve + "--row-mass 1,nan,3", "1 kmd:", `--row-mass is NaN for row "Leeds"`},
		{solve + "--row-mass 1,,3", "2 kmd:", "item 2 of 3"},
		{solve + "--moved-mass 3", "2 kmd: shipping.csv: --moved-mass needs --row-mass or --col-mass"},
		{"solve " + shipping + " --col-max places.csv", "2 kmd: masses cannot be used with row or column limits"},
		{"solve " + shipping + " --moved-mass 3 --partial", "2 kmd: --moved-mass fixes"},
		{"batch " + shipping + " --best 2 --out results", "2 kmd: masses cannot be used with --best"},
		{"solve own.json --bottleneck", "2 kmd: own.json: masses cannot be used with --bottleneck"},
		{"solve " + shipping + " --edits edits.jsonl", "2 kmd: --edits", "no masses"},
		{"solve " + shipping + " --output stock.csv", "2 kmd: --output is the input"},
	})
}

func TestAmountsAreVerifiedInBothForms(t *testing.T) {
	among(t, examples, nil)
	masses := strings.Fields(shipping)[1:]
	shippingCosts := [][]float64{{2, 9, 14, 13}, {12, 5, 4, 2}, {7, 6, 10, 11}}
	for _, flags := range []string{"--moved-mass 0.1", "--moved-mass 200", "--threshold 6", "--threshold 6 --partial"} {
		answer := proved(t, "solve", "shipping.csv", slices.Concat(masses, strings.Fields(flags))...)
		// JSON has no costs, and the binary form needs them.
		for _, pair := range answer.Result.Pairs {
			answer.Result.Costs = append(answer.Result.Costs, shippingCosts[pair[0]][pair[1]])
		}
		write(t, "r.kmdr", string(answer.AppendBinary(nil)))
		expect(t, [][]string{{"verify " + shipping + " r.kmdr " + flags, "0 Verified"}})
	}
}

func TestABatchSolvesAgainWhenItsMassesChange(t *testing.T) {
	among(t, examples, nil)
	const batch = "batch " + shipping + " --duals --out results"
	expect(t, [][]string{
		{batch, "1 solved"},
		{batch, "1 skipped"},
		{"verify " + shipping + " results/shipping.csv.json", "Verified: optimal, total 610, with 135 moved"},
	})
	write(t, "stock.csv", "Bristol,50\nLeeds,40\nLuton,45\n")
	expect(t, [][]string{
		{"verify " + shipping + " results/shipping.csv.json", "1 kmd: not verified"},
		{batch, "1 solved"},
	})
}

func TestAWorkbookHasTheAmounts(t *testing.T) {
	among(t, examples, nil)
	expect(t, [][]string{{"solve " + shipping + " --moved-mass 75.5 --output plan.xlsx", "0 "}})
	book, err := excelize.OpenFile("plan.xlsx")
	if err != nil {
		t.Fatal(err)
	}
	defer release(book)
	for sheet, wanted := range map[string][]string{
		"Pairs":   {"Row Column Cost Amount", "Leeds Hull 4 0.5"},
		"Groups":  {"Column Row Amount", "York Leeds 45"},
		"Summary": {"Moved 75.5", "Leeds 45.5 50 4.5", "Derby 0 35 35"},
	} {
		rows, err := book.GetRows(sheet)
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range wanted {
			if !slices.ContainsFunc(rows, func(row []string) bool { return strings.Join(row, " ") == want }) {
				t.Errorf("%s has %q, but not %q", sheet, rows, want)
			}
		}
	}
}

func TestAPlotsLinesAreAsWideAsTheirAmounts(t *testing.T) {
	result := &assign.Result{Pairs: make([][2]int, 2), Amounts: []float64{2, 8}}
	if got := halfWidths(result, 4); !slices.Equal(got, []float64{1, 4}) {
		t.Errorf("got %v", got)
	}
}
