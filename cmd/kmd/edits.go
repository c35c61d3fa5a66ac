package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/mmio"
)

// This file is kmd solve --edits.

// maxEditBytes is the longest line of a file of edits.
const maxEditBytes = 256 << 20

// editFlags say where the edits come from, and what is written after each.
type editFlags struct {
	path    string
	changes bool
}

func addEditFlags(cmd *cobra.Command) *editFlags {
	e := new(editFlags)
	cmd.Flags().StringVar(&e.path, "edits", "",
		"then apply the edits of costs and limits in this `file`, one a line, with a result after each")
	cmd.Flags().BoolVar(&e.changes, "changes", false, "after each edit, write only the pairs that it broke and made")
	return e
}

// solveLive prints a problem's result, and another after each edit. The last one sets the exit code.
func solveLive(cmd *cobra.Command, flags *problemFlags, output *outputFlags, path string, edits *editFlags) error {
	if err := cmp.Or(flags.check(), output.check(cmd, append(flags.inputs(path), edits.path)...)); err != nil {
		return err
	}
	if output.format == "xlsx" || output.plot != "" {
		return usage(errors.New("--edits writes a result after each edit, which a workbook or a plot cannot hold"))
	}
	if path == "-" && edits.path == "-" {
		return usage(errors.New("the problem and the edits cannot both come from standard input"))
	}

	p, err := flags.load(cmd.Context(), cmd, path)
	if err != nil {
		return err
	}
	defer release(p)
	if hasMasses(&p.options) {
		return usage(errors.New("--edits keeps a problem live, and a live problem takes no masses"))
	}
	source, err := openOrStdin(edits.path)
	if err != nil {
		return err
	}
	defer release(source)

	p.liftUnlimited()
	live, err := assign.NewLive(cmd.Context(), p.Matrix, p.options)
	if err := p.explain(err); err != nil {
		return err
	}
	p.note(cmd, live.Result().Notes)

	// A bad edit does not fail the writing, so that the results before it are kept.
	var editErr error
	e := editor{problem: p, live: live, output: output, onlyChanges: edits.changes}
	err = output.write(cmd, func(w io.Writer) error {
		e.to = w
		if err := output.render(w, nil, p.answer(live.Result())); err != nil {
			return err
		}
		editErr = e.applyAll(cmd.Context(), source)
		return nil
	})
	if err != nil {
		return err
	}
	if editErr != nil {
		return fmt.Errorf("%s: %w", edits.path, editErr)
	}
	return e.infeasibility()
}

// editor applies edits to a live problem, and writes its result after each.
type editor struct {
	problem *problem
	live    *assign.Live
	output  *outputFlags
	to      io.Writer
	decoder wire.Decoder
	applied int
	// onlyChanges says to write the pairs that each edit broke and made, and not its whole result.
	onlyChanges bool
}

// infeasibility is the error that the last result ends the command with, or nil.
func (e *editor) infeasibility() error {
	p := e.problem
	last := e.live.Result()
	if e.applied == 0 || last.Conflict == nil {
		return p.infeasibility(last)
	}
	// An organiser's terms would rest on the file's people and places, which the edits have changed.
	return p.infeasibleBecause(last.Conflict.Explain(p.RowNames, p.ColNames))
}

// show writes the result of an edit, which has replaced previous.
func (e *editor) show(previous *assign.Result) error {
	if e.output.format == "table" {
		if _, err := fmt.Fprintf(e.to, "\nAfter edit %d:\n", e.applied); err != nil {
			return err
		}
	}
	answer := e.problem.answer(e.live.Result())
	if e.onlyChanges {
		*answer = answer.Since(previous)
	}
	return e.output.render(e.to, nil, answer)
}

// applyAll applies an edit for each line. Any read may block, as on a pipe, so each is left behind if ctx ends.
func (e *editor) applyAll(ctx context.Context, source io.Reader) error {
	text, err := unlessDone(ctx, func() (io.Reader, error) { return mmio.DecodeText(source), nil })
	if err != nil {
		return err
	}
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, maxEditBytes)
	for number := 1; ; number++ {
		more, err := unlessDone(ctx, func() (bool, error) { return lines.Scan(), lines.Err() })
		if err != nil {
			return atLine(number, err)
		}
		if !more {
			return nil
		}
		if err := e.applyLine(ctx, lines.Bytes()); err != nil {
			return atLine(number, err)
		}
	}
}

func (e *editor) applyLine(ctx context.Context, line []byte) error {
	if len(bytes.TrimSpace(line)) == 0 {
		return nil
	}
	edit, err := e.decoder.Edit(line, e.problem.options.Maximize)
	if err != nil {
		return err
	}
	e.problem.giveCommonLimits(&edit)
	previous := e.live.Result()
	if _, err := e.live.Apply(ctx, edit); err != nil {
		return err
	}
	e.applied++
	return e.show(previous)
}

// atLine gives an error its line's number. A syntax error has one already, but counts from its own line.
func atLine(number int, err error) error {
	if syntax, ok := errors.AsType[*jsontape.SyntaxError](err); ok {
		syntax.Line = number
		return syntax
	}
	return fmt.Errorf("line %d: %w", number, err)
}
