package main

import (
	"bufio"
	"cmp"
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
type outputFlags struct{ format, path, plot string }

func addOutputFlags(cmd *cobra.Command) *outputFlags {
	o := new(outputFlags)
	cmd.Flags().StringVar(&o.format, "format", "", "write the result as a `table`, csv, json or xlsx (default: table, or xlsx for FILE.xlsx)")
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write the result to this `file`")
	return o
}

// check fails before a solve, so that the solve is not lost.
func (o *outputFlags) check(cmd *cobra.Command, inputs ...string) error {
	named := ""
	if o.format == "" {
		named = strings.TrimPrefix(strings.ToLower(filepath.Ext(o.path)), ".")
	}
	if named == "xlsx" {
		o.format = named
	}
	if o.format = cmp.Or(o.format, "table"); !slices.Contains([]string{"table", "csv", "json", "xlsx"}, o.format) {
		return usage(fmt.Errorf("--format is %q, but must be table, csv, json or xlsx", o.format))
	} else if o.format == "xlsx" && o.path == "" {
		return usage(errors.New("--format xlsx needs --output"))
	}
	for flag, path := range map[string]string{"--output": o.path, "--plot": o.plot} {
		if slices.ContainsFunc(inputs, func(input string) bool { file, _ := mmio.SplitSheet(input); return sameFile(path, file) }) {
			return usage(fmt.Errorf("%s is the input file, which would be lost", flag))
		} else if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return fmt.Errorf("%s: %w", flag, err)
		}
	}
	// Scripts rely on the table whatever the file is called, so these names do not set the format.
	if named == "csv" || named == "json" {
		say(cmd.ErrOrStderr(), "note: %s gets a table; for what its name says, give --format %s", o.path, named)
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
	switch o.format {
	case "json":
		emit(a.AppendJSON(nil))
	case "csv":
		renderCSV(emit, a)
	default:
		renderTable(emit, a)
		if p != nil && p.isRanked() && a.Result.Conflict == nil {
			renderSummary(emit, p.summarize(a.Result))
		}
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

func worstText(r *assign.Result) string {
	if r.Exact != nil {
		return strconv.FormatInt(r.Exact.Worst, 10)
	}
	return string(jsontape.AppendFloat(nil, *r.Worst, false))
}

// showsCosts is false for a maximum matching, which ignores them.
func showsCosts(r *assign.Result) bool { return r.Stats.Engine != "matching" }

func renderCSV(emit func([]byte), a *wire.Answer) {
	line := []byte("row,col")
	if showsCosts(a.Result) {
		line = append(line, ",cost"...)
	}
	if a.Result.Alternatives != nil {
		renderBestCSV(emit, a)
		return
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

// eachBest visits the result and its alternatives, numbered from 1, each with only its totals and pairs.
func eachBest(r *assign.Result, visit func(number int, one *assign.Result)) {
	visit(1, r)
	for k, other := range r.Alternatives {
		visit(k+2, &assign.Result{Total: other.Total, Objective: other.Objective, Pairs: other.Pairs, Exact: other.Exact})
	}
}

func renderBestCSV(emit func([]byte), a *wire.Answer) {
	emit([]byte("row,col,matching,objective"))
	eachBest(a.Result, func(number int, one *assign.Result) {
		for _, pair := range one.Pairs {
			line := append(mmio.AppendName(nil, label(a.RowNames, pair[0])), ',')
			emit(wire.AppendObjective(fmt.Appendf(mmio.AppendName(line, label(a.ColNames, pair[1])), ",%d,", number), one))
		}
	})
}
