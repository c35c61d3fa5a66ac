//go:build !linux

package shard

func allowedCPUs() []int { return nil }

func pin([]int) (unpin func()) { return func() {} }

func bind([]byte, int) error { return nil }
