package names

import (
	"strconv"
	"testing"
)

// Among so many texts, some ten pairs share a hash of 32 bits.
func TestAnIndexFindsWhatWasAddedAndNothingElse(t *testing.T) {
	const count = 300_000
	var index Index
	find := func(k int) (int, bool) {
		return index.Find(strconv.Itoa(k), func(number int) bool { return number == k })
	}
	for k := range count {
		if number, found := find(k); found {
			t.Fatalf("%d was found as %d before it was added", k, number)
		}
		index.Add(strconv.Itoa(k), k)
	}
	for k := range count {
		if number, found := find(k); !found || number != k {
			t.Fatalf("%d: got %d, %v", k, number, found)
		}
	}
}
