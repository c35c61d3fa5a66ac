package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/kmd-solver/kmd/internal/cpus"
	"github.com/kmd-solver/kmd/internal/poll"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// Server is a daemon that is listening.
type Server struct {
	config Config
	// Each of socket, tcp and dataDir is nil if the server does without it.
	socket  *socket
	tcp     net.Listener
	dataDir *os.Root
	http    *fasthttp.Server

	// solving is the context of all requests, and abort ends it when the drain has run out of time.
	// fasthttp's own context will not do, as it ends as soon as the drain starts.
	solving  context.Context
	abort    context.CancelFunc
	draining atomic.Bool
	// inHandlers is held for reading by every handler, so that the drain can wait for them all.
	inHandlers sync.RWMutex
	// connections holds those that are open, so that the end of a drain can interrupt them.
	connections sync.Map
	handovers   handovers

	pace      *poll.Pace
	scheduler *cpus.Scheduler
	admission *admission
	problems  *problems
	meters    *meters
	// exchanges holds idle ones by class, so that small requests do not keep a large one's memory alive.
	exchanges [classCount]sync.Pool
}

const (
	// maxHeaderBytes has room for a query string with a limit for each of several thousand rows.
	maxHeaderBytes = 64 << 10
	// writeBufferBytes is each connection's buffer for its answers.
	writeBufferBytes = 16 << 10
	// idleConnection is the least time for which an unused connection stays open.
	idleConnection = 10 * time.Minute
	// acceptRetry is the pause after a connection could not be accepted.
	acceptRetry = 10 * time.Millisecond
)

// Listen opens the sockets. Serve must be called next, and closes them.
func Listen(config Config) (*Server, error) {
	s := &Server{
		config:    config.withDefaults(),
		handovers: handovers{sweepDue: make(chan struct{}, 1)},
	}
	_, kernelErr := kernel.Choose(config.Kernel)
	if err := errors.Join(kernelErr, s.config.check()); err != nil {
		return nil, err
	}
	if err := s.open(); err != nil {
		return nil, errors.Join(err, s.close())
	}

	s.problems = &problems{config: &s.config, byID: map[string]*problem{}}
	s.pace = poll.NewPace(s.config.Poll)
	s.scheduler = cpus.NewScheduler(max(shard.Threads(), s.config.Threads), s.pace.Work)
	s.admission = newAdmission(&s.config, s.scheduler.Size())
	s.http = s.newHTTPServer()
	s.meters = newMeters(s)
	return s, nil
}

func (s *Server) newHTTPServer() *fasthttp.Server {
	return &fasthttp.Server{
		Name:          "kmd",
		Handler:       s.handle,
		ErrorHandler:  s.badHTTP,
		ExpectHandler: s.expect,
		ConnState:     s.track,
		Logger:        slog.NewLogLogger(s.config.Logger.Handler(), slog.LevelDebug),

		// The handler reads each body itself, once the request has been admitted.
		StreamRequestBody:            true,
		DisablePreParseMultipartForm: true,

		NoDefaultDate:   true,
		CloseOnShutdown: true,
		ReadTimeout:     s.config.ClientTimeout,
		WriteTimeout:    s.config.ClientTimeout,
		IdleTimeout:     max(idleConnection, s.config.ClientTimeout),
		ReadBufferSize:  maxHeaderBytes,
		WriteBufferSize: writeBufferBytes,

		// The handler refuses connections over the limit, in JSON. This higher limit is only a last resort.
		Concurrency: 2*s.config.MaxConnections + 16,
	}
}

// open opens the data folder and the listeners.
func (s *Server) open() (err error) {
	c := &s.config
	if c.DataDir != "" {
		if err := s.openDataDir(); err != nil {
			return fmt.Errorf("--data-dir: %w", err)
		}
	}
	if c.Listen != "" {
		listener, err := listenTCP(c.Listen, c.Token)
		if err != nil {
			return err
		}
		s.tcp = listener
	}

	s.socket, err = listenUnix(c.Socket, c.SocketMode)
	if errors.Is(err, errNoUnixSockets) && s.tcp != nil {
		c.Logger.Warn("this system has no Unix sockets, so only TCP is served")
		c.Socket = ""
		return nil
	}
	return err
}

func (s *Server) openDataDir() (err error) {
	s.config.DataDir, err = filepath.Abs(s.config.DataDir)
	if err != nil {
		return err
	}
	s.dataDir, err = os.OpenRoot(s.config.DataDir)
	return err
}

