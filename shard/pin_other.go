//go:build !linux

package shard

// Outside Linux, workers are not pinned and memory is not placed.

func allowedCPUs() []int { return nil }

func pin([]int) (unpin func()) { return func() {} }

func bind([]byte, int) error { return nil }
