package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/kmd-solver/kmd/internal/poll"
)

// socket is a Unix listener that holds a lock on its path, and removes the path when closed.
// fasthttp's own would delete whatever is there, and set the mode only once it is listening.
type socket struct {
	net.Listener
	path string
	lock *flock.Flock
}

// listenUnix listens on a path that no other program serves.
func listenUnix(path string, mode fs.FileMode) (*socket, error) {
	if most := len(syscall.RawSockaddrUnix{}.Path) - 1; len(path) > most {
		return nil, fmt.Errorf("the socket's path has %d bytes, and the system's limit is %d", len(path), most)
	}
	if found, err := os.Lstat(path); err == nil && found.Mode().Type() != fs.ModeSocket {
		return nil, fmt.Errorf("%s exists and is not a socket; choose another --socket", path)
	}

	lock := flock.New(path + ".lock")
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("locking the socket: %w", err)
	}
	if !locked {
		return nil, fmt.Errorf("another daemon is already serving on %s", path)
	}

	listener, err := takeOver(path, mode)
	if err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	return &socket{Listener: listener, path: path, lock: lock}, nil
}

// takeOver listens on a path whose lock is held, in place of any socket that nobody listens on.
func takeOver(path string, mode fs.FileMode) (net.Listener, error) {
	peer, err := net.DialTimeout("unix", path, time.Second)
	if err == nil {
		return nil, errors.Join(fmt.Errorf("another program is already listening on %s", path), peer.Close())
	}
	if errors.Is(err, errRefused) {
		// A daemon that was killed left this socket. If it cannot be removed, binding reports that.
		_ = os.Remove(path)
	}

	listener, err := bindThenListen(path, mode)
	if errors.Is(err, errNoUnixSockets) {
		return nil, fmt.Errorf("%w; this system has no Unix sockets, so give --listen 127.0.0.1:PORT", err)
	}
	if err != nil {
		return nil, fmt.Errorf("listening on %s: %w", path, err)
	}
	return listener, nil
}

// release removes the socket. The lock file stays: removing it would let two daemons lock two files.
func (s *socket) release() error {
	_ = s.Close() // the server has usually closed it already
	err := os.Remove(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return errors.Join(err, s.lock.Unlock())
}

// listenTCP refuses to serve other machines without a token.
func listenTCP(address, token string) (net.Listener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	if token == "" && !resolved.IP.IsLoopback() {
		return nil, fmt.Errorf("--listen %s is not a loopback address, so it needs a token: "+
			"give --token-file or set KMD_TOKEN", address)
	}
	return net.ListenTCP("tcp", resolved)
}

// hungUp reports whether a client has gone.
func hungUp(conn *poll.Conn) bool {
	ended := false
	err := conn.Control(func(fd uintptr) { ended = hasEnded(fd, !conn.IsUnix()) })
	return err != nil || ended
}
