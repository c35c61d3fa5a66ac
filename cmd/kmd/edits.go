package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/mmio"
)

// maxEditBytes is the longest line of a file of edits.
const maxEditBytes = 256 << 20

// solveLive prints a problem's result, and another after each edit. The last one sets the exit code.
func solveLive(cmd *cobra.Command, flags *problemFlags, output *outputFlags, path, editsPath string) error {
	if err := cmp.Or(flags.check(), output.check(cmd, append(flags.inputs(path), editsPath)...)); err != nil {
		return err
	} else if output.format == "xlsx" || output.plot != "" {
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
	source := os.Stdin
	if editsPath != "-" {
		if source, err = os.Open(editsPath); err != nil {
			return err
		}
		defer release(source)
	}
	live, err := assign.NewLive(cmd.Context(), p.Matrix, p.options)
	if err = p.explain(err); err != nil {
		return err
	}
	p.note(cmd, live.Result().Notes)
	// The results before a bad edit are still written.
	var editErr error
	err = output.write(cmd, func(w io.Writer) error {
		edits := 0
		show := func() error {
			if edits > 0 && output.format == "table" {
				if _, err := fmt.Fprintf(w, "\nAfter edit %d:\n", edits); err != nil {
					return err
				}
			}
			edits++
			return output.render(w, nil, p.answer(live.Result()))
		}
		if err := show(); err != nil {
			return err
		}
		editErr = applyEdits(cmd.Context(), source, live, p.options.Maximize, show)
		return nil
	})
	switch {
	case err != nil:
		return err
	case editErr != nil:
		return fmt.Errorf("%s: %w", editsPath, editErr)
	}
	return p.infeasibility(p.answer(live.Result()))
}

func applyEdits(ctx context.Context, source io.Reader, live *assign.Live, maximize bool, show func() error) error {
	lines, err := unlessDone(ctx, func() (*bufio.Scanner, error) { return bufio.NewScanner(mmio.DecodeText(source)), nil })
	if err != nil {
		return err
	}
	lines.Buffer(nil, maxEditBytes)
	var decoder wire.Decoder
	for number := 1; ; number++ {
		more, err := unlessDone(ctx, func() (bool, error) { return lines.Scan(), lines.Err() })
		if err == nil && more && len(bytes.TrimSpace(lines.Bytes())) > 0 {
			var edit assign.Edit
			if edit, err = decoder.Edit(lines.Bytes(), maximize); err == nil {
				_, err = live.Apply(ctx, edit)
			}
			if err == nil {
				err = show()
			}
		}
		if syntax := new(jsontape.SyntaxError); errors.As(err, &syntax) {
			syntax.Line = number
			return syntax
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
		if !more {
			return nil
		}
	}
}
