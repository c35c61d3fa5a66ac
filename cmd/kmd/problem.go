package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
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
}

// problem is a file with the options to solve it under.
type problem struct {
	*mmio.File
	name    string
	options assign.Options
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
	return p
}

// check reads the flags, before any file is opened.
func (p *problemFlags) check() error {
	p.limitFiles = map[string]string{}
	for _, option := range wire.Options() {
		flag := p.flags.Lookup(flagName(option.Name))
		if flag == nil || !flag.Changed {
			continue
		}
		value := flag.Value.String()
		err := wire.SetOption(&p.options, option.Name, value)
		if err != nil && option.List && strings.Trim(value, "0123456789,.- ") != "" {
			p.limitFiles[option.Name], *limitField(&p.options, option.Name) = value, nil
		} else if err != nil {
			return usage(err)
		}
	}
	p.reading.Maximize = p.options.Maximize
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
	if path != "-" {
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
			return err
		}
	}
	if err := wire.Override(&opened.options, p.options); err != nil {
		return err
	}
	return readLimits(opened, p.limitFiles)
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
	for _, note := range opened.Notes {
		say(cmd.ErrOrStderr(), "note: %s: %s", opened.name, note)
	}
	return opened, nil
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
	if cell := new(assign.CellError); errors.As(err, &cell) && p.Locate(cell.Row, cell.Col) != "" {
		err = fmt.Errorf("%s: %w", p.Locate(cell.Row, cell.Col), err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", p.name, err)
	}
	return nil
}

func (p *problem) answer(result *assign.Result) *wire.Answer {
	return &wire.Answer{Result: result, RowNames: p.RowNames, ColNames: p.ColNames}
}

// release closes a file that was only read, where a failure to do so loses nothing.
func release(file interface{ Close() error }) { _ = file.Close() }
