package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/phrase"
	"github.com/kmd-solver/kmd/mmio"
)

// This file opens a problem, and words what the solver says of it.

// problem is a file with the options to solve it under.
type problem struct {
	*mmio.File
	// name is what messages call the file.
	name    string
	options assign.Options
	// ownOptions names those that come from the file itself.
	ownOptions []string
	// limitFiles has what a live problem needs to know of each limit that came from a file.
	limitFiles []limitFile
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

// open reads a problem, and gives it its options.
func (p *problemFlags) open(path string) (*problem, error) {
	file, name, err := p.openFile(path)
	if err != nil {
		return nil, err
	}
	opened := &problem{File: file, name: name}
	if err := p.applyTo(opened); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", name, err), opened.Close())
	}
	return opened, nil
}

// openFile reads the files of points, standard input or a path, and says what messages should call it.
func (p *problemFlags) openFile(path string) (file *mmio.File, name string, err error) {
	switch {
	case p.hasPoints():
		file, err = mmio.OpenPoints(p.rowPoints, p.colPoints, p.metric, p.reading)
		return file, "the points", err
	case path == "-":
		file, err = mmio.Load(os.Stdin, p.reading)
		if err != nil {
			return nil, "", fmt.Errorf("standard input: %w", err)
		}
		return file, "standard input", nil
	}
	file, err = mmio.Open(path, p.reading)
	return file, path, err
}

// applyTo sets a problem's options, metric, limits, masses and start. The flags override what its file holds.
func (p *problemFlags) applyTo(opened *problem) error {
	if opened.Settings != nil {
		if err := wire.DecodeOptions(&opened.options, opened.Settings); err != nil {
			// The fault is in the file, so its options are not to be spelled as flags.
			return errors.New(phrase.Options(err.Error(), func(name string) string { return name }))
		}
		for name := range wire.Query(opened.options) {
			if !slices.Contains(p.given, name) {
				opened.ownOptions = append(opened.ownOptions, name)
			}
		}
	}
	ownAreSound := opened.options.Check() == nil
	if err := wire.OverrideGiven(&opened.options, p.options, p.given); err != nil {
		return err
	}

	if p.metric != "" {
		if opened.Matrix.Points == nil {
			return usage(errors.New("--metric is for points, and this holds costs"))
		}
		opened.Matrix.Points.Metric = p.metric
	}
	if err := readLimits(opened, p.optionFiles, p.reading); err != nil {
		return err
	}
	if err := readMasses(opened, p.optionFiles, p.reading); err != nil {
		return err
	}
	if err := readStart(opened, p.optionFiles[startOption]); err != nil {
		return err
	}

	// A fault in the file's own options is bad input, which the solve will report.
	if err := opened.options.Check(); err != nil && ownAreSound {
		return usage(errors.New(opened.spellOwn(err.Error())))
	}
	return nil
}

// note shows notes about the problem on standard error.
func (p *problem) note(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		say(cmd.ErrOrStderr(), "note: %s: %s", p.name, p.spellOwn(note))
	}
}

// spellOwn names the file's own options as the file does. The rest keep their back quotes, for say to turn into flags.
func (p *problem) spellOwn(message string) string {
	return phrase.Options(message, func(name string) string {
		if slices.Contains(p.ownOptions, name) {
			return name
		}
		return "`" + name + "`"
	})
}

// explain puts the error of a solve, which may be nil, in the file's terms. A file that has changed
// since it was opened is an error that comes before any other.
func (p *problem) explain(err error) error {
	err = cmp.Or(p.Unchanged(), err)
	if err == nil {
		return nil
	}

	known := phrase.Cells{RowNames: p.RowNames, ColNames: p.ColNames, Locate: p.Locate}
	if cell, ok := errors.AsType[*assign.CellError](err); ok {
		err = phrase.Reword(err, cell, known.Subject(cell.Row, cell.Col)+" "+cell.Problem)
	}
	err = known.ExplainLine(err)

	// An error that needs no respelling is kept, so that a timeout can still be recognized.
	if spelled := p.spellOwn(err.Error()); spelled != err.Error() {
		err = errors.New(spelled)
	}
	return fmt.Errorf("%s: %w", p.name, err)
}

// answer is a result with the problem's names.
func (p *problem) answer(result *assign.Result) *wire.Answer {
	return &wire.Answer{Result: result, RowNames: p.RowNames, ColNames: p.ColNames}
}

// unlessDone returns what work does, or ctx's error if that comes first.
func unlessDone[T any](ctx context.Context, work func() (T, error)) (T, error) {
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
		var none T
		return none, ctx.Err()
	}
}

// openOrStdin opens a file, or standard input for "-". Closing the result leaves standard input open.
func openOrStdin(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(os.Stdin), nil
	}
	return os.Open(path)
}

// release closes a file that was only read, where a failure to do so loses nothing.
func release(file io.Closer) { _ = file.Close() }
