package main

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
)

func solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "solve FILE", Short: "Solve an assignment problem; - is standard input",
		Example: "  kmd solve examples/team.csv\n  kmd solve scores.npy --maximize --row-max 4 --col-min 3 --format json\n" +
			"  kmd solve form.xlsx --col-max 'form.xlsx#Places' --output groups.xlsx\n  kmd solve --row-points a.csv --col-points b.csv --plot matching.png",
	}
	flags, output := addProblemFlags(cmd), addOutputFlags(cmd)
	edits := cmd.Flags().String("edits", "", "then apply the edits in this `file`, one a line, with a result after each")
	cmd.Flags().StringVar(&output.plot, "plot", "", "draw a matching of points in the plane to this PNG `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *edits != "" {
			return solveLive(cmd, flags, output, args[0], *edits)
		}
		return solveOnce(cmd, flags, output, args[0], assign.Solve)
	}
	flags.takePoints(cmd, 1, 1)
	return cmd
}

type solveFunc func(context.Context, matrix.Matrix, assign.Options) (*assign.Result, error)

func solveOnce(cmd *cobra.Command, flags *problemFlags, output *outputFlags, path string, solve solveFunc) error {
	if err := cmp.Or(flags.check(), output.check(cmd, flags.inputs(path)...)); err != nil {
		return err
	}
	p, err := flags.load(cmd.Context(), cmd, path)
	if err != nil {
		return err
	}
	defer release(p)
	if points := p.Matrix.Points; output.plot != "" && (points == nil || points.Dimensions != 2) {
		return usage(errors.New("--plot needs points with two coordinates"))
	}
	var wipe func()
	p.options.Progress, wipe = showProgress(cmd.ErrOrStderr())
	result, err := solve(cmd.Context(), p.Matrix, p.options)
	if wipe(); p.explain(err) != nil {
		return p.explain(err)
	}
	p.note(cmd, result.Notes)
	answer := p.answer(result)
	if err := output.write(cmd, func(w io.Writer) error { return output.render(w, p, answer) }); err != nil {
		return err
	}
	if output.plot != "" {
		if err := writeFile(output.plot, func(w io.Writer) error { return p.explain(drawMatching(w, p.Matrix.Points, result.Pairs)) }); err != nil {
			return err
		}
	}
	return p.infeasibility(answer)
}

// infeasibility is the error that an infeasible answer ends the command with.
func (p *problem) infeasibility(a *wire.Answer) error {
	if c := a.Result.Conflict; c != nil {
		return exitError{exitInfeasible, errors.New("infeasible: " + p.spellOwn(p.whyInfeasible(c)))}
	}
	return nil
}
