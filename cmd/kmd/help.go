package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// This file lists a command's flags in groups, for --help.

// flagGroups has every flag of every command, in the order in which they are shown.
var flagGroups = []struct{ title, names string }{
	{"Goals", "maximize bottleneck even seed best"},
	{"How many pairs", "row-min row-max col-min col-max partial unmatched-cost pair-count"},
	{"Masses", "row-mass col-mass moved-mass"},
	{"Allowed pairs", "threshold missing-cost nan"},
	{"What a table holds", "values rank-costs pair-columns forbid-column name-column skip-columns repeats"},
	{"How a file is written", "input header row-names decimal delimiter encoding"},
	{"Points", "row-points col-points metric"},
	{"Edits", "edits changes"},
	{"Results", "output out format duals plot"},
	{"Where to listen", "socket socket-mode listen token-file data-dir"},
	{"Speed and resources", "start timeout approximate kernel threads workers shards poll memory part"},
	{"Limits on clients", "max-body max-side max-batch max-memory max-queue queue-wait max-connections client-timeout"},
	{"Live problems", "max-problems max-live-memory live-idle"},
	{"Stopping", "drain-timeout exit-with-stdin"},
	{"Diagnosis", "log-level profile profile-dir"},
	{"Help", "help"},
}

// groupFlagsInHelp replaces the one list of flags in a command's help.
func groupFlagsInHelp(cmd *cobra.Command) {
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		_, err := fmt.Fprint(cmd.OutOrStderr(), groupedUsage(cmd))
		return err
	})
}

func groupedUsage(cmd *cobra.Command) string {
	sections := []string{"Usage:\n  " + cmd.UseLine() + "\n"}
	if cmd.HasExample() {
		sections = append(sections, "Examples:\n"+cmd.Example+"\n")
	}
	for _, group := range flagGroups {
		members := pflag.NewFlagSet(group.title, pflag.ContinueOnError)
		members.SortFlags = false
		for name := range strings.FieldsSeq(group.names) {
			if flag := cmd.Flags().Lookup(name); flag != nil {
				members.AddFlag(flag)
			}
		}
		if members.HasAvailableFlags() {
			sections = append(sections, group.title+":\n"+members.FlagUsages())
		}
	}
	return strings.Join(sections, "\n")
}
