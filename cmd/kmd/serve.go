package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/daemon"
)

// serveFlags are the flags of kmd serve. Most go straight into config, and check puts the others there.
type serveFlags struct {
	config        daemon.Config
	socketMode    string
	tokenFile     string
	poll          time.Duration
	logLevel      string
	exitWithStdin bool
}

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "serve", Short: "Solve over HTTP, on a Unix socket", Args: arguments(0, 0)}
	flags := addServeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := flags.check(cmd.ErrOrStderr()); err != nil {
			return err
		}
		return serve(cmd.Context(), flags.config, flags.exitWithStdin, cmd.OutOrStdout())
	}
	return cmd
}

func addServeFlags(cmd *cobra.Command) *serveFlags {
	s := &serveFlags{config: daemon.DefaultConfig()}
	c := &s.config
	flags := cmd.Flags()

	flags.StringVar(&c.Socket, "socket", c.Socket, "the Unix socket's `path`")
	flags.StringVar(&s.socketMode, "socket-mode", "0600", "the socket's `permissions`, in octal")
	flags.StringVar(&c.Listen, "listen", "", "also serve on this TCP `address`; it needs a token unless it is loopback")
	flags.StringVar(&s.tokenFile, "token-file", "", "a `file` with the bearer token for TCP (default: $KMD_TOKEN)")
	flags.StringVar(&c.DataDir, "data-dir", "", "allow requests by path under this `folder`")

	flags.StringVar(&c.Kernel, "kernel", "auto", "the kernels, by `name`: auto, avx512, avx2, neon or go")
	flags.IntVar(&c.Threads, "threads", c.Threads, "the most threads of a large solve")
	flags.IntVar(&c.Workers, "workers", c.Workers, "how many large solves run at once (default: all, sharing the CPUs)")
	flags.DurationVar(&s.poll, "poll", max(0, c.Poll),
		"how long a connection polls for its next request before it sleeps; 0 never polls")

	flags.Var((*byteSize)(&c.MaxBody), "max-body", "the largest request")
	flags.IntVar(&c.MaxSide, "max-side", c.MaxSide, "the most rows or columns")
	flags.IntVar(&c.MaxBatch, "max-batch", c.MaxBatch, "the most problems in a batch")
	flags.Var((*byteSize)(&c.MaxMemory), "max-memory", "the memory of all requests in flight")
	flags.IntVar(&c.MaxQueue, "max-queue", c.MaxQueue, "how many requests may wait")
	flags.DurationVar(&c.QueueWait, "queue-wait", c.QueueWait, "how long a request may wait")
	flags.IntVar(&c.MaxConnections, "max-connections", c.MaxConnections, "the most connections")
	flags.DurationVar(&c.ClientTimeout, "client-timeout", c.ClientTimeout,
		"the time to send a request, or to read its answer")
	flags.IntVar(&c.MaxProblems, "max-problems", c.MaxProblems, "the most live problems")
	flags.Var((*byteSize)(&c.MaxLiveMemory), "max-live-memory", "the memory of all live problems")
	flags.DurationVar(&c.LiveIdle, "live-idle", c.LiveIdle, "how long an unused live problem is kept")
	flags.DurationVar(&c.DrainTimeout, "drain-timeout", c.DrainTimeout, "how long requests get to finish after SIGTERM")

	flags.StringVar(&s.logLevel, "log-level", "info", "the least `level` that is logged: debug, info, warn or error")
	flags.BoolVar(&s.exitWithStdin, "exit-with-stdin", false,
		"serve one parent process: print the --listen address, and stop when standard input closes")
	return s
}

// check completes the config, with a log that goes to stderr.
func (s *serveFlags) check(stderr io.Writer) error {
	const permissionBits = 9
	permissions, err := strconv.ParseUint(s.socketMode, 8, permissionBits)
	if err != nil || permissions == 0 {
		return usage(fmt.Errorf("--socket-mode is %q, but must be octal permissions such as 0660", s.socketMode))
	}
	s.config.SocketMode = fs.FileMode(permissions)

	if s.poll < 0 || s.poll > time.Second {
		return usage(fmt.Errorf("--poll is %v, but must be from 0 to 1s", s.poll))
	}
	// In a Config, zero asks for the default, and a negative time never polls.
	s.config.Poll = cmp.Or(s.poll, -1)

	var level slog.Level
	if err := level.UnmarshalText([]byte(s.logLevel)); err != nil {
		return usage(fmt.Errorf("--log-level is %q, but must be debug, info, warn or error", s.logLevel))
	}
	s.config.Logger = slog.New(slog.NewJSONHandler(stderr, &slog.HandlerOptions{Level: level}))

	s.config.Token, err = readToken(s.tokenFile)
	return err
}

// readToken takes the token from a file, or from the environment if there is no path.
func readToken(path string) (string, error) {
	if path == "" {
		return os.Getenv("KMD_TOKEN"), nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	token := strings.TrimSpace(string(content))
	if token == "" {
		return "", errors.New("--token-file is empty")
	}
	return token, nil
}

// serve runs the daemon until ctx ends, or with exitWithStdin until standard input does.
func serve(ctx context.Context, c daemon.Config, exitWithStdin bool, stdout io.Writer) error {
	server, err := daemon.Listen(c)
	if err != nil {
		return err
	}
	if exitWithStdin {
		var stop context.CancelFunc
		ctx, stop = context.WithCancel(ctx)
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin) // an error is an end too
			stop()
		}()
		// By the time that the daemon stops, its parent may have gone without tidying up.
		defer tidyFolder(c.Socket)
		if c.Listen != "" {
			_, _ = fmt.Fprintln(stdout, server.TCPAddress()) // a parent that has gone has closed the input too
		}
	}
	return server.Serve(ctx)
}

// tidyFolder removes a private folder that the Python client made, and only what kmd put in it.
func tidyFolder(socket string) {
	folder := filepath.Dir(socket)
	if !strings.HasPrefix(filepath.Base(folder), "kmd-private-") {
		return
	}
	handedOver, _ := filepath.Glob(filepath.Join(folder, "kmd-*"))
	for _, path := range append(handedOver, socket+".lock", folder) {
		_ = os.Remove(path) // there is no one left to tell
	}
}
