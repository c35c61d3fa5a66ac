package capacitypath

import (
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// A search's work is counted as the number of dense cells that take as long to read.
const (
	// popCells is the work of one step.
	popCells = 256
	// pairCells is the work of looking at one pair.
	pairCells = 8
)

// node is a column's or a row's part in a search; rows are numbered after the columns.
type node[W number.Number] struct {
	// distance is Inf between searches, and -Inf once the node is closed.
	distance W
	cost     W
	from     int32
	spent    bool
}

// search is one run of Dijkstra's algorithm. The heap holds nodes, and ^k for pending[k].
type search[W number.Number] struct {
	nodes   []node[W]
	heap    number.Heap[W]
	pending []pendingRow[W]
	touched []int32
	closed  []number.Item[W]
	bound   W
	// sink is a column with room, or a row that may exit.
	sink int32
	// filling says that the ends are the columns under their minima, of which wanting are left.
	filling bool
	wanting int
	// mine marks the columns of the row being scanned.
	mine  []bool
	saved []W
}

type pendingRow[W number.Number] struct {
	base W
	row  int32
	// step counts the times that it has run out.
	step int32
}

func (e *Engine[W]) rowNode(row int32) int32 { return int32(len(e.Price)) + row }

func (e *Engine[W]) begin(filling bool) {
	e.Work.Searches++
	e.heap = e.heap[:0]
	e.pending = e.pending[:0]
	e.bound = number.Inf[W]()
	e.sink = lists.Free
	e.filling = filling
	e.wanting = 0
}

func (e *Engine[W]) reach(id int32, distance W, from int32, cost W) {
	n := &e.nodes[id]
	if distance >= n.distance || n.distance == -number.Inf[W]() {
		return
	}
	if n.distance == number.Inf[W]() {
		e.touched = append(e.touched, id)
	}
	n.distance = distance
	n.from = from
	n.cost = cost
	if !e.filling && int(id) < len(e.Price) && len(e.holders[id]) < int(e.cols.Max[id]) {
		e.bound = distance
		e.sink = id
	} else {
		e.heap.Push(distance, id)
	}
}

func (e *Engine[W]) run() {
	for len(e.heap) > 0 && e.heap[0].Key < e.bound {
		e.Spend(popCells)
		item := e.heap.Pop()
		if item.ID < 0 {
			e.extend(e.pending[^item.ID])
			continue
		}
		n := &e.nodes[item.ID]
		if n.distance != item.Key {
			continue
		}
		n.distance = -number.Inf[W]()
		e.closed = append(e.closed, item)
		if row := item.ID - int32(len(e.Price)); row >= 0 {
			e.scan(row, &e.Rows[row], item.Key-e.dual[row], 0)
		} else {
			e.leave(item.ID, item.Key)
		}
	}
}

// leave reaches the rows that could give a column up.
func (e *Engine[W]) leave(col int32, distance W) {
	if e.filling && e.lacks(col) {
		e.wanting--
		if e.wanting == 0 {
			e.bound = distance
		}
	}
	base := distance + e.Price[col]
	e.Spend(pairCells * len(e.holders[col]))
	for _, holder := range e.holders[col] {
		if further := base - holder.Cost + e.dual[holder.Other]; further < e.bound {
			e.reach(e.rowNode(holder.Other), further, col, holder.Cost)
		}
	}
}

func (e *Engine[W]) scan(row int32, list *lists.Row[W], base W, step int32) {
	inf := number.Inf[W]()
	e.offer(row, list, base)
	if !e.filling && e.Exit != inf && e.exits[row] < e.rows.Max[row]-e.rows.Min[row] && base+e.Exit < e.bound {
		e.bound = base + e.Exit
		e.sink = e.rowNode(row)
	}
	if list.Bound != inf && base+list.Bound < e.bound {
		e.heap.Push(base+list.Bound, ^int32(len(e.pending)))
		e.pending = append(e.pending, pendingRow[W]{base: base, row: row, step: step})
	}
}

func (e *Engine[W]) offer(row int32, list *lists.Row[W], base W) {
	e.Spend(pairCells * (len(list.Cols) + len(e.used[row])))
	e.markMine(row, true)
	for k, col := range list.Cols {
		if distance := base + (list.Costs[k] - e.Price[col]); distance < e.bound && !e.mine[col] {
			e.reach(col, distance, e.rowNode(row), list.Costs[k])
		}
	}
	e.markMine(row, false)
}

// extend goes past the end of a row's shortlist: first to a new one, then to the whole row.
func (e *Engine[W]) extend(p pendingRow[W]) {
	inf := number.Inf[W]()
	if p.step > 0 && e.Points != nil {
		more := e.Points.LongerList(p.row, int(p.step))
		e.scan(p.row, &more, p.base, p.step+1)
		return
	} else if p.step > 0 {
		limit := inf
		if e.bound != inf {
			limit = e.bound - p.base
		}
		rest := e.Source.ColumnsBelow(p.row, e.Price, limit)
		e.offer(p.row, &rest, p.base)
		return
	}
	e.relist(p.row)
	e.scan(p.row, &e.Rows[p.row], p.base, 1)
}

// relist hides the row's own columns meanwhile, or they could fill its shortlist.
func (e *Engine[W]) relist(row int32) {
	e.RepriceTree()
	e.saved = e.saved[:0]
	for _, pair := range e.used[row] {
		e.saved = append(e.saved, e.Price[pair.Other])
		e.Price[pair.Other] = -number.Inf[W]()
	}
	e.RelistOne(row)
	for k, pair := range e.used[row] {
		e.Price[pair.Other] = e.saved[k]
	}
}

// rowDual is a row's dual, less any rounding by which it has passed an unused pair's value.
func (e *Engine[W]) rowDual(row int32) W {
	if e.Rows[row].Bound < e.dual[row] {
		e.relist(row)
	}
	list := &e.Rows[row]
	dual := min(e.dual[row], list.Bound)
	e.markMine(row, true)
	for k, col := range list.Cols {
		if !e.mine[col] {
			dual = min(dual, list.Costs[k]-e.Price[col])
		}
	}
	e.markMine(row, false)
	return dual
}

func (e *Engine[W]) markMine(row int32, mine bool) {
	for _, pair := range e.used[row] {
		e.mine[pair.Other] = mine
	}
}

func (e *Engine[W]) reprice() {
	for _, item := range e.closed {
		if row := int(item.ID) - len(e.Price); row < 0 {
			e.Price[item.ID] -= max(0, e.bound-item.Key)
		} else {
			e.dual[row] += e.bound - item.Key
		}
	}
}

func (e *Engine[W]) end() {
	for _, id := range e.touched {
		e.nodes[id].distance = number.Inf[W]()
		e.nodes[id].spent = false
	}
	e.touched = e.touched[:0]
	e.closed = e.closed[:0]
}
