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
	// Socket is the Unix socket's path.
	Socket string
	// SocketMode is the Unix socket's permissions.
	SocketMode fs.FileMode
	// Listen is a TCP address to serve on as well. Unless it is loopback it needs a Token.
	Listen string
	// Token is what TCP clients must send as a bearer token.
	Token string
	// DataDir is the folder under which requests may name a file. Empty allows none.
	DataDir string
	// Kernel is the default for requests that name none.
	Kernel string

	// Poll is how long a connection polls for its next request before it sleeps; a negative one
	// never polls. That is the default on one CPU, or under a CPU quota.
	Poll time.Duration

	// Threads is the most that a large solve uses, unless it asks for another number. The default is all CPUs.
	Threads int
	// Workers is how many large solves run at once. By default they all do, and share the CPUs.
	Workers int
	// MaxBody limits a request's bytes.
	MaxBody int64
	// MaxSide limits a problem's rows, and its columns.
	MaxSide int
	// MaxBatch limits the problems in a batch.
	MaxBatch int
	// MaxMemory limits the memory of all requests in flight.
	MaxMemory int64
	// MaxQueue is how many requests may wait for a worker, a CPU or memory.
	MaxQueue int
	// QueueWait is how long they may wait.
	QueueWait time.Duration
	// MaxConnections limits the clients.
	MaxConnections int
	// ClientTimeout limits the time that a client takes to send a request, or to read its answer.
	ClientTimeout time.Duration
	// MaxProblems limits the number of live problems.
	MaxProblems int
	// MaxLiveMemory limits the bytes of all live problems together.
	MaxLiveMemory int64
	// LiveIdle is how long a live problem is kept after its last use.
	LiveIdle time.Duration
	// DrainTimeout is how long requests get to finish when the server stops.
	DrainTimeout time.Duration

	// Logger receives the server's log.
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

// DefaultConfig returns the defaults.
func DefaultConfig() Config { return Config{}.withDefaults() }

// neverPoll is a Config.Poll that turns polling off, since zero asks for the default.
const neverPoll = -1

func (c Config) withDefaults() Config {
	c.Socket = cmp.Or(c.Socket, DefaultSocket())
	c.SocketMode = cmp.Or(c.SocketMode, 0o600)
	c.Poll = cmp.Or(c.Poll, poll.Default(), neverPoll)
	c.Threads = cmp.Or(c.Threads, shard.Threads())
	c.MaxBody = cmp.Or(c.MaxBody, 1<<30)
	c.MaxSide = cmp.Or(c.MaxSide, 10_000_000)
	c.MaxBatch = cmp.Or(c.MaxBatch, 100_000)
	c.MaxMemory = cmp.Or(c.MaxMemory, sysmem.Total()/2)
	c.MaxQueue = cmp.Or(c.MaxQueue, 64)
	c.QueueWait = cmp.Or(c.QueueWait, 10*time.Second)
	c.MaxConnections = cmp.Or(c.MaxConnections, 1024)
	c.ClientTimeout = cmp.Or(c.ClientTimeout, 30*time.Second)
	c.MaxProblems = cmp.Or(c.MaxProblems, 1024)
	c.MaxLiveMemory = cmp.Or(c.MaxLiveMemory, sysmem.Total()/4)
	c.LiveIdle = cmp.Or(c.LiveIdle, time.Hour)
	c.DrainTimeout = cmp.Or(c.DrainTimeout, 30*time.Second)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	return c
}

// check refuses negative limits.
func (c Config) check() error {
	leastSize := min(c.MaxBody, c.MaxMemory, c.MaxLiveMemory)
	leastTime := min(c.QueueWait, c.ClientTimeout, c.LiveIdle, c.DrainTimeout)
	leastCount := min(c.Threads, c.Workers, c.MaxSide, c.MaxBatch, c.MaxQueue, c.MaxConnections, c.MaxProblems)
	least := min(leastSize, int64(leastTime), int64(leastCount))
	if least < 0 {
		return fmt.Errorf("a limit is %d, but none can be negative", least)
	}
	return nil
}
