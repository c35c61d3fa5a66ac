//go:build !linux

package mmio

func advise([]byte) {}
