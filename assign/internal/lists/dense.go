package lists

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Dense is the Source of a dense view. It reads the matrix in place, until a copy has been paid for.
type Dense[W number.Number] struct {
	lists      *Lists[W]
	view       costs.View
	rows, cols int
	readers    []Lister[W]
	indices    []int32
	costs      []W
	all        []int32

	copier costs.Copier
	// read counts the rows read since the first pass, or what they took as long as.
	read    int
	settled bool

	// What the job in hand works on. A first pass may also survey, and be at zero prices.
	batch                   []int32
	first, surveying, zeros bool
	workers, salt           int
	lanes                   [][kernel.Lanes]W
}

func (d *Dense[W]) load(l *Lists[W], p *costs.Problem[W], priced bool) bool {
	d.lists, d.view, d.read, d.settled, d.salt = l, p.View, 0, false, 0
	d.rows, d.cols = p.Shape()
	l.Source, l.Dense, l.wear = d, d, slab.Fill(l.wear, d.rows, wear{tries: paidBids})
	room := min(MaxLength, d.cols)
	d.indices, d.costs = slab.Resize(d.indices, d.rows*room), slab.Resize(d.costs, d.rows*room)
	for row := range l.Rows {
		from := row * room
		l.Rows[row] = Row[W]{Cols: d.indices[from : from : from+room], Costs: d.costs[from : from : from+room]}
	}
	d.readers = slab.Resize(d.readers, l.Team.Size())
	for k := range d.readers {
		d.readers[k].Use(l.Kernel, p.Sign)
		d.readers[k].seen = kernel.EmptyRange()
	}
	d.all, d.first, d.surveying, d.zeros = slab.Sequence(d.all, d.rows), true, !p.Surveyed, !priced
	d.Relist(d.all)
	d.first, d.surveying, d.zeros = false, false, false
	seen := kernel.EmptyRange()
	for k := range d.readers {
		seen.Add(d.readers[k].seen)
	}
	return p.AcceptRange(seen)
}

const (
	// A transposed or gathered copy takes as long as copyPasses, and is made once reading without
	// it has lost that much. One in float32 only halves the reading, so it waits for narrowPasses,
	// and is of no use to a matrix of under narrowCells, which stays in the cache.
	copyPasses, narrowPasses, narrowCells = 2, 6, 1 << 20
	// gatherReads is how much longer it takes to gather a row across the lines.
	gatherReads = 12
)

// willRead counts rows, and copies the view when that has become worth it.
func (d *Dense[W]) willRead(rows int) {
	if d.lists.CountRows(rows, d.cols); d.first || d.settled {
		return
	}
	if d.view.Strided() {
		rows = min(gatherReads*rows, 2*d.rows)
	}
	direct := d.view.Contiguous()
	if d.read += rows; d.read < narrowPasses*d.rows && (direct || d.read < copyPasses*d.rows) {
		return
	}
	if d.settled = true; !costs.CopyFits(d.view, d.lists.Machine) {
		return
	}
	narrowed := false
	if d.rows*d.cols >= narrowCells {
		d.view, narrowed = d.copier.Narrow(d.view, d.lists.Machine)
	}
	if !direct && !narrowed {
		d.view = d.copier.Copy(d.view, d.lists.Machine)
	}
}

func (d *Dense[W]) run(job shard.Job, cells int) {
	d.workers = d.lists.Workers(cells)
	d.lists.Run(job, d.workers)
}

// pace looks at the clock now and then during a pass, of which done of total lines are read.
func (d *Dense[W]) pace(worker, done, total, length int) {
	if d.lists.Pace(done, length); worker == 0 && d.first && done%64 == 0 {
		d.lists.Team.Report(float64(done) / float64(total))
	}
}