// close closes whatever open has opened.
func (s *Server) close() error {
	var errs []error
	if s.socket != nil {
		errs = append(errs, s.socket.release())
	}
	if s.tcp != nil {
		_ = s.tcp.Close() // the server has usually closed it already
	}
	if s.dataDir != nil {
		errs = append(errs, s.dataDir.Close())
	}
	return errors.Join(errs...)
}

// TCPAddress is the address that Config.Listen came to, or "".
func (s *Server) TCPAddress() string {
	if s.tcp == nil {
		return ""
	}
	return s.tcp.Addr().String()
}

// Serve answers requests until ctx ends. It then lets those in flight finish, and removes the socket.
// While it runs, GOMAXPROCS is at least one more than the CPUs that requests share.
func (s *Server) Serve(ctx context.Context) (err error) {
	s.solving, s.abort = context.WithCancel(context.WithoutCancel(ctx))
	defer s.abort()
	undo := keepThreadForNetwork(s.scheduler.Size())
	defer undo()

	listeners := s.listeners()
	stopped := make(chan error, len(listeners))
	var serving sync.WaitGroup
	for _, listener := range listeners {
		serving.Go(func() { stopped <- s.http.Serve(retryingListener{Listener: listener, pace: s.pace}) })
	}
	s.config.Logger.Info("serving",
		"socket", s.config.Socket, "tcp", s.TCPAddress(), "data_dir", s.config.DataDir, "threads", s.config.Threads)

	err = s.sweepUntilStopped(ctx, stopped)

	s.drain()
	s.handovers.sweep(s.dataDir)
	err = errors.Join(err, s.close())
	serving.Wait()
	s.config.Logger.Info("stopped")
	return err
}

func (s *Server) listeners() []net.Listener {
	var listeners []net.Listener
	if s.socket != nil {
		listeners = append(listeners, s.socket.Listener)
	}
	if s.tcp != nil {
		listeners = append(listeners, s.tcp)
	}
	return listeners
}

// sweepUntilStopped removes expired live problems and abandoned files, until ctx ends or a listener stops.
func (s *Server) sweepUntilStopped(ctx context.Context, stopped <-chan error) error {
	interval := min(max(s.config.LiveIdle/4, time.Millisecond), time.Minute)
	ticks := time.NewTicker(interval)
	defer ticks.Stop()
	for {
		select {
		case <-ticks.C:
			s.problems.expire()
			s.handovers.sweep(s.dataDir)
		case <-s.handovers.sweepDue:
			s.handovers.sweep(s.dataDir)
		case err := <-stopped:
			return err
		case <-ctx.Done():
			return nil
		}
	}
}

// drain lets the requests in flight finish, and stops those that outlast Config.DrainTimeout.
func (s *Server) drain() {
	s.draining.Store(true)
	s.config.Logger.Info("draining", "timeout", s.config.DrainTimeout.String())

	ctx, cancel := context.WithTimeout(context.Background(), s.config.DrainTimeout)
	defer cancel()
	err := s.http.ShutdownWithContext(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		s.config.Logger.Warn("the drain ran out of time; stopping the solves that are left")
		s.abort()
		for conn := range s.connections.Range {
			conn.(*poll.Conn).Interrupt() // its client may have stalled
		}
	}

	// A shutdown that timed out leaves handlers running, and they may be reading a mapped file.
	s.inHandlers.Lock()
	defer s.inHandlers.Unlock()
}

// track keeps the set of open connections up to date.
func (s *Server) track(conn net.Conn, state fasthttp.ConnState) {
	switch state {
	case fasthttp.StateNew:
		s.connections.Store(conn, nil)
	case fasthttp.StateClosed, fasthttp.StateHijacked:
		s.connections.Delete(conn)
		s.handovers.sweepSoon()
	}
}

// retryingListener outlasts a shortage of file descriptors, at which fasthttp would stop serving.
type retryingListener struct {
	net.Listener
	pace *poll.Pace
}

// Accept returns a *poll.Conn. It fails only when the listener has been closed.
func (l retryingListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err == nil {
			return l.pace.Wrap(conn), nil
		}
		if errors.Is(err, net.ErrClosed) {
			return nil, err
		}
		time.Sleep(acceptRetry)
	}
}

// connectionOf is the request's connection, as it was accepted.
func connectionOf(request *fasthttp.RequestCtx) *poll.Conn { return request.Conn().(*poll.Conn) }
