//go:build !linux

package main

import "time"

func newAlarm() (waitUntil func(time.Time)) {
	return func(due time.Time) { time.Sleep(time.Until(due)) }
}
