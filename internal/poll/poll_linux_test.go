package poll

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"golang.org/x/sys/unix"
)

func TestQuotas(t *testing.T) {
	for _, c := range []struct {
		groups, file, content string
		want                  bool
	}{
		{"0::/a/b\n", "a/cpu.max", "50000 100000\n", true},
		{"0::/a/b\n", "a/b/cpu.max", "max 100000\n", false},
		{"3:cpu,cpuacct:/docker/1\n", "cpu,cpuacct/cpu.cfs_quota_us", "100000\n", true},
		{"3:cpu,cpuacct:/\n", "cpu,cpuacct/cpu.cfs_quota_us", "-1\n", false},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)},
			"sys/fs/cgroup/" + c.file: {Data: []byte(c.content)}}
		if hasQuota(root) != c.want {
			t.Errorf("%+v", c)
		}
	}
}

func pair(t *testing.T, pace *Pace) (*Conn, net.Conn) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	var ends [2]net.Conn
	for k := 0; k < 2 && err == nil; k++ {
		file := os.NewFile(uintptr(fds[k]), "")
		ends[k], err = net.FileConn(file)
		t.Cleanup(func() { _, _ = file.Close(), ends[k].Close() })
	}
	if err != nil {
		t.Fatal(err)
	}
	return pace.Wrap(ends[0]), ends[1]
}

func TestItPollsOnlyAfterAWriteAndOnASpareCPU(t *testing.T) {
	pace := NewPace(time.Hour)
	c, other := pair(t, pace)
	exchange := func(write bool) int64 {
		if write {
			_, _ = c.Write([]byte("?"))
		}
		_, _ = other.Write([]byte("!"))
		if n, err := c.Read(make([]byte, 9)); n != 1 || err != nil {
			t.Fatal(n, err)
		}
		return pace.Polls()
	}
	first, second := exchange(false), exchange(true)
	pace.Work(int(pace.spare))
	if first != 0 || second != 1 || exchange(true) != 1 {
		t.Errorf("%d, %d and %d polls", first, second, pace.Polls())
	}
}

func TestPollsThatComeToNothingGrowRare(t *testing.T) {
	pace := NewPace(1)
	c, _ := pair(t, pace)
	for range 1000 {
		c.expectsData = true
		c.poll(make([]byte, 1))
	}
	if polls := pace.Polls(); polls < 5 || polls > 15 {
		t.Errorf("%d polls", polls)
	}
}

func TestOnlyTheLastDeadlineCounts(t *testing.T) {
	c, other := pair(t, NewPace(0))
	_, _ = c.SetDeadline(time.Now()), c.SetDeadline(time.Now().Add(time.Hour))
	_, _ = other.Write([]byte("!"))
	_, errWrite := c.Write([]byte("?"))
	if _, err := c.Read(make([]byte, 1)); err != nil || errWrite != nil {
		t.Fatal(err, errWrite)
	}
	_ = c.SetReadDeadline(time.Now())
	if _, err := c.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal(err)
	}
}

// busyPair has had enough quick answers to have left the poller.
func busyPair(t *testing.T) (*Conn, net.Conn) {
	c, other := pair(t, NewPace(time.Hour))
	t.Cleanup(func() { _ = c.Close() })
	for range steady + 2 {
		_, _ = c.Write([]byte("?"))
		_, _ = other.Write([]byte("!"))
		if _, err := io.ReadFull(io.MultiReader(io.LimitReader(c, 1), other), make([]byte, 2)); err != nil {
			t.Fatal(err)
		}
	}
	c.pace.limit = 1
	if !c.away() {
		t.Fatal("it is still in the poller")
	}
	return c, other
}

func TestASocketThatHasLeftThePollerEndsItsReadsAsAnyOther(t *testing.T) {
	for name, c := range map[string]struct {
		cause func(own *Conn, other net.Conn)
		want  []error
	}{
		"deadline":  {func(own *Conn, _ net.Conn) { _ = own.SetDeadline(time.Now()) }, []error{os.ErrDeadlineExceeded}},
		"interrupt": {func(own *Conn, _ net.Conn) { go own.Interrupt() }, []error{os.ErrDeadlineExceeded}},
		"close": {func(own *Conn, _ net.Conn) { go func() { _ = own.Close() }() },
			[]error{net.ErrClosed, os.ErrClosed}},
		"end": {func(_ *Conn, other net.Conn) { _ = other.(*net.UnixConn).CloseWrite() }, []error{io.EOF}},
	} {
		for range 50 {
			own, other := busyPair(t)
			c.cause(own, other)
			_, err := own.Read(make([]byte, 1))
			if !slices.ContainsFunc(c.want, func(want error) bool { return errors.Is(err, want) }) {
				t.Fatalf("%s: %v", name, err)
			}
		}
	}
}

func TestASocketRejoinsThePollerForAWriteThatMustWait(t *testing.T) {
	c, other := busyPair(t)
	sent, got := make([]byte, 4<<20), make([]byte, 4<<20)
	_, _ = rand.Read(sent)
	written := make(chan error)
	go func() {
		_, err := c.Write(sent)
		written <- err
	}()
	_, err := io.ReadFull(other, got)
	err = errors.Join(err, <-written)
	if err != nil || !bytes.Equal(sent, got) {
		t.Fatal(err, "or other bytes")
	}
}
