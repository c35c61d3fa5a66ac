package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

func infoCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "info [FILE]", Short: "Describe this machine, or a file's matrix"}
	flags := addProblemFlags(cmd)
	plot := cmd.Flags().String("plot", "", "draw the allowed pairs, before and after ordering, to this PNG `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var facts [][2]string
		switch {
		case len(args) == 1:
			facts, err = describeFile(cmd, flags, args[0], *plot)
		case *plot != "":
			err = usage(errors.New("--plot needs a FILE"))
		default:
			facts, err = describeMachine(flags)
		}
		for k := 0; k < len(facts) && err == nil; k++ {
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%-12s %s\n", facts[k][0]+":", facts[k][1])
		}
		return err
	}
	flags.takePoints(cmd, 0, 1)
	return cmd
}

func describeMachine(flags *problemFlags) ([][2]string, error) {
	if err := flags.check(); err != nil {
		return nil, err
	}
	var names []string
	for _, table := range kernel.Available() {
		names = append(names, table.Name)
	}
	chosen, err := kernel.Choose(flags.options.Kernel)
	if err != nil {
		return nil, err
	}
	facts := [][2]string{
		{"version", version()}, {"cpu", strings.TrimSpace(cpuid.CPU.BrandName)}, {"threads", fmt.Sprint(shard.Threads())},
		{"kernel", fmt.Sprintf("%s (available: %s)", chosen.Name, strings.Join(names, ", "))},
	}
	nodes := shard.Host().Nodes
	if len(nodes) == 0 {
		return append(facts, [2]string{"NUMA nodes", "unknown, so workers run unpinned"}), nil
	}
	facts = append(facts, [2]string{"NUMA nodes", fmt.Sprint(len(nodes))})
	for _, node := range nodes {
		facts = append(facts, [2]string{fmt.Sprint("node ", node.ID), fmt.Sprint("CPUs ", node.CPUs)})
	}
	return facts, nil
}

func describeFile(cmd *cobra.Command, flags *problemFlags, path, plot string) ([][2]string, error) {
	p, err := flags.load(cmd.Context(), cmd, path)
	if err != nil {
		return nil, err
	}
	defer release(p)
	m := &p.Matrix
	s, err := assign.Inspect(cmd.Context(), *m, p.options)
	if err = p.explain(err); err != nil {
		return nil, err
	}
	planned := [][2]string{{"facts", strings.Join(s.Facts, "; ")}, {"plan", s.Plan}}
	if m.Points != nil && plot != "" {
		return nil, usage(errors.New("--plot draws a matrix's band here; solve --plot draws a matching of points"))
	} else if m.Points != nil {
		return append([][2]string{{"format", p.Format}, {"shape", fmt.Sprintf("%d x %d, with %d coordinates", m.Rows, m.Cols, m.Points.Dimensions)}}, planned...), nil
	}
	layout, kind := "dense, row-major", m.Values.Type().String()
	if m.IsSparse() {
		layout = "sparse"
	} else if m.ColumnMajor {
		layout = "dense, column-major"
	}
	if m.Whole {
		kind = "int64, with forbidden pairs"
	}
	facts := [][2]string{
		{"format", p.Format}, {"shape", fmt.Sprintf("%d x %d", m.Rows, m.Cols)}, {"type", kind}, {"layout", layout},
		{"density", fmt.Sprintf("%.4g%% (%d allowed pairs)", 100*float64(s.Allowed)/max(1, float64(m.Rows*m.Cols)), s.Allowed)},
	}
	if s.Cuts == nil {
		if plot != "" {
			return nil, errors.New("--plot: the matrix has too many allowed pairs to order")
		}
		return slices.Concat(facts, [][2]string{{"bandwidth", "not measured: too many pairs are allowed"}}, planned), nil
	}
	plan := "1"
	if len(s.Cuts) > 2 {
		plan = fmt.Sprintf("%d, cut at columns %v, with %.2g%% of the rows on a border", len(s.Cuts)-1, s.Cuts[1:len(s.Cuts)-1], 100*s.Border)
	}
	facts = append(facts, [2]string{"components", fmt.Sprint(s.Components)},
		[2]string{"bandwidth", fmt.Sprintf("%d before ordering, %d after", s.Bandwidth, s.OrderedBandwidth)}, [2]string{"shards", plan})
	if plot != "" {
		err = writeFile(plot, func(w io.Writer) error { return drawPattern(w, m, s) })
	}
	return append(facts, planned...), err
}
