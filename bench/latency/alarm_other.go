//go:build !linux

package main

import "time"

// newAlarm returns a function that sleeps on Go's own timers.
func newAlarm() (waitUntil func(time.Time)) {
	return func(due time.Time) { time.Sleep(time.Until(due)) }
}
