package main

import (
	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
)

func matchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "match FILE", Short: "Find as many pairs as can be made, whatever they cost", Args: arguments(1, 1),
		Long: "Find a maximum matching. The total is the number of pairs, and --duals adds a vertex cover of that size.",
	}
	flags, output := addProblemFlags(cmd, "maximize", "nan", "duals", "timeout", "kernel", "threads", "shards"), addOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return solveOnce(cmd, flags, output, args[0], assign.Match)
	}
	return cmd
}
