//go:build !linux

package shard

import "runtime"

// Outside Linux, workers are not pinned and memory is not placed.

func allowedCPUs() []int { return nil }

func countAllowedCPUs() int { return runtime.NumCPU() }

func yieldCPU() { runtime.Gosched() }

func pin([]int) (unpin func()) { return func() {} }

func bind([]byte, int) error { return nil }
