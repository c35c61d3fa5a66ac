package dense

import (
	"bytes"
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// minTwins is the mean number of copies from which their ties slow an auction more than a search
// with capacities takes. The duplicate-columns family sets it.
const minTwins = 12

// hashedCells is how many cells of a row are read to guess its group.
const hashedCells = 16

// Twins groups the rows of a whole view that are copies of each other.
type Twins struct {
	// Group is each row's group. First and Count are each group's first row and its size.
	Group, First, Count []int32
	// next links a group's rows in order, and waiting is the first that Take has not returned.
	next, waiting []int32
	byHash        map[uint64]int32
}

// Find reports whether the rows are copies of a few. It reads little of a matrix whose rows are not.
func (t *Twins) Find(view core.View, team *shard.Team) bool {
	rows, cols := view.Shape()
	if t.byHash == nil {
		t.byHash = map[uint64]int32{}
	}
	clear(t.byHash)
	t.Group, t.First, t.Count = t.Group[:0], t.First[:0], t.Count[:0]
	for row := range rows {
		var hash uint64
		for k := range hashedCells {
			cost := view.Matrix.Values.Float(view.Matrix.Find(view.Cell(row, core.Scatter(k, cols))))
			hash = (hash ^ hash>>29 ^ math.Float64bits(cost)) * 0x9E3779B97F4A7C15
		}
		group, known := t.byHash[hash]
		if !known {
			if group = int32(len(t.First)); (len(t.First)+1)*minTwins > rows {
				return false
			}
			t.byHash[hash], t.First, t.Count = group, append(t.First, int32(row)), append(t.Count, 0)
		}
		if t.Group, t.Count[group] = append(t.Group, group), t.Count[group]+1; row%4096 == 0 {
			team.Check()
		}
	}
	t.next, t.waiting = core.Resize(t.next, rows), core.Resize(t.waiting, len(t.First))
	for row := rows - 1; row >= 0; row-- {
		t.next[row], t.waiting[t.Group[row]] = t.waiting[t.Group[row]], int32(row)
	}
	return t.confirm(view, team)
}

// Take returns each of a group's rows in turn.
func (t *Twins) Take(group int32) int {
	row := t.waiting[group]
	t.waiting[group] = t.next[row]
	return int(row)
}

// confirm compares every cell with its twin, in the order of the memory.
func (t *Twins) confirm(view core.View, team *shard.Team) bool {
	rows, cols := view.Shape()
	values, along := view.Matrix.Values, view.Flipped == view.Matrix.ColumnMajor
	lines, length := cols, rows
	if along {
		lines, length = rows, cols
	}
	for k := range lines {
		if k%(checkCells/length+1) == 0 {
			team.Check()
		}
		var same bool
		switch line := values.Slice(k*length, (k+1)*length); {
		case along:
			first := int(t.First[t.Group[k]])
			same = bytes.Equal(line.Bytes(), values.Slice(first*length, (first+1)*length).Bytes())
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

func agreeInGroups[Bits uint32 | uint64](t *Twins, line matrix.Values) bool {
	cells, differ := unsafe.Slice((*Bits)(unsafe.Pointer(&line.Bytes()[0])), line.Len()), Bits(0)
	for row, group := range t.Group {
		differ |= cells[row] ^ cells[t.First[group]]
	}
	return differ == 0
}
