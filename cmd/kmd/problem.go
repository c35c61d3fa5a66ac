package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/internal/phrase"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/mmio"
)

// problemFlags are the flags that say how to read a problem and what to ask of it.
type problemFlags struct {
	flags   *pflag.FlagSet
	reading mmio.Options
	// options holds the flags' values, once checked, and limitFiles the limits that name a file.
	options    assign.Options
	limitFiles map[string]string
	// given names the options whose flags were typed.
	given []string
	// points names the files of the rows' and columns' points, if they stand in for FILE.
	points [2]string
	metric string
}

// problem is a file with the options to solve it under.
type problem struct {
	*mmio.File
	name    string
	options assign.Options
	// ownOptions names those that come from the file itself.
	ownOptions []string
}

func flagName(option string) string { return strings.ReplaceAll(option, "_", "-") }

// addProblemFlags gives a command the reading flags, and the solver's options: these, or all.
func addProblemFlags(cmd *cobra.Command, only ...string) *problemFlags {
	flags := cmd.Flags()
	flags.SortFlags = false
	for _, option := range wire.Options() {
		switch {
		case only != nil && !slices.Contains(only, option.Name):
		case option.Switch:
			flags.Bool(flagName(option.Name), false, option.Usage)
		case option.List:
			flags.StringArray(flagName(option.Name), nil, option.Usage)
		default:
			flags.String(flagName(option.Name), "", option.Usage)
		}
	}
	p := &problemFlags{flags: flags}
	flags.StringVar(&p.reading.Format, "input", "", "read the file as this `format`: "+strings.Join(mmio.Formats(), ", "))
	flags.StringVar(&p.reading.Header, "header", "", "whether a table's first row is names: `yes` or no")
	flags.StringVar(&p.reading.RowNames, "row-names", "", "whether a table's first column is names: `yes` or no")
	flags.StringVar(&p.reading.Decimal, "decimal", "", "a table's decimal mark: `point` or comma")
	flags.StringVar(&p.reading.Delimiter, "delimiter", "", "a table's delimiter: `comma`, semicolon, tab, space or bar")
	flags.StringVar(&p.reading.NameColumn, "name-column", "", "the column that names the rows: a `heading`, or a number from 1")
	flags.StringVar(&p.reading.SkipColumns, "skip-columns", "", "the columns that hold no costs: `headings` or numbers, with commas")
	flags.StringVar(&p.reading.RankCosts, "rank-costs", "", "the `costs` of a first choice, a second and so on, such as 1,2,4,8")
	flags.StringVar(&p.reading.Repeats, "repeats", "", "what to do with rows of the same name: `keep`, first or last")
	flags.StringVar(&p.reading.Encoding, "encoding", "", "the text's encoding, by its `label`: windows-1251, shift_jis, gbk, euc-kr and so on")
	flags.StringVar(&p.metric, "metric", "", "the cost of two points, by `name`: "+strings.Join(metric.Names[:], ", "))
	return p
}

// takePoints lets two files of points stand in for a command's first argument. It takes from
// least to most arguments with that one, and gives RunE an empty one in its place.
func (p *problemFlags) takePoints(cmd *cobra.Command, least, most int) {
	cmd.Flags().StringVar(&p.points[0], "row-points", "", "in place of FILE, a `file` with a point for each row")
	cmd.Flags().StringVar(&p.points[1], "col-points", "", "and a `file` with a point for each column")
	run := cmd.RunE
	withPoints := func(args []string) []string {
		if p.points != [2]string{} {
			return append([]string{""}, args...)
		}
		return args
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return run(cmd, withPoints(args)) }
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if (p.points[0] == "") != (p.points[1] == "") {
			return errors.New("--row-points and --col-points go together")
		} else if p.points[0] != "" && len(args) == most {
			return errors.New("give FILE, or --row-points and --col-points, not both")
		}
		return arguments(least, most)(cmd, withPoints(args))
	}
}

// inputs lists the files that a problem is read from.
func (p *problemFlags) inputs(path string) []string {
	return slices.AppendSeq([]string{path, p.points[0], p.points[1]}, maps.Values(p.limitFiles))
}

