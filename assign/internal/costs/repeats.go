package costs

import (
	"bytes"
	"slices"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
)

// hashedCells is how many cells of a row are read to guess its group.
const hashedCells = 24

// Repeats groups the rows of a dense view that are copies of each other.
type Repeats struct {
	// Group is each row's group. First and Count are each group's first row and its size.
	Group, First, Count []int32
	// next links a group's rows in order, and waiting is the first that Take has not returned.
	next, waiting []int32
	gathered      [2][]int64
	byHash        map[uint64]int32
}

// Find reports whether the rows are copies of at most that many.
func (t *Repeats) Find(view View, most int, m *machine.Machine) bool {
	rows, _ := view.Shape()
	if t.byHash == nil {
		t.byHash = map[uint64]int32{}
	}
	clear(t.byHash)
	t.Group, t.First, t.Count = t.Group[:0], t.First[:0], t.Count[:0]
	for row := range rows {
		hash := hashRow(&view, row, hashedCells)
		group, known := t.byHash[hash]
		if !known {
			if group = int32(len(t.First)); len(t.First) == most {
				return false
			}
			t.byHash[hash], t.First, t.Count = group, append(t.First, int32(row)), append(t.Count, 0)
		}
		t.Group, t.Count[group] = append(t.Group, group), t.Count[group]+1
		m.Spend(64 * hashedCells)
	}
	t.next, t.waiting = slab.Resize(t.next, rows), slab.Resize(t.waiting, len(t.First))
	for row := rows - 1; row >= 0; row-- {
		t.next[row], t.waiting[t.Group[row]] = t.waiting[t.Group[row]], int32(row)
	}
	return t.confirm(view, m)
}

// Take returns each of a group's rows in turn.
func (t *Repeats) Take(group int32) int {
	row := t.waiting[group]
	t.waiting[group] = t.next[row]
	return int(row)
}

// confirm compares every cell with its first copy, in the order of the memory.
func (t *Repeats) confirm(view View, m *machine.Machine) bool {
	if view.Clouds != nil {
		for row, group := range t.Group {
			if !slices.Equal(view.Point(row), view.Point(int(t.First[group]))) {
				return false
			}
		}
		return true
	}
	stored := view.AlongLines()
	lines, length := stored.Shape()
	for k := range lines {
		m.CountRows(1, length)
		var same bool
		switch line := stored.Row(k, &t.gathered[0]); {
		case !view.Strided():
			same = bytes.Equal(line.Bytes(), stored.Row(int(t.First[t.Group[k]]), &t.gathered[1]).Bytes())
		case line.Type().Size() == 4:
			same = agreeInGroups[uint32](t, line)
		default:
			same = agreeInGroups[uint64](t, line)
		}
		if !same {
			return false
		}
	}
	return true
}

func agreeInGroups[Bits uint32 | uint64](t *Repeats, line matrix.Values) bool {
	cells, differ := unsafe.Slice((*Bits)(unsafe.Pointer(&line.Bytes()[0])), line.Len()), Bits(0)
	for row, group := range t.Group {
		differ |= cells[row] ^ cells[t.First[group]]
	}
	return differ == 0
}
