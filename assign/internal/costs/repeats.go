package costs

import (
	"bytes"
	"math"
	"slices"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
)

const (
	// cellsHashedForGroup is how many cells of a row are read to guess its group. More take longer, but make it rarer
	// that different rows are grouped, which makes Find fail.
	cellsHashedForGroup = 24
	// cellsPerScatteredRead is about how many cells a kernel reads in the time of one read at a random place.
	cellsPerScatteredRead = 64
)

// Repeats groups the rows that are copies of each other, in a view that is dense or of points.
type Repeats struct {
	// Group is the group of each row.
	Group []int32
	// First is the first row of each group.
	First []int32

	// nextInGroup links the rows of each group in ascending order.
	nextInGroup []int32
	// untaken is the first row of each group that Take has not returned.
	untaken []int32

	groupOfHash map[uint64]int32
	// gathered is memory for two lines, if their cells must be gathered before they are compared.
	gathered [2][]int64
}

// Find groups the rows by a hash of a few cells, and then compares all their cells. It reports whether that gave at
// most maxGroups groups of exact copies. If not, the groups must not be used.
func (r *Repeats) Find(view View, maxGroups int, m *machine.Machine) bool {
	fewEnough := r.groupByHash(&view, maxGroups, m)
	if !fewEnough {
		return false
	}
	r.linkGroups()
	if view.Clouds != nil {
		return r.pointsAgree(&view)
	}
	return r.costsAgree(&view, m)
}

// KeepApart makes each of that many rows a group of its own.
func (r *Repeats) KeepApart(rows int) {
	r.Group = slab.Sequence(r.Group, rows)
	r.First = slab.Sequence(r.First, rows)
	r.linkGroups()
}

// Take returns another of a group's rows at each call, in ascending order. It may be called once for each.
func (r *Repeats) Take(group int32) int {
	row := r.untaken[group]
	r.untaken[group] = r.nextInGroup[row]
	return int(row)
}

// groupByHash sets Group and First. It returns false as soon as there are too many groups.
func (r *Repeats) groupByHash(view *View, maxGroups int, m *machine.Machine) bool {
	if r.groupOfHash == nil {
		r.groupOfHash = map[uint64]int32{}
	}
	clear(r.groupOfHash)
	r.Group = r.Group[:0]
	r.First = r.First[:0]

	rows, _ := view.Shape()
	for row := range rows {
		hash := hashRow(view, row, cellsHashedForGroup)
		group, known := r.groupOfHash[hash]
		if !known {
			if len(r.First) == maxGroups {
				return false
			}
			group = int32(len(r.First))
			r.groupOfHash[hash] = group
			r.First = append(r.First, int32(row))
		}
		r.Group = append(r.Group, group)
		m.Spend(cellsPerScatteredRead * cellsHashedForGroup)
	}
	return true
}

// hashRow hashes a point, or some cells of a row. Those are in pseudo-random columns, which are the same for every row.
func hashRow(view *View, row, cells int) (hash uint64) {
	if view.Clouds != nil {
		for _, x := range view.Point(row) {
			hash = mixIn(hash, x)
		}
		return hash
	}
	_, cols := view.Shape()
	for k := range cells {
		hash = mixIn(hash, view.Float(row, number.PseudoRandom(k, cols)))
	}
	return hash
}

// mixIn adds a number to a hash. Round numbers differ only in their top bits, so those are spread downwards too.
func mixIn(hash uint64, x float64) uint64 {
	hash = (hash ^ math.Float64bits(x)) * number.GoldenMultiplier
	hash = (hash ^ hash>>32) * number.MixMultiplier
	return hash ^ hash>>29
}

// linkGroups makes the lists that Take follows.
func (r *Repeats) linkGroups() {
	r.nextInGroup = slab.Resize(r.nextInGroup, len(r.Group))
	r.untaken = slab.Resize(r.untaken, len(r.First))
	for row, group := range slices.Backward(r.Group) {
		r.nextInGroup[row] = r.untaken[group]
		r.untaken[group] = int32(row)
	}
}

// pointsAgree reports whether each row has the same point as the first of its group.
func (r *Repeats) pointsAgree(view *View) bool {
	for row, group := range r.Group {
		if !slices.Equal(view.Point(row), view.Point(int(r.First[group]))) {
			return false
		}
	}
	return true
}

// costsAgree reports whether each row has the same bits as the first of its group. It reads the matrix in the order of
// its memory, so in a strided view it compares the cells within each column.
func (r *Repeats) costsAgree(view *View, m *machine.Machine) bool {
	stored := view.AlongLines()
	lines, length := stored.Shape()
	for k := range lines {
		m.CountRows(1, length)
		line := stored.Row(k, &r.gathered[0])

		var same bool
		switch {
		case !view.Strided():
			firstOfGroup := stored.Row(int(r.First[r.Group[k]]), &r.gathered[1])
			same = bytes.Equal(line.Bytes(), firstOfGroup.Bytes())
		case line.Type().Size() == 4:
			same = columnAgrees[uint32](r, line)
		default:
			same = columnAgrees[uint64](r, line)
		}
		if !same {
			return false
		}
	}
	return true
}

// columnAgrees reports whether each row's cell in a column has the same bits as that of the first row of its group.
// Bits must have the size of one cost.
func columnAgrees[Bits uint32 | uint64](r *Repeats, column matrix.Values) bool {
	cells := unsafe.Slice((*Bits)(unsafe.Pointer(&column.Bytes()[0])), column.Len())
	var differences Bits
	for row, group := range r.Group {
		differences |= cells[row] ^ cells[r.First[group]]
	}
	return differences == 0
}