// check reads the flags, before any file is opened.
func (p *problemFlags) check() error {
	p.limitFiles, p.given = map[string]string{}, nil
	for _, option := range wire.Options() {
		flag := p.flags.Lookup(flagName(option.Name))
		if flag == nil || !flag.Changed {
			continue
		}
		p.given = append(p.given, option.Name)
		values := []string{flag.Value.String()}
		if several, ok := flag.Value.(pflag.SliceValue); ok {
			values = several.GetSlice()
		}
		// A limit may be given twice: as a number for all, and as a file that overrides it.
		for _, value := range values {
			if option.List && strings.Trim(value, "0123456789,.- ") != "" && wire.SetOption(new(assign.Options), option.Name, value) != nil {
				p.limitFiles[option.Name] = value
			} else if err := wire.SetOption(&p.options, option.Name, value); err != nil {
				return usage(err)
			}
		}
	}
	if _, err := metric.Named(p.metric); err != nil {
		return usage(err)
	}
	p.reading.MissingCost = p.options.MissingCost
	p.reading.Maximize, p.reading.Minimize = p.options.Maximize, !p.options.Maximize && slices.Contains(p.given, "maximize")
	if err := errors.Join(p.options.Check(), p.reading.Check()); err != nil {
		return usage(err)
	}
	_, err := kernel.Choose(p.options.Kernel)
	if err != nil && !slices.Contains([]string{"avx512", "avx2"}, p.options.Kernel) {
		return usage(err)
	}
	return err
}

// open reads a problem. Flags override the options that a JSON file holds.
func (p *problemFlags) open(path string) (*problem, error) {
	opened := &problem{name: path}
	var err error
	if p.points[0] != "" {
		opened.name = "the points"
		opened.File, err = mmio.OpenPoints(p.points[0], p.points[1], p.metric, p.reading)
	} else if path != "-" {
		opened.File, err = mmio.Open(path, p.reading)
	} else if opened.File, err = mmio.Load(os.Stdin, p.reading); err != nil {
		err = fmt.Errorf("standard input: %w", err)
	} else {
		opened.name = "standard input"
	}
	if err != nil {
		return nil, err
	}
	if err := p.settle(opened); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", opened.name, err), opened.Close())
	}
	return opened, nil
}

func (p *problemFlags) settle(opened *problem) error {
	if opened.Settings != nil {
		if err := wire.DecodeOptions(&opened.options, opened.Settings); err != nil {
			return errors.New(phrase.Options(err.Error(), func(name string) string { return name }))
		}
		for name := range wire.Query(opened.options) {
			if !slices.Contains(p.given, name) {
				opened.ownOptions = append(opened.ownOptions, name)
			}
		}
	}
	if err := wire.OverrideGiven(&opened.options, p.options, p.given); err != nil {
		return err
	}
	if points := opened.Matrix.Points; p.metric != "" && points == nil {
		return usage(errors.New("--metric is for points, and this holds costs"))
	} else if p.metric != "" {
		points.Metric = p.metric
	}
	return readLimits(opened, p.limitFiles, p.reading)
}

// load checks the flags, opens one problem and shows its notes. Reading may block, as on a pipe,
// so it is left behind if ctx ends.
func (p *problemFlags) load(ctx context.Context, cmd *cobra.Command, path string) (*problem, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	if p.options.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, p.options.Timeout)
		defer cancel()
	}
	opened, err := unlessDone(ctx, func() (*problem, error) { return p.open(path) })
	if err != nil {
		return nil, err
	}
	opened.note(cmd, opened.Notes)
	return opened, nil
}

func (p *problem) note(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		say(cmd.ErrOrStderr(), "note: %s: %s", p.name, p.spellOwn(note))
	}
}

// spellOwn names the file's own options as the file does. The rest are left to become flags.
func (p *problem) spellOwn(message string) string {
	return phrase.Options(message, func(name string) string {
		if slices.Contains(p.ownOptions, name) {
			return name
		}
		return "`" + name + "`"
	})
}

// unlessDone returns what work does, or ctx's error if that comes first.
func unlessDone[T any](ctx context.Context, work func() (T, error)) (none T, _ error) {
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// explain names the file in the outcome of a solve, and checks that the file held still.
func (p *problem) explain(err error) error {
	if changed := p.Unchanged(); changed != nil {
		err = changed
	}
	if err == nil {
		return nil
	}
	known := phrase.Cells{RowNames: p.RowNames, ColNames: p.ColNames, Locate: p.Locate}
	if cell, ok := errors.AsType[*assign.CellError](err); ok {
		err = phrase.Reword(err, cell, known.Subject(cell.Row, cell.Col)+" "+cell.Problem)
	}
	err = known.ExplainLine(err)
	if spelled := p.spellOwn(err.Error()); spelled != err.Error() {
		err = errors.New(spelled)
	}
	return fmt.Errorf("%s: %w", p.name, err)
}

func (p *problem) answer(result *assign.Result) *wire.Answer {
	return &wire.Answer{Result: result, RowNames: p.RowNames, ColNames: p.ColNames}
}

// release closes a file that was only read, where a failure to do so loses nothing.
func release(file interface{ Close() error }) { _ = file.Close() }
