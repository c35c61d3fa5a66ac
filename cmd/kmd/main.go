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

// The exit codes, other than 0 for success.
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

// wrongUsage is a reader's error for a flag that has no meaning for the file that it was given.
type wrongUsage interface {
	error
	WrongUsage()
}

// usage marks an error as a mistake in the command line. It passes nil through.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return exitError{code: exitUsage, error: err}
}

func main() {
	sysmem.LimitHeap()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // After the first signal, a second one kills the process at once.
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run carries out one command line, and returns its exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	// An error that comes before a command has started is cobra's, about the flags or the arguments.
	started := false
	root := rootCommand(func() { started = true })
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if !started {
		err = usage(fmt.Errorf("%w; see %s --help", err, command.CommandPath()))
	}

	failure := withExitCode(err)
	say(stderr, "%s", failure.Error())
	return failure.code
}

// rootCommand builds the tree of commands. Each calls onStart once its flags and arguments have been accepted.
func rootCommand(onStart func()) *cobra.Command {
	root := &cobra.Command{
		Use:   "kmd",
		Short: "Solve assignment problems exactly",
		Long: "kmd solves assignment problems exactly: dense, sparse, many-to-many and live.\n\n" +
			"Exit codes: 0 solved, 1 bad input or failure, 2 usage, 3 infeasible, 4 timed out, 130 interrupted.",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}

	commands := []*cobra.Command{
		solveCommand(),
		matchCommand(),
		verifyCommand(),
		batchCommand(),
		convertCommand(),
		infoCommand(),
		serveCommand(),
	}
	for _, command := range commands {
		work := withProfile(command)
		command.RunE = func(cmd *cobra.Command, args []string) error {
			onStart()
			return work(cmd, args)
		}
		groupFlagsInHelp(command)
		root.AddCommand(command)
	}
	return root
}

// withExitCode chooses the exit code, and the message, for a command's error.
func withExitCode(err error) exitError {
	if failure, ok := errors.AsType[exitError](err); ok {
		return exitError{code: failure.code, error: err}
	}
	if _, ok := errors.AsType[wrongUsage](err); ok {
		return exitError{code: exitUsage, error: err}
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return exitError{code: exitTimeout, error: errors.New("timed out; raise --timeout to wait longer")}
	case errors.Is(err, context.Canceled):
		return exitError{code: exitInterrupted, error: errors.New("interrupted")}
	}
	return exitError{code: exitFailure, error: err}
}

// say writes one line for the user, with options named as flags. A failed write has nowhere to be reported.
func say(stderr io.Writer, format string, args ...any) {
	message := phrase.Options(fmt.Sprintf(format, args...), asFlag)
	_, _ = fmt.Fprintln(stderr, "kmd:", printable(message))
}

// asFlag spells an option of the library as the command line does.
func asFlag(option string) string { return "--" + flagName(option) }

// version is what --version and the info command print.
func version() string { return kmdversion.Number }

// arguments requires from least to most positional arguments. Its error shows the command's form.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("the form is kmd %s, but there are %d arguments", cmd.Use, len(args))
		}
		return nil
	}
}
