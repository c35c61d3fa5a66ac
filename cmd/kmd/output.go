package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/mmio"
)

// outputFlags say how and where results are written.
type outputFlags struct{ format, path string }

func addOutputFlags(cmd *cobra.Command) *outputFlags {
	o := new(outputFlags)
	cmd.Flags().StringVar(&o.format, "format", "table", "write the result as a `table`, csv or json")
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write the result to this `file`")
	return o
}

// check fails before a solve, so that the solve is not lost.
func (o *outputFlags) check(input string) error {
	if o.format != "table" && o.format != "csv" && o.format != "json" {
		return usage(fmt.Errorf("--format is %q, but must be table, csv or json", o.format))
	}
	if o.path == "" {
		return nil
	}
	if sameFile(o.path, input) {
		return usage(errors.New("--output is the input file, which would be lost"))
	}
	if _, err := os.Stat(filepath.Dir(o.path)); err != nil {
		return fmt.Errorf("--output: %w", err)
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// write sends what produce writes to the output.
func (o *outputFlags) write(cmd *cobra.Command, produce func(io.Writer) error) error {
	if o.path == "" || o.path == "-" {
		return produce(cmd.OutOrStdout())
	}
	return writeFile(o.path, produce)
}

// render writes one answer in the chosen format.
func (o *outputFlags) render(to io.Writer, a *wire.Answer) error {
	w := bufio.NewWriter(to)
	// A bufio.Writer keeps its first error for Flush.
	emit := func(text []byte) { _, _ = w.Write(append(text, '\n')) }
	switch o.format {
	case "json":
		emit(a.AppendJSON(nil))
	case "csv":
		renderCSV(emit, a)
	default:
		renderTable(emit, a)
	}
	return w.Flush()
}

func label(names []string, k int) string {
	if k < len(names) {
		return names[k]
	}
	return strconv.Itoa(k)
}

func appendCost(to []byte, r *assign.Result, k int) []byte {
	if r.Exact != nil {
		return strconv.AppendInt(to, r.Exact.Costs[k], 10)
	}
	return jsontape.AppendFloat(to, r.Costs[k], false)
}

// showsCosts is false for a maximum matching, which ignores them.
func showsCosts(r *assign.Result) bool { return r.Stats.Engine != "matching" }

func renderCSV(emit func([]byte), a *wire.Answer) {
	line := []byte("row,col")
	if showsCosts(a.Result) {
		line = append(line, ",cost"...)
	}
	emit(line)
	for k, pair := range a.Result.Pairs {
		line = append(mmio.AppendName(line[:0], label(a.RowNames, pair[0])), ',')
		if line = mmio.AppendName(line, label(a.ColNames, pair[1])); showsCosts(a.Result) {
			line = appendCost(append(line, ','), a.Result, k)
		}
		emit(line)
	}
}

// printable replaces the characters that a terminal would act on.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == '\t':
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func renderTable(emit func([]byte), a *wire.Answer) {
	r := a.Result
	if r.Status == assign.Infeasible {
		emit([]byte("Infeasible"))
		return
	}
	rows := [][3]string{{"Row", "Column", "Cost"}}
	for k, pair := range r.Pairs {
		rows = append(rows, [3]string{printable(label(a.RowNames, pair[0])), printable(label(a.ColNames, pair[1])), string(appendCost(nil, r, k))})
	}
	var widths [3]int
	for _, row := range rows {
		for k, cell := range row {
			widths[k] = max(widths[k], runewidth.StringWidth(cell))
		}
	}
	for _, row := range rows {
		line := runewidth.FillRight(row[0], widths[0]) + "  " + runewidth.FillRight(row[1], widths[1])
		if showsCosts(r) {
			line += "  " + runewidth.FillLeft(row[2], widths[2])
		}
		emit([]byte(strings.TrimRight(line, " ")))
	}
	emit(fmt.Appendf(nil, "\nTotal: %s (%s, %d pairs)", wire.AppendTotal(nil, r), r.Status, len(r.Pairs)))
	if r.Objective != r.Total {
		emit(wire.AppendObjective([]byte("Objective: "), r))
	}
	if r.Status == assign.Approximate {
		emit(jsontape.AppendFloat([]byte("Bound: "), r.Bound, false))
	}
	listSome(emit, "Unmatched rows", r.UnmatchedRows, a.RowNames)
	listSome(emit, "Unmatched columns", r.UnmatchedCols, a.ColNames)
	if r.RowDuals != nil || r.Cover != nil {
		emit([]byte("The proof is written with --format json."))
	}
}

func listSome(emit func([]byte), title string, numbers []int, names []string) {
	const most = 20
	var shown []string
	for _, k := range numbers[:min(most, len(numbers))] {
		shown = append(shown, printable(label(names, k)))
	}
	if len(numbers) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(numbers)-most))
	}
	if shown != nil {
		emit([]byte(title + ": " + strings.Join(shown, ", ")))
	}
}
