// Command kmd solves assignment problems: from files, in batches, or as a daemon.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/internal/phrase"
	"github.com/kmd-solver/kmd/internal/sysmem"
	kmdversion "github.com/kmd-solver/kmd/internal/version"
)

const (
	exitFailure     = 1
	exitUsage       = 2
	exitInfeasible  = 3
	exitTimeout     = 4
	exitInterrupted = 130
)

// exitError is an error with an exit code of its own.
type exitError struct {
	code int
	error
}

func usage(err error) error {
	if err == nil {
		return nil
	}
	return exitError{exitUsage, err}
}

func main() {
	sysmem.LimitHeap()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use: "kmd", Short: "Solve assignment problems exactly", Version: version(), SilenceErrors: true, SilenceUsage: true,
		Long: "kmd solves assignment problems exactly: dense, sparse, many-to-many and live.\n\n" +
			"Exit codes: 0 solved, 1 bad input or failure, 2 usage, 3 infeasible, 4 timed out, 130 interrupted.",
	}
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := false
	for _, command := range []*cobra.Command{
		solveCommand(), matchCommand(), verifyCommand(), batchCommand(), convertCommand(), infoCommand(), serveCommand(),
	} {
		work := withProfile(command)
		command.RunE = func(cmd *cobra.Command, args []string) error {
			started = true
			return work(cmd, args)
		}
		root.AddCommand(command)
	}
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	failure := exitError{exitFailure, err}
	switch {
	case !started:
		failure = exitError{exitUsage, fmt.Errorf("%w; see %s --help", err, command.CommandPath())}
	case errors.As(err, &failure):
	case errors.Is(err, context.DeadlineExceeded):
		failure = exitError{exitTimeout, errors.New("timed out; raise --timeout to wait longer")}
	case errors.Is(err, context.Canceled):
		failure = exitError{exitInterrupted, errors.New("interrupted")}
	}
	say(stderr, "%s", failure.Error())
	return failure.code
}

// say writes one line for the user, with options named as flags. There is nowhere to report that this failed.
func say(stderr io.Writer, format string, args ...any) {
	message := phrase.Options(fmt.Sprintf(format, args...), asFlag)
	_, _ = fmt.Fprintln(stderr, "kmd:", printable(message))
}

func asFlag(option string) string { return "--" + flagName(option) }

// version is what --version and the info command print.
func version() string { return kmdversion.Number }

// arguments demands that many, and names them if they are not there.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("the form is kmd %s, but there are %d arguments", cmd.Use, len(args))
		}
		return nil
	}
}
