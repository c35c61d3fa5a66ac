package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/mmio"
)

// outputFlags say how and where results are written.
type outputFlags struct {
	// format is table, csv, json or xlsx, once it has been checked.
	format string
	// path is the file for the result. Both "" and "-" mean standard output.
	path string
	// plot is the file for a picture of the result, or "".
	plot string
}

// emitter writes one line of output, and adds the line's end.
type emitter func(line []byte)

func addOutputFlags(cmd *cobra.Command) *outputFlags {
	o := new(outputFlags)
	cmd.Flags().StringVar(&o.format, "format", "",
		"the result's `format`: table, csv, json or xlsx (default: table, or xlsx for FILE.xlsx)")
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write the result to this `file`")
	return o
}

// check settles the format. It also finds before the solve what would fail after it, so that no solve is wasted.
func (o *outputFlags) check(cmd *cobra.Command, inputs ...string) error {
	extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(o.path)), ".")
	// Scripts rely on the table whatever the file is called, so these two extensions do not set the format.
	nameMisleads := o.format == "" && (extension == "csv" || extension == "json")
	if o.format == "" {
		o.format = "table"
		if extension == "xlsx" {
			o.format = "xlsx"
		}
	}
	if !slices.Contains([]string{"table", "csv", "json", "xlsx"}, o.format) {
		return usage(fmt.Errorf("--format is %q, but must be table, csv, json or xlsx", o.format))
	}
	if o.format == "xlsx" && o.path == "" {
		return usage(errors.New("--format xlsx needs --output"))
	}

	if err := checkDestination("--output", o.path, inputs); err != nil {
		return err
	}
	if err := checkDestination("--plot", o.plot, inputs); err != nil {
		return err
	}
	if nameMisleads {
		say(cmd.ErrOrStderr(), "note: %s gets a table; for what its name says, give --format %s", o.path, extension)
	}
	return nil
}

// checkDestination checks that a flag's file is none of the inputs, and that its folder exists.
func checkDestination(flag, path string, inputs []string) error {
	for _, input := range inputs {
		file, _ := mmio.SplitSheet(input)
		if sameFile(path, file) {
			return usage(fmt.Errorf("%s is the input file, which would be lost", flag))
		}
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("%s: %w", flag, err)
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

// render writes one answer in the chosen format. p is nil once edits have changed the problem.
func (o *outputFlags) render(to io.Writer, p *problem, a *wire.Answer) error {
	if o.format == "xlsx" {
		return renderWorkbook(to, p, a)
	}
	w := bufio.NewWriter(to)
	// A bufio.Writer keeps its first error for Flush.
	emit := func(text []byte) { _, _ = w.Write(append(text, '\n')) }
	onlyChanges := a.Broken != nil
	switch {
	case o.format == "json":
		emit(a.AppendJSON(nil))
	case o.format == "csv" && onlyChanges:
		renderChangesCSV(emit, a)
	case o.format == "csv":
		renderCSV(emit, a)
	case onlyChanges:
		renderChangesTable(emit, a)
	default:
		renderTable(emit, p, a)
		if p != nil && p.hasSummary() && a.Result.Conflict == nil {
			p.renderSummary(emit, a.Result)
		}
	}
	return w.Flush()
}

// pairLabels returns the labels of a pair's row and column.
func pairLabels(a *wire.Answer, pair [2]int) (row, col string) {
	return label(a.RowNames, pair[0]), label(a.ColNames, pair[1])
}

// label is the name of the k-th row or column, or its number if it has none.
func label(names []string, k int) string {
	if k < len(names) {
		return names[k]
	}
	return strconv.Itoa(k)
}

// appendCost writes the cost of the k-th pair in full.
func appendCost(to []byte, r *assign.Result, k int) []byte {
	if r.Exact != nil {
		return strconv.AppendInt(to, r.Exact.Costs[k], 10)
	}
	return jsontape.AppendFloat(to, r.Costs[k], false)
}

// worstText is the cost of the worst pair in full.
func worstText(r *assign.Result) string {
	if r.Exact != nil {
		return strconv.FormatInt(r.Exact.Worst, 10)
	}
	return string(jsontape.AppendFloat(nil, *r.Worst, false))
}

// showsCosts is false for a maximum matching, which ignores them.
func showsCosts(r *assign.Result) bool { return r.Stats.Engine != "matching" }

// showsAmounts is true for any result of a problem with masses, even an infeasible one.
func showsAmounts(r *assign.Result) bool {
	return r.Amounts != nil || r.Conflict != nil && r.Conflict.ShortMass > 0
}

func renderCSV(emit emitter, a *wire.Answer) {
	if a.Result.Alternatives != nil {
		renderBestCSV(emit, a)
		return
	}
	withCosts := showsCosts(a.Result)
	withAmounts := showsAmounts(a.Result)
	line := []byte("row,col")
	if withCosts {
		line = append(line, ",cost"...)
	}
	if withAmounts {
		line = append(line, ",amount"...)
	}
	emit(line)
	for k, pair := range a.Result.Pairs {
		line = appendPairCSV(line[:0], a, pair)
		if withCosts {
			line = append(line, ',')
			line = appendCost(line, a.Result, k)
		}
		if withAmounts {
			line = append(line, ',')
			line = jsontape.AppendFloat(line, a.Result.Amounts[k], false)
		}
		emit(line)
	}
}

func appendPairCSV(to []byte, a *wire.Answer, pair [2]int) []byte {
	row, col := pairLabels(a, pair)
	to = mmio.AppendName(to, row)
	to = append(to, ',')
	return mmio.AppendName(to, col)
}

// eachBest visits the result and its alternatives, numbered from 1, each with only its totals and pairs.
func eachBest(r *assign.Result, visit func(number int, one *assign.Result)) {
	visit(1, r)
	for k, other := range r.Alternatives {
		visit(k+2, &assign.Result{
			Total:     other.Total,
			Objective: other.Objective,
			Pairs:     other.Pairs,
			Exact:     other.Exact,
		})
	}
}

// renderBestCSV lists the pairs of the result and of each alternative.
func renderBestCSV(emit emitter, a *wire.Answer) {
	emit([]byte("row,col,matching,objective"))
	eachBest(a.Result, func(number int, one *assign.Result) {
		for _, pair := range one.Pairs {
			line := appendPairCSV(nil, a, pair)
			line = fmt.Appendf(line, ",%d,", number)
			emit(wire.AppendObjective(line, one))
		}
	})
}
