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
	cmd := &cobra.Command{
		Use:   "convert IN OUT",
		Short: "Change a matrix's format, by OUT's extension",
		Long: "Write IN as " + writableExtensions() + ", each also with .gz.\n" +
			"A dense binary file stores a forbidden pair as +Inf, or as -Inf with --maximize.",
		Args: arguments(2, 2),
	}
	flags := addProblemFlags(cmd, "maximize")
	cmd.Flags().Lookup("maximize").Usage = "the costs are to be maximized, so -Inf marks a forbidden pair"
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return convert(cmd, flags, args[0], args[1]) }
	return cmd
}

func writableExtensions() string { return "." + strings.Join(mmio.WritableFormats(), ", .") }

func convert(cmd *cobra.Command, flags *problemFlags, in, out string) error {
	unzipped, isZipped := strings.CutSuffix(strings.ToLower(out), ".gz")
	format := strings.TrimPrefix(filepath.Ext(unzipped), ".")
	if !slices.Contains(mmio.WritableFormats(), format) {
		return usage(fmt.Errorf("%s must end in %s", out, writableExtensions()))
	}

	flags.reading.Scratch = filepath.Dir(out)
	p, err := flags.load(cmd.Context(), cmd, in)
	if err != nil {
		return err
	}
	defer release(p)
	noteLosses(cmd.ErrOrStderr(), p, &flags.reading, format)

	return writeFile(out, func(file io.Writer) error {
		w := cancellable{ctx: cmd.Context(), to: file}
		if !isZipped {
			return p.explain(p.Write(w, format))
		}
		zipper := gzip.NewWriter(w)
		err := p.Write(zipper, format)
		return p.explain(errors.Join(err, zipper.Close()))
	})
}

// noteLosses warns of what a format cannot keep of a problem.
func noteLosses(stderr io.Writer, p *problem, reading *mmio.Options, format string) {
	hasNames := p.RowNames != nil || p.ColNames != nil
	if hasNames && slices.Contains([]string{"npy", "npz", "mtx"}, format) {
		say(stderr, "note: .%s has no room for the names; .kmx keeps them", format)
	}
	if format == "csv" || format == "tsv" {
		if needed := p.TableFlags(); needed != "" {
			say(stderr, "note: the names could be mistaken for something else; read the table with %s", needed)
		}
	}
	losesFalse := format == "kmx" || format == "mtx" || format == "npy" && p.Matrix.IsSparse()
	if p.Matrix.Boolean && losesFalse {
		say(stderr, "note: .%s holds false as a cost of 0, which match takes for a pair; "+
			".npz and .json keep it false", format)
	}
	if p.Settings != nil && format != "json" {
		say(stderr, "note: .%s has no room for the options %.200s; give them as flags", format, p.Settings)
	}
	marksConflicts := reading.ForbidColumn != "" || reading.Values != ""
	if marksConflicts && (format == "json" || format == "mtx") {
		say(stderr, "note: .%s holds a forbidden pair as a missing one, which --missing-cost would allow; "+
			".kmx keeps them apart", format)
	}
}

// pieceBytes is the most that is written between two looks at whether to stop.
const pieceBytes = 16 << 20

// cancellable writes in pieces, and stops between them once ctx ends.
type cancellable struct {
	ctx context.Context
	to  io.Writer
}

func (c cancellable) Write(data []byte) (written int, err error) {
	for piece := range slices.Chunk(data, pieceBytes) {
		if err := c.ctx.Err(); err != nil {
			return written, err
		}
		n, err := c.to.Write(piece)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}
