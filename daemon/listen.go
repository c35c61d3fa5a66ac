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

func listenUnix(path string, mode fs.FileMode) (_ *socket, err error) {
	if most := len(syscall.RawSockaddrUnix{}.Path) - 1; len(path) > most {
		return nil, fmt.Errorf("the socket's path has %d bytes, and the system's limit is %d", len(path), most)
	}
	if found, err := os.Lstat(path); err == nil && found.Mode().Type() != fs.ModeSocket {
		return nil, fmt.Errorf("%s exists and is not a socket; choose another --socket", path)
	}
	s := &socket{path: path, lock: flock.New(path + ".lock")}
	locked, err := s.lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("locking the socket: %w", err)
	}
	if !locked {
		return nil, fmt.Errorf("another daemon is already serving on %s", path)
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.lock.Unlock())
		}
	}()
	if peer, err := net.DialTimeout("unix", path, time.Second); err == nil {
		return nil, errors.Join(fmt.Errorf("another program is already listening on %s", path), peer.Close())
	} else if errors.Is(err, errRefused) {
		_ = os.Remove(path) // left by a daemon that was killed; bind reports it if this fails
	}
	if s.Listener, err = bindThenListen(path, mode); errors.Is(err, errNoUnixSockets) {
		return nil, fmt.Errorf("%w; this system has no Unix sockets, so give --listen 127.0.0.1:PORT", err)
	} else if err != nil {
		return nil, fmt.Errorf("listening on %s: %w", path, err)
	}
	return s, nil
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

func listenTCP(address, token string) (net.Listener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	if token == "" && !resolved.IP.IsLoopback() {
		return nil, fmt.Errorf("--listen %s is not a loopback address, so it needs a token: give --token-file or set KMD_TOKEN", address)
	}
	return net.ListenTCP("tcp", resolved)
}

// hungUp reports whether a client has gone.
func hungUp(conn *poll.Conn) (gone bool) {
	return conn.Control(func(fd uintptr) { gone = hasEnded(fd, !conn.IsUnix()) }) != nil || gone
}
