package names

import "hash/maphash"

// Index finds a name's number by its text. It is a hash table with linear probing that holds no text,
// so it takes a third of a map's memory, which counts in a list of a million names.
// The zero value is empty.
type Index struct {
	// slots has a power of two for its length, and is at most three quarters full.
	slots []slot
	count int
}

type slot struct {
	hash uint32
	// ordinal is the number plus 1, so that 0 marks an empty slot.
	ordinal uint32
}

var seed = maphash.MakeSeed()

func hashOf(text string) uint32 { return uint32(maphash.String(seed, text)) }

// Find returns a number that was added under that text. As texts may share a hash, it asks
// matches whether a number is the right one.
func (x *Index) Find(text string, matches func(number int) bool) (number int, found bool) {
	if x.count == 0 {
		return 0, false
	}
	hash := hashOf(text)
	mask := uint32(len(x.slots) - 1)
	for at := hash & mask; x.slots[at].ordinal != 0; at = (at + 1) & mask {
		number := int(x.slots[at].ordinal - 1)
		if x.slots[at].hash == hash && matches(number) {
			return number, true
		}
	}
	return 0, false
}

// Add files a number under a text.
func (x *Index) Add(text string, number int) {
	x.count++
	if 4*x.count > 3*len(x.slots) {
		x.grow()
	}
	x.place(slot{hash: hashOf(text), ordinal: uint32(number + 1)})
}

func (x *Index) grow() {
	const fewestSlots = 16
	old := x.slots
	x.slots = make([]slot, max(fewestSlots, 2*len(old)))
	for _, s := range old {
		if s.ordinal != 0 {
			x.place(s)
		}
	}
}

func (x *Index) place(s slot) {
	mask := uint32(len(x.slots) - 1)
	at := s.hash & mask
	for x.slots[at].ordinal != 0 {
		at = (at + 1) & mask
	}
	x.slots[at] = s
}
