package main

import (
	"errors"
	"math"

	"github.com/dustin/go-humanize"
)

// byteSize is a flag's number of bytes, such as 512MiB. It is a pflag.Value.
type byteSize int64

// maxByteSize leaves room in an int64 for sums and small multiples of sizes.
const maxByteSize = math.MaxInt64 / 16

func (b *byteSize) String() string { return humanize.IBytes(uint64(*b)) }

func (b *byteSize) Type() string { return "size" }

func (b *byteSize) Set(text string) error {
	n, err := humanize.ParseBytes(text)
	if err != nil || n == 0 || n > maxByteSize {
		return errors.New("give a size such as 512MiB")
	}
	*b = byteSize(n)
	return nil
}
