package number

// Item is an element of a Heap.
type Item[W Number] struct {
	Key W
	ID  int32
}

// Heap is a four-way min-heap. It has no decrease-key: users push again, and skip what is old.
type Heap[W Number] []Item[W]

// Push adds an item.
func (h *Heap[W]) Push(key W, id int32) {
	items := append(*h, Item[W]{})
	k := len(items) - 1
	for ; k > 0 && items[(k-1)>>2].Key > key; k = (k - 1) >> 2 {
		items[k] = items[(k-1)>>2]
	}
	items[k] = Item[W]{key, id}
	*h = items
}

// Pop removes and returns the item of least key.
func (h *Heap[W]) Pop() Item[W] {
	items := *h
	n := len(items) - 1
	top, last := items[0], items[n]
	k := 0
	// The last item stays in place meanwhile, so a full group of children can be read at once.
	for child := 1; child < n; child = 4*k + 1 {
		if child+3 <= n {
			four := (*[4]Item[W])(items[child:])
			left, right := Bit(four[1].Key < four[0].Key), 2+Bit(four[3].Key < four[2].Key)
			child += left + (right-left)*Bit(four[right&3].Key < four[left&3].Key)
		} else {
			child += Bit(items[child+1].Key < items[child].Key)
		}
		if items[child].Key >= last.Key {
			break
		}
		items[k], k = items[child], child
	}
	items[k] = last
	*h = items[:n]
	return top
}

// Bit compiles to a flag move, where a branch would be mispredicted half the time.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
