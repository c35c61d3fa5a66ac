package main

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// newAlarm sleeps on the kernel's timer. Go's are a millisecond coarse, and a spin would take the
// CPU that reads the answers.
func newAlarm() (waitUntil func(time.Time)) {
	fd := check(unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK))
	timer, rings := os.NewFile(uintptr(fd), "alarm"), make([]byte, 8)
	return func(due time.Time) {
		if left := time.Until(due); left > 0 {
			check(0, unix.TimerfdSettime(fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(left))}, nil))
			check(timer.Read(rings))
		}
	}
}
