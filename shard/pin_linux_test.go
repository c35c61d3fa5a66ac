package shard

import (
	"errors"
	"runtime"
	"slices"
	"sync"
	"testing"

	"golang.org/x/sys/unix"
)

func TestWorkersFollowAMaskThatHasChanged(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before := allowedCPUs()
	if len(before) < 2 {
		t.Skip("there is one CPU")
	}
	narrow := before[1:2]
	unpin := pin(narrow)
	defer unpin()
	if Threads() != 1 {
		t.Errorf("the default is %d threads on one CPU", Threads())
	}

	// Each waits for the other, so that the helper does its own piece.
	var both sync.WaitGroup
	both.Add(2)
	masks := make([][]int, 2)
	err := runTeam(2, func(_ *Team, worker int) {
		both.Done()
		both.Wait()
		masks[worker] = allowedCPUs()
	})
	if err != nil || !slices.Equal(masks[0], narrow) || !slices.Equal(masks[1], narrow) {
		t.Errorf("the workers had %v, want %v; %v", masks, narrow, err)
	}
}

func TestBindOnTheNodeThatExists(t *testing.T) {
	if len(Host().Nodes) == 0 {
		t.Skip("there is no sysfs")
	}
	memory := make([]byte, 1<<20)
	err := bind(memory[1:], Host().Nodes[0].ID)
	if errors.Is(err, unix.EPERM) || errors.Is(err, unix.ENOSYS) {
		t.Skip("mbind is not allowed here")
	}
	if err != nil || bind(memory, 1000) == nil {
		t.Errorf("binding to a real node gave %v, or binding to none succeeded", err)
	}
}
