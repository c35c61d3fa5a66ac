package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/kernels"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/mmio"
)

// This file declares and checks the flags of every command that reads a problem.

// problemFlags are the flags that say how to read a problem and what to ask of it.
type problemFlags struct {
	flags   *pflag.FlagSet
	reading mmio.Options
	// rowPoints and colPoints name two files of points, if those stand in for FILE.
	rowPoints, colPoints string
	metric               string

	// The rest is set by check.
	options assign.Options
	// optionFiles has, by option, the limits, masses and start that name a file.
	optionFiles map[string]string
	// given names the options whose flags were typed.
	given []string
}

func flagName(option string) string { return strings.ReplaceAll(option, "_", "-") }

// addProblemFlags gives a command the reading flags, and a flag for each of the solver's options
// that is named, or for all of them if none is.
func addProblemFlags(cmd *cobra.Command, only ...string) *problemFlags {
	flags := cmd.Flags()
	for _, option := range wire.Options() {
		if only != nil && !slices.Contains(only, option.Name) {
			continue
		}
		name := flagName(option.Name)
		switch {
		case option.Switch:
			flags.Bool(name, false, option.Usage)
		case option.List:
			flags.StringArray(name, nil, option.Usage)
		default:
			flags.String(name, "", option.Usage)
		}
	}
	p := &problemFlags{flags: flags}
	p.addReadingFlags()
	return p
}

func (p *problemFlags) addReadingFlags() {
	add := func(value *string, name, help string) { p.flags.StringVar(value, name, "", help) }
	r := &p.reading
	add(&r.Format, "input", "read the file as this `format`: "+strings.Join(mmio.Formats(), ", "))
	add(&r.Header, "header", "whether a table's first row is names: `yes|no`")
	add(&r.RowNames, "row-names", "whether a table's first column is names: `yes|no`")
	add(&r.Decimal, "decimal", "a table's decimal `mark`: point or comma")
	add(&r.Delimiter, "delimiter", "a table's delimiter, by `name`: comma, semicolon, tab, space or bar")
	add(&r.NameColumn, "name-column", "the column that names the rows: a `heading`, or a number from 1")
	add(&r.SkipColumns, "skip-columns", "the columns that hold no costs: `headings` or numbers, with commas")
	add(&r.Values, "values", "what the `words` in cells cost, such as yes=0,maybe=1,no=x; x forbids")
	add(&r.PairColumns, "pair-columns", "read a list of pairs from `ROW,COL[,COST]`: headings, or numbers from 1")
	add(&r.ForbidColumn, "forbid-column", "the `column` that forbids a line's pair, unless blank, 0, no or false")
	add(&r.RankCosts, "rank-costs", "the `costs` of a first choice, a second and so on, such as 1,2,4,8")
	add(&r.Repeats, "repeats", "the `rule` for rows of the same name: keep, first or last")
	add(&r.Encoding, "encoding", "the text's encoding, by its `label`: windows-1251, shift_jis, gbk, euc-kr and so on")
	add(&p.metric, "metric", "the cost of two points, by `name`: "+strings.Join(metric.Names[:], ", "))
}

// takePoints lets two files of points stand in for a command's first argument, and gives RunE an
// empty argument in their place. With that one, the command takes from least to most arguments.
// RunE must have been set.
func (p *problemFlags) takePoints(cmd *cobra.Command, least, most int) {
	cmd.Flags().StringVar(&p.rowPoints, "row-points", "", "in place of FILE, a `file` with a point for each row")
	cmd.Flags().StringVar(&p.colPoints, "col-points", "", "and a `file` with a point for each column")
	withPoints := func(args []string) []string {
		if p.hasPoints() {
			return append([]string{""}, args...)
		}
		return args
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if (p.rowPoints == "") != (p.colPoints == "") {
			return errors.New("--row-points and --col-points go together")
		}
		if p.hasPoints() && len(args) == most {
			return errors.New("give FILE, or --row-points and --col-points, not both")
		}
		return arguments(least, most)(cmd, withPoints(args))
	}
	work := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return work(cmd, withPoints(args)) }
}

func (p *problemFlags) hasPoints() bool { return p.rowPoints != "" }

// inputs lists the files that a problem is read from. A start is none of them, as the new result may well replace it.
func (p *problemFlags) inputs(path string) []string {
	paths := []string{path, p.rowPoints, p.colPoints}
	for option, file := range p.optionFiles {
		if option != startOption {
			paths = append(paths, file)
		}
	}
	return paths
}

// check reads the flags, before any file is opened.
func (p *problemFlags) check() error {
	if err := p.readOptions(); err != nil {
		return usage(err)
	}
	if _, err := metric.Named(p.metric); err != nil {
		return usage(err)
	}

	p.reading.MissingCost = p.options.MissingCost
	p.reading.Maximize = p.options.Maximize
	p.reading.Minimize = !p.options.Maximize && slices.Contains(p.given, "maximize")
	if err := errors.Join(p.checkOptions(), p.reading.Check()); err != nil {
		return usage(err)
	}

	_, err := kernel.Choose(p.options.Kernel)
	if kernels.Known(p.options.Kernel) {
		return err // a kernel that this CPU lacks is a failure, and not wrong usage
	}
	return usage(err)
}

// checkOptions checks the options as far as it can before the files are read, with a number in place of each file.
func (p *problemFlags) checkOptions() error {
	options := p.options
	for option := range p.optionFiles {
		if err := wire.SetOption(&options, option, "1"); err != nil {
			return err
		}
	}
	if options.MovedMass != nil && !hasMasses(&options) {
		options.RowMass = []float64{1} // The problem's own file may have masses.
	}
	return options.Check()
}

// readOptions sets options, optionFiles and given from the flags that were typed.
func (p *problemFlags) readOptions() error {
	p.optionFiles = map[string]string{}
	p.given = nil
	for _, option := range wire.Options() {
		flag := p.flags.Lookup(flagName(option.Name))
		if flag == nil || !flag.Changed {
			continue
		}
		p.given = append(p.given, option.Name)

		// A limit or a mass may be given twice: as a number for all, and as a file that overrides it.
		values := []string{flag.Value.String()}
		if several, ok := flag.Value.(pflag.SliceValue); ok {
			values = several.GetSlice()
		}
		for _, value := range values {
			if option.List && namesAFile(option.Name, value) {
				p.optionFiles[option.Name] = value
				continue
			}
			if err := wire.SetOption(&p.options, option.Name, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// namesAFile reports whether the value of a limit, a mass or a start is neither a list of numbers nor a mistyped one.
func namesAFile(option, value string) bool {
	if strings.Trim(value, "0123456789,.- ") == "" {
		return false
	}
	var scratch assign.Options
	err := wire.SetOption(&scratch, option, value)
	return err != nil
}
