package number

// Item is an element of a Heap.
type Item[W Number] struct {
	Key W
	ID  int32
}

// Heap is a four-way min-heap: the children of position k are at 4k + 1 to 4k + 4.
//
// It has no decrease-key operation. A user pushes the same ID again with its lower key, and skips the outdated item
// when that is popped.
type Heap[W Number] []Item[W]

// Push adds an item.
func (h *Heap[W]) Push(key W, id int32) {
	items := append(*h, Item[W]{})

	// The hole at the end moves up for as long as its parent, at (hole − 1) / 4, has a greater key.
	hole := len(items) - 1
	for hole > 0 && items[(hole-1)>>2].Key > key {
		items[hole] = items[(hole-1)>>2]
		hole = (hole - 1) >> 2
	}
	items[hole] = Item[W]{Key: key, ID: id}
	*h = items
}

// Pop removes and returns the item of least key. The heap must not be empty.
func (h *Heap[W]) Pop() Item[W] {
	items := *h
	n := len(items) - 1
	top := items[0]
	items.sink(items[n], n)
	*h = items[:n]
	return top
}

// RaiseTop gives the item of least key a greater one.
func (h Heap[W]) RaiseTop(key W) {
	h.sink(Item[W]{Key: key, ID: h[0].ID}, len(h))
}

// sink puts an item in place of the top, and moves it down to where it belongs among the first n positions.
func (h Heap[W]) sink(item Item[W], n int) {
	hole := 0
	for child := 1; child < n; child = 4*hole + 1 {
		// The least child is found by arithmetic, because a branch on the keys would often be mispredicted.
		if child+4 <= n {
			four := (*[4]Item[W])(h[child:])
			left := Bit(four[1].Key < four[0].Key)
			right := 2 + Bit(four[3].Key < four[2].Key)
			// The masks change no index, but they let the compiler drop its bounds checks.
			child += left + (right-left)*Bit(four[right&3].Key < four[left&3].Key)
		} else {
			for other := child + 1; other < n; other++ {
				child += (other - child) * Bit(h[other].Key < h[child].Key)
			}
		}
		if h[child].Key >= item.Key {
			break
		}
		h[hole] = h[child]
		hole = child
	}
	h[hole] = item
}
