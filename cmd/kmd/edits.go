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

// solveLive prints a problem's result, and another after each edit. The last one sets the exit code.
func solveLive(cmd *cobra.Command, flags *problemFlags, output *outputFlags, path, editsPath string) error {
	if err := cmp.Or(flags.check(), output.check(cmd, append(flags.inputs(path), editsPath)...)); err != nil {
		return err
	}
	if output.format == "xlsx" || output.plot != "" {
		return usage(errors.New("--edits writes a result after each edit, which a workbook or a plot cannot hold"))
	}
	if path == "-" && editsPath == "-" {
		return usage(errors.New("the problem and the edits cannot both come from standard input"))
	}

	p, err := flags.load(cmd.Context(), cmd, path)
	if err != nil {
		return err
	}
	defer release(p)
	if hasMasses(&p.options) {
		return usage(errors.New("--edits keeps a one-to-one problem live, so it takes no masses"))
	}
	source, err := openOrStdin(editsPath)
	if err != nil {
		return err
	}
	defer release(source)

	live, err := assign.NewLive(cmd.Context(), p.Matrix, p.options)
	if err := p.explain(err); err != nil {
		return err
	}
	p.note(cmd, live.Result().Notes)

	// A bad edit does not fail the writing, so that the results before it are kept.
	var editErr error
	err = output.write(cmd, func(w io.Writer) error {
		e := editor{problem: p, live: live, output: output, to: w}
		if err := e.show(); err != nil {
			return err
		}
		editErr = e.applyAll(cmd.Context(), source)
		return nil
	})
	if err != nil {
		return err
	}
	if editErr != nil {
		return fmt.Errorf("%s: %w", editsPath, editErr)
	}
	return p.infeasibility(live.Result())
}

// editor applies edits to a live problem, and writes its result after each.
type editor struct {
	problem *problem
	live    *assign.Live
	output  *outputFlags
	to      io.Writer
	decoder wire.Decoder
	applied int
}

// show writes the result as it stands.
func (e *editor) show() error {
	if e.applied > 0 && e.output.format == "table" {
		if _, err := fmt.Fprintf(e.to, "\nAfter edit %d:\n", e.applied); err != nil {
			return err
		}
	}
	return e.output.render(e.to, nil, e.problem.answer(e.live.Result()))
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
	if _, err := e.live.Apply(ctx, edit); err != nil {
		return err
	}
	e.applied++
	return e.show()
}

// atLine gives an error its line's number. A syntax error has one already, but counts from its own line.
func atLine(number int, err error) error {
	if syntax, ok := errors.AsType[*jsontape.SyntaxError](err); ok {
		syntax.Line = number
		return syntax
	}
	return fmt.Errorf("line %d: %w", number, err)
}
