package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/mmio"
)

func convertCommand() *cobra.Command {
	formats := "." + strings.Join(mmio.WritableFormats(), ", .")
	cmd := &cobra.Command{
		Use: "convert IN OUT", Short: "Change a matrix's format, by OUT's extension", Args: arguments(2, 2),
		Long: "Write IN as " + formats + ", each also with .gz.\nA dense binary file stores a forbidden pair as +Inf, or as -Inf with --maximize.",
	}
	flags := addProblemFlags(cmd, "maximize")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plain, zipped := strings.CutSuffix(strings.ToLower(args[1]), ".gz")
		format := strings.TrimPrefix(filepath.Ext(plain), ".")
		if !slices.Contains(mmio.WritableFormats(), format) {
			return usage(fmt.Errorf("%s must end in %s", args[1], formats))
		}
		flags.reading.Scratch = filepath.Dir(args[1])
		p, err := flags.load(cmd.Context(), cmd, args[0])
		if err != nil {
			return err
		}
		defer release(p)
		if (p.RowNames != nil || p.ColNames != nil) && slices.Contains([]string{"npy", "npz", "mtx"}, format) {
			say(cmd.ErrOrStderr(), "note: .%s has no room for the names; .kmx keeps them", format)
		}
		if format == "csv" || format == "tsv" {
			if needed := p.TableFlags(); needed != "" {
				say(cmd.ErrOrStderr(), "note: the names could be mistaken for something else; read the table with %s", needed)
			}
		}
		if p.Matrix.Boolean && (format == "kmx" || format == "mtx" || format == "npy" && p.Matrix.IsSparse()) {
			say(cmd.ErrOrStderr(), "note: .%s holds false as a cost of 0, which match takes for a pair; .npz and .json keep it false", format)
		}
		if p.Settings != nil && format != "json" {
			say(cmd.ErrOrStderr(), "note: .%s has no room for the options %.200s; give them as flags", format, p.Settings)
		}
		return writeFile(args[1], func(file io.Writer) error {
			w := cancellable{cmd.Context(), file}
			if !zipped {
				return p.explain(p.Write(w, format))
			}
			zipper := gzip.NewWriter(w)
			return p.explain(errors.Join(p.Write(zipper, format), zipper.Close()))
		})
	}
	return cmd
}

// cancellable writes in pieces, and stops between them once ctx ends.
type cancellable struct {
	ctx context.Context
	to  io.Writer
}

func (c cancellable) Write(data []byte) (written int, err error) {
	for piece := range slices.Chunk(data, 16<<20) {
		if err := c.ctx.Err(); err != nil {
			return written, err
		}
		n, err := c.to.Write(piece)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}
