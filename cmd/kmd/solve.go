package main

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
)

func solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve an assignment or transport problem; - is standard input",
		Example: "  kmd solve team.csv\n" +
			"  kmd solve scores.npy --maximize --row-max 4 --col-min 3 --format json\n" +
			"  kmd solve form.xlsx --col-max 'form.xlsx#Places' --output groups.xlsx\n" +
			"  kmd solve shipping.csv --row-mass stock.csv --col-mass orders.csv\n" +
			"  kmd solve team.csv --edits edits.jsonl --changes\n" +
			"  kmd solve --row-points a.csv --col-points b.csv --plot matching.png",
	}
	flags := addProblemFlags(cmd)
	output := addOutputFlags(cmd)
	edits := addEditFlags(cmd)
	cmd.Flags().StringVar(&output.plot, "plot", "", "draw a matching of points in the plane to this PNG `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if edits.path != "" {
			return solveLive(cmd, flags, output, args[0], edits)
		}
		if edits.changes {
			return usage(errors.New("--changes needs --edits"))
		}
		return solveOnce(cmd, flags, output, args[0], solveProblem)
	}
	flags.takePoints(cmd, 1, 1)
	return cmd
}

// solveFunc calls assign.Solve or assign.Match.
type solveFunc func(context.Context, *problem) (*assign.Result, error)

func solveProblem(ctx context.Context, p *problem) (*assign.Result, error) {
	return assign.Solve(ctx, p.Matrix, p.options)
}

// solveOnce reads a problem, solves it and writes its result.
func solveOnce(cmd *cobra.Command, flags *problemFlags, output *outputFlags, path string, solve solveFunc) error {
	if err := cmp.Or(flags.check(), output.check(cmd, flags.inputs(path)...)); err != nil {
		return err
	}
	p, err := flags.load(cmd.Context(), cmd, path)
	if err != nil {
		return err
	}
	defer release(p)
	points := p.Matrix.Points
	inPlane := points != nil && points.Dimensions == 2
	if output.plot != "" && !inPlane {
		return usage(errors.New("--plot needs points with two coordinates"))
	}

	report, wipe := showProgress(cmd.ErrOrStderr())
	p.options.Progress = report
	result, err := solve(cmd.Context(), p)
	wipe()
	if err := p.explain(err); err != nil {
		return err
	}

	p.note(cmd, result.Notes)
	if output.format == "csv" {
		p.note(cmd, p.noteOfLeftOut(result))
	}
	answer := p.answer(result)
	if err := output.write(cmd, func(w io.Writer) error { return output.render(w, p, answer) }); err != nil {
		return err
	}
	if output.plot != "" {
		plot := func(w io.Writer) error { return p.explain(drawMatching(w, points, result)) }
		if err := writeFile(output.plot, plot); err != nil {
			return err
		}
	}
	return p.infeasibility(result)
}

// infeasibility is the error that an infeasible result ends the command with, or nil for any other result.
func (p *problem) infeasibility(r *assign.Result) error {
	if r.Conflict == nil {
		return nil
	}
	return p.infeasibleBecause(p.whyInfeasible(r.Conflict))
}

func (p *problem) infeasibleBecause(why string) error {
	return exitError{code: exitInfeasible, error: errors.New("infeasible: " + p.spellOwn(why))}
}
