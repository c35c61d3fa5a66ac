package main

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// newAlarm returns a function that sleeps on a timer of the kernel. Go's own timers can be a millisecond late,
// and spinning would take the CPU that reads the answers.
func newAlarm() (waitUntil func(time.Time)) {
	fd := must(unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK))
	timer := os.NewFile(uintptr(fd), "alarm")
	expirations := make([]byte, 8) // A read blocks until it can return their count.

	return func(due time.Time) {
		if left := time.Until(due); left > 0 {
			check(unix.TimerfdSettime(fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(left))}, nil))
			must(timer.Read(expirations))
		}
	}
}
