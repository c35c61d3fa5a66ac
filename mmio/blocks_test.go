package mmio

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// Each text is several blocks long, with now and then a line that is not plain.
func TestLongTexts(t *testing.T) {
	const n = 300
	rng, want := rand.New(rand.NewPCG(1, 2)), make([]float64, n*n)
	for k := range want {
		want[k] = []float64{rng.NormFloat64(), float64(rng.IntN(99))}[rng.IntN(9)/8]
	}
	table := func(head, name, delimiter, end string) string {
		var text strings.Builder
		for row := range n {
			cells := strings.Fields(strings.Trim(fmt.Sprint(want[row*n:][:n]), "[]"))
			if row%50 == 49 && head == "" {
				cells[7] = `"` + cells[7] + `"`
			}
			text.WriteString(strings.ReplaceAll(name, "N", fmt.Sprint(row)) + strings.Join(cells, delimiter) + end)
		}
		return head + text.String()
	}
	list := func(head, form string, firstCol int) string {
		text := []byte(head)
		for k, cost := range want {
			text = fmt.Appendf(text, form, k/n+1, k%n+firstCol, cost)
		}
		return string(text)
	}
	nodes := fmt.Sprintf("p asn %d %d\n", 2*n, n*n)
	for row := range n {
		nodes += fmt.Sprintln("n", row+1)
	}
	marketHeader := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %[1]d %d\n", n, n*n)
	for name, text := range map[string]string{
		"commas":         table("", "", ",", "\n"),
		"names":          table("", `"row, N", `, ", ", "\r\n"),
		"old Mac":        table("", "rN\t", "\t", "\r"),
		"decimal commas": strings.ReplaceAll(table("", "", ";", "\n"), ".", ","),
		"spaces":         table("", " ", "  ", " \n"),
		"orlib":          table(fmt.Sprintln(n), "", " ", "\n"),
		"edges":          list("row,col,cost\n", "a%d,b%d,%v\n", 1),
		"mtx":            list(marketHeader, "%d\t%d %v\n", 1),
		"dimacs":         list(nodes, "a %d %d %v\n", n+1),
	} {
		f, err := Read(strings.NewReader(text), Options{})
		if err != nil {
			t.Fatal(name, err)
		}
		if !slices.Equal(f.builder.Costs, want) || name == "names" && f.RowNames[n-1] != "row, 299" {
			t.Errorf("%s: the costs or names differ", name)
		}
		at := len(text) - 200 + strings.IndexAny(text[len(text)-200:], "0123456789")
		line := 1 + max(strings.Count(text[:at], "\n"), strings.Count(text[:at], "\r"))
		at += strings.IndexAny(text[at:], "\r\n")
		_, err = Read(strings.NewReader(text[:at]+"z"+text[at:]), Options{})
		if err == nil || !strings.Contains(err.Error(), fmt.Sprint("line ", line)) {
			t.Errorf("%s: a slip on line %d gives %v", name, line, err)
		}
	}
}
