package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/kernels"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// report is what kmd info prints, a line for each fact.
type report []fact

type fact struct{ name, value string }

func (r *report) add(name, value string) { *r = append(*r, fact{name: name, value: value}) }

func (r *report) addf(name, format string, args ...any) { r.add(name, fmt.Sprintf(format, args...)) }

func (r *report) write(to io.Writer) error {
	for _, line := range *r {
		if _, err := fmt.Fprintf(to, "%-12s %s\n", line.name+":", line.value); err != nil {
			return err
		}
	}
	return nil
}

func infoCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "info [FILE]", Short: "Describe this machine, or a file's matrix"}
	flags := addProblemFlags(cmd)
	plot := cmd.Flags().String("plot", "", "draw the allowed pairs, before and after ordering, to this PNG `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var r report
		switch {
		case len(args) == 1:
			err = r.describeFile(cmd, flags, args[0], *plot)
		case *plot != "":
			err = usage(errors.New("--plot needs a FILE"))
		default:
			err = r.describeMachine(flags)
		}
		if err != nil {
			return err
		}
		return r.write(cmd.OutOrStdout())
	}
	flags.takePoints(cmd, 0, 1)
	return cmd
}

func (r *report) describeMachine(flags *problemFlags) error {
	if err := flags.check(); err != nil {
		return err
	}
	chosen, err := kernel.Choose(flags.options.Kernel)
	if err != nil {
		return err
	}
	var available []string
	for _, table := range kernel.Available() {
		available = append(available, table.Name)
	}
	r.add("version", version())
	r.add("cpu", strings.TrimSpace(cpuid.CPU.BrandName))
	r.addf("threads", "%d", shard.Threads())
	r.addf("kernel", "%s (available: %s)", chosen.Name, strings.Join(available, ", "))
	if kernels.WhyNoNEON != "" {
		r.add("neon", "not available, as kmd was "+kernels.WhyNoNEON)
	}

	nodes := shard.Host().Nodes
	if len(nodes) == 0 {
		r.add("NUMA nodes", "unknown, so workers run unpinned")
		return nil
	}
	r.addf("NUMA nodes", "%d", len(nodes))
	for _, node := range nodes {
		r.addf(fmt.Sprint("node ", node.ID), "CPUs %v", node.CPUs)
	}
	return nil
}

// describeFile also draws the matrix to the file plot, unless that is "".
func (r *report) describeFile(cmd *cobra.Command, flags *problemFlags, path, plot string) error {
	p, err := flags.load(cmd.Context(), cmd, path)
	if err != nil {
		return err
	}
	defer release(p)
	m := &p.Matrix
	s, err := assign.Inspect(cmd.Context(), *m, p.options)
	if err := p.explain(err); err != nil {
		return err
	}

	r.add("format", p.Format)
	if m.Points != nil {
		r.addf("shape", "%d x %d, with %d coordinates", m.Rows, m.Cols, m.Points.Dimensions)
	} else {
		r.describeCosts(m, s)
		r.describeOrdering(s)
	}
	r.add("facts", strings.Join(s.Facts, "; "))
	r.add("plan", s.Plan)

	switch {
	case plot == "":
		return nil
	case m.Points != nil:
		return usage(errors.New("--plot draws a matrix's band here; solve --plot draws a matching of points"))
	case s.Cuts == nil:
		return errors.New("--plot: the matrix has too many allowed pairs to order")
	}
	return writeFile(plot, func(w io.Writer) error { return drawPattern(w, m, s) })
}

// describeCosts says how a matrix is stored.
func (r *report) describeCosts(m *matrix.Matrix, s *assign.Structure) {
	r.addf("shape", "%d x %d", m.Rows, m.Cols)
	if m.Whole {
		r.add("type", "int64, with forbidden pairs")
	} else {
		r.add("type", m.Values.Type().String())
	}
	switch {
	case m.IsSparse():
		r.add("layout", "sparse")
	case m.ColumnMajor:
		r.add("layout", "dense, column-major")
	default:
		r.add("layout", "dense, row-major")
	}
	percent := 100 * float64(s.Allowed) / max(1, float64(m.Rows*m.Cols))
	r.addf("density", "%.4g%% (%d allowed pairs)", percent, s.Allowed)
}

// describeOrdering says how narrow a band the allowed pairs can be put in, and how it is cut into shards.
func (r *report) describeOrdering(s *assign.Structure) {
	if s.Cuts == nil {
		r.add("bandwidth", "not measured: too many pairs are allowed")
		return
	}
	r.addf("components", "%d", s.Components)
	r.addf("bandwidth", "%d before ordering, %d after", s.Bandwidth, s.OrderedBandwidth)

	// The first cut and the last are the matrix's own edges.
	shards := len(s.Cuts) - 1
	if shards <= 1 {
		r.add("shards", "1")
		return
	}
	r.addf("shards", "%d, cut at columns %v, with %.2g%% of the rows on a border",
		shards, s.Cuts[1:shards], 100*s.Border)
}
