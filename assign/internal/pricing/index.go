package pricing

import "github.com/kmd-solver/kmd/assign/internal/slab"

// Index lists, for each of some lines, the entries that belong to it. It is filled by a counting sort: Reset, Count
// each entry, Allot, and then Add each entry.
type Index[Entry any] struct {
	// While entries are counted, ends[line+2] is a line's count. While they are added, ends[line+1] is where its next
	// one goes. That leaves it the end of the line's entries, and so the start of the next line's.
	ends    []int32
	entries []Entry
}

// Reset empties the index.
func (x *Index[Entry]) Reset(lines int) { x.ends = slab.Fill(x.ends, lines+2, 0) }

// Count notes that a line will have one more entry.
func (x *Index[Entry]) Count(line int32) { x.ends[line+2]++ }

// Allot makes room for the entries that have been counted.
func (x *Index[Entry]) Allot() {
	for k := 1; k < len(x.ends); k++ {
		x.ends[k] += x.ends[k-1]
	}
	x.entries = slab.Resize(x.entries, int(x.ends[len(x.ends)-1]))
}

// Add adds an entry that was counted.
func (x *Index[Entry]) Add(line int32, entry Entry) {
	x.entries[x.ends[line+1]] = entry
	x.ends[line+1]++
}

// Of returns a line's entries.
func (x *Index[Entry]) Of(line int32) []Entry { return x.entries[x.ends[line]:x.ends[line+1]] }
