package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/daemon"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "serve", Short: "Solve over HTTP, on a Unix socket", Args: arguments(0, 0)}
	c, flags := daemon.DefaultConfig(), cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.Socket, "socket", c.Socket, "the Unix socket's `path`")
	mode := flags.String("socket-mode", "0600", "the socket's `permissions`, in octal")
	flags.StringVar(&c.Listen, "listen", "", "also serve on this TCP `address`; it needs a token unless it is loopback")
	tokenFile := flags.String("token-file", "", "a `file` with the bearer token for TCP (default: $KMD_TOKEN)")
	flags.StringVar(&c.DataDir, "data-dir", "", "allow requests by path under this `folder`")
	flags.StringVar(&c.Kernel, "kernel", "auto", "the kernels: `auto`, avx512, avx2 or go")
	flags.IntVar(&c.Threads, "threads", c.Threads, "the threads of a large solve")
	flags.IntVar(&c.Workers, "workers", c.Workers, "how many large solves run at once")
	polling := flags.Duration("poll", max(0, c.Poll), "how long a connection polls for its next request before it sleeps; 0 never polls")
	flags.Var((*byteSize)(&c.MaxBody), "max-body", "the largest request")
	flags.IntVar(&c.MaxSide, "max-side", c.MaxSide, "the most rows or columns")
	flags.IntVar(&c.MaxBatch, "max-batch", c.MaxBatch, "the most problems in a batch")
	flags.Var((*byteSize)(&c.MaxMemory), "max-memory", "the memory of all requests in flight")
	flags.IntVar(&c.MaxQueue, "max-queue", c.MaxQueue, "how many requests may wait")
	flags.DurationVar(&c.QueueWait, "queue-wait", c.QueueWait, "how long a request may wait")
	flags.IntVar(&c.MaxConnections, "max-connections", c.MaxConnections, "the most connections")
	flags.DurationVar(&c.ClientTimeout, "client-timeout", c.ClientTimeout, "the time to send a request, or to read its answer")
	flags.IntVar(&c.MaxProblems, "max-problems", c.MaxProblems, "the most live problems")
	flags.Var((*byteSize)(&c.MaxLiveMemory), "max-live-memory", "the memory of all live problems")
	flags.DurationVar(&c.LiveIdle, "live-idle", c.LiveIdle, "how long an unused live problem is kept")
	flags.DurationVar(&c.DrainTimeout, "drain-timeout", c.DrainTimeout, "how long requests get to finish after SIGTERM")
	level := flags.String("log-level", "info", "`debug`, info, warn or error")
	private := flags.Bool("exit-with-stdin", false, "serve one parent process: print the --listen address, and stop when standard input closes")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		permissions, err := strconv.ParseUint(*mode, 8, 9)
		if c.SocketMode = fs.FileMode(permissions); err != nil || permissions == 0 {
			return usage(fmt.Errorf("--socket-mode is %q, but must be octal permissions such as 0660", *mode))
		}
		if c.Poll = cmp.Or(*polling, -1); *polling < 0 || *polling > time.Second {
			return usage(fmt.Errorf("--poll is %v, but must be from 0 to 1s", *polling))
		}
		var least slog.Level
		if err := least.UnmarshalText([]byte(*level)); err != nil {
			return usage(fmt.Errorf("--log-level is %q, but must be debug, info, warn or error", *level))
		}
		c.Logger = slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: least}))
		if c.Token, err = readToken(*tokenFile); err != nil {
			return err
		}
		return serve(cmd.Context(), c, *private, cmd.OutOrStdout())
	}
	return cmd
}

func readToken(path string) (string, error) {
	if path == "" {
		return os.Getenv("KMD_TOKEN"), nil
	}
	token, err := os.ReadFile(path)
	if token = bytes.TrimSpace(token); err == nil && len(token) == 0 {
		err = errors.New("--token-file is empty")
	}
	return string(token), err
}

func serve(ctx context.Context, c daemon.Config, withStdin bool, stdout io.Writer) error {
	server, err := daemon.Listen(c)
	if err != nil {
		return err
	}
	// Go would let a small request wait 10 ms for a turn among large ones; the system does not.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), c.Workers*(c.Threads+1)+1))
	if withStdin {
		var stop context.CancelFunc
		ctx, stop = context.WithCancel(ctx)
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin) // an error is an end too
			stop()
		}()
		// The parent has gone, and cannot tidy up.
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
