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
	p.limitFiles, p.given = map[string]string{}, nil
	for _, option := range wire.Options() {
		flag := p.flags.Lookup(flagName(option.Name))
		if flag == nil || !flag.Changed {
			continue
		}
		value := flag.Value.String()
		p.given = append(p.given, option.Name)
		err := wire.SetOption(&p.options, option.Name, value)
		if err != nil && option.List && strings.Trim(value, "0123456789,.- ") != "" {
			p.limitFiles[option.Name], *limitField(&p.options, option.Name) = value, nil
		} else if err != nil {
			return usage(err)
		}
	}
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
	err = phrase.Cells{RowNames: p.RowNames, ColNames: p.ColNames, Locate: p.Locate}.Explain(err)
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
