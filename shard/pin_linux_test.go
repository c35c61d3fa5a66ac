package shard

import (
	"errors"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

func TestWorkersArePinnedAndReleased(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before := allowedCPUs()
	if len(Host().Nodes) == 0 {
		t.Skip("there is no sysfs")
	}
	pinned := make([][]int, len(before))
	if err := runTeam(len(before), func(_ *Team, worker int) { pinned[worker] = allowedCPUs() }); err != nil {
		t.Fatal(err)
	}
	got := slices.Sorted(slices.Values(slices.Concat(pinned...)))
	if !slices.Equal(got, before) || !slices.Equal(allowedCPUs(), before) {
		t.Errorf("the workers had %v, and the caller has %v of %v", pinned, allowedCPUs(), before)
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
