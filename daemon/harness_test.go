package daemon

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kmd-solver/kmd/client"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

type running struct {
	*Server
	t      *testing.T
	client *client.Client
	http   *http.Client
	stop   func() error
}

// shortFolder is a temporary folder whose path leaves room for a socket's name.
func shortFolder(t *testing.T) string {
	folder, err := os.MkdirTemp("", "kmd")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	return folder
}

func start(t *testing.T, c Config) *running {
	c.Logger = slog.New(slog.DiscardHandler)
	if c.Socket == "" {
		c.Socket = filepath.Join(shortFolder(t), "s")
	}
	s, err := Listen(c)
	if errors.Is(err, errNoUnixSockets) {
		c.Listen = "127.0.0.1:0"
		s, err = Listen(c)
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		err = s.Serve(ctx)
	}()
	dial := func(context.Context, string, string) (net.Conn, error) { return connect(s) }
	address := cmp.Or(s.config.Socket, "http://"+s.TCPAddress())
	web := &http.Client{Transport: &http.Transport{DialContext: dial, MaxIdleConnsPerHost: 64}}
	r := &running{s, t, client.New(address), web, nil}
	r.stop = func() error {
		cancel()
		<-done
		return err
	}
	t.Cleanup(func() {
		r.client.Close()
		r.http.CloseIdleConnections()
		if err := r.stop(); err != nil {
			t.Error(err)
		}
	})
	return r
}

// connect uses TCP where there are no Unix sockets, as under Wine.
func connect(s *Server) (net.Conn, error) {
	if s.socket == nil {
		return net.Dial("tcp", s.TCPAddress())
	}
	return net.Dial("unix", s.config.Socket)
}

// call sends "METHOD /path", and returns "status body".
func (r *running) call(line string, body io.Reader) string {
	method, path, _ := strings.Cut(line, " ")
	request, _ := http.NewRequest(method, "http://kmd"+path, body)
	response, err := r.http.Do(request)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	text, _ := io.ReadAll(response.Body)
	if response.StatusCode == http.StatusServiceUnavailable && response.Header.Get("Retry-After") == "" {
		return "503 without Retry-After"
	}
	return fmt.Sprint(response.StatusCode, " ", string(text))
}

func (r *running) expect(line, body string, want ...string) string {
	r.t.Helper()
	got := r.call(line, strings.NewReader(body))
	for k, part := range want {
		if !strings.Contains(got, part) || k == 0 && !strings.HasPrefix(got, part) {
			r.t.Errorf("%s %.60q: got %.300q, want %q", line, body, got, want)
		}
	}
	return got
}

// raw sends text on a connection of its own, and leaves it open.
func (r *running) raw(text string) net.Conn {
	conn, err := connect(r.Server)
	if err == nil {
		_, err = io.WriteString(conn, text)
	}
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func post(path, body string) string {
	return fmt.Sprintf("POST %s HTTP/1.1\r\nHost: kmd\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s", path,
		len(body), body)
}

// await polls until a condition holds. Only go test's own timeout ends it otherwise.
func await(condition func() bool) {
	for !condition() {
		time.Sleep(time.Millisecond)
	}
}

func plane(seed uint64, n int) matrix.Matrix {
	rng, points, costs := rand.New(rand.NewPCG(seed, 1)), make([]float64, 4*n), make([]float64, n*n)
	for k := range points {
		points[k] = rng.Float64()
	}
	for k := range costs {
		costs[k] = math.Hypot(points[k/n]-points[n+k%n], points[2*n+k/n]-points[3*n+k%n])
	}
	return matrix.Dense(n, n, costs)
}

func encoded(m matrix.Matrix, format string) string {
	var buffer bytes.Buffer
	if err := (&mmio.File{Matrix: m}).Write(&buffer, format); err != nil {
		panic(err)
	}
	return buffer.String()
}
