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

	"github.com/kmd-solver/kmd/internal/poll"
	"github.com/kmd-solver/kmd/kernel"
)

// Server is a daemon that is listening.
type Server struct {
	config  Config
	socket  *socket
	tcp     net.Listener
	dataDir *os.Root
	http    *fasthttp.Server
	// solving ends when the drain has run out of time. fasthttp's context ends as soon as it starts.
	solving    context.Context
	abort      context.CancelFunc
	draining   atomic.Bool
	inHandlers sync.RWMutex
	// connections holds those that are open, so that the end of a drain can interrupt them.
	connections sync.Map
	handovers   handovers

	pace      *poll.Pace
	admission *admission
	problems  *problems
	meters    *meters
	// Small and large requests keep apart, so that a large one's memory is not held by small ones.
	exchanges [2]sync.Pool
}

// Listen opens the sockets. Serve must be called next, and closes them.
func Listen(config Config) (*Server, error) {
	s := &Server{config: config.withDefaults(), handovers: handovers{suspected: make(chan struct{}, 1)}}
	_, err := kernel.Choose(config.Kernel)
	if err = errors.Join(err, s.config.check()); err == nil {
		err = s.open()
	}
	if err != nil {
		return nil, errors.Join(err, s.close())
	}
	s.admission, s.problems = newAdmission(&s.config), &problems{config: &s.config, byID: map[string]*problem{}}
	s.pace = poll.NewPace(s.config.Poll)
	s.http = &fasthttp.Server{
		Name: "kmd", Handler: s.handle, ErrorHandler: s.badHTTP, ExpectHandler: s.expect, ConnState: s.track,
		Logger: slog.NewLogLogger(s.config.Logger.Handler(), slog.LevelDebug),
		// The handler reads each body itself, once it has been admitted.
		StreamRequestBody: true, DisablePreParseMultipartForm: true, NoDefaultDate: true, CloseOnShutdown: true,
		ReadTimeout: s.config.ClientTimeout, WriteTimeout: s.config.ClientTimeout, IdleTimeout: max(idleConnection, s.config.ClientTimeout),
		ReadBufferSize: maxHeaderBytes, WriteBufferSize: 16 << 10,
		// The handler refuses those over the limit, in JSON; this is the backstop.
		Concurrency: 2*s.config.MaxConnections + 16,
	}
	s.meters = newMeters(s)
	return s, nil
}

// maxHeaderBytes has room for a query string with a limit for each of several thousand rows.
const maxHeaderBytes = 64 << 10

const idleConnection = 10 * time.Minute

func (s *Server) open() (err error) {
	c := &s.config
	if c.DataDir != "" {
		if c.DataDir, err = filepath.Abs(c.DataDir); err == nil {
			s.dataDir, err = os.OpenRoot(c.DataDir)
		}
		if err != nil {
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
	if s.socket, err = listenUnix(c.Socket, c.SocketMode); errors.Is(err, errNoUnixSockets) && s.tcp != nil {
		c.Logger.Warn("this system has no Unix sockets, so only TCP is served")
		c.Socket, err = "", nil
	}
	return err
}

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
func (s *Server) Serve(ctx context.Context) (err error) {
	s.solving, s.abort = context.WithCancel(context.WithoutCancel(ctx))
	defer s.abort()
	var listeners []net.Listener
	if s.socket != nil {
		listeners = append(listeners, s.socket.Listener)
	}
	if s.tcp != nil {
		listeners = append(listeners, s.tcp)
	}
	stopped := make(chan error, len(listeners))
	var serving sync.WaitGroup
	for _, listener := range listeners {
		serving.Go(func() { stopped <- s.http.Serve(patient{listener, s.pace}) })
	}
	s.config.Logger.Info("serving", "socket", s.config.Socket, "tcp", s.TCPAddress(), "data_dir", s.config.DataDir, "threads", s.config.Threads)
	sweep := time.NewTicker(min(max(s.config.LiveIdle/4, time.Millisecond), time.Minute))
	defer sweep.Stop()
	for running := true; running; {
		select {
		case <-sweep.C:
			s.problems.expire()
			s.handovers.sweep(s.dataDir)
		case <-s.handovers.suspected:
			s.handovers.sweep(s.dataDir)
		case err = <-stopped:
			running = false
		case <-ctx.Done():
			running = false
		}
	}
	s.drain()
	s.handovers.sweep(s.dataDir)
	err = errors.Join(err, s.close())
	serving.Wait()
	s.config.Logger.Info("stopped")
	return err
}

func (s *Server) drain() {
	s.draining.Store(true)
	s.config.Logger.Info("draining", "timeout", s.config.DrainTimeout.String())
	if !s.shutDown(s.config.DrainTimeout) {
		s.config.Logger.Warn("the drain ran out of time; stopping the solves that are left")
		s.abort()
		for conn := range s.connections.Range {
			conn.(*poll.Conn).Interrupt() // its client may have stalled
		}
	}
	// A shutdown that timed out leaves handlers running, and they may be reading a mapping.
	s.inHandlers.Lock()
	defer s.inHandlers.Unlock()
}

func (s *Server) track(conn net.Conn, state fasthttp.ConnState) {
	switch state {
	case fasthttp.StateNew:
		s.connections.Store(conn, nil)
	case fasthttp.StateClosed, fasthttp.StateHijacked:
		s.connections.Delete(conn)
		s.handovers.suspect()
	}
}

func (s *Server) shutDown(within time.Duration) bool {
	ctx, cancel := context.WithTimeout(context.Background(), within)
	defer cancel()
	return !errors.Is(s.http.ShutdownWithContext(ctx), context.DeadlineExceeded)
}

// patient outlasts a shortage of file descriptors, at which fasthttp would stop serving.
type patient struct {
	net.Listener
	pace *poll.Pace
}

func (p patient) Accept() (net.Conn, error) {
	for {
		switch conn, err := p.Listener.Accept(); {
		case err == nil:
			return p.pace.Wrap(conn), nil
		case errors.Is(err, net.ErrClosed):
			return nil, err
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// connectionOf is the request's connection, as it was accepted.
func connectionOf(request *fasthttp.RequestCtx) *poll.Conn { return request.Conn().(*poll.Conn) }
