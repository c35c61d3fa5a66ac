package main

import (
	"context"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

func matchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "match FILE",
		Short: "Find as many pairs as can be made, whatever they cost",
		Long: "Find a maximum matching. The total is the number of pairs, " +
			"and --duals adds a vertex cover of that size.",
	}
	flags := addProblemFlags(cmd,
		"maximize", "threshold", "seed", "nan", "duals", "timeout", "kernel", "threads", "shards")
	output := addOutputFlags(cmd)
	match := func(ctx context.Context, p *problem) (*assign.Result, error) {
		m := p.Matrix
		result, err := assign.Match(ctx, m, p.options)
		if err != nil {
			return nil, err
		}
		isTableOfCosts := !m.IsSparse() && !m.Boolean && m.Points == nil && !p.hasWords()
		if isTableOfCosts && p.options.Threshold == nil && usesAZero(&m, result) {
			say(cmd.ErrOrStderr(), "note: a cell of 0 is an allowed pair; if 0 means no and 1 means yes, "+
				"give --values 0=x or --maximize --threshold 1, or else forbid a pair with x or an empty cell")
		}
		return result, nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return solveOnce(cmd, flags, output, args[0], match) }
	flags.takePoints(cmd, 1, 1)
	return cmd
}

// usesAZero catches a table of 0 and 1 that was meant to say which pairs are allowed.
func usesAZero(m *matrix.Matrix, result *assign.Result) (found bool) {
	// The file may have shrunk since the solve, which the caller goes on to report.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }()
	return slices.ContainsFunc(result.Pairs, func(pair [2]int) bool {
		return m.Values.Float(m.Find(pair[0], pair[1])) == 0
	})
}
