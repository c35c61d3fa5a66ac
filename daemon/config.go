// Package daemon serves kmd over HTTP, on a Unix socket and optionally on TCP.
// docs/http.md describes the routes, and docs/daemon.md the limits.
package daemon

import (
	"cmp"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/kmd-solver/kmd/internal/poll"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/shard"
)

// Config is a server's settings. A field left at zero takes its value from DefaultConfig.
type Config struct {
	// Socket is the Unix socket's path, and SocketMode its permissions.
	Socket     string
	SocketMode fs.FileMode
	// Listen is a TCP address to serve on as well. Unless it is loopback it needs a Token,
	// which TCP clients then send as a bearer token.
	Listen, Token string
	// DataDir is the folder under which requests may name a file. Empty allows none.
	DataDir string
	// Kernel is the default for requests that name none.
	Kernel string

	// Poll is how long a connection polls for its next request before it sleeps; a negative one
	// never polls. That is the default on one CPU, or under a CPU quota.
	Poll time.Duration

	// Threads is what a large solve uses, unless it asks for another number, and Workers is how
	// many large solves run at once.
	Threads, Workers int
	// MaxBody limits a request's bytes, MaxSide its rows and columns, and MaxBatch its problems.
	MaxBody           int64
	MaxSide, MaxBatch int
	// MaxMemory limits the memory of all requests in flight.
	MaxMemory int64
	// MaxQueue is how many requests may wait for a worker or for memory, and QueueWait for how long.
	MaxQueue  int
	QueueWait time.Duration
	// MaxConnections limits the clients, and ClientTimeout the time to send a request or read its answer.
	MaxConnections int
	ClientTimeout  time.Duration
	// MaxProblems, MaxLiveMemory and LiveIdle limit live problems: in number, in bytes together,
	// and in time since each was last used.
	MaxProblems   int
	MaxLiveMemory int64
	LiveIdle      time.Duration
	// DrainTimeout is how long requests get to finish when the server stops.
	DrainTimeout time.Duration

	Logger *slog.Logger
}

// DefaultSocket is KMD_SOCKET, or else a path that is the user's own.
func DefaultSocket() string {
	if path := os.Getenv("KMD_SOCKET"); path != "" {
		return path
	}
	if folder := os.Getenv("XDG_RUNTIME_DIR"); folder != "" {
		return filepath.Join(folder, "kmd.sock")
	}
	if os.Getuid() < 0 { // on Windows, where the folder is the user's own
		return filepath.Join(os.TempDir(), "kmd.sock")
	}
	return filepath.Join(os.TempDir(), fmt.Sprintf("kmd-%d.sock", os.Getuid()))
}

// DefaultConfig returns the defaults. Large solves leave one CPU free for the small ones.
func DefaultConfig() Config { return Config{}.withDefaults() }

func (c Config) withDefaults() Config {
	c.Socket, c.SocketMode, c.Logger = cmp.Or(c.Socket, DefaultSocket()), cmp.Or(c.SocketMode, 0o600), cmp.Or(c.Logger, slog.Default())
	c.Threads, c.Workers = cmp.Or(c.Threads, max(1, shard.Threads()-1)), cmp.Or(c.Workers, 1)
	c.MaxBody, c.MaxSide, c.MaxBatch = cmp.Or(c.MaxBody, 1<<30), cmp.Or(c.MaxSide, 10_000_000), cmp.Or(c.MaxBatch, 100_000)
	c.MaxMemory, c.MaxQueue, c.QueueWait = cmp.Or(c.MaxMemory, sysmem.Total()/2), cmp.Or(c.MaxQueue, 64), cmp.Or(c.QueueWait, 10*time.Second)
	c.MaxConnections, c.ClientTimeout = cmp.Or(c.MaxConnections, 1024), cmp.Or(c.ClientTimeout, 30*time.Second)
	c.MaxProblems, c.MaxLiveMemory = cmp.Or(c.MaxProblems, 1024), cmp.Or(c.MaxLiveMemory, sysmem.Total()/4)
	c.LiveIdle, c.DrainTimeout = cmp.Or(c.LiveIdle, time.Hour), cmp.Or(c.DrainTimeout, 30*time.Second)
	c.Poll = cmp.Or(c.Poll, poll.Default(), -1)
	return c
}

func (c Config) check() error {
	least := min(c.MaxBody, c.MaxMemory, c.MaxLiveMemory, int64(min(c.QueueWait, c.ClientTimeout, c.LiveIdle, c.DrainTimeout)),
		int64(min(c.Threads, c.Workers, c.MaxSide, c.MaxBatch, c.MaxQueue, c.MaxConnections, c.MaxProblems)))
	if least < 0 {
		return fmt.Errorf("a limit is %d, but none can be negative", least)
	}
	return nil
}