// Relist implements Source.
func (d *Dense[W]) Relist(rows []int32) {
	d.willRead(len(rows))
	d.batch, d.salt = rows, d.salt+len(rows)
	switch {
	case !d.view.Strided() || !d.first && len(rows)*sweepShare <= max(d.rows, shortLine):
		d.run((*relistJob[W])(d), len(rows)*d.cols)
	case d.rows < shortLine:
		d.run((*sweepJob[W])(d), 0)
	default:
		d.run((*sweepJob[W])(d), d.rows*d.cols)
	}
}

type relistJob[W number.Number] Dense[W]

func (j *relistJob[W]) Do(worker int) {
	d, r := (*Dense[W])(j), &j.readers[worker]
	from, to := shard.Share(len(d.batch), worker, d.workers)
	if d.first {
		d.place(worker, from, to)
	}
	r.fixedRank = d.listRank()
	for k := from; k < to; k++ {
		d.pace(worker, k-from, to-from, d.cols)
		row := int(d.batch[k])
		if r.ReadBefore(&d.view, row, int(d.batch[min(k+1, to-1)])); d.surveying {
			r.seen.Add(r.Survey())
		}
		if !d.surveying || !d.zeros {
			r.Minima(d.lists.Price)
		}
		r.listFromLanes(&d.lists.Rows[row], d.lists.Price, d.lists.RowOfCol, row)
	}
}

// listRank is the rank of the bounds for the job in hand.
func (d *Dense[W]) listRank() int64 {
	switch {
	case d.view.Strided():
		return longRank // gathering a row is dear
	case d.zeros && d.cols >= 2*d.rows:
		return shortRank // with columns to spare, few rows will be read again
	case d.zeros:
		return min(firstRank, rankForLength(d.cols)) // easy rows need no more, and hard ones outgrow any first list
	}
	return rankForLength(d.cols)
}

// place puts a band of rows' shortlists on their worker's node.
func (d *Dense[W]) place(worker, from, to int) {
	room := min(MaxLength, d.cols)
	d.lists.Team.Place(matrix.ValuesOf(d.indices[from*room:to*room]).Bytes(), worker)
	d.lists.Team.Place(matrix.ValuesOf(d.costs[from*room:to*room]).Bytes(), worker)
}

// ColumnsBelow implements Source.
func (d *Dense[W]) ColumnsBelow(row int32, gate []W, limit W) Row[W] {
	d.willRead(1)
	d.readers[0].Read(&d.view, int(row))
	return d.readers[0].Below(gate, limit)
}

func (d *Dense[W]) cost(row, col int) W {
	return costs.Cost(d.view.Matrix.Values, d.view.At(row, col), d.readers[0].Sign)
}

// scannedRows is how many rows each worker reads ahead of their bids.
const scannedRows = 8

// Scan readies some of the rows for BestTwo, and returns how many. Several workers read them side
// by side; the prices that fall meanwhile cost only a second look at a lane.
func (d *Dense[W]) Scan(rows []int32) int {
	n := min(len(rows), scannedRows*d.lists.Team.Size())
	if d.lists.Workers(n*d.cols) == 1 {
		n = 1
	}
	d.willRead(n)
	d.batch, d.lanes = rows[:n], slab.Resize(d.lanes, n)
	d.run((*scanJob[W])(d), (n-1)*2*d.cols)
	return n
}

type scanJob[W number.Number] Dense[W]

func (j *scanJob[W]) Do(worker int) {
	r := &j.readers[worker]
	for k, to := shard.Share(len(j.batch), worker, j.workers); k < to; k++ {
		r.Read(&j.view, int(j.batch[k]))
		r.Minima(j.lists.Price)
		j.lanes[k] = r.Lanes
	}
}

// BestTwo returns the best column of the k-th row of the last Scan, or -1, with its cost and the
// two least values.
func (d *Dense[W]) BestTwo(k int) (col int32, cost, best, second W) {
	r := &d.readers[0]
	r.Read(&d.view, int(d.batch[k]))
	at, best, second := r.BestTwo(&d.lanes[k], d.lists.Price)
	if at >= 0 {
		cost = r.Cost(at)
	}
	return int32(at), cost, best, second
}
