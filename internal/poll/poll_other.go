//go:build !linux

package poll

// Polling has been measured only on Linux, so elsewhere every read sleeps.

func readNow(uintptr, []byte) (n int, again bool) { return 0, false }

func writeNow(uintptr, []byte) int { return 0 }

func duplicate(uintptr) (_ uintptr, ok bool) { return 0, false }

func hasFreeCPUs() bool { return false }
