//go:build unix

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
	"github.com/kmd-solver/kmd/shard"
)

func TestAFileTruncatedDuringTheSolve(t *testing.T) {
	var npy strings.Builder
	if err := (&mmio.File{Matrix: matrix.Dense(1200, 1200, make([]int32, 1200*1200))}).Write(&npy, "npy"); err != nil {
		t.Fatal(err)
	}
	// Losing whole pages faults in the second worker's kernel; losing a few bytes does not fault.
	for _, size := range []int{npy.Len() * 3 / 4, npy.Len() - 4} {
		path := write(t, t.TempDir()+"/m.npy", npy.String())
		p, err := new(problemFlags).open(path)
		err = errors.Join(err, os.Truncate(path, int64(size)))
		if err != nil {
			t.Fatal(err)
		}
		_, err = assign.Solve(context.Background(), p.Matrix, assign.Options{Threads: 2})
		if errors.Is(err, shard.ErrFault) != (size < npy.Len()-4) ||
			!strings.Contains(fmt.Sprint(p.explain(err)), "m.npy: the file was truncated") {
			t.Errorf("got %v, then %v", err, p.explain(err))
		}
		release(p)
	}
}

func TestSignals(t *testing.T) {
	folder, err := os.MkdirTemp("", "kmd")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	serve := "serve --socket " + folder + "/s --profile cpu --profile-dir " + folder
	for _, c := range []struct {
		args   string
		signal syscall.Signal
		want   int
	}{
		{"solve ../../examples/team.csv --edits -", syscall.SIGINT, exitInterrupted},
		{serve, syscall.SIGKILL, -1},
		{serve, syscall.SIGTERM, 0},
	} {
		cmd := process(strings.Fields(c.args)...)
		_, errIn := cmd.StdinPipe()
		messages, errOut := cmd.StderrPipe()
		cmd.Stdout = cmd.Stderr // either one's first line shows that the signals are handled
		if err := errors.Join(errIn, errOut, cmd.Start()); err != nil {
			t.Fatal(err)
		}
		first, _ := bufio.NewReader(messages).ReadString('\n')
		_ = cmd.Process.Signal(c.signal)
		_ = cmd.Wait()
		if cmd.ProcessState.ExitCode() != c.want {
			t.Errorf("%s: %v after %q, want %d", c.args, cmd.ProcessState, first, c.want)
		}
	}
	if profile, _ := os.ReadFile(folder + "/cpu.pprof"); len(profile) == 0 || exists(folder+"/s") {
		t.Error("the profile is empty, or the socket is still there")
	}
}
